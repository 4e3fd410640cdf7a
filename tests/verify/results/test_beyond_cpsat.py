"""`verify --optimal` on every kind of result, on a graph where the second solver judges."""

from dataclasses import replace

import pytest

import mdbkit
from mdbkit import generate
from mdbkit.verify import random_cases, verify_result
from mdbkit.verify.results import judge

GRAPH = generate.uniform(40, 50, density=0.35, seed=3)
PROBLEM = {"k": 2, "theta": 2}


def verdict_on(result, **settings):
    return verify_result(result.graph, result, optimal=True, **settings)


def refutation(result, **changes):
    verdict = verdict_on(replace(result, **changes))
    assert verdict.status == "false" and verdict.better, str(verdict)
    return verdict


@pytest.fixture(scope="module")
def top():
    return mdbkit.solve(GRAPH, top=40, **PROBLEM)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"theta": 9},
        {"top": 20},
        {"top": 3, "disjoint": True},
        {"max_left": 3, "require_right": [GRAPH.labels[1][7]]},
        {"time_limit": 0},
        {"gap": 0.4},
        {"gap": 0.4, "top": 5},
        {"gap": 0.4, "top": 3, "disjoint": True},
    ],
    ids=str,
)
def test_a_true_result_is_proved(settings):
    verdict = verdict_on(mdbkit.solve(GRAPH, **PROBLEM | settings))
    assert (verdict.status, verdict.solvers) == ("proved", ["the second solver"])
    assert "confirmed by the second solver" in str(verdict)


def test_a_lesser_block_is_answered_with_a_better_one(top):
    lesser = top.blocks[-1]
    one = replace(top, config=mdbkit.Config().updated(**PROBLEM))
    better = refutation(one, blocks=[lesser], upper_bound=lesser.edges).better
    assert better["edges"] > lesser.edges
    claim = better | {"status": "feasible", "upper_bound": top.edges}
    assert verify_result(GRAPH, claim, **PROBLEM).status == "valid"


def test_a_gap_holds_for_the_last_block_of_a_list_too(top):
    blocks = [top.blocks[0], top.blocks[-1]]
    assert top.blocks[1].edges > blocks[1].edges
    stopped = {"status": "feasible", "stop_reason": "gap", "blocks": blocks}
    refutation(top, config=top.config.updated(top=2, gap=0.001), **stopped)
    assert verdict_on(replace(top, config=top.config.updated(top=2, gap=0.9), **stopped))


def test_a_frontier_has_every_shape():
    whole = mdbkit.frontier(GRAPH, **PROBLEM)
    assert verdict_on(whole).status == "proved"
    assert verdict_on(mdbkit.frontier(GRAPH, time_limit=0, **PROBLEM)).status == "proved"
    for place, block in enumerate(whole.blocks):
        if block is whole.best:
            continue
        rest = {"blocks": [b for b in whole.blocks if b is not block], "proved": whole.proved[1:]}
        assert "leaves out a shape" in str(refutation(whole, **rest)), place
        refutation(whole, status="feasible", reach=[], **rest)
        assert verdict_on(replace(whole, status="feasible", reach=[block.shape], **rest))
    assert "not a list of shapes" in str(verify_result(GRAPH, whole.to_dict() | {"reach": [3]}))


def test_a_shape_is_not_proved_if_a_larger_one_is_valid():
    inner = mdbkit.frontier(GRAPH, max_left=3, max_right=3, **PROBLEM)
    stopped = {"status": "feasible", "reach": [GRAPH.shape], "upper_bound": GRAPH.edge_count}
    stopped["config"] = mdbkit.Config().updated(**PROBLEM)
    assert verdict_on(replace(inner, proved=[False], **stopped))
    refutation(inner, **stopped)


@pytest.mark.parametrize("reach", [0, 10**6])
def test_either_solver_confirms_small_frontiers(reach, monkeypatch):
    monkeypatch.setattr(judge, "_CPSAT_REACH", reach)
    for case in random_cases(25, seed=8, max_side=6, wide=False, required=True, maximums=True):
        verdict = verdict_on(mdbkit.frontier(case.graph, **case.kwargs), threads=1)
        assert verdict.solvers == ["CP-SAT" if reach else "the second solver"]
        assert verdict.status == "proved", f"{verdict}\n{case!r}"


def test_cpsat_has_its_turn_where_the_second_solver_is_stuck(monkeypatch):
    def stuck(*_):
        raise judge._TurnOver

    monkeypatch.setattr(judge.Judge, "_ask_second", stuck)
    verdict = verdict_on(mdbkit.solve(GRAPH, k=0, theta=25))
    assert (verdict.status, verdict.solvers) == ("proved", ["CP-SAT"])


def test_progress_is_shown_and_ctrl_c_ends_the_search():
    graph = generate.uniform(400, 400, density=0.8)
    claim = {"status": "unknown", "edges": 0, "upper_bound": 3000}
    claim |= {"left": [], "right": [], "missing": []}
    seen = []

    def interrupt(progress):
        seen.append((progress.upper_bound, progress.rounds))
        if len(seen) == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        verify_result(graph, claim, optimal=True, progress=interrupt, k=1)
    assert seen == [(3000, 100)] * 2
