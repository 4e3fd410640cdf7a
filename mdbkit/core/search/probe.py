"""Runs one compiled plugin on one node, as the engine would, so that it can be checked."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdbkit.core.native.bits import count_and, set_bit
from mdbkit.core.native.kernel import Kernel, helper, kernel
from mdbkit.core.native.pointers import Words, clear, fresh, shift
from mdbkit.core.search import engine
from mdbkit.core.search.convert import GONE, export_node, to_node
from mdbkit.core.search.node import REST, Node
from mdbkit.core.search.repack import repack_if_sparse
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.rule import Compiled
from mdbkit.core.search.searcher import Searcher
from mdbkit.core.search.stack import next_child
from mdbkit.core.search.units import Roots, Subtree
from mdbkit.core.search.workspace import Workspace, matrix_words

_FIRST_MATRIX_WORDS = 1 << 22
_FEW_VERTICES, _MANY_VERTICES = 1024, 30_000
_UNTOUCHED = 0x5A5A5A5A5A5A
"""Fills the scratch space that a plugin has not asked for."""
_SKIPPED, _CLOSED, _OPEN = range(3)
_VALUE, _CANDIDATES, _CHANGED, _DAMAGE, _REPACKED = range(5)
_DAMAGES = (
    None,
    "it changed k, best, the adjacency or a count by writing to the node",
    "it chose a vertex that was not a candidate",
    "the budget is not k less the missing pairs of S; `absorb` needs a vertex that misses nothing",
    "candidates' misses are miscounted; `absorb` needs a vertex that misses nothing",
    "it wrote to the array of `degrees` or one of its like, which other plugins read",
    "it took or dropped a vertex after branching on it",
    "it wrote past the end of the space that it got from `scratch`",
)


@dataclass(frozen=True)
class Effect:
    """What a plugin did to a node."""

    value: int
    """A bound's answer."""
    candidates: int
    """The number of candidates that the node had before the plugin ran."""
    changed: bool
    """Whether the plugin took, dropped or flagged a candidate, narrowed, pruned or branched."""
    damage: str | None
    """How the plugin left the node inconsistent, if it did."""
    node: Subtree | None
    """The node afterwards, with a branching's moves; None if it was pruned or damaged."""
    repacked: bool = False
    """Whether the node's vertices were numbered afresh before the plugin saw it."""


class Probe:
    """Runs single plugin calls, keeping no words between them. Replace it after a PluginError."""

    def __init__(self, rules: Sequence[Compiled]) -> None:
        """`rules` are ordered as `Pipeline.rules`. The workspace grows with the graphs."""
        for function in (_decompose, _apply, _only_child, export_node):
            assert isinstance(function, Kernel)
            function.load()
        self._rules, self._best = rules, np.full(1, -1, np.int64)
        self._counts, self._words = (0, 0), _FIRST_MATRIX_WORDS

    @property
    def is_large(self) -> bool:
        """Whether the probe has grown so large that it is worth replacing, to free its memory."""
        return self._words > _FIRST_MATRIX_WORDS or sum(self._counts) > _MANY_VERTICES

    def enter(self, round_graph: RoundGraph) -> None:
        self._round = round_graph
        short, long = sorted(max(_FEW_VERTICES, round_graph.graph.count(s)) for s in range(2))
        if short > self._counts[0] or long > self._counts[1]:
            self._counts = (max(short, self._counts[0]), max(long, self._counts[1]))
            self._allocate()
        self._searcher.enter(round_graph)

    def decompose(self, root: int, best: int) -> Subtree | None:
        """The root's subproblem, with the required vertices chosen; None if it has none."""
        self._best[0] = best
        self._searcher.memories.forget()
        self._searcher.begin(Roots(range(0)))
        if not self._searcher.call(_decompose, root):
            return None
        node = self._searcher.listed()
        self._searcher.reset()
        return node

    def apply(self, index: int, node: Subtree, best: int, repack: bool = False) -> Effect | None:
        """Run `rules[index]` on `node`, or return None if the engine would not run it there.

        The engine runs no rule on a node that holds no block, and no branching on a leaf. A vertex
        whose role is GONE keeps its number in the node, as a dropped vertex does, unless `repack`
        lets the engine shrink the node first.
        """
        self._best[0] = best
        self._begin(node)
        facts = np.zeros(5, np.int64)
        spare = np.empty(sum(map(len, node.vertices)) + 8, np.int64)
        state = self._searcher.call(_apply, index, repack, facts, spare)
        after = self._searcher.exported(0) if state == _OPEN else None
        self._searcher.reset()
        if state == _SKIPPED:
            return None
        value, candidates, changed, damage, repacked = facts.tolist()
        return Effect(value, candidates, bool(changed), _DAMAGES[damage], after, bool(repacked))

    def children(self, node: Subtree, places: Iterable[int]) -> list[Subtree]:
        """The children that `node.moves` makes at the indices `places`, except those not viable."""
        found = []
        for place in places:
            self._begin(replace(node, pending=range(place, place + 1)))
            if self._searcher.call(_only_child):
                found.append(self._searcher.exported(0))
            self._searcher.reset()
        return found

    def _allocate(self) -> None:
        vars(self).pop("_searcher", None)  # Free the old searcher before making the new one.
        self._searcher = Searcher(self._rules, self._counts, self._best, self._words)
        self._searcher.memories.stress()

    def _begin(self, node: Subtree) -> None:
        words = matrix_words(*map(len, node.vertices))
        if words > self._words:
            self._words = words
            self._allocate()
            self._searcher.enter(self._round)
        self._searcher.memories.forget()
        self._searcher.begin(node)


