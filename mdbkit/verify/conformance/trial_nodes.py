"""The nodes of a check's first phase: small ones, ones on structured graphs, and mutated ones."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mdbkit.core.framework.plugin import Plugin
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.native.pointers import JIT
from mdbkit.core.problem import Problem
from mdbkit.core.results.block import Block
from mdbkit.verify.cases.block_table import TABLED_VERTICES, BlockTable
from mdbkit.verify.cases.breeding import Stock
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.node_case import EARLIER_CALLS, NodeCase
from mdbkit.verify.cases.random_cases import random_case
from mdbkit.verify.cases.random_nodes import draw_block, draw_node, draw_round
from mdbkit.verify.cases.structures import structured_matrix
from mdbkit.verify.cases.witnesses import grown, peeled
from mdbkit.verify.conformance.contracts.kinds import KINDS
from mdbkit.verify.conformance.contracts.plugin_under_test import can_remember
from mdbkit.verify.conformance.real_nodes import real_nodes

_SMALL_FIRST = 150
"""This many small nodes come first, since a small failure is the easiest to read."""
_USUAL_FIRST = 30
"""Of this many first graphs, only those whose minimums are above k are used."""
_SMALL, _ROOT, _INNER, _BRED = range(4)
_TURNS = (_SMALL, _BRED, _ROOT, _BRED, _SMALL, _BRED, _INNER, _BRED, _SMALL)
"""The order in which the sources take turns."""
_NODES_PER_GRAPH = {"node": 8, "round": 3, "problem": 3}
_NODES_PER_SEED = 4
_SEARCH_EFFORT = 100_000
"""The most effort that a real search gets. With more it would finish, and leave no open node."""
_SEARCH_BEST = 0.75
"""A real search starts from this share of a known block's edges, as a run does after heuristics."""
_BUDGETS = (0, 1, 1, 2, 3, 5)
"""The values of k for a structured graph."""
_GAPS = (0, 0, 0, 0.05, 0.3, 1)
_EARLIER_SHARE = 0.2
"""The share of trials that follow a call for another problem, if the plugin could remember it."""


