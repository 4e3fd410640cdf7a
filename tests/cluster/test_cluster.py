"""A real scheduler and real workers, all on 127.0.0.1."""

import os
import pickle
import re
import signal
import socket
import sys
from collections import Counter

import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.cli.main import main
from mdbkit.cluster import payload as parcel
from mdbkit.cluster import worker_side
from mdbkit.cluster.worker_side import Order, Place
from mdbkit.core.framework.pipeline import resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.run.context import Context
from mdbkit.core.run.prepare import prepare_round
from mdbkit.core.search.units import Roots
from mdbkit.io.saved.checkpoint_format import read
from tests.cluster.support import Cluster, is_searching, start_worker, tasks_of
from tests.core.search.remembering import corner, watched
from tests.long_runs import (
    ENDLESS,
    LONG,
    PATIENCE,
    QUICK,
    WEAK,
    Processes,
    command,
    graph,
    optimum,
    saved_nodes,
    solve,
    stop_once,
    wait_until,
)

distributed = pytest.importorskip("distributed")

PLUGINS = """
import numpy as np
from mdbkit.sdk import Options, Words, bound, graph_reduction, helper, kernel

class Slack(Options):
    slack: int = 0

@helper
def area(node):
    return node.max_size(0) * node.max_size(1)

@bound("area", options=Slack)
def area_bound(node, options):
    return area(node) + options.slack

@kernel
def first(cells: Words) -> int:
    return cells[0]

@graph_reduction("idle")
def idle(stage):
    assert first(np.array([7])) == 7
"""
WITH_AREA = {
    **WEAK,
    "graph_reductions": ["core", "idle"],
    "bounds": [{"name": "area", "options": {"slack": 1}}, "edge"],
}


def install(folder, version):
    """What pip would leave of a package with PLUGINS. Returns the entry for PYTHONPATH."""
    info = folder / f"areas-{version}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: areas\nVersion: {version}\n")
    (info / "entry_points.txt").write_text("[mdbkit]\nareas = areas\n")
    (folder / "areas.py").write_text(PLUGINS)
    return os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))


@pytest.fixture(scope="module")
def pair(tmp_path_factory, _compiled):
    """A client of two workers. One has version 1.0 of a plugin package; the other lacks it."""
    with Processes(tmp_path_factory.mktemp("cluster")) as processes:
        cluster = Cluster(processes)
        cluster.add_worker("equipped", PYTHONPATH=install(processes.folder / "site", "1.0"))
        cluster.add_worker("bare")
        with cluster.client() as client:
            client.wait_for_workers(2, timeout=PATIENCE)
            yield client


@pytest.mark.parametrize(
    "settings", [{}, {"top": 8}, {"top": 3, "disjoint": True}, {"pipeline": {"heuristics": []}}]
)
def test_a_cluster_gives_the_local_answer(pair, settings):
    result = solve(30, client=pair, **settings)
    assert (result.status, result.edges) == ("optimal", optimum(30))
    if "disjoint" in settings:
        expected = [mdbkit.solve(block.graph, k=2).edges for block in result.blocks]
    else:
        expected = [block.edges for block in solve(30, **settings).blocks]
    assert [block.edges for block in result.blocks] == expected
    assert len(expected) == settings.get("top", 1)
    assert pair.status == "running"
    wait_until(lambda: tasks_of(pair) == 0)


def test_workers_make_tables_keep_words_and_report_their_time(pair):
    wide = corner(90, 100)
    result = watched(wide, client=pair, profile=True)
    assert (result.status, result.edges) == ("optimal", mdbkit.solve(wide, k=1).edges)
    assert result.stats["plugins"]["watcher"]["calls"] > 1000
    assert result.stats["profile_samples"] > 0
    assert result.stats["found_by"] in ("the search", "annealing", "bicliques", "probes")


def test_one_long_subproblem_is_split_and_the_graph_is_sent_once(pair):
    def both_have_searched(_progress):
        return is_searching(pair, "equipped") and is_searching(pair, "bare")

    pipeline = {**WEAK, "decomposition": "whole"}
    with distributed.get_task_stream(pair) as stream:
        result = solve(
            ENDLESS, client=pair, pipeline=pipeline, progress=stop_once(both_have_searched)
        )
    assert (result.status, result.stop_reason) == ("feasible", "interrupt")
    kinds = Counter(task["key"].partition("-")[0] for task in stream.data)
    assert kinds["mdbkit_graph"] == 1
    wait_until(lambda: tasks_of(pair) == 0)


