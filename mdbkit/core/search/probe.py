"""Runs one compiled plugin on one node, as the engine would, so that it can be checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdbkit.core.native.bits import count_and, has_bit
from mdbkit.core.native.kernel import Kernel, helper, kernel
from mdbkit.core.native.pointers import Words, fresh
from mdbkit.core.search import engine
from mdbkit.core.search.convert import GONE, export_node, to_node
from mdbkit.core.search.node import CLEAN_DEGREES, DEGREES, FREE_DEGREES, REST, Node, level
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.rule import Compiled
from mdbkit.core.search.searcher import Searcher
from mdbkit.core.search.stack import next_child
from mdbkit.core.search.subproblem import PASSED
from mdbkit.core.search.units import Roots, Subtree
from mdbkit.core.search.workspace import Workspace

_NO_LIMIT = 1 << 40
_SKIPPED, _CLOSED, _OPEN = range(3)
_VALUE, _CANDIDATES, _CHANGED, _DAMAGE = range(4)
_DAMAGES = (
    None,
    "it changed k, best, the adjacency or a count by writing to the node",
    "it chose a vertex that was not a candidate",
    "the budget is not k less the missing pairs of S; `absorb` needs a vertex that misses nothing",
    "candidates' misses are miscounted; `absorb` needs a vertex that misses nothing",
    "it wrote to the array of `degrees` or one of its like, which other plugins read",
    "it took or dropped a vertex after branching on it",
)


@dataclass(frozen=True)
class Effect:
    """What a plugin did to a node."""

    value: int
    """A bound's answer."""
    candidates: int
    """How many the plugin was given."""
    changed: bool
    """Whether it decided a candidate, narrowed a size, pruned or branched."""
    damage: str | None
    """How it left the node inconsistent, if it did."""
    node: Subtree | None
    """The node afterwards, with a branching's moves; None if it was pruned or damaged."""


class Probe:
    """Each call starts afresh. After a PluginError, make a new probe."""

    def __init__(self, rules: Sequence[Compiled], counts: tuple[int, int]) -> None:
        """`rules` are ordered as `Pipeline.rules`; `counts` bound the sides of every graph."""
        for function in (_decompose, _apply, _only_child, export_node):
            assert isinstance(function, Kernel)
            function.load()
        self._best = np.full(1, -1, np.int64)
        self._searcher = Searcher(rules, counts, self._best, _NO_LIMIT)

    def enter(self, round_graph: RoundGraph) -> None:
        self._searcher.enter(round_graph)

    def decompose(self, root: int, best: int) -> Subtree | None:
        """The root's subproblem, with the required vertices chosen; None if it has none."""
        self._best[0] = best
        self._searcher.begin(Roots(range(0)))
        self._searcher.call(_decompose, root)
        node = self._searcher.listed()
        self._searcher.reset()
        return node if len(node.vertices[0]) else None

    def apply(self, index: int, node: Subtree, best: int) -> Effect | None:
        """Run `rules[index]`. None if the engine would not: a dead node, or a branching's leaf.

        A vertex whose role is GONE keeps its number in the node, as one that was dropped does.
        """
        self._best[0] = best
        self._searcher.begin(node)
        facts = np.zeros(4, np.int64)
        state = self._searcher.call(_apply, index, facts)
        after = self._searcher.exported(0) if state == _OPEN else None
        self._searcher.reset()
        if state == _SKIPPED:
            return None
        value, candidates, changed, damage = facts.tolist()
        return Effect(value, candidates, bool(changed), _DAMAGES[damage], after)

    def children(self, node: Subtree) -> list[Subtree]:
        """The children of a node with moves, in the order of the moves, less the dead ones."""
        found = []
        for index in node.pending:
            self._searcher.begin(replace(node, pending=range(index, index + 1)))
            if self._searcher.call(_only_child):
                found.append(self._searcher.exported(0))
            self._searcher.reset()
        return found


@kernel
def _decompose(work: Workspace, root: int) -> int:
    engine.decompose(work, root)
    return 0


@kernel
def _apply(work: Workspace, index: int, facts: Words) -> int:
    node = to_node(work)
    node.best = fresh(work.best)
    for side in range(2):
        for vertex in range(node.span(side)):
            if work.sub._sides[side].roles[vertex] == GONE:
                node.drop(side, vertex)
    branching = index >= work.first_branching
    # A bound or a reduction can meet a leaf: the one before it may have made the node one.
    if not engine.is_viable(node) or (branching and engine.is_leaf(work, node)):
        return _SKIPPED
    facts[_CANDIDATES] = node.count(0) + node.count(1)
    slack, fixed = _slack(node), _checksum(node)
    engine.begin_branching(work, node)
    facts[_VALUE] = engine.run_rule(work, node, index)
    if not branching:
        node._move_count = 0
    facts[_CHANGED] = node._dead or node._move_count > 0 or _slack(node) != slack
    if node._dead:
        return _CLOSED
    facts[_DAMAGE] = 1 if _checksum(node) != fixed else _damage(work, node)
    node._first, node._last = 0, node._move_count
    return _CLOSED if facts[_DAMAGE] else _OPEN


@kernel
def _only_child(work: Workspace) -> int:
    engine.resume(work, to_node(work))
    child = next_child(work)
    child._move_count = 0
    return engine.is_viable(child)


@helper
def _slack(node: Node) -> int:
    """A number that falls whenever the node is narrowed."""
    total = 0
    for side in range(2):
        total += node.count(side) + node.count_clean(side)
        total += node.max_size(side) - node.min_size(side)
    return total


@helper
def _checksum(node: Node) -> int:
    """Of all that a plugin must leave alone."""
    total = 131 * node.best + node.k
    for side in range(2):
        matrix = node._sides[side].matrix
        for index in range(node.span(side) * node.words(1 - side)):
            total = (31 * total + int(matrix[index]) % 1_000_003) % 2_147_483_647
    return total


@helper
def _damage(work: Workspace, node: Node) -> int:
    """The place in _DAMAGES of the first thing that a recount contradicts."""
    missing = 0
    for side in range(2):
        for vertex in node.chosen(side):
            if vertex >= node.span(side) or work.sub._sides[side].roles[vertex] & (PASSED | GONE):
                return 2
            missing += node.misses(side, vertex)
    for side in range(2):
        own = node._sides[side]
        if own.size != count_and(own.chosen, own.chosen, own.words):
            return 2
    if missing != 2 * (node.k - node.budget):
        return 3
    for side in range(2):
        own = node._sides[side]
        if own.count != node.count_within(side, node.budget):
            return 1
        for vertex in node.candidates(side):
            for misses in range(node.budget + 1):
                if (has_bit(level(own, misses), vertex) != 0) != (
                    node.misses(side, vertex) <= misses
                ):
                    return 4
            if _has_stale_degrees(node, side, vertex):
                return 5
    for index in range(node._move_count):
        move = node._moves[index]
        if move != REST and not node.is_candidate(move & 1, move >> 2):
            return 6
    return 0


@helper
def _has_stale_degrees(node: Node, side: int, vertex: int) -> bool:
    own, free, clean = node._sides[side], 0, 0
    for other in node.candidates_missing(1 - side, 0):
        if node.adjacent(side, vertex, other):
            free += 1
            clean += not node.is_flagged(1 - side, other)
    return (
        (own.known & DEGREES != 0 and own.degrees[vertex] != node.degree(side, vertex))
        or (own.known & FREE_DEGREES != 0 and own.free_degrees[vertex] != free)
        or (own.known & CLEAN_DEGREES != 0 and own.clean_degrees[vertex] != clean)
    )
