"""The local search, the falling bound, the gap and the forecast, each held against the truth."""

import itertools
import json
import random
import threading
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.cli.main import main
from mdbkit.core.framework.pipeline import compose, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.threads import ThreadExecutor
from mdbkit.core.run.lifecycle.driver import Driver
from mdbkit.core.run.record import ceilings
from mdbkit.core.run.record.snapshot import Snapshot
from mdbkit.core.run.sharing.shares import planning_budget
from mdbkit.generate import plant_block, power_law, uniform, write_graph
from mdbkit.io.saved.checkpoint_format import Search
from mdbkit.plugins.provers.bicliques import cheapest_misses
from mdbkit.verify import Case, Problem, brute_force, maximal_blocks, random_cases, verify_result
from tests.long_runs import ENDLESS, WEAK, graph, optimum, solve, stop_once

COLD = {"heuristics": []}
SLOW = {**WEAK, "improvers": ["annealing"], "provers": ["bicliques", "probes"]}
PROVERS_ALONE = {**SLOW, "improvers": []}


def cases(count, **options):
    yield from random_cases(count, seed=3, max_side=6, wide=False, **options)
    rng = np.random.default_rng(3)
    for _ in range(count // 2):  # Many holes for their size, where complete blocks give the bound.
        matrix = rng.random((5, 8)) < rng.uniform(0.3, 0.6)
        yield Case.from_matrix(matrix, Problem(int(rng.integers(2, 8)), (2, 3)))


def drivers(case, pipeline, rng):
    """A run that is stopped at random, stored, and taken up again with any gap, to its end."""
    config = mdbkit.Config().updated(pipeline=pipeline, threads=1, slice_scale=1e-4)
    uses = resolve(compose(config, installed()), case.problem, installed())
    snapshot = Snapshot()
    while True:
        limits = config.updated(gap=rng.choice((0, 0, 0.2, 1))).limits
        context = Context(case.graph, case.problem, uses, limits)
        driver = Driver(context, ThreadExecutor(context), resumable=True)
        assert driver.restore(snapshot) is None
        yield driver, rng.randint(10, 100)
        if driver.standing.complete:
            return
        stored = Search.model_validate_json(Search.of(driver.read().snapshot()).model_dump_json())
        snapshot = stored.snapshot(case.graph.shape, case.problem)


@pytest.mark.parametrize(
    "pipeline", [COLD, SLOW, PROVERS_ALONE], ids=["auto", "slow search", "provers alone"]
)
def test_the_bound_is_true_at_every_point_where_a_run_can_stop(pipeline):
    rng, seen = random.Random(1), Counter()
    for case in cases(24, required=True, maximums=True, low_minimums=True):
        best = brute_force(case.graph, case.problem)
        truth, bounds = best.edges if best else -1, []
        for driver, steps in drivers(case, pipeline, rng):
            last = len(bounds) + steps

            def check(driver=driver, last=last, bounds=bounds):
                bounds.append(max(driver.standing.bound, driver.context.pool.edges))
                if len(bounds) >= last:
                    driver.context.stop("interrupt")

            driver.on_step = check
            driver.run()
        assert driver.context.pool.edges == truth, repr(case)
        assert min(bounds) >= truth, repr(case)
        assert bounds[1:] == sorted(bounds[1:], reverse=True), "a bound rose, perhaps on resuming"
        seen.update({name: s["pruned"] for name, s in driver.context.plugin_stats.items()})
    assert seen["probes"] > 3
    assert seen["bicliques"] > 3


@pytest.mark.parametrize("threads", [1, 3])
def test_top_lists_are_right_with_side_work(threads):
    rng, calls = random.Random(2), 0
    for case in cases(16, required=True, maximums=True, low_minimums=True):
        case = Case(case.graph, replace(case.problem, top=rng.randint(1, 12)))
        settings = {"pipeline": COLD, "threads": threads, "slice_scale": 1e-5, **case.kwargs}
        result = mdbkit.solve(case.graph, **settings)
        expected = [block.edges for block in maximal_blocks(case.graph, case.problem)]
        assert [block.edges for block in result.blocks] == expected, repr(case)
        calls += result.stats["plugins"]["annealing"]["calls"]
    assert calls > 10


def test_lowering_cells_is_the_minimum_over_ceilings():
    rng, shapes = random.Random(0), [(a, b) for a in range(1, 9) for b in range(1, 9)]

    def at(cells, shape):
        return [
            c.edges
            for c in cells
            if all(map(lambda *x: x[0] <= x[1] <= x[2], c.min_size, shape, c.max_size))
        ]

    for _ in range(100):
        cells, told = (sdk.Ceiling(64, (1, 1), (8, 8)),), []
        for _ in range(6):
            low, high = zip(*(sorted(rng.choices(range(1, 10), k=2)) for _ in "ab"), strict=True)
            told.append(sdk.Ceiling(rng.randint(-1, 64), low, high))
            cells = ceilings.lowered(cells, told[-1], -1)
        for shape in shapes:
            (own,) = at(cells, shape) or [-1]
            wanted = min([64, *at(told, shape)])
            assert min(own, shape[0] * shape[1]) == min(wanted, shape[0] * shape[1])


def test_the_cheapest_rows_miss_no_more_than_claimed():
    rng = np.random.default_rng(0)
    for rows in range(1, 8):
        for k in range(20):
            claimed = cheapest_misses(k, np.array(rows), np.arange(1, rows + 1))
            draws = np.sort(rng.multinomial(k, np.full(rows, 1 / rows), 50)).cumsum(axis=1)
            even = np.sort(np.bincount(np.arange(k) % rows, minlength=rows)).cumsum()
            assert (draws <= claimed).all()
            assert (even == claimed).all()


@pytest.mark.parametrize(
    "limits",
    [{}, {"max_left": 9}, {"min_right": 14}, {"require_left": [0], "require_right": [1]}],
    ids=str,
)
def test_the_local_search_alone_finds_the_optimum(limits):
    small = uniform(40, 50, density=0.7, seed=2)
    limits = {
        key: [small.labels["right" in key][v] for v in value] if "require" in key else value
        for key, value in limits.items()
    }
    truth = mdbkit.solve(small, 4, **limits).edges
    pipeline = {**SLOW, "provers": [], "bounds": [], "branchings": ["random"]}
    settings = {"pipeline": pipeline, "threads": 1, "slice_scale": 0.01, **limits}
    result = mdbkit.solve(small, 4, target=truth, time_limit=60, **settings)
    assert (result.stop_reason, result.edges) == ("target", truth)


def test_a_quick_run_does_nothing_but_search():
    stats = mdbkit.solve(graph(24), 2, threads=1).stats["plugins"]
    assert [stats[name]["calls"] for name in ("annealing", "bicliques", "probes")] == [0, 0, 0]


def test_one_thread_takes_the_same_steps_every_time(tmp_path):
    dense, settings = uniform(56, 56, density=0.6, seed=4), {"threads": 1, "slice_scale": 0.02}
    first = mdbkit.solve(dense, 3, **settings)
    saved = {"checkpoint": tmp_path / "run.checkpoint", "checkpoint_interval": 0.01}
    again = mdbkit.solve(dense, 3, **settings, **saved)
    assert first.stats["plugins"]["annealing"]["calls"] > 0
    assert (again.left, again.right) == (first.left, first.right)
    assert again.stats["plugins"] == first.stats["plugins"]


@pytest.mark.parametrize("gap", [0.1, 0.5])
def test_a_gap_ends_the_run(gap):
    result = mdbkit.solve(graph(64), 2, gap=gap, slice_scale=0.01, threads=1)
    assert (result.status, result.stop_reason) == ("feasible", "gap")
    assert result.edges <= optimum(64) <= result.upper_bound <= (1 + gap) * result.edges
    assert (
        result.gap == result.to_dict()["gap"] == (result.upper_bound - result.edges) / result.edges
    )
    assert "stopped within the gap" in str(result)
    assert verify_result(graph(64), result).status == "valid"


def test_a_run_that_stopped_at_a_gap_resumes_to_the_optimum_from_its_bound(tmp_path):
    settings = {"checkpoint": tmp_path / "run.checkpoint", "slice_scale": 0.01, "threads": 1}
    stopped = mdbkit.solve(graph(64), 2, gap=0.3, **settings)
    assert mdbkit.solve(graph(64), 2, time_limit=0, **settings).upper_bound == stopped.upper_bound
    result = mdbkit.solve(graph(64), 2, **settings)
    assert (result.status, result.edges, result.gap) == ("optimal", optimum(64), 0)


def test_disjoint_blocks_go_on_after_a_gap():
    result = mdbkit.solve(graph(64), 2, gap=0.5, disjoint=True, top=3, slice_scale=0.01)
    assert (result.status, result.stop_reason, len(result.blocks)) == ("feasible", "gap", 3)


@pytest.mark.parametrize("gap", [-0.1, 5, True, float("nan")])
def test_a_gap_is_a_share(gap):
    with pytest.raises(mdbkit.ConfigError, match="gap"):
        mdbkit.solve(graph(24), 2, gap=gap)


def test_the_command_stops_at_a_gap_and_draws_the_progress(tmp_path, capsys):
    write_graph(graph(90), tmp_path / "g.mtx")
    plot = ["--plot", tmp_path / "run.svg", "--plot-kind", "progress"]
    arguments = ["solve", tmp_path / "g.mtx", "-k", 2, "--gap", 1, "--json", *plot]
    assert main(list(map(str, arguments))) == 0
    result = json.loads(capsys.readouterr().out)
    _, edges, bounds = zip(*result["stats"]["history"], strict=True)
    assert (result["stop_reason"], edges[-1]) == ("gap", result["edges"])
    assert bounds[0] > bounds[-1] == result["upper_bound"]
    assert "upper bound" in (tmp_path / "run.svg").read_text()


def test_a_long_run_estimates_its_end():
    result = solve(ENDLESS, progress=stop_once(lambda now: now.remaining_seconds), time_limit=100)
    assert result.stats["remaining_seconds"] > 0
    assert "the proof needs" in str(result)


def test_a_plan_that_leaves_shapes_out_is_not_taken_and_is_reported(caplog):
    @sdk.schedule("forgetful")
    def forgetful(stage):
        is_second = stage.estimate(sdk.Round()) is not None
        asked.append(is_second)
        return [sdk.Round(max_size=(3, 3))] if is_second else [sdk.Round()]

    asked, pipeline = [], {**WEAK, "schedule": "forgetful"}
    result = solve(26, pipeline=pipeline, plugins=forgetful, slice_scale=1e-3, threads=1)
    assert asked == [False, False, True]
    assert (result.status, result.edges) == ("optimal", optimum(26))
    (record,) = [record for record in caplog.records if hasattr(record, "left_out")]
    assert (record.name, record.levelname, record.schedule) == ("mdbkit", "WARNING", "forgetful")
    assert max(record.left_out.min_size) > 3
    assert "Schedule 'forgetful'" in record.getMessage()


@pytest.mark.parametrize("schedule", ["sampled", "shells", "progressive"])
def test_no_built_in_schedule_leaves_shapes_out(schedule, caplog):
    pipeline, replans = {**COLD, "improvers": [], "provers": [], "schedule": schedule}, 0
    for case in cases(24, required=True, maximums=True, low_minimums=True):
        result = mdbkit.solve(
            case.graph, pipeline=pipeline, threads=1, slice_scale=1e-6, **case.kwargs
        )
        replans += result.stats["plugins"][schedule]["calls"] > 1
    assert replans > 3
    assert caplog.messages == []


def test_a_stop_while_the_schedule_takes_samples_is_no_fault():
    @sdk.schedule("patient")
    def patient(stage):
        if asked:
            while not stage.stopped:
                time.sleep(0.01)
            stage.estimate(sdk.Round((4, 4), row_side=1))
        asked.append(True)
        return [sdk.Round()]

    asked, pipeline = [], {**WEAK, "schedule": "patient"}
    result = solve(40, pipeline=pipeline, plugins=patient, slice_scale=1e-2, time_limit=1)
    assert (result.stop_reason, result.upper_bound >= optimum(40)) == ("time_limit", True)


@pytest.mark.parametrize("threads", [1, 4])
def test_a_schedule_is_asked_until_it_has_its_estimates(threads):
    @sdk.schedule("curious")
    def curious(stage):
        run = itertools.takewhile(lambda x: stage.estimate(sdk.Round((x, x))) is not None, sizes)
        known.append(len(list(run)))
        return [sdk.Round()]

    known, sizes, pipeline = [], (5, 6, 7), {**WEAK, "schedule": "curious"}
    settled = stop_once(lambda _: known[-1:] == [len(sizes)])
    solve(56, pipeline=pipeline, plugins=curious, threads=threads, progress=settled)
    assert known == [0, *range(len(sizes) + 1)]


def test_a_long_proof_gets_more_samples_for_its_plan_unless_time_is_short():
    short, hour = (planning_budget(seconds * 1e9, 1, None) for seconds in (20, 3600))
    assert hour[0] > 4 * short[0]
    assert hour[1] == short[1] == planning_budget(20e9, 64, None)[1]
    assert planning_budget(3600e9, 1, 10)[0] < 2e9
    assert planning_budget(1e9, 1, None)[0] < 0.1e9


def test_samples_never_run_a_graph_reduction_on_two_threads_at_once():
    @sdk.graph_reduction("solitary")
    def solitary(stage):
        inside.append(threading.get_ident())
        time.sleep(0.002)
        seen.append(tuple(inside))
        inside.pop()

    inside, seen = [], []
    pipeline = {**WEAK, "schedule": "sampled", "graph_reductions": ["solitary"]}
    result = solve(30, pipeline=pipeline, plugins=solitary, slice_scale=1e-2, threads=4)
    assert (result.status, result.edges) == ("optimal", optimum(30))
    assert {len(threads) for threads in seen} == {1}
    assert len(set(seen)) > 1


@pytest.mark.parametrize("kind", [sdk.improver, sdk.prover], ids=["improver", "prover"])
def test_side_work_that_fails_is_named(kind):
    @kind("faulty")
    def faulty(stage):
        yield 7

    with pytest.raises(mdbkit.PluginError, match="'faulty' failed"):
        mdbkit.solve(graph(40), 2, plugins=faulty, slice_scale=1e-4)


@pytest.mark.parametrize("k", [65, 250, 1000])
def test_large_k_equals_brute_force(k):
    rng = np.random.default_rng(k)
    for density in (0.3, 0.8):
        matrix = rng.random((7, k)) < density
        for case in (Case.from_matrix(m, Problem(k, (2, 2))) for m in (matrix, matrix.T)):
            result = mdbkit.solve(case.graph, **case.kwargs)
            assert result.edges == brute_force(case.graph, case.problem).edges
            assert result.status == "optimal"


def test_a_block_with_five_percent_holes_is_found():
    planted = plant_block(uniform(2000, 2000, density=0.003, seed=1), 70, 72, holes=250, seed=1)
    result = mdbkit.solve(planted.graph, 250, 10, target=planted.edges, time_limit=100)
    assert result.edges >= planted.edges == 70 * 72 - 250


def test_a_block_among_vertices_of_low_degree_is_found():
    planted = plant_block(power_law(8000, 8000, edges=60_000, seed=1), 20, 20, holes=60, seed=1)
    result = mdbkit.solve(planted.graph, 64, 10, target=planted.edges, time_limit=60, threads=1)
    assert result.edges >= planted.edges
