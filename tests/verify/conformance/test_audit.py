import json

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.verify import Case, Problem, audit, disagreement, random_cases
from mdbkit.verify.conformance import truth

COLD = {"preset": "mdbp", "pipeline": {"heuristics": []}, "limits": {"threads": 1}}
FEATURES = {"max_side": 8, "wide": False, "required": True, "maximums": True, "top": True}


@pytest.mark.parametrize("preset", ["auto", "mdbp"])
def test_no_built_in_plugin_is_blamed(preset):
    for case in random_cases(30, seed=21, **FEATURES):
        report = audit(case.graph, preset=preset, threads=1, **case.kwargs)
        assert report.passed, f"{report}\n{case!r}"


@pytest.mark.parametrize(
    "name",
    [
        "one-too-low",
        "threshold-too-high",
        "some-row-is-full",
        "columns-of-later-rows",
        "core-one-too-high",
        "starts-from-the-wrong-side",
    ],
)
def test_a_wrong_result_is_laid_at_the_right_door(name, unsound):
    plugin, wrong = unsound[name], 0
    for case in random_cases(400, seed=22, **FEATURES):
        if plugin.objection(case.problem) is None:
            settings = {"config": COLD, "plugins": [plugin], **case.kwargs}
            if disagreement(case, mdbkit.solve(case.graph, **settings)):
                report = audit(case.graph, **settings)
                assert report.wrong and report.culprits == [name], repr(case)
                if (wrong := wrong + 1) == 3:
                    break
    assert wrong == 3


def test_a_fault_that_a_heuristic_hides_is_found(unsound):
    case = Case.from_matrix(np.ones((3, 70)), Problem(0, (2, 2)))
    report = audit(case.graph, plugins=[unsound["one-too-low"]], **case.kwargs)
    assert (report.wrong, report.optimum, report.culprits) == (None, 210, ["one-too-low"])
    assert "only by luck" in str(report)


def test_too_many_ties_are_followed_in_part(unsound):
    case = Case.from_matrix(np.ones((2, 40)), Problem(0, (2, 2), (2, 2)))
    report = audit(case.graph, config=COLD, plugins=[unsound["one-too-low"]], **case.kwargs)
    assert report.partial and report.culprits == ["one-too-low"]


@pytest.fixture(scope="module")
def wide():
    """Too large for brute force. At k = 1 its optimum of 4 x 301 has hundreds of ties."""
    matrix = np.random.default_rng(4).random((200, 900)) < 0.01
    matrix[:4, :300] = matrix[:3, 300:700:4] = True
    matrix[3, 300:] = False
    return Case.from_matrix(matrix, Problem(0, (1, 1))).graph


@pytest.mark.parametrize("preset", ["auto", "mdbp"])
@pytest.mark.parametrize("problem", [{"k": 0}, {"k": 1}, {"k": 1, "top": 30}])
def test_no_built_in_plugin_is_blamed_on_a_large_graph(preset, problem, wide):
    report = audit(wide, theta=4, preset=preset, threads=1, **problem)
    assert report.passed and (report.reference, report.proved) == ("auto", True), str(report)
    assert report.optimum == 1200 + 3 * problem["k"] and report.partial == bool(problem["k"])


@pytest.mark.parametrize("keeps", ["maximal", "optimum"])
@pytest.mark.parametrize("k", [0, 1])
def test_on_a_large_graph_a_heuristic_hides_nothing(keeps, k, wide):
    @sdk.graph_reduction("uint8", keeps=keeps)
    def uint8(stage):
        return sdk.Keep(rows=stage.degrees(0) % 256 >= stage.min_size[1] - stage.k)

    report = audit(wide, k=k, theta=4, plugins=[uint8], threads=1)
    assert (report.wrong, report.culprits) == (None, ["uint8"])
    cold = audit(wide, k=k, theta=4, plugins=[uint8], config=COLD)
    assert "but a block has" in cold.wrong and cold.culprits == ["uint8"]


def test_a_tie_that_was_not_followed_clears_a_plugin(wide):
    @sdk.graph_reduction("one-of-the-ties")
    def one_of_the_ties(stage):
        """Of the columns that would spend the one miss, keeps the last."""
        side = int(stage.min_size[0] <= 8)
        kept = [None, None]
        if stage.k == 1 and stage.graph.count(side) == 900:
            kept[side] = (np.arange(900) < 300) | (np.arange(900) == 696)
        return sdk.Keep(*kept)

    pipeline = {"graph_reductions": ["one-of-the-ties"]}
    report = audit(wide, k=1, theta=4, pipeline=pipeline, plugins=[one_of_the_ties], threads=1)
    assert report.result.stats["plugins"]["one-of-the-ties"]["removed"]
    assert report.passed and report.partial and report.gaps == []


