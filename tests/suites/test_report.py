"""The figures of the summary and the plots, from runs with given costs."""

import re
from types import SimpleNamespace

import pytest

from mdbkit.suites.report.plots import suite_figure
from mdbkit.suites.report.result import SuiteResult
from mdbkit.suites.running.runner import Runner
from mdbkit.suites.runs import Outcome, Run
from mdbkit.suites.suite import plan_suite

CRASH = Outcome("crashed", note="gone", exit_code=1)


def proof(seconds, nodes=10):
    return Outcome("optimal", "completed", 8, 8, seconds=seconds, nodes=nodes, effort=5 * nodes)


def stop(seconds, edges=6):
    return Outcome("feasible", "time_limit", edges, 12, seconds=seconds, nodes=1)


def result_of(min_seconds=0, **pipelines):
    """Each pipeline has for each case a list of numberings, and each of those a list of repeats."""
    first = next(iter(pipelines.values()))
    cases = plan_suite("suite.toml", {"k": list(range(len(first)))}).cases
    solvers = [SimpleNamespace(name=name, whole=None) for name in pipelines]
    runner = Runner(cases, solvers, len(first[0][0]), len(first[0]))
    for name, by_case in pipelines.items():
        for case, numberings in zip(cases, by_case, strict=True):
            for numbering, repeats in enumerate(numberings):
                runner.runs += [Run(case, name, numbering, *x) for x in enumerate(repeats)]
    return SuiteResult(runner, min_seconds)


def once(*outcomes):
    return [[[outcome]] for outcome in outcomes]


def test_a_row_is_the_mean_over_numberings_of_the_median_over_repeats():
    result = result_of(a=[[[proof(1), proof(2), proof(9)], [proof(6, 30)] * 3]])
    (row,) = result.table()
    keys = ("seconds", "fastest_seconds", "slowest_seconds", "nodes", "effort", "runs")
    assert [row[key] for key in keys] == [4, 2, 6, 20, 100, 6]
    assert result.to_dict()["pipelines"][0]["numbering_ratio"] == 3


def test_the_spread_is_that_of_single_passes():
    result = result_of(a=[[[proof(1)], [proof(1)]]], b=[[[proof(2)], [proof(4)]]])
    (match,) = result.to_dict()["ratios"]
    assert (match["seconds"], match["spread"]) == (pytest.approx(3), pytest.approx([2, 4]))


def test_ratios_count_a_stop_at_its_time_and_leave_out_failures_and_quick_cases():
    result = result_of(
        min_seconds=0.5,
        a=once(proof(1), proof(1), stop(8), proof(1), proof(0.1)),
        b=once(proof(2, 30), stop(8), stop(8), CRASH, proof(0.4)),
    )
    (match,) = result.to_dict()["ratios"]
    assert [match["cases"], match["seconds"], match["nodes"]] == pytest.approx([2, 4, 3])
    assert "k=0" in match["worst"][0]["case"] and result.exit_code == 1
    assert re.search(r"b +2 of 5 +1 ", str(result)) and "b: crashed on" in str(result)


def test_the_best_of_the_others_is_chosen_case_by_case():
    times = {"a": (2, 2), "b": (1, 9), "c": (9, 4)}
    result = result_of(**{name: once(*map(proof, own)) for name, own in times.items()})
    best = result.to_dict()["ratios"][-1]
    assert (best["seconds"], best["worst"][0]["seconds"]) == pytest.approx((1, 0.5))


def test_stopped_runs_are_judged_by_block_and_bound():
    text = str(result_of(a=once(stop(1, 3), proof(1)), b=once(stop(1, 6), proof(1))))
    assert re.search(r"^a +1 +1 +4 +2 +4 ", text, re.M) and "a has 3 edges on" in text


def test_numberings_of_one_pipeline_can_refute_each_other():
    (conflict,) = result_of(a=[[[proof(1)], [stop(1, 9)]]]).conflicts
    assert conflict.endswith("a claims at most 8 edges, but a (numbering 1) found 9.")


def test_the_plots_rise_at_each_solved_case():
    result = result_of(a=once(proof(1), proof(6)), b=once(stop(9), proof(2)))
    cactus, profile = suite_figure(result._pipelines).axes
    assert [list(line.get_xdata()[1:-1]) for line in cactus.lines] == [[1, 6], [2]]
    assert [list(line.get_xdata()[1:-1]) for line in profile.lines] == [[1, 3], [1]]
    assert [line.get_ydata()[-1] for line in profile.lines] == [1, 0.5]