class TrialNodes:
    def __init__(
        self, plugin: Plugin, seed: int, stock: Stock, table_of: Callable[[Case], BlockTable]
    ) -> None:
        """Mutated nodes come from `stock`, which the caller fills as it judges the nodes."""
        self._plugin, self._seed, self._stock = plugin, seed, stock
        self._table_of, self._given = table_of, KINDS[plugin.kind].given
        self._style, self._rng = random.Random(seed), np.random.default_rng(seed)

    def __iter__(self) -> Iterator[NodeCase]:
        """An endless stream of nodes. With the JIT off they are all small."""
        sources = (self._small(), self._roots(), self._inner_nodes(), self._children())
        later = itertools.cycle(_TURNS if JIT else [_SMALL])
        for turn in itertools.chain([_SMALL] * _SMALL_FIRST, later):
            node = next(sources[turn]) or next(sources[_SMALL])
            assert node is not None
            yield self._in_some_run(node)

    def _small(self) -> Iterator[NodeCase]:
        """Graphs whose every block is listed, the smallest first."""
        for number in itertools.count():
            most = min(3 + number // 10, 5 + number % 4)
            case = _cropped(sample_case(self._plugin, (self._seed, number), most))
            if number >= _USUAL_FIRST or is_usual(case):
                yield from self._drawn(self._table_of(self._constrained(case)))

    def _roots(self) -> Iterator[NodeCase]:
        """Whole structured graphs, in which a rule sees all of the structure."""
        for case, block in self._structured():
            rows, cols = ("C" * count for count in case.graph.shape)
            roles, problem = (rows, cols) if self._given == "node" else None, case.problem
            root = NodeCase(case, block.edges - 1, problem.min_size, problem.max_size, roles)
            yield root.keeping(block.ids)

    def _inner_nodes(self) -> Iterator[NodeCase]:
        """Nodes or rounds drawn around a structured graph's block, and nodes of a real search."""
        for case, block in self._structured():
            drawn = self._drawn(BlockTable.of(case, [block], partial=True))
            yield from (
                node.keeping(block.ids) for node in itertools.islice(drawn, _NODES_PER_SEED)
            )
            if self._given == "node":
                best = int(block.edges * _SEARCH_BEST)
                effort = int(_SEARCH_EFFORT ** self._style.uniform(0.7, 1))
                yield from real_nodes(case, best, effort)

    def _children(self) -> Iterator[NodeCase | None]:
        while True:
            child = self._stock.child(self._rng)
            yield None if child is None or self._plugin.objection(child.case.problem) else child

    def _drawn(self, table: BlockTable) -> Iterator[NodeCase]:
        problem, optimum, draw = table.case.problem, table.optimum, self._style.randrange
        if self._given == "problem":
            for best in sorted({-1, max(-1, optimum - 1), draw(optimum + 2) - 1}):
                yield NodeCase(table.case, best, problem.min_size, problem.max_size)
        elif optimum >= 0:
            for _ in range(_NODES_PER_GRAPH[self._given]):
                block = draw_block(table, draw, self._plugin.keeps == "maximal")
                yield (draw_node if self._given == "node" else draw_round)(table, block, draw)

    def _structured(self) -> Iterator[tuple[Case, Block]]:
        """Structured graphs, too large to list every block, each with one large maximal block."""
        while True:
            k = self._style.choice(_BUDGETS)
            least = self._style.choice((1, k + 1, k + 1, k + 2))
            problem = Problem(k, (least, least))
            if self._plugin.objection(problem):
                continue
            matrix = structured_matrix(self._rng)
            if ids := peeled(matrix, problem):
                case = Case.from_matrix(matrix, problem)
                yield case, grown(case.graph, ids, problem)

    def _constrained(self, case: Case) -> Case:
        """Now and then add a required vertex or a tight maximum, to try the declarations harder."""
        problem, draw = case.problem, self._style.randrange
        side = draw(2)
        if draw(6) == 0 and case.graph.shape[side]:
            held = (draw(case.graph.shape[side]),)
            problem = replace(problem, required=((), held) if side else (held, ()))
        if draw(6) == 0:
            left, right = (low + (0, 0, 1, 2, 99)[draw(5)] for low in problem.min_size)
            problem = replace(problem, max_size=(left, right))
        return case if self._plugin.objection(problem) else Case(case.graph, problem)

    def _in_some_run(self, node: NodeCase) -> NodeCase:
        """`node`, at times with a gap or an earlier call, if the plugin could notice them."""
        plugin, style = self._plugin, self._style
        if plugin.kind == "prover":
            node = replace(node, gap=0 if node.case.problem.top else style.choice(_GAPS))
        if can_remember(plugin):
            is_second = style.random() < _EARLIER_SHARE
            node = replace(node, after=style.choice(("k", *EARLIER_CALLS)) if is_second else "")
        return node


def sample_case(plugin: Plugin, seed: tuple[int, ...], max_side: int) -> Case:
    """A random problem, with every feature that the plugin's declarations allow."""
    for attempt in itertools.count():
        case = random_case(
            (*seed, attempt),
            max_side=max_side,
            max_k=0 if "k-zero" in plugin.needs else 5,
            low_minimums="minimums-above-k" not in plugin.needs,
            required="no-required" not in plugin.needs,
            maximums="no-maximums" not in plugin.needs,
            top=plugin.keeps == "maximal",
        )
        if plugin.objection(case.problem) is None:
            break
    return case


def is_usual(case: Case) -> bool:
    """Whether the minimums are above k. If not, blocks without edges may obscure a failure."""
    return min(case.problem.min_size) > case.problem.k


def _cropped(case: Case) -> Case:
    shape = list(case.graph.shape)
    if sum(shape) <= TABLED_VERTICES:
        return case
    longer = int(shape[RIGHT] > shape[LEFT])
    shape[longer] = TABLED_VERTICES - shape[1 - longer]
    left, right = (
        tuple(vertex for vertex in held if vertex < count)
        for held, count in zip(case.problem.required, shape, strict=True)
    )
    problem = replace(case.problem, required=(left, right))
    return Case.from_matrix(case.matrix[: shape[LEFT], : shape[RIGHT]], problem)
