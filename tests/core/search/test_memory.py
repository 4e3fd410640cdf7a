"""A plugin's table and words hold what they should, however a run is carried out."""

import json
import logging
import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.core.errors import PluginError, PluginLoadError
from mdbkit.core.search import memories
from tests.core.search import remembering
from tests.core.search.remembering import MATRIX, corner, watched, watcher
from tests.long_runs import saved_nodes, stop_once

ONE_SUBPROBLEM = {"schedule": "single", "decomposition": "whole", "graph_reductions": []}


def sizes(result):
    assert result.status == "optimal"
    return [block.edges for block in result.blocks]


@pytest.mark.parametrize("shape", [(22, 30), (30, 22)])
@pytest.mark.parametrize(
    "settings",
    [{}, {"threads": 3}, {"top": 12}, {"require_left": [3], "max_right": 6}],
    ids=str,
)
def test_memory_holds_true_values(shape, settings):
    graph = corner(*shape)
    result = watched(graph, **settings)
    assert sizes(result) == sizes(mdbkit.solve(graph, k=1, **settings))
    assert result.stats["plugins"]["watcher"]["calls"] > 50


@pytest.mark.parametrize("shape", [(22, 30), (30, 22)])
@pytest.mark.parametrize("threads", [1, 2])
def test_memory_holds_true_values_in_samples_and_provers_questions(shape, threads):
    """The watcher's `calls` leave those out, and a prover may end the run after very few."""
    graph = corner(*shape)
    result = watched(graph, threads=threads, slice_scale=0.001)
    assert sizes(result) == sizes(mdbkit.solve(graph, k=1))
    assert result.stats["plugins"]["probes"]["calls"] > 0


def test_memory_holds_true_values_in_subproblems_that_are_split_until_they_fit():
    graph = corner(14, 16)
    split, whole = (watched(graph, None, ONE_SUBPROBLEM, matrix_mb=mb) for mb in (0.00015, 1))
    assert sizes(split) == sizes(whole) == sizes(mdbkit.solve(graph, k=1))
    assert split.stats["nodes"] != whole.stats["nodes"]


def test_memory_holds_true_values_in_a_frontier():
    graph = corner(16, 20)
    assert watched(graph, run=mdbkit.frontier).shapes == mdbkit.frontier(graph, k=1).shapes


def test_words_are_kept_unless_the_search_is_paused():
    graph = corner(20, 20)
    assert watched(graph, {"most_losses": 10}, ONE_SUBPROBLEM).stats["nodes"] > 50
    with pytest.raises(PluginError, match="it lost its words"):
        watched(graph, {"most_losses": 10}, {**ONE_SUBPROBLEM, "decomposition": "watching-roots"})


def test_a_repack_leaves_no_words_under_old_numbers():
    graph, problem = corner(70, 200), {"k": 0, "theta": 9}
    result = watched(graph, None, ONE_SUBPROBLEM, **problem)
    assert sizes(result) == sizes(mdbkit.solve(graph, **problem))
    with pytest.raises(PluginError, match="it was repacked"):
        watched(graph, {"refuse_repacks": True}, ONE_SUBPROBLEM, **problem)


@pytest.mark.parametrize("spare", [3000, 8000])
def test_ancestors_give_their_words_up_when_the_room_is_full(spare):
    graph = corner(20, 20)
    result = watched(graph, {"spare_words": spare}, ONE_SUBPROBLEM)
    assert sizes(result) == sizes(mdbkit.solve(graph, k=1))


def test_input_vertices_count_the_isolated_ones_that_a_run_leaves_out(tmp_path):
    pairs = [(3 * u, 5 * v) for u in range(20) for v in range(20)]
    lines = [f"{u + 1} {v + 1}\n" for u, v in pairs if MATRIX[u, v]]
    path = tmp_path / "hollow.mtx"
    head = f"%%MatrixMarket matrix coordinate pattern general\n9000000 9000000 {len(lines)}\n"
    path.write_text(head + "".join(lines))
    seen = []

    def note(stage, options):
        seen.extend(stage.input_vertices(stage.input_side(sdk.LEFT)))
        return remembering.input_ids(stage, options)

    result = mdbkit.solve(path, k=0, theta=2, plugins=[replace(watcher, table=note)], threads=1)
    assert sizes(result) == sizes(mdbkit.solve(path, k=0, theta=2))
    assert seen and set(seen) <= set(range(0, 60, 3)) and max(seen) > 30


