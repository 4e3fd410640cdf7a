"""With an empty cache, kernels are first tried as Python. The answers are the compiled ones."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.core.errors import PluginLoadError
from mdbkit.core.framework import pipeline
from mdbkit.core.native import background, clock, interpreted
from mdbkit.core.native.kernel import Kernel
from mdbkit.core.native.pointers import Words, clear
from mdbkit.core.native.struct import Struct
from mdbkit.plugins.improvers import row_walk

EXAMPLES = Path(__file__).resolve().parents[3] / "examples"
GRAPH = np.random.default_rng(5).random((14, 12)) < 0.55
TABLE = np.where(np.random.default_rng(5).random((40, 9)) < 0.15, np.nan, 1.0)


def summary(result):
    blocks = [[list(block.left), list(block.right)] for block in result.blocks]
    return [result.status, blocks, result.stats["nodes"], result.stats.get("effort")]


def solved(graph=GRAPH, **settings):
    return summary(mdbkit.solve(graph, 2, 3, threads=1, **settings))


RUNS = {
    "solve": solved,
    "top": lambda: solved(top=3),
    "mdbp": lambda: solved(GRAPH[:8, :8], preset="mdbp"),
    "frontier": lambda: summary(mdbkit.frontier(GRAPH[:9, :8], 1, threads=1)),
    "dropna": lambda: summary(mdbkit.dropna(TABLE, 2, threads=1, return_result=True)[1]),
}


def first_examples():
    """Those of the README."""
    import pandas

    kept = mdbkit.dropna(pandas.read_csv(EXAMPLES / "penguins.csv"))
    return [summary(mdbkit.solve(EXAMPLES / "zoo.csv", 4, threads=1)), list(kept.shape)]


def test_the_first_examples_compile_nothing(tmp_path):
    pytest.importorskip("pandas")
    script = f"import json, {__name__} as t; print(json.dumps(t.first_examples()))"
    empty = {"MDBKIT_CACHE_DIR": str(tmp_path), "TMPDIR": str(tmp_path), "MDBKIT_INTERPRET": ""}
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | empty)
    assert json.loads(printed) == first_examples()
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def allow(monkeypatch):
    """Gives trials so many steps. Until those are spent, no kernel seems to be compiled."""
    allowance, is_ready = interpreted.Allowance(-1), Kernel.is_ready
    monkeypatch.setattr(interpreted, "_trials", allowance)
    monkeypatch.setattr(interpreted, "_STEPS_PER_EDGE", 0)
    monkeypatch.setenv("MDBKIT_INTERPRET", "1")
    monkeypatch.setattr(Kernel, "is_ready", lambda x: allowance.steps < 0 and is_ready(x))
    monkeypatch.setattr(Kernel, "is_loaded", property(lambda x: allowance.steps < 0 and x._version))

    def allow(steps):
        allowance.steps = steps
        return allowance

    return allow


@pytest.mark.parametrize("name", RUNS)
def test_the_answer_is_the_same_wherever_the_run_turns_to_machine_code(name, allow):
    compiled, plenty = RUNS[name](), 10**9
    allowance = allow(plenty)
    assert RUNS[name]() == compiled
    steps = plenty - allowance.steps
    assert 1000 < steps < plenty
    for share in (0.001, 0.03, 0.2, 0.45, 0.9):
        allow(int(share * steps))
        assert RUNS[name]() == compiled
        assert allowance.steps < 0


def test_threads_and_a_checkpoint_go_on_across_the_turn(allow, tmp_path):
    edges = mdbkit.solve(GRAPH, 3, 4).edges
    for steps in (3_000, 30_000):
        allowance = allow(steps)
        saving = {"checkpoint": tmp_path / str(steps), "checkpoint_interval": 0.01}
        result = mdbkit.solve(GRAPH, 3, 4, threads=3, **saving)
        assert (result.status, result.edges) == ("optimal", edges) and allowance.steps < 0


def test_an_improvers_kernels_are_loaded_only_for_a_run_that_starts_it(monkeypatch):
    asked = []
    monkeypatch.setattr(pipeline, "load_all", asked.extend)
    mdbkit.solve(GRAPH, 2, 3, threads=1)
    assert asked == []
    mdbkit.solve(GRAPH, 2, 3, threads=1, slice_scale=1e-5)
    assert row_walk.walk in asked


def test_many_small_solves_share_one_allowance(allow):
    allowance = allow(20_000)
    for _ in range(100):
        mdbkit.solve(GRAPH[:5, :5], 0, 1)
    assert allowance.steps < 0


@sdk.bound("wrapping")
def wrapping(node):
    """Compiled, the shift gives 0 and nothing is pruned. As Python, everything would be."""
    return 0 if (node.count(0) + 1) * 2 << 63 else 10**6


@sdk.bound("python-only")
def python_only(node):
    return len(str({node.count(0): object()})) + 10**6


def test_a_users_rule_is_never_run_as_python(allow):
    edges = mdbkit.solve(GRAPH, 2, 3, pipeline={"heuristics": []}).edges
    allow(10**9)
    assert mdbkit.solve(GRAPH, 2, 3, pipeline={"heuristics": []}, plugins=[wrapping]).edges == edges
    allow(10**9)
    with pytest.raises(PluginLoadError, match="does not compile"):
        mdbkit.solve(GRAPH, 2, 3, plugins=[python_only])


class Holder(Struct):
    words: Words
    total: int


@sdk.kernel
def scribble(holder: Holder, other: Words) -> int:
    clear(holder.words, 2)
    holder.words[2] += 1
    holder.total += holder.words[2]
    holder.words = other
    return holder.words[0]


def test_an_abandoned_trial_leaves_no_trace(allow):
    for steps in range(14):
        allow(steps)
        words, loads = np.array([5, 6, 7]), []
        holder = Holder(words=words, total=100)
        assert scribble.try_as_python(lambda x=loads: x.append(1), holder, np.array([9])) == 9
        assert (words.tolist(), holder.total) == ([0, 0, 8], 108)
        assert loads == [1] * (steps < 13)


def test_a_trial_does_not_follow_an_address_that_compiled_code_replaced(allow):
    first, second = np.array([5, 6, 7]), np.array([1, 1, 1])
    holder = Holder(words=first)
    scribble(holder, second)
    allow(10**9)
    scribble.try_as_python(lambda: None, holder, first)
    assert (first.tolist(), second.tolist()) == ([0, 0, 8], [0, 0, 2])


def test_ctrl_c_undoes_a_trial(allow):
    def interrupted(words):
        words[0] = 1
        raise KeyboardInterrupt

    words = np.zeros(1, np.int64)
    allow(100)
    with pytest.raises(KeyboardInterrupt):
        interpreted.trial(interrupted, [words.view(interpreted.Pointer)])
    assert words[0] == 0


def test_ctrl_c_while_dropna_compiles_gives_the_best_so_far(allow, monkeypatch):
    def interrupt(_kernels):
        raise KeyboardInterrupt

    allowance, plenty = allow(10**9), 10**9
    RUNS["dropna"]()
    allow(int(0.8 * (plenty - allowance.steps)))
    monkeypatch.setattr(background, "load_all", interrupt)
    monkeypatch.setattr(Kernel, "is_loaded", False)
    monkeypatch.setattr(Kernel, "_run_compiled", None)
    with pytest.warns(UserWarning, match="Ctrl-C"):
        kept, result = mdbkit.dropna(TABLE, 2, return_result=True)
    assert result.stop_reason == "interrupt" and np.isnan(kept).sum() <= 2 < kept.size


def test_the_clock_stands_still_during_pauses_that_overlap():
    with clock.paused():
        began = clock.now()
        with clock.paused():
            time.sleep(0.001)
        assert clock.now() == pytest.approx(began, abs=1e-6)
    time.sleep(0.001)
    assert clock.now() > began + 1e-4


def test_compiling_does_not_count_against_the_time_limit(allow, monkeypatch):
    real, skipped, load = time.perf_counter, [], Kernel.load
    monkeypatch.setattr(clock, "_state", clock._state)
    monkeypatch.setattr(time, "perf_counter", lambda: real() + sum(skipped))

    def load_for_an_hour(kernel):
        skipped.append(3600)
        load(kernel)

    allow(5_000)
    monkeypatch.setattr(Kernel, "load", load_for_an_hour)
    result = mdbkit.solve(GRAPH, 2, 3, time_limit=1000)
    assert skipped and result.status == "optimal" and result.stats["solve_seconds"] < 1000
