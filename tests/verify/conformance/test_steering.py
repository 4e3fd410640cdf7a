"""The nodes beyond the table of blocks: where they come from, and who judges them."""

import itertools
import json
import random
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mdbkit import sdk
from mdbkit.cli import check as command
from mdbkit.core.framework.registry import installed
from mdbkit.verify import Case, NodeCase, Problem, check_node, check_plugin, random_cases, replay
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.breeding import Stock
from mdbkit.verify.cases.large_cases import large_cases
from mdbkit.verify.cases.mutations import Sketch, mutated
from mdbkit.verify.cases.random_nodes import draw_block, draw_node
from mdbkit.verify.cases.structures import structured_matrix
from mdbkit.verify.cases.witnesses import grown
from mdbkit.verify.conformance import check
from mdbkit.verify.conformance.contracts.plugin_under_test import Remainder, Subject
from mdbkit.verify.conformance.contracts.substitutes import has_block
from mdbkit.verify.conformance.real_nodes import real_nodes
from mdbkit.verify.conformance.report import CheckReport, Tally
from mdbkit.verify.conformance.scale import ScalePhase

FILE = Path(__file__).with_name("unsound_in_corners.py")
UNSOUND = {plugin.name: plugin for plugin in installed().extended([FILE]).extras}


def small_nodes(count, seed):
    draw = random.Random(seed).randrange
    for case in random_cases(count, seed, max_side=6, wide=False, required=True, maximums=True):
        table = BlockTable.complete(case)
        if table.optimum >= 0:
            block = draw_block(table, draw, True)
            yield draw_node(table, block, draw), table, block


def holds_its_witness(node):
    ids = node.witness
    cells = node.case.matrix[np.ix_(*ids)]
    block = replace(grown(node.case.graph, ids, node.case.problem), ids=tuple(map(np.array, ids)))
    table = BlockTable.of(node.case, [replace(block, edges=int(cells.sum()))], partial=True)
    return node.flaw() is None and table.held(node.region, node.best).all()


def test_a_changed_node_holds_its_witness_and_survives_json():
    rng, large = np.random.default_rng(0), 0
    for node, table, block in small_nodes(150, 1):
        child = mutated(Sketch.of(node, table.ids(block)), rng).build()
        if child and child.witness:
            large += 1
            assert holds_its_witness(child)
            assert NodeCase.from_json(child.to_json()) == child
        elif child:
            assert BlockTable.complete(child.case).held(child.region, child.best).any()
    assert large > 10


def test_a_node_without_slack_grows_into_one():
    case = Case.from_matrix(np.ones((2, 3)), Problem(0, (1, 1)))
    node = NodeCase(case, 5, (2, 3), (2, 3), ("SC", "CCC"))
    sketch = Sketch.of(node, (np.arange(2), np.arange(3)))
    child = sketch.select(0, np.array([0] + [1] * 74)).build()
    assert (child.best, child.min_size, child.max_size) == (224, (75, 3), (75, 3))


def test_most_children_come_from_where_the_plugin_acted():
    stock, rng = Stock(), np.random.default_rng(0)
    for place, (node, table, _) in enumerate(small_nodes(60, 2)):
        is_rare = place == 7
        stock.offer(replace(node, repack=is_rare), table, is_rare, 0, None)
    children = list(filter(None, (stock.child(rng) for _ in range(50))))
    assert len(children) / 2 < sum(child.repack for child in children) < len(children)


def test_a_real_search_gives_roots_and_inner_nodes():
    rng = np.random.default_rng(3)
    cases = [Case.from_matrix(structured_matrix(rng), Problem(1, (2, 2))) for _ in range(15)]
    nodes = [node for case in cases for node in real_nodes(case, 10, 20_000)]
    assert {any(node.chosen) for node in nodes} == {False, True}
    assert all(holds_its_witness(node) for node in nodes if node.witness)


def test_cpsat_finds_a_substitute_exactly_where_the_table_has_one():
    draw, answers = random.Random(0).randrange, set()
    for node, table, _ in small_nodes(40, 3):
        other = draw_node(table, draw(len(table.masks)), draw).region
        cut = tuple(map(tuple, np.argwhere(node.case.matrix)[:1].tolist()))
        edges = draw(table.optimum + 1)
        left = table.held(other, -1) | table.covered_elsewhere(node.region)
        for row, column in cut:
            left &= ~(table.inside[0][:, row] & table.inside[1][:, column])
        answer = has_block(node.case, edges, Remainder((other,), node.region, cut))
        assert answer == (left & (table.edges >= edges)).any(), repr(node)
        answers.add(answer)
    assert answers == {True, False}


