"""The frontier against brute force, finished or stopped."""

import itertools
import json
import random
from types import SimpleNamespace

import numpy as np
import pytest

import mdbkit
from mdbkit.cli.main import main
from mdbkit.core.framework.pipeline import compose, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.frontier import staircase
from mdbkit.core.frontier.driver import FrontierDriver
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.threads import ThreadExecutor
from mdbkit.generate import uniform
from mdbkit.verify import random_cases, verify_result
from tests.conftest import ROOT

PURCHASES = ROOT / "examples" / "purchases.csv"
CASES = {"max_side": 7, "wide": False, "low_minimums": True, "required": True, "maximums": True}


def contains(outer, inner):
    return outer[0] >= inner[0] and outer[1] >= inner[1]


def true_frontier(case):
    """Each shape of the frontier with its most edges, by trying every set of rows."""
    problem, matrix, shapes = case.problem, np.asarray(case.matrix, bool), {}
    for size in range(problem.min_size[0], min(problem.max_size[0], len(matrix)) + 1):
        for rows in itertools.combinations(range(len(matrix)), size):
            if set(problem.required[0]) <= set(rows):
                misses, held = size - matrix[list(rows)].sum(axis=0), list(problem.required[1])
                costs = np.cumsum([*misses[held], *np.sort(np.delete(misses, held))])
                for cols, cost in enumerate(costs.tolist(), 1):
                    least = max(problem.min_size[1], len(held))
                    if cost <= problem.k and least <= cols <= problem.max_size[1]:
                        shapes[size, cols] = max(shapes.get((size, cols), 0), size * cols - cost)
    return {s: shapes[s] for s in sorted(shapes) if sum(contains(t, s) for t in shapes) == 1}


@pytest.mark.parametrize(
    "settings",
    [{"threads": 1}, {"threads": 3, "slice_scale": 1e-5}, {"preset": "mdbp"}],
    ids=str,
)
def test_the_frontier_equals_brute_force(settings):
    for case in random_cases(120, seed=5, **CASES):
        result, truth = mdbkit.frontier(case.graph, **case.kwargs, **settings), true_frontier(case)
        assert result.shapes == list(truth), repr(case)
        assert result.status == ("optimal" if truth else "infeasible")
        assert (all(result.proved), result.reach) == (True, [])
        assert result.edges == max(truth.values(), default=0), repr(case)
        assert verify_result(case.graph, result).status == "valid", repr(case)
        if truth:
            assert sum(result.most_vertices.shape) == max(map(sum, truth))
            assert min(result.largest_square.shape) == max(map(min, truth))


def test_what_it_says_when_stopped_is_true_at_every_point():
    config, stops = mdbkit.Config().updated(threads=1, slice_scale=1e-5), 0
    for case in random_cases(80, seed=6, **CASES):
        pipeline = resolve(compose(config, installed()), case.problem, installed())
        context = Context(case.graph, case.problem, pipeline, config.limits)
        driver, truth = FrontierDriver(context, ThreadExecutor(context)), true_frontier(case)

        def check(stairs=driver.staircase, truth=truth, case=case, driver=driver):
            nonlocal stops
            stops += 1
            outer = [*stairs.reach(), *(block.shape for block in stairs.blocks)]
            assert all(any(contains(x, shape) for x in outer) for shape in truth), repr(case)
            assert all(x.shape in truth for x in stairs.blocks if stairs.is_proved(x)), repr(case)
            bound = max(driver.standing.bound, *(x.edges for x in stairs.blocks), 0)
            assert bound >= max(truth.values(), default=0)

        context.check_stop = check
        driver.run()
    assert stops > 300


def triangle_staircase(size):
    """Degrees allow the shapes whose sides add up to at most size + 1."""
    limits = {"min_size": (1, 1), "max_size": (size, size)}
    return staircase.Staircase(SimpleNamespace(**limits, largest=lambda _, far: size + 1 - far))


def test_the_reach_is_the_largest_shapes_that_are_neither_refuted_nor_reached():
    rng, shapes = random.Random(0), list(itertools.product(range(1, 10), repeat=2))
    for _ in range(100):
        stairs, refuted, found = triangle_staircase(9), rng.sample(shapes, 6), rng.sample(shapes, 3)
        for shape in refuted:
            stairs.refute(shape)
        for shape in found:
            stairs.add(SimpleNamespace(shape=shape, edges=0))
        left = [x for x in shapes if not any(contains(x, y) for y in refuted)]
        assert [x for x in shapes if not stairs.is_refuted(x)] == left
        left = [x for x in left if sum(x) <= 10]
        largest = [x for x in left if sum(contains(y, x) for y in left) == 1]
        assert stairs.reach() == [x for x in largest if not any(contains(y, x) for y in found)]


def test_the_reach_does_not_compare_every_pair_of_shapes(monkeypatch):
    stairs, compared = triangle_staircase(500), []
    for left in range(1, 500, 5):
        stairs.add(SimpleNamespace(shape=(left, 501 - left), edges=0))
    monkeypatch.setattr(staircase, "contains", lambda *x: compared.append(x) or contains(*x))
    assert len(stairs.reach()) == 400
    assert len(compared) <= 500


def test_a_stopped_frontier_says_how_far_the_rest_could_reach():
    result = mdbkit.frontier(uniform(300, 300, density=0.6, seed=1), 2, time_limit=0.3)
    assert (result.status, result.stop_reason) == ("feasible", "time_limit")
    assert not all(result.proved)
    assert "not proved" in str(result)
    assert "Any other shape lies within" in str(result)
    assert result.to_dict()["reach"] == [list(shape) for shape in result.reach] != []


def test_the_command_lists_marks_saves_and_draws(tmp_path, capsys):
    files = ["--plot", tmp_path / "stairs.svg", "--output", tmp_path / "stairs.json"]
    assert main(list(map(str, ["frontier", PURCHASES, "-k", 1, "--json", *files]))) == 0
    document = json.loads(capsys.readouterr().out)
    lefts = [len(block["left"]) for block in document["blocks"]]
    assert lefts == sorted(set(lefts))
    marks = sorted(mark for block in document["blocks"] for mark in block["marks"])
    assert marks == ["largest_square", "most_edges", "most_vertices"]
    assert document["edges"] == mdbkit.solve(PURCHASES, 1).edges
    assert "most edges" in (tmp_path / "stairs.svg").read_text()
    assert main(["verify", str(PURCHASES), str(tmp_path / "stairs.json")]) == 0


@pytest.mark.parametrize("setting", [{"top": 3}, {"gap": 0.1}, {"preset": "cpsat"}], ids=str)
def test_settings_that_do_not_apply_are_refused(setting):
    with pytest.raises(mdbkit.ConfigError, match="frontier"):
        mdbkit.frontier(PURCHASES, 1, **setting)


@pytest.mark.parametrize("run", [mdbkit.solve, mdbkit.frontier])
def test_infeasible_names_a_default_theta_and_a_way_out(run):
    text = str(run(PURCHASES, 5))
    assert "default: k + 1 = 6" in text
    assert "--theta 2" in text
    assert run(PURCHASES, 5, 2).status == "optimal"
    assert "default" not in str(run(PURCHASES, 5, 6))
