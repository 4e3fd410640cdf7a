"""`mdbkit check` and its Python forms."""

import itertools
import json
import sys
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import find, given, settings

from mdbkit import InputError, sdk
from mdbkit.verify import (
    Case,
    NodeCase,
    Problem,
    assert_sound,
    brute_force,
    check_node,
    check_plugin,
    maximal_blocks,
    random_cases,
    replay,
)
from mdbkit.verify.cases.block_table import BlockTable, mask_of
from mdbkit.verify.conformance import presets, trial_nodes
from mdbkit.verify.conformance.contract import ContractPhase
from mdbkit.verify.conformance.contracts.plugin_under_test import Skipped, Subject
from mdbkit.verify.strategies import nodes

SLACK = """
    class Slack(Options):
        slack: int = 0

    @bound("area", options=Slack)
    def area(node, options):
        return node.max_size(ROWS) * node.max_size(COLS) + options.slack
"""

forks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux isolates the plugin")


def test_the_table_of_blocks_agrees_with_brute_force():
    for case in random_cases(150, 5, max_side=6, wide=False, required=True, maximums=True):
        table, lefts = BlockTable.complete(case), case.graph.shape[0]
        expected = {
            (mask_of([ids.tolist() for ids in block.ids], lefts), block.edges)
            for block in maximal_blocks(case.graph, case.problem)
        }
        pairs = zip(table.masks[table.maximal], table.edges[table.maximal], strict=True)
        assert set(pairs) == expected, repr(case)


def test_the_nodes_are_tight_and_loose_and_near_and_far(monkeypatch):
    monkeypatch.setattr(trial_nodes, "_SMALL_FIRST", 300)
    seen = set()
    for node in itertools.islice(ContractPhase(Subject.find("vertex", {})).trials(0), 300):
        assert node.flaw() is None
        problem, optimum = node.case.problem, BlockTable.complete(node.case).optimum
        features = {
            "near": node.best == optimum - 1 > 3,
            "far": node.best == -1 < optimum - 5,
            "tight": node.min_size == node.max_size != problem.min_size,
            "loose": node.min_size == problem.min_size != node.max_size == node.case.graph.shape,
            "flags": any(node.flagged),
            "passed": any(node.passed),
            "words": max(node.spacing) > 1,
            "required": any(problem.required),
            "maximums": problem.has_maximums,
            "top": problem.top is not None,
            "low minimums": min(problem.min_size) <= problem.k,
        }
        seen |= {name for name, present in features.items() if present}
    assert seen == set(features)


@settings(max_examples=40)
@given(nodes(required=True, maximums=True))
def test_the_strategy_gives_nodes_that_hold_a_block(node):
    assert NodeCase.from_json(node.to_json()) == node
    problem = replace(node.case.problem, min_size=node.min_size, max_size=node.max_size)
    block = brute_force(node.case.graph, problem, fixed=node.chosen, free=node.candidates)
    assert block.edges > node.best
    assert check_node("vertex", node) is None


def test_the_strategy_finds_a_fault(unsound):
    node = find(nodes(), lambda node: check_node(unsound["one-too-low"], node) is not None)
    assert node.case.graph.shape == (1, 1)


def test_a_pass_says_how_often_the_plugin_acted(cli, plugin_file):
    run = cli("check", "--plugin", plugin_file(SLACK), "--cases", 100)
    assert run.code == 0
    assert "'area' passes" in run.out
    assert "contract: 100 cases passed" in run.out and "mdbp: 2 cases passed" in run.out
    assert not list(Path().glob("*.json"))


def test_options_reach_the_plugin_and_the_saved_file(cli, plugin_file):
    flags = ["--plugin", plugin_file(SLACK)]
    assert cli("check", "area", *flags, "--option", "slack=-1", "--save", "low.json").code == 1
    assert cli("check", *flags, "--replay", "low.json").code == 1
    mended = cli("check", *flags, "--replay", "low.json", "--option", "slack=0")
    assert (mended.code, mended.out) == (0, "'area' passes the saved case.\n")
    assert replay("low.json", "vertex").passed


def test_a_seed_repeats_a_check():
    phase = ContractPhase(Subject.find("vertex", {}))
    first, again, other = (list(itertools.islice(phase.trials(seed), 20)) for seed in (1, 1, 2))
    assert first == again != other


def test_a_branching_that_always_declines_was_never_exercised():
    shy = sdk.branching("shy")(lambda node: None)
    with pytest.warns(UserWarning, match="NEVER EXERCISED"):
        report = assert_sound(shy, cases=100)
    assert report.passed and not report.exercised
    with pytest.raises(AssertionError, match="NEVER EXERCISED"):
        assert_sound(shy, cases=10, require_exercised=True)


def test_never_exercised_can_fail_a_job(cli, plugin_file):
    flags = ["--plugin", plugin_file('@graph_reduction("shy")\ndef shy(stage): pass'), "--cases", 9]
    assert cli("check", *flags).code == 0
    assert cli("check", *flags, "--require-exercised").code == 3
    assert cli("check", "vertex", "--cases", 20, "--require-exercised").code == 0


def test_one_line_in_a_test_file(unsound):
    with pytest.raises(AssertionError, match=r"(?s)Expected: .*--replay lost-branch\.failure"):
        assert_sound(unsound["lost-branch"])
    assert not replay("lost-branch.failure.json", unsound["lost-branch"]).passed
    with pytest.raises(AssertionError, match=r"(?s)Expected: .*was not saved"):
        assert_sound(unsound["lost-branch"], save="no/such/folder.json")