def test_a_checkpoint_resumes_with_the_table_made_again(tmp_path, caplog):
    graph, path = corner(100, 110), tmp_path / "run.checkpoint"
    stop = stop_once(lambda progress: progress.nodes > 1000)
    assert watched(graph, checkpoint=path, progress=stop).stop_reason == "interrupt"
    assert saved_nodes(path) > 1000
    with caplog.at_level(logging.WARNING):
        assert sizes(watched(graph, checkpoint=path, threads=2)) == sizes(mdbkit.solve(graph, k=1))
    assert not caplog.text


def test_a_round_starts_again_if_its_table_has_changed(tmp_path, caplog):
    """The table reads a file, so the plugin's code is the same in both runs."""
    graph, path, file = MATRIX, tmp_path / "run.checkpoint", str(tmp_path / "extra.txt")

    def from_file(stage, options):
        return np.append(remembering.input_ids(stage, options), np.loadtxt(file, int))

    pipeline = {"heuristics": [], "schedule": "single", "bounds": ["watcher", "row-count"]}
    settings = {"k": 1, "plugins": [replace(watcher, table=from_file)], "pipeline": pipeline}
    stop = stop_once(lambda progress: progress.nodes > 1000)
    for value in (1, 2):
        np.savetxt(file, [value], "%d")
        mdbkit.solve(graph, checkpoint=path, progress=stop, threads=1, **settings)
        assert ("or a plugin's table, is not the one" in caplog.text) == (value == 2)


def test_the_jit_off_takes_the_same_steps():
    script = f"import json, {remembering.__name__} as t; print(json.dumps(t.counts()))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == remembering.counts()


def run_alone(plugin, **options):
    pipeline = {"heuristics": [], "bounds": [{"name": plugin.name, "options": options}]}
    return mdbkit.solve(corner(12, 12), k=1, plugins=[plugin], pipeline=pipeline, threads=1)


def test_the_same_machine_code_follows_a_new_size_or_table():
    with pytest.raises(PluginError, match=r"'watcher'.* 9,0\d\d words, or 0.06\d+ MB.*=0.0625"):
        run_alone(watcher, spare_words=9000)
    assert run_alone(replace(watcher, memory_mb=1), spare_words=9000).status == "optimal"
    with pytest.raises(PluginError, match="its memory is wrong"):
        run_alone(replace(watcher, table=lambda x, y: remembering.input_ids(x, y) + 1))


def no_room(_stage, _options):
    raise MemoryError


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"memory_mb": 0}, {}, "must declare memory_mb"),
        ({"table": None}, {}, "must declare table"),
        ({}, {"spare_words": -1000}, "negative count"),
        ({"table": lambda _x, _y: np.ones(3)}, {}, "ints or bools, not an array of float64"),
        ({"table": lambda _x, _y: None}, {}, "ints or bools, not NoneType"),
        ({"table": lambda _x, _y: 1 / 0}, {}, "ZeroDivisionError"),
        ({"table": no_room}, {}, r"its table does not fit into memory, for a round of \d+ rows"),
    ],
)
def test_a_misuse_is_an_error_that_names_the_plugin(changes, options, message):
    with pytest.raises(PluginError, match=f"(?s)'watcher'.*{message}"):
        run_alone(replace(watcher, **changes), **options)


def test_more_room_than_the_machine_has_is_an_error(monkeypatch):
    monkeypatch.setattr(memories, "_WORDS_PER_MB", 2**58)
    with pytest.raises(PluginError, match=r"'watcher' declares memory_mb=0\.0625, which this"):
        run_alone(watcher)


@pytest.mark.parametrize(
    ("declare", "keywords", "message"),
    [
        (sdk.bound, {"memory_mb": -1}, "Give 0 to 65,536 megabytes"),
        (sdk.bound, {"memory_mb": 2**30}, "Give 0 to 65,536 megabytes"),
        (sdk.bound, {"memory_mb": "1"}, "Give 0 to 65,536 megabytes"),
        (sdk.bound, {"table": np.zeros(3)}, "table as a Python function"),
        (sdk.bound, {"table": lambda: []}, r"this table must take \(stage\)"),
        (sdk.heuristic, {"memory_mb": 1}, "only a compiled plugin"),
    ],
)
def test_a_wrong_declaration_is_refused(declare, keywords, message):
    with pytest.raises(PluginLoadError, match=message):
        mdbkit.solve(corner(4, 4), k=0, plugins=[declare("mine", **keywords)(lambda _node: 0)])
