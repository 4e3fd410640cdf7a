"""Clusters as people have them: elastic, shared, and sometimes too small. All on 127.0.0.1."""

import importlib
import logging
import random
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import mdbkit
from mdbkit.generate import uniform
from tests.cluster.support import Cluster, distributed, is_searching, tasks_of
from tests.long_runs import (
    ENDLESS,
    LONG,
    PATIENCE,
    Processes,
    graph,
    optimum,
    solve,
    stop_once,
    wait_until,
)

pytestmark = pytest.mark.slow


def local_cluster(folder, **settings):
    return distributed.LocalCluster(
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        threads_per_worker=1,
        silence_logs=logging.CRITICAL,
        local_directory=str(folder),
        **settings,
    )


@pytest.fixture(scope="module")
def two(tmp_path_factory, _compiled):
    with Processes(tmp_path_factory.mktemp("cluster")) as processes:
        cluster = Cluster(processes)
        cluster.workers = {name: cluster.add_worker(name) for name in ("one", "two")}
        with cluster.client() as cluster.own:
            cluster.own.wait_for_workers(2, timeout=PATIENCE)
            yield cluster


def address_of(client, name):
    names = client.run(lambda dask_worker: dask_worker.name)
    return next(address for address, own in names.items() if own == name)


def once_searching(client, name, act):
    """A progress callback that acts once, while that worker has a job."""
    done = []

    def watch(_progress):
        if not done and is_searching(client, name):
            done.append(act())

    return watch, done


def solve_while(client, name, act):
    """Until the disturbance has come in time."""
    watch, done = once_searching(client, name, act)
    while not done:
        result = solve(LONG, client=client, progress=watch)
        assert (result.status, result.edges) == ("optimal", optimum(LONG))
    return done[0]


def test_a_worker_that_is_busy_with_other_work_does_not_stall_the_run(two):
    client, release = two.own, distributed.Event("release", two.own)
    address = address_of(client, "one")
    held = solve_while(client, "one", lambda: client.submit(release.wait, workers=[address]))
    assert not held.done()
    assert solve(30, client=client).edges == optimum(30)
    release.set()
    assert held.result(PATIENCE)


def test_a_paused_worker_does_not_stall_the_run(two):
    def set_status(name, dask_worker):
        dask_worker.status = distributed.Status[name]

    address = address_of(two.own, "two")
    solve_while(two.own, "two", lambda: two.own.run(set_status, "paused", workers=[address]))
    two.own.run(set_status, "running", workers=[address])


def test_a_frozen_worker_does_not_stall_the_run(two):
    frozen = two.workers["two"].popen
    try:
        solve_while(two.own, "two", lambda: frozen.send_signal(signal.SIGSTOP))
    finally:
        frozen.send_signal(signal.SIGCONT)


def test_two_runs_at_once_are_right_and_leave_nothing_behind(two):
    def held_runs():
        module = sys.modules.get("mdbkit.cluster.worker_side")
        return list(module.RUNS) if module else []

    two.own.run(lambda: __import__("mdbkit.cluster.worker_side").cluster.worker_side.RUNS.clear())
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda size: solve(size, client=two.own), (38, 40)))
    assert [(r.status, r.edges) for r in results] == [("optimal", optimum(n)) for n in (38, 40)]
    wait_until(lambda: tasks_of(two.own) == 0)
    wait_until(lambda: not any(two.own.run(held_runs).values()))


def test_workers_give_up_the_jobs_of_a_run_that_has_stopped(two, monkeypatch):
    def set_overdue(seconds):
        module = importlib.import_module("mdbkit.cluster.worker_side")
        before, module.OVERDUE = module.OVERDUE, seconds
        return before

    def searching():
        return [is_searching(two.own, name) for name in two.workers]

    monkeypatch.setattr("mdbkit.core.run.execution.jobs._OPENING", 10**15)
    monkeypatch.setattr("mdbkit.cluster.quotas._SHORTEST", 10**15)
    monkeypatch.setattr("mdbkit.cluster.quotas._LONGEST", 10**15)
    before = max(two.own.run(set_overdue, 10 * PATIENCE).values())
    try:
        stop = stop_once(lambda _: any(searching()))
        result = solve(ENDLESS, client=two.own, progress=stop)
        assert result.stop_reason == "interrupt"
        wait_until(lambda: not any(searching()))
    finally:
        two.own.run(set_overdue, before)


def test_the_local_search_and_the_probes_run_on_workers(two):
    def both_have_paid(progress):
        return progress.edges >= 50 and progress.upper_bound <= 3000

    hard = uniform(300, 300, density=0.5, seed=1)
    settings = {"pipeline": {"heuristics": []}, "time_limit": 100, "slice_scale": 0.5}
    result = mdbkit.solve(hard, 6, client=two.own, progress=stop_once(both_have_paid), **settings)
    assert result.stop_reason == "interrupt"
    assert result.stats["plugins"]["annealing"]["calls"] > 0
    assert result.stats["plugins"]["probes"]["pruned"] > 0


def test_a_frontier_on_a_cluster_is_the_local_one(two):
    remote = mdbkit.frontier(graph(20), 1, client=two.own)
    assert (remote.status, remote.shapes) == ("optimal", mdbkit.frontier(graph(20), 1).shapes)


def test_workers_come_and_go_at_random(two):
    rng, extras, client = random.Random(1), [], two.own
    events, next_at = [], [0.0]

    def churn(_progress):
        if time.monotonic() >= next_at[0] and len(events) < 4:
            if not extras:
                extras.append((name := f"extra {len(events)}", two.add_worker(name)))
            elif is_searching(client, extras[0][0]):
                extras.pop()[1].popen.send_signal(rng.choice((signal.SIGKILL, signal.SIGTERM)))
            else:
                return
            events.append(len(extras))
            next_at[0] = time.monotonic() + rng.random() / 2

    while len(events) < 4:
        result = solve(LONG, client=client, progress=churn)
        assert (result.status, result.edges) == ("optimal", optimum(LONG))


def test_an_adaptive_cluster_grows_from_nothing_and_shrinks_again(tmp_path, _compiled):
    with (
        local_cluster(tmp_path, n_workers=0, memory_limit=0) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(minimum=0, maximum=2, interval="100ms")
        result = solve(30, client=client)
        assert (result.status, result.edges) == ("optimal", optimum(30))
        grown = stop_once(lambda now: now.nodes and len(client.nthreads()) == 2)
        assert solve(ENDLESS, client=client, progress=grown).stop_reason == "interrupt"
        wait_until(lambda: tasks_of(client) == 0 and not client.nthreads())


def test_workers_that_are_too_small_end_the_run_with_advice(tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    with (
        local_cluster(tmp_path, n_workers=1, memory_limit="130MB") as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        result = solve(ENDLESS, client=client)
    assert result.stop_reason == "cluster_lost"
    assert "MB for this graph, and has 130 MB" in caplog.text