@kernel
def _decompose(work: Workspace, root: int) -> int:
    engine.decompose(work, root)
    return work.sub.count(0)


@kernel
def _apply(work: Workspace, index: int, repack: bool, facts: Words, spare: Words) -> int:
    """`spare` has an item for each vertex, and room for a bitset over either side."""
    node = to_node(work)
    node.best = fresh(work.best)
    for side in range(2):
        clear(spare, node.words(side))
        for vertex in range(node.span(side)):
            if work.sub._sides[side].roles[vertex] == GONE:
                set_bit(spare, vertex)
        node.drop_all(side, spare)
    branching = index >= work.first_branching
    # A bound or a reduction can be given a leaf, since an earlier rule may have made the node one.
    if not engine.is_viable(node) or (branching and engine.is_leaf(work, node)):
        return _SKIPPED
    spans = node.span(0) + node.span(1)
    if repack:
        repack_if_sparse(work, node)
    facts[_REPACKED] = node.span(0) + node.span(1) < spans
    facts[_CANDIDATES] = node.count(0) + node.count(1)
    _mark_choosable(node, spare)
    k, best, slack, adjacency = node.k, node.best, _slack(node), _checksum(node)
    watched = min(node._scratch_size, 1024 + 8 * spans)
    for place in range(watched):
        node._scratch[place] = _UNTOUCHED
    engine.begin_branching(work, node)
    facts[_VALUE] = engine.run_rule(work, node, index)
    if not branching:
        node._move_count = 0
    facts[_CHANGED] = node._dead or node._move_count > 0 or _slack(node) != slack
    for place in range(node._scratch_used, watched):
        if node._scratch[place] != _UNTOUCHED:
            facts[_DAMAGE] = 7
    if node._dead or facts[_DAMAGE]:
        return _CLOSED
    node._scratch_used = 0
    same = node.k == k and node.best == best and _checksum(node) == adjacency
    facts[_DAMAGE] = _damage(node, spare) if same else 1
    node._first, node._last = 0, node._move_count
    return _CLOSED if facts[_DAMAGE] else _OPEN


@kernel
def _only_child(work: Workspace) -> int:
    engine.resume(work, to_node(work))
    child = next_child(work)
    child._move_count = 0
    return engine.is_viable(child)


@helper
def _mark_choosable(node: Node, marks: Words) -> None:
    """Set `marks` to 1 for each chosen or candidate vertex. The columns follow the rows."""
    clear(marks, node.span(0) + node.span(1))
    for side in range(2):
        own = shift(marks, side * node.span(0))
        for vertex in node.chosen(side):
            own[vertex] = 1
        for vertex in node.candidates(side):
            own[vertex] = 1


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
    """A checksum of the bit matrices, which a plugin must not change."""
    parity = ones = 0
    for side in range(2):
        words = node.words(1 - side)
        for vertex in range(node.span(side)):
            bits = node.neighbour_bits(side, vertex)
            ones += count_and(bits, bits, words)
            for word in range(words):
                parity ^= bits[word]
    return parity ^ ones


@helper
def _damage(node: Node, choosable: Words) -> int:
    """Recount the node's state. Return the index in `_DAMAGES` of the first fault, or 0."""
    missing = 0
    for side in range(2):
        size = 0
        for vertex in node.chosen(side):
            if vertex >= node.span(side) or not choosable[side * node.span(0) + vertex]:
                return 2
            size += 1
            missing += node.misses(side, vertex)
        if size != node.size(side):
            return 2
    if missing != 2 * (node.k - node.budget):
        return 3
    for side in range(2):
        if node.count(side) != node.count_within(side, node.budget):
            return 1
        if _has_wrong_misses(node, side):
            return 4
    for side in range(2):
        if _has_stale_degrees(node, side):
            return 5
    for index in range(node._move_count):
        move = node._moves[index]
        if move != REST and not node.is_candidate(move & 1, move >> 2):
            return 6
    return 0


@helper
def _has_wrong_misses(node: Node, side: int) -> bool:
    within = 0
    for misses in range(node.budget + 1):
        for vertex in node.candidates_missing(side, misses):
            if node.misses(side, vertex) != misses:
                return True
            within += 1
        if within != node.count_within(side, misses):
            return True
    return False


@helper
def _has_stale_degrees(node: Node, side: int) -> bool:
    degrees, free, clean = node.degrees(side), node.free_degrees(side), node.clean_degrees(side)
    free_bits, clean_bits = node.candidate_bits(1 - side, 0), node.clean_bits(1 - side)[0]
    words = node.words(1 - side)
    for vertex in node.candidates(side):
        neighbours = node.neighbour_bits(side, vertex)
        if (
            degrees[vertex] != node.degree(side, vertex)
            or free[vertex] != count_and(neighbours, free_bits, words)
            or clean[vertex] != count_and(neighbours, clean_bits, words)
        ):
            return True
    return False