def test_a_fault_of_larger_graphs_shows_inside_a_preset(cli, plugin_file, monkeypatch):
    monkeypatch.setattr(trial_nodes, "_SMALL_FIRST", 1200)
    source = """
        @graph_reduction("first-twenty", keeps="maximal")
        def first_twenty(stage):
            return Keep(*([v < 20 for v in range(stage.graph.count(s))] for s in (ROWS, COLS)))
    """
    flags = ["--plugin", plugin_file(source)]
    run = cli("check", *flags, "--cases", 1200)
    assert run.code == 1
    assert "FAILS inside the preset" in run.out and "agrees with brute force" in run.out
    assert "An audit of this case blames 'first-twenty'." in run.out
    assert cli("check", *flags, "--replay", "first-twenty.failure.json").code == 1


@forks
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("os.kill(os.getpid(), signal.SIGSEGV)", "it crashed the process (Segmentation fault)"),
        ("os._exit(0)", "it crashed the process (exit code 0)"),
        ("time.sleep(1000)", "it hung"),
    ],
)
def test_a_crash_or_a_hang_is_named_and_saved(line, message, cli, plugin_file):
    source = f"""
        import os, signal, time

        @heuristic("fatal")
        def fatal(stage):
            {line}
    """
    patience = 0.5 if "sleep" in line else 60
    flags = ["--plugin", plugin_file(source), "--patience", patience]
    for run in (cli("check", *flags), cli("check", *flags, "--replay", "fatal.failure.json")):
        assert run.code == 1
        assert "'fatal' FAILS" in run.out and message in run.out


def test_a_run_that_is_merely_slow_is_skipped(monkeypatch):
    monkeypatch.setitem(presets._LIMITS, "time_limit", 0)
    phase = presets.PresetPhase(Subject.find("vertex", {}), "mdbp")
    with pytest.raises(Skipped, match="too slow"):
        phase.judge(Case.from_matrix([[1, 1], [1, 0]], Problem(1, (2, 2))))


@forks
def test_a_hang_inside_a_preset_is_not_taken_for_slowness(monkeypatch):
    monkeypatch.setitem(presets._LIMITS, "time_limit", 0.05)

    @sdk.heuristic("stuck")
    def stuck(stage):
        if threading.current_thread().name == "mdbkit":
            threading.Event().wait()

    failure = check_plugin(stuck, cases=200, patience=2).failure
    assert failure.phase == "auto" and "it hung" in failure.fault.happened


def test_a_schedule_without_end_is_caught():
    endless = sdk.schedule("endless")(lambda stage: itertools.repeat(sdk.Round()))
    assert "may never end" in check_plugin(endless).failure.fault.happened


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give a plugin's NAME"),
        (["vertx"], "Did you mean 'vertex'?"),
        (["vertex", "--cases", 0], "cases must be 1 or more"),
        (["vertex", "--large", -1], "large and seed 0 or more"),
        (["vertex", "--patience", "nan"], "patience"),
        (["vertex", "--option", "depth"], "KEY=VALUE"),
        (["vertex", "--option", "depth=2"], "unknown key 'depth'"),
        (["vertex", "--save", "no/folder.json"], "Cannot write"),
        (["vertex", "--replay", "absent.json"], "Cannot read absent.json"),
        (["vertex", "--plugin", "absent.py"], "Cannot read the plugin file"),
    ],
)
def test_bad_input(arguments, message, cli):
    run = cli("check", *arguments)
    assert run.code == 2 and message in run.err


NODE = NodeCase(Case.from_matrix([[1, 1]], Problem(0, (1, 1))), -1, (1, 1), (1, 2), ("S", "CC"))


@pytest.mark.parametrize(
    ("outer", "inner", "message"),
    [
        ({"version": 2}, {}, "version 2"),
        ({"phase": "other"}, {}, "phase"),
        ({"phase": "scale"}, {}, "Not a saved large case"),
        ({"case": []}, {}, "not a saved failure"),
        ({"plugin": "core"}, {}, "another kind of plugin"),
        ({}, {"roles": ["S", "C"]}, "roles"),
        ({}, {"roles": ["S", "CX"]}, "roles"),
        ({}, {"best": "1"}, "type int"),
        ({}, {"best": 10**30}, "best"),
        ({}, {"min_size": [0, 1]}, "size limits"),
        ({}, {"spacing": [1, 10**9]}, "spacing"),
        ({}, {"witness": [[0], [2]]}, "witness"),
        ({}, {"witness": [[0], ["1"]]}, "integer"),
        ({}, {"gap": -1}, "gap"),
        ({}, {"after": "lunch"}, "earlier call"),
        ({}, {"roles": ["S", ".."]}, "does not apply"),
    ],
)
def test_a_damaged_file_is_refused(outer, inner, message, cli):
    case = json.loads(NODE.to_json()) | inner
    document = {"version": 1, "plugin": "vertex", "options": {}, "phase": "contract", "case": case}
    Path("saved.json").write_text(json.dumps(document | outer))
    run = cli("check", "--replay", "saved.json")
    assert run.code == 2 and message in run.err


def test_check_node_refuses_a_node_that_no_run_reaches():
    with pytest.raises(InputError, match="size limits"):
        check_node("vertex", replace(NODE, min_size=(2, 2)))