@pytest.mark.parametrize(("dropped", "is_sound"), [(1, True), (9, False)])
def test_cpsat_judges_a_node_with_hundreds_of_ties(dropped, is_sound):
    """The optimum takes any 6 or 7 of the 13 rows."""

    @sdk.graph_reduction("drops-rows")
    def drops_rows(stage):
        return sdk.Keep(rows=np.arange(13) >= dropped)

    case = Case.from_matrix(np.eye(13) == 0, Problem(0, (1, 1)))
    node = NodeCase(case, 41, (1, 1), (13, 13))
    for given in (node, node.keeping((np.arange(6), np.arange(6, 13)))):
        assert (check_node(drops_rows, given) is None) == is_sound


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("goal-for-best", ", gap = "),
        ("one-round-for-all", "left 1 or more, right 1 or more"),
        ("replans-with-a-hole", "when called again with estimates"),
        pytest.param("remembers-without-k", "after a call with another k", marks=pytest.mark.slow),
        pytest.param("rounds-up-a-float", "it narrowed", marks=pytest.mark.slow),
        pytest.param("splits-a-matching", "it pruned the node", marks=pytest.mark.slow),
    ],
)
def test_a_mistake_in_a_corner_is_caught_and_replayed(name, says):
    report = check_plugin(UNSOUND[name], large=0)
    assert "FAILS its contract" in str(report) and says in str(report), report
    assert "Should it declare" not in str(report)
    report.save("saved.json")
    assert replay("saved.json", UNSOUND[name]).failure.fault == report.failure.fault


@pytest.mark.parametrize(
    "name", ["degree-times-count", pytest.param("degree-times-rows", marks=pytest.mark.slow)]
)
def test_a_product_of_a_degree_and_a_count_overflows(name):
    (giant,) = [case for case in large_cases(300) if case.hub == (47_000, 47_000)]
    phase = ScalePhase(Subject.find(UNSOUND[name], {}))
    assert any(phase.judge(trial).fault for trial in phase.trials([giant]))


def test_a_failure_that_needs_the_whole_history_says_so():
    calls = itertools.count()
    tiring = sdk.schedule("tiring")(lambda stage: [sdk.Round()] * (next(calls) < 50))
    assert "passes this case in a fresh process" in check_plugin(tiring).failure.hint


def test_thin_evidence_is_named_in_the_verdict():
    def verdict(*tallies):
        return str(CheckReport("mine", "bound", {}, list(tallies), None))

    busy, seldom = Tally("contract", "pruned", 5000, 900), Tally("contract", "pruned", 5000, 12)
    slow = Tally("scale", "pruned", 10, 5)
    slow.skipped["skipped as too slow"] = 90
    assert verdict(busy).startswith("The bound 'mine' passes.\n")
    assert "THIN EVIDENCE:\n  it acted in only 12 of 5,000 cases." in verdict(seldom)
    assert "90 of 100 cases in the phase 'scale' reached no verdict" in verdict(busy, slow)


def test_a_slow_improver_is_cut_short(monkeypatch):
    monkeypatch.setattr(check, "_SECONDS", dict.fromkeys(check._SECONDS, 0.02))

    @sdk.improver("dawdles")
    def dawdles(stage):
        while True:
            time.sleep(0.01)
            yield [], []

    report = check_plugin(dawdles, large=0)
    assert report.passed and report.tallies[0].skipped["skipped as too slow"] > 1500
    assert any("reached no verdict" in doubt for doubt in report.doubts)


def test_the_command_shows_progress(cli, monkeypatch):
    monkeypatch.setattr(command, "_LOGGED_SECONDS", 0)
    run = cli("check", "vertex", "--cases", 20)
    assert "vertex, contract: 0 of 20 cases" in run.err and "of 20 cases\n" not in run.out


def test_a_plain_node_is_saved_without_the_optional_keys():
    node, _, _ = next(small_nodes(5, 0))
    assert not {"witness", "gap", "after"} & set(json.loads(node.to_json()))