def test_a_checkpoint_moves_between_threads_and_a_cluster(pair, tmp_path):
    path = tmp_path / "run.checkpoint"
    solve(LONG, checkpoint=path, time_limit=0.05, threads=3)
    local = saved_nodes(path)
    solve(LONG, checkpoint=path, client=pair, progress=stop_once(lambda now: now.nodes > local))
    assert saved_nodes(path) > local
    result = solve(LONG, checkpoint=path, checkpoint_interval=0.1, client=pair)
    assert (result.status, result.edges) == ("optimal", optimum(LONG))


def test_plugins_from_a_file_run_on_workers(pair, tmp_path, caplog):
    (tmp_path / "rules.py").write_text(PLUGINS)
    result = solve(QUICK, client=pair, pipeline=WITH_AREA, plugins=tmp_path / "rules.py")
    assert (result.status, result.edges) == ("optimal", optimum(QUICK))
    assert result.stats["plugins"]["area"]["pruned"] > 0
    assert "left out" not in caplog.text


@sdk.helper
def product(node):
    return node.max_size(0) * node.max_size(1)


def test_plugin_objects_run_on_workers(pair):
    plugin = sdk.bound("product")(lambda node: product(node))
    result = solve(QUICK, client=pair, pipeline={**WEAK, "bounds": ["product"]}, plugins=plugin)
    assert (result.status, result.edges) == ("optimal", optimum(QUICK))
    assert result.stats["plugins"]["product"]["pruned"] > 0


def test_a_plugin_that_fails_on_a_worker_is_named(pair):
    @sdk.bound("faulty")
    def faulty(node):
        if node.k:
            raise ValueError("no bound today")
        return sdk.NO_BOUND

    with pytest.raises(mdbkit.PluginError, match=r"'faulty' failed.*no bound today"):
        solve(QUICK, client=pair, pipeline={**WEAK, "bounds": ["faulty"]}, plugins=faulty)


def test_a_worker_without_a_plugin_is_named_and_left_out(pair, processes, tmp_path):
    path = tmp_path / "run.checkpoint"
    flags = ["--scheduler", pair.scheduler.address, "--checkpoint", path]
    arguments = command(tmp_path, ENDLESS, *flags, "--checkpoint-interval", 0.1, **WITH_AREA)
    process = processes.start(arguments, PYTHONPATH=install(tmp_path / "site", "1.0"))
    wait_until(lambda: "left out" in process.errors and saved_nodes(path), process)
    assert re.search(r"'bare' .* lacks the plugin 'idle' of areas 1\.0", process.errors)
    process.popen.send_signal(signal.SIGINT)
    status, result = process.finish()
    assert (status, result["status"]) == (130, "feasible")
    assert result["stats"]["plugins"]["area"]["calls"] > 0


def test_a_cluster_with_no_fit_worker_is_an_error(pair, processes, tmp_path):
    arguments = command(tmp_path, QUICK, "--scheduler", pair.scheduler.address, **WITH_AREA)
    process = processes.start(arguments, PYTHONPATH=install(tmp_path / "site", "2.0"))
    assert process.finish() == (2, None)
    assert re.search(r"'equipped' .* 'idle' is of areas 1\.0, .* of areas 2\.0", process.errors)
    assert "No worker of the cluster can take part" in process.errors


@pytest.mark.slow
def test_workers_join_late_and_die(processes, tmp_path):
    """The first worker is killed with the only job in hand, so its work must be done again."""
    cluster = Cluster(processes)
    process = processes.start(command(tmp_path, LONG, "--scheduler", cluster.address))
    wait_until(lambda: "no workers" in process.errors, process)
    with cluster.client() as client:
        first = cluster.add_worker("first")
        wait_until(lambda: is_searching(client, "first"), process)
        first.kill()
    cluster.add_worker("second")
    cluster.add_worker("third")
    status, result = process.finish()
    assert (status, result["status"], result["edges"]) == (0, "optimal", optimum(LONG))
    assert "Its work goes to the others" in process.errors


