"""The first phase of a check: the plugin alone, on nodes that are steered to where it acts."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from mdbkit.core.errors import ConfigError
from mdbkit.core.framework.plugin import NEEDS
from mdbkit.core.native.pointers import JIT
from mdbkit.verify.cases.block_table import MAX_VERTICES, BlockTable
from mdbkit.verify.cases.breeding import Stock
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.cases.shrinking import simpler_nodes
from mdbkit.verify.cases.witnesses import grown
from mdbkit.verify.conformance.contracts.judge import Judge
from mdbkit.verify.conformance.contracts.kinds import KINDS
from mdbkit.verify.conformance.contracts.plugin_under_test import (
    NO_ERROR,
    Outcome,
    Skipped,
    Subject,
)
from mdbkit.verify.conformance.contracts.referee import reference
from mdbkit.verify.conformance.report import Failure
from mdbkit.verify.conformance.trial_nodes import TrialNodes, is_usual
from mdbkit.verify.references.cpsat import solve_cpsat

_EXCUSE_EFFORT = 3_000_000
"""The effort, a few milliseconds, of the search for a block that excuses a lost witness."""
_HINT_CASES, _HINT_FACTOR, _HINT_SECONDS = 1000, 4, 15.0
"""To be hinted, a weaker declaration must pass at least 1,000 cases within 15 s of CPU time.

It must also pass four times as many cases as the plugin passed before it failed.
"""


class ContractPhase:
    name = "contract"

    def __init__(self, subject: Subject) -> None:
        """Compiles the plugin."""
        self.subject, self._kind = subject, KINDS[subject.plugin.kind]
        self.act, self._on_nodes = self._kind.act, self._kind.given == "node"
        self._judge, self._stock = Judge(subject), Stock()
        self._table: BlockTable | None = None

    def trials(self, seed: int) -> Iterator[NodeCase]:
        """An endless stream of nodes. Later ones are mutations of those that `judge` has seen."""
        if JIT:
            reference(None).load()
        self._stock = Stock()
        nodes = TrialNodes(self.subject.plugin, seed, self._stock, self._complete_table)
        return map(self._as_given, nodes)

    def judge(self, node: NodeCase) -> Outcome | None:
        """None if the plugin would not be called on this node."""
        plugin = self.subject.plugin
        if self._on_nodes != (node.roles is not None):
            raise ConfigError(
                f"'{plugin.name}' is a {plugin.kind.replace('_', ' ')}, "
                "and this case was made for another kind of plugin."
            )
        if plugin.objection(node.case.problem):
            return None
        node = self._as_given(node)
        table = self._table_of(node)
        outcome = self._judge(node, table, math.inf, _EXCUSE_EFFORT)
        if outcome and not outcome.fault:
            self._stock.offer(node, table, outcome.acted, outcome.slack, outcome.better)
        return outcome

    def simpler(self, node: NodeCase) -> Iterator[NodeCase]:
        for other in map(self._as_given, simpler_nodes(node)):
            is_same = self._kind.given == "problem" and other == node
            if not is_same and not other.flaw() and is_usual(other.case) >= is_usual(node.case):
                yield other

    def show(self, node: NodeCase) -> str:
        return str(node)

    def hint(self, failure: Failure, passed: int, alive: Callable[[], object]) -> str:
        """A weaker declaration that rules the failure out, if a longer check passes under it."""
        plugin, node, weaker = self.subject.plugin, failure.case, {}
        assert isinstance(node, NodeCase)
        if failure.fault.expected == NO_ERROR:
            return ""
        # Shrinking drops any required vertex or maximum that plays no part, so they go first.
        # "k-zero" is not tried: most rules are right when k is 0, so it would say nothing.
        for need in ("no-required", "no-maximums", "minimums-above-k"):
            if not NEEDS[need][0](node.case.problem):
                weaker[f'needs="{need}"'] = replace(plugin, needs=(*plugin.needs, need))
        if plugin.keeps == "maximal":
            weaker['keeps="optimum"'] = replace(plugin, keeps="optimum")
        plain = replace(node, case=replace(node.case, problem=replace(node.case.problem, top=None)))
        count, deadline = (
            max(_HINT_CASES, _HINT_FACTOR * passed),
            time.process_time() + _HINT_SECONDS,
        )
        for declaration, variant in weaker.items():
            other = ContractPhase(replace(self.subject, plugin=variant))
            trials = itertools.islice(itertools.chain([plain], other.trials(0)), count)
            if other._passes(trials, deadline, alive):
                return f"Hint: with {declaration} it passes {count:,} cases. Should it declare so?"
        return ""

    def _passes(
        self, trials: Iterator[NodeCase], deadline: float, alive: Callable[[], object]
    ) -> bool:
        for trial in trials:
            alive()
            with suppress(Skipped):
                if time.process_time() > deadline or ((seen := self.judge(trial)) and seen.fault):
                    return False
        return True

    def _as_given(self, node: NodeCase) -> NodeCase:
        """A plugin that is given the whole problem has no size limits but the problem's."""
        if self._kind.given != "problem":
            return node
        problem = node.case.problem
        return replace(node, min_size=problem.min_size, max_size=problem.max_size)

    def _table_of(self, node: NodeCase) -> BlockTable:
        """Every block of a small graph, or else the witness, grown until it is maximal."""
        case = node.case
        starts: list[Any]
        if node.witness:
            starts = [node.witness]
        elif sum(case.graph.shape) > MAX_VERTICES:
            limited = replace(
                case.problem, min_size=node.min_size, max_size=node.max_size, top=None
            )
            best = solve_cpsat(case.graph, limited, fixed=node.chosen, free=node.candidates)
            starts = [block.ids for block in best.blocks]
        else:
            return self._complete_table(case)
        blocks = [grown(case.graph, ids, case.problem) for ids in starts]
        return BlockTable.of(case, blocks, partial=True)

    def _complete_table(self, case: Case) -> BlockTable:
        if self._table is None or self._table.case is not case:
            self._table = BlockTable.complete(case)
        return self._table
