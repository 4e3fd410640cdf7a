"""Measures a block against the input graph, with no use of the search's own state."""

from __future__ import annotations

from mdbkit.core.native.kernel import helper, kernel
from mdbkit.core.native.loops import items
from mdbkit.core.native.pointers import Ids, shift
from mdbkit.core.search.sparse import SparseGraph

INVALID, NOT_MAXIMAL = -1, -2


@kernel
def measure(graph: SparseGraph, ids: Ids, lefts: int, rights: int, k: int, open_sides: int) -> int:
    """The edges of the block whose left ids, then right ids, are `ids`; or what is wrong with it.

    `open_sides` has a bit for each side that must have no room for another vertex.
    """
    right = shift(ids, lefts)
    budget = k - _count_missing(graph, ids, lefts, right, rights, k)
    if budget < 0:
        return INVALID
    if (open_sides & 1 and _can_grow(graph, 0, ids, lefts, right, rights, budget)) or (
        open_sides & 2 and _can_grow(graph, 1, right, rights, ids, lefts, budget)
    ):
        return NOT_MAXIMAL
    return lefts * rights - (k - budget)


@helper
def _misses(graph: SparseGraph, side: int, vertex: int, others: Ids, count: int, most: int) -> int:
    """How many of `others` the vertex misses, counted no further than `most` + 1."""
    misses = 0
    for other in items(others, 0, count):
        misses += not graph.adjacent(side, vertex, other)
        if misses > most:
            break
    return misses


@helper
def _is_ascending(ids: Ids, count: int, limit: int) -> bool:
    previous = -1
    for vertex in items(ids, 0, count):
        if vertex <= previous:
            return False
        previous = vertex
    return previous < limit


@helper
def _count_missing(
    graph: SparseGraph, left: Ids, lefts: int, right: Ids, rights: int, k: int
) -> int:
    """The block's missing pairs; above k if there are more, or its ids are not distinct, sorted."""
    if not (
        _is_ascending(left, lefts, graph.count(0)) and _is_ascending(right, rights, graph.count(1))
    ):
        return k + 1
    missing = 0
    for vertex in items(left, 0, lefts):
        missing += _misses(graph, 0, vertex, right, rights, k - missing)
        if missing > k:
            break
    return missing


@helper
def _contains(ids: Ids, count: int, wanted: int) -> bool:
    low, high = 0, count
    while low < high:
        middle = (low + high) >> 1
        if ids[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low < count and ids[low] == wanted


@helper
def _can_grow(
    graph: SparseGraph, side: int, own: Ids, size: int, far: Ids, far_size: int, budget: int
) -> int:
    """Whether some vertex outside the sorted `own` misses at most `budget` of `far`.

    Such a vertex is adjacent to one of any `budget` + 1 of them, so only their lists are read.
    """
    if far_size <= budget:
        return size < graph.count(side)
    previous = -1
    for _ in range(budget + 1):
        lightest = 1 << 62
        for other in items(far, 0, far_size):
            key = (int(graph.degree(1 - side, other)) << 31) | int(other)
            if previous < key < lightest:
                lightest = key
        previous = lightest
        for vertex in graph.neighbours(1 - side, lightest & 0x7FFFFFFF):
            if (
                graph.degree(side, vertex) >= far_size - budget
                and not _contains(own, size, vertex)
                and _misses(graph, side, vertex, far, far_size, budget) <= budget
            ):
                return 1
    return 0