@pytest.mark.slow
def test_a_worker_is_killed_while_others_search(pair, processes):
    doomed = start_worker(processes, pair.scheduler.address, "doomed")
    pair.wait_for_workers(3, timeout=PATIENCE)
    while doomed.popen.poll() is None:

        def kill(_progress):
            if doomed.popen.poll() is None and is_searching(pair, "doomed"):
                doomed.kill()

        result = solve(LONG, client=pair, progress=kill)
        assert (result.status, result.edges) == ("optimal", optimum(LONG))


@pytest.mark.slow
def test_a_lost_scheduler_leaves_a_checkpoint(processes, tmp_path):
    """Two runs share the scheduler. One asked for a checkpoint, and the other gets one too."""
    cluster, asked = Cluster(processes), tmp_path / "asked.checkpoint"
    cluster.add_worker("only")
    flags = ["--checkpoint", asked, "--checkpoint-interval", 0.1]
    process = processes.start(command(tmp_path, 64, "--scheduler", cluster.address, *flags))
    wait_until(lambda: asked.exists() and read(asked).searches[0].blocks, process)

    def kill(progress):
        if progress.edges:
            cluster.scheduler.kill()

    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        unasked = solve(64, scheduler=cluster.address, progress=kill).to_dict()
    status, printed = process.finish()
    assert status == 0
    assert "scheduler is lost" in process.errors
    (rescued,) = tmp_path.glob("mdbkit-*.checkpoint")
    for result, path in ((printed, asked), (unasked, rescued)):
        assert (result["status"], result["stop_reason"]) == ("feasible", "cluster_lost")
        assert 0 < result["edges"] <= optimum(64) <= result["upper_bound"]
        resumed = solve(64, checkpoint=path, time_limit=0.2)
        assert resumed.edges >= result["edges"]
        assert resumed.stats["nodes"] >= result["stats"]["nodes"] > 0
        assert read(path).searches[0].rounds[0].begun.units


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, capsys):
    import dask

    with socket.socket() as silent, dask.config.set({"distributed.comm.timeouts.connect": 0.2}):
        silent.bind(("127.0.0.1", 0))
        port = silent.getsockname()[1]
        for address in (f"tcp://127.0.0.1:{port}", f"pigeon://127.0.0.1:{port}"):
            assert main(command(tmp_path, QUICK, "--scheduler", address)) == 2
            assert f"Cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
    with pytest.raises(mdbkit.ConfigError, match=r"must be a distributed\.Client"):
        solve(QUICK, client=object())


def test_a_missing_extra_is_a_clear_error(pair, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(mdbkit.ConfigError, match=re.escape('pip install ".[dask]"')):
        solve(QUICK, scheduler=pair.scheduler.address)


def load_and_order(size, digest=None):
    config = mdbkit.Config.parse({"problem": {"k": 2}, "pipeline": WEAK})
    problem = config.problem.resolve(graph(size))
    pipeline = resolve(config.pipeline, problem, installed())
    context = Context(graph(size), problem, pipeline, config.limits)
    digest = digest or prepare_round(context, sdk.Round(), -1)[0].digest
    place = Place(problem, sdk.Round(), -1, digest, False)
    order = Order([], 128, -1, 10**6, place, [Roots(range(size))])
    return parcel.pack(graph(size), problem, pipeline), pickle.dumps(order)


def test_a_job_ends_with_its_quota_and_needs_a_loaded_run():
    packed, order = load_and_order(ENDLESS)
    assert worker_side.load("run", "here", packed, 1) is None
    outcome = pickle.loads(worker_side.work("run", "here", order)).outcome
    assert outcome.nodes > 0
    assert outcome.leftover
    assert all(unit.size > 0 for unit in outcome.leftover)
    worker_side.forget("run")
    assert pickle.loads(worker_side.work("run", "here", order)) == worker_side.Reply("here")


def test_a_worker_that_would_search_otherwise_refuses(monkeypatch):
    packed, order = load_and_order(QUICK, "another digest")
    worker_side.load("run", "here", packed, 1)
    assert "another graph" in pickle.loads(worker_side.work("run", "here", order)).refusal
    worker_side.forget("run")
    monkeypatch.setattr(parcel, "RELEASE", "0.0.1")
    assert "it has mdbkit 0.0.1" in worker_side.load("run", "here", packed, 1)
    assert not worker_side.RUNS
