"""Runs one compiled plugin on one node, as the engine would, so that it can be checked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdbkit.core.native.kernel import kernel
from mdbkit.core.native.pointers import Words, fresh
from mdbkit.core.search import engine
from mdbkit.core.search.convert import to_node
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.rule import Compiled
from mdbkit.core.search.searcher import Searcher
from mdbkit.core.search.stack import next_child
from mdbkit.core.search.units import Roots, Subtree
from mdbkit.core.search.workspace import Workspace

_NO_LIMIT = 1 << 40


@dataclass(frozen=True)
class Effect:
    """What a plugin did to a node."""

    value: int
    """A bound's answer."""
    node: Subtree | None
    """The node afterwards, with a branching's moves; None if it was closed."""


class Probe:
    """Plugins of one round. Each call starts afresh; after a PluginError, make a new probe."""

    def __init__(self, round_graph: RoundGraph, rules: Sequence[Compiled]) -> None:
        """`rules` are ordered as `Pipeline.rules`: the decomposition comes first."""
        self._best = np.full(1, -1, np.int64)
        counts = (round_graph.graph.count(0), round_graph.graph.count(1))
        self._searcher = Searcher(rules, counts, self._best, _NO_LIMIT)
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
        """Run `rules[index]`. None if the engine would call no plugin: a dead node, or a leaf."""
        self._best[0] = best
        self._searcher.begin(node)
        value = np.zeros(1, np.int64)
        state = self._searcher.call(_apply, index, value)
        after = self._searcher.exported(0) if state == _OPEN else None
        self._searcher.reset()
        return None if state == _SKIPPED else Effect(int(value[0]), after)

    def children(self, node: Subtree) -> list[Subtree]:
        """The children of a node with moves, in the order of the moves, less the dead ones."""
        found = []
        for index in node.pending:
            self._searcher.begin(replace(node, pending=range(index, index + 1)))
            if self._searcher.call(_only_child):
                found.append(self._searcher.exported(0))
            self._searcher.reset()
        return found


_SKIPPED, _CLOSED, _OPEN = range(3)


@kernel
def _decompose(work: Workspace, root: int) -> int:
    engine.decompose(work, root)
    return 0


@kernel
def _apply(work: Workspace, index: int, value: Words) -> int:
    node = to_node(work)
    node.best = fresh(work.best)
    if not engine.is_viable(node) or engine.is_leaf(work, node):
        return _SKIPPED
    engine.begin_branching(work, node)
    value[0] = engine.run_rule(work, node, index)
    if index < work.first_branching:
        node._move_count = 0
    node._first, node._last = 0, node._move_count
    alive = not node._dead if node._move_count else engine.is_viable(node)
    return _OPEN if alive else _CLOSED


@kernel
def _only_child(work: Workspace) -> int:
    engine.resume(work, to_node(work))
    child = next_child(work)
    child._move_count = 0
    return engine.is_viable(child)