def test_the_report_names_every_culprit_on_one_screen(wide, unsound):
    names = ["one-too-low", "core-one-too-high", "lost-branch", "threshold-too-high"]
    report = audit(wide, k=0, theta=4, config=COLD, plugins=[unsound[name] for name in names])
    lines = str(report).splitlines()
    assert len(report.culprits) > 1 and set(report.culprits) <= set(names)
    assert all(f"'{name}'" in " ".join(lines[:4]) for name in report.culprits)
    assert len(lines) <= 24 and max(map(len, lines)) <= 100


def test_marvel(shared, cli):
    flags = ["-k", 0, "--theta", 3, "--plugin", shared / "unsound/uint8_degree.py"]
    run = cli("audit", shared / "graphs/marvel.mtx.gz", *flags)
    assert run.code == 1 and "At fault: the graph reduction 'uint8_degree'." in run.out
    assert "2352 edges" in run.out


def test_a_fault_that_does_not_repeat_is_still_a_failure(graph_file):
    answers = iter([[]])
    moody = sdk.schedule("moody")(lambda stage: next(answers, [sdk.Round()]))
    report = audit(graph_file, k=1, config=COLD, plugins=[moody])
    assert not report.passed and not report.culprits
    assert "WRONG" in str(report) and "No single step" in str(report)


def test_the_command(cli, graph_file, cold_file, plugin_file):
    optimum = mdbkit.solve(graph_file, k=1).edges
    run = cli("audit", graph_file, "-k", 1)
    assert run.code == 0 and f"Brute force: {optimum} edges" in run.out

    source = '@node_reduction("rash")\ndef f(node):\n    if node.size(ROWS) > 1: node.prune()'
    flags = ["-k", 1, "--config", cold_file, "--plugin", plugin_file(source)]
    run = cli("audit", graph_file, *flags)
    assert run.code == 1
    assert "The node reduction 'rash' is at fault on this node:\nS = {a" in run.out
    printed = json.loads(cli("audit", graph_file, *flags, "--json").out)
    assert (printed["version"], printed["optimum"]) == (1, optimum)
    assert [finding["plugin"] for finding in printed["findings"]] == ["rash"]


def test_the_second_solver_catches_what_auto_and_the_run_both_miss(wide, monkeypatch):
    report = audit(wide, k=1, theta=4, top=3, reference="second-solver")
    assert report.passed and report.proved and report.gaps == []
    assert "The second solver: 1203 edges" in str(report)

    blind = sdk.schedule("blind")(lambda stage: [sdk.Round(max_size=(200, 9))])
    missed = mdbkit.solve(wide, k=0, theta=4, config=COLD, plugins=[blind])
    monkeypatch.setattr(truth, "solve", lambda *_, **__: missed)
    settings = {"k": 0, "theta": 4, "config": COLD, "plugins": [blind]}
    assert audit(wide, **settings).wrong is None
    report = audit(wide, reference="second-solver", **settings)
    assert (report.optimum, report.culprits) == (1200, ["blind"]) and report.wrong


GOAL_AS_BEST = """
@prover("goal-as-best")
def f(stage):
    for round_ in list(stage.open_rounds()):
        if (yield Question(round_, stage.goal())).proved:
            yield Ceiling(stage.best, round_.min_size, round_.max_size)
"""


def test_a_prover_that_is_wrong_only_with_a_gap(cli, graph_file, plugin_file):
    flags = ["audit", graph_file, "-k", 1, "--plugin", plugin_file(GOAL_AS_BEST)]
    assert cli(*flags).code == 0
    run = cli(*flags, "--gap", 0.5)
    assert run.code == 1 and "At fault: the prover 'goal-as-best'." in run.out


def test_no_built_in_plugin_is_blamed_for_a_gap(wide):
    for case in random_cases(20, seed=23, **FEATURES):
        report = audit(case.graph, gap=0.5, threads=1, **case.kwargs)
        assert report.passed, f"{report}\n{case!r}"
    report = audit(wide, k=1, theta=4, gap=0.5)
    assert report.passed and report.proved


def test_what_it_refuses(cli, graph_file):
    run = cli("audit", graph_file, "-k", 1, "--preset", "cpsat")
    assert run.code == 2 and "no plugins to audit" in run.err
    with pytest.raises(mdbkit.ConfigError, match="disjoint"):
        audit(graph_file, k=1, disjoint=True)
    with pytest.raises(mdbkit.ConfigError, match="auto or second-solver"):
        audit(graph_file, k=1, reference="cpsat")
