"""Holds a plugin to its contract on one node, and settles what a partial table leaves open."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mdbkit.core.results.block import Block
from mdbkit.core.search.workspace import ENDLESS
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.earlier_calls import earlier_node
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.conformance.contracts.kinds import KINDS
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault, Outcome, Skipped, Subject
from mdbkit.verify.conformance.contracts.referee import (
    MOST_TIES,
    Found,
    has_every_tie,
    reference,
    search_above,
)
from mdbkit.verify.conformance.contracts.substitutes import JUDGED_VERTICES, has_block

_MOST_QUESTIONS = 40
"""How many nodes CP-SAT judges in one phase. A sound plugin may lose a tie on thousands."""


class Judge:
    def __init__(self, subject: Subject) -> None:
        """Compiles the plugin."""
        plugin = self._plugin = subject.plugin
        self._contract = KINDS[plugin.kind].contract(subject)
        self._questions = 0
        self._searched: tuple[BlockTable, Found] | None = None

    def __call__(
        self, node: NodeCase, table: BlockTable, seconds: float, effort: int = ENDLESS
    ) -> Outcome | None:
        """None if the engine would not call the plugin here.

        A plugin that keeps one optimum may lose the witness of a partial table. A search within
        `seconds` and `effort` then looks for an *excuse*: a better block, or a tie that the plugin
        kept. CP-SAT is asked next. If neither settles the matter, this raises Skipped.
        """
        if node.after:
            earlier = earlier_node(node, table.optimum)
            if not self._plugin.objection(earlier.case.problem):
                self._contract(earlier, BlockTable.of(earlier.case, [], partial=True))
        outcome = self._contract(node, table)
        if not (table.partial and outcome and outcome.fault and outcome.fault.excusable):
            return outcome
        witness = Block(node.case.graph, table.ids(0), table.optimum)
        if self._searched is None or self._searched[0] is not table:
            self._searched = (table, _rivals(node.case, witness, seconds, effort))
        found = self._searched[1]
        if found.blocks and found.blocks[0].edges > witness.edges:
            return replace(outcome, fault=None, better=found.blocks[0])
        others = [x for x in found.blocks if not all(map(np.array_equal, x.ids, witness.ids))]
        if others:
            outcome = self._contract(node, BlockTable.of(node.case, [witness, *others], True))
        if not (outcome and outcome.fault and outcome.fault.excusable):
            return outcome
        excused = self._ask_cpsat(node.case, witness, outcome.fault, found.finished)
        if excused is None and not has_every_tie(found, MOST_TIES):
            raise Skipped("left undecided, as a tie might excuse a lost block")
        return replace(outcome, fault=None) if excused else outcome

    def _ask_cpsat(self, case: Case, witness: Block, fault: Fault, is_optimal: bool) -> bool | None:
        """Whether a tie or a better block excuses the fault. None if that is not known."""
        if fault.remainder is None or sum(case.graph.shape) > JUDGED_VERTICES:
            return None
        self._questions += 1
        if self._questions > _MOST_QUESTIONS:
            return None
        tied = has_block(case, witness.edges, fault.remainder)
        return has_block(case, witness.edges + 1) if tied is False and not is_optimal else tied


def _rivals(case: Case, witness: Block, seconds: float, effort: int) -> Found:
    """A better block than the witness, or else a list of those that are as good."""
    edges = witness.edges
    if edges == case.graph.edge_count:
        return Found([witness], finished=True)
    listed = Case(case.graph, replace(case.problem, top=MOST_TIES))
    return search_above(listed, reference(listed.problem), edges - 1, seconds, edges + 1, effort)
