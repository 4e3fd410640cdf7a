"""A graph as kernels see it."""

from __future__ import annotations

from typing import Any

from mdbkit.core.graph import Graph
from mdbkit.core.native.kernel import helper
from mdbkit.core.native.loops import items
from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.native.struct import Struct

ROWS, COLS = 0, 1


class Adjacency(Struct):
    """One side's neighbour lists: those of v are `targets[offsets[v]:offsets[v + 1]]`, sorted."""

    vertices: int
    offsets: Words
    targets: Ids


class SparseGraph(Struct):
    sides: Adjacency
    edges: int

    def count(self, side: int) -> int:
        """The number of vertices on a side."""
        return self.sides[side].vertices

    def degree(self, side: int, vertex: int) -> int:
        offsets = self.sides[side].offsets
        return offsets[vertex + 1] - offsets[vertex]

    def neighbours(self, side: int, vertex: int) -> Any:
        lists = self.sides[side]
        return items(lists.targets, lists.offsets[vertex], lists.offsets[vertex + 1])

    def adjacent(self, side: int, vertex: int, other: int) -> bool:
        """Whether `vertex` of `side` has the neighbour `other`; searches the shorter list."""
        if self.degree(side, vertex) <= self.degree(1 - side, other):
            return _holds(self.sides[side], vertex, other)
        return _holds(self.sides[1 - side], other, vertex)


@helper
def _holds(lists: Adjacency, vertex: int, wanted: int) -> bool:
    at = lists.offsets[vertex]
    span = lists.offsets[vertex + 1] - at
    while span > 1:
        half = span >> 1
        at += half if lists.targets[at + half] <= wanted else 0
        span -= half
    return span == 1 and lists.targets[at] == wanted


def sparse_graph(offsets: tuple[Words, Words], targets: tuple[Ids, Ids]) -> SparseGraph:
    sides = Adjacency.array(2)
    for side in (ROWS, COLS):
        lists = sides[side]
        lists.vertices = len(offsets[side]) - 1
        lists.offsets, lists.targets = offsets[side], targets[side]
    return SparseGraph(sides=sides, edges=len(targets[ROWS]))


def view(graph: Graph, row_side: int = 0) -> SparseGraph:
    """The input graph with `row_side` as its rows. Nothing is copied."""
    rows, cols = row_side, 1 - row_side
    return sparse_graph(
        (graph.offsets[rows], graph.offsets[cols]), (graph.targets[rows], graph.targets[cols])
    )
