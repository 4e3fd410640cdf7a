"""The best blocks so far. Nothing enters without being checked against the input graph."""

from __future__ import annotations

import heapq
import threading
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mdbkit.core.graph import Graph
from mdbkit.core.problem import Problem
from mdbkit.core.results.block import Block
from mdbkit.core.results.profile import SEARCH
from mdbkit.core.search.blocks import INVALID, measure
from mdbkit.core.search.sparse import view


class BlockPool:
    """Safe to use from any thread."""

    def __init__(
        self, graph: Graph, problem: Problem, on_block: Callable[[int], None], gap: float = 0
    ) -> None:
        self._gap = gap
        self._graph, self._problem, self._on_block = graph, problem, on_block
        self._view = view(graph)
        self._lock = threading.Lock()
        self._heap: list[tuple[int, bytes, bytes]] = []
        self._held: set[tuple[int, bytes, bytes]] = set()
        self.edges = -1
        """The best block's edges, or -1."""
        self.found_by: str | None = None
        """The source of the first block that had `edges` edges."""
        self.threshold = np.full(16, -1, np.int64)[8:]
        """A block needs more than `threshold[0]` edges to enter. Running kernels read it."""
        self.goal = np.full(16, -1, np.int64)[8:] if gap else self.threshold
        """The search seeks blocks above `goal[0]` edges: the threshold, plus any allowed gap."""

    def offer(self, left: ArrayLike, right: ArrayLike, source: str = SEARCH) -> bool:
        """Keep the block if it is among the best. False if it is not a valid block at all."""
        problem = self._problem
        sides = (np.array(left, np.int32, ndmin=1), np.array(right, np.int32, ndmin=1))
        open_sides = 0
        for side, own in enumerate(sides):
            if own.ndim != 1 or not problem.min_size[side] <= len(own) <= problem.max_size[side]:
                return False
            if problem.required[side] and not np.isin(problem.required[side], own).all():
                return False
            own.sort()
            open_sides |= (len(own) < problem.max_size[side]) << side
        lefts, rights = map(len, sides)
        if problem.top is None or lefts * rights <= self.threshold[0]:
            open_sides = 0
        edges = measure(self._view, np.concatenate(sides), lefts, rights, problem.k, open_sides)
        if edges >= 0:
            self._keep((int(edges), sides[0].tobytes(), sides[1].tobytes()), source)
        return edges != INVALID

    def raise_threshold(self, edges: int) -> None:
        """Refuse blocks of at most `edges` edges, since another pool holds enough that large."""
        with self._lock:
            self._raise(edges)

    def blocks(self, most: int | None = None) -> list[Block]:
        """Best first."""
        with self._lock:
            entries = sorted(self._heap, reverse=True)[:most]
        return [
            Block(
                self._graph, (np.frombuffer(left, np.int32), np.frombuffer(right, np.int32)), edges
            )
            for edges, left, right in entries
        ]

    def _raise(self, edges: int) -> None:
        if edges > self.threshold[0]:
            self.threshold[0] = edges
            self.goal[0] = edges + int(edges * self._gap + 1e-9)

    def _keep(self, entry: tuple[int, bytes, bytes], source: str) -> None:
        room = self._problem.top or 1
        with self._lock:
            if entry[0] <= self.threshold[0] or entry in self._held:
                return
            self._held.add(entry)
            heapq.heappush(self._heap, entry)
            if len(self._heap) > room:
                self._held.remove(heapq.heappop(self._heap))
            if entry[0] > self.edges:
                self.edges, self.found_by = entry[0], source
            if len(self._heap) == room:
                self._raise(self._heap[0][0])
        self._on_block(entry[0])
