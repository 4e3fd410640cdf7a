"""Builds the subgraph that a graph reduction keeps, numbered by descending degree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mdbkit.core.native.kernel import kernel
from mdbkit.core.native.loops import items
from mdbkit.core.native.pointers import Ids, Marks, Words
from mdbkit.core.search.sparse import COLS, ROWS, Adjacency, SparseGraph, sparse_graph


@dataclass(frozen=True)
class Keep:
    """What a graph reduction keeps: a truth value for each row, column and edge. None keeps all.

    Edges are in the order of the rows' neighbour lists.
    """

    rows: np.ndarray | None = None
    cols: np.ndarray | None = None
    edges: np.ndarray | None = None


@kernel
def _count_degrees(
    lists: Adjacency, kept: Ids, count: int, far: Marks, edges: Marks, by_edge: int,
    degrees: Ids, far_degrees: Ids,
) -> None:  # fmt: skip
    for vertex in items(kept, 0, count):
        degree = 0
        for slot in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
            other = lists.targets[slot]
            stays = far[other] & edges[slot * by_edge]
            far_degrees[other] += stays
            degree += stays
        degrees[vertex] = degree


@kernel
def _transpose(
    lists: Adjacency, order: Ids, count: int, far_ids: Ids, edges: Marks, by_edge: int,
    cursors: Words, targets: Ids,
) -> None:  # fmt: skip
    """Append each vertex, under its new number, to the new lists of its kept neighbours."""
    for number in range(count):
        vertex = order[number]
        for slot in range(lists.offsets[vertex], lists.offsets[vertex + 1]):
            other = far_ids[lists.targets[slot]] - 1
            if other >= 0 and edges[slot * by_edge]:
                targets[cursors[other]] = number
                cursors[other] += 1


KERNELS = (_count_degrees, _transpose)
_EVERY_EDGE = np.ones(1, np.uint8)


def restrict(graph: SparseGraph, keep: Keep) -> tuple[SparseGraph, tuple[Ids, Ids]]:
    """The kept subgraph, and the old number of each of its vertices."""
    masks = [_mask(keep.rows, graph.count(ROWS)), _mask(keep.cols, graph.count(COLS))]
    kept = [np.flatnonzero(mask.view(bool)).astype(np.int32) for mask in masks]
    by_edge = int(keep.edges is not None)
    edges = _mask(keep.edges, graph.edges) if by_edge else _EVERY_EDGE
    volumes = [_volume(graph.sides[side], kept[side]) for side in (ROWS, COLS)]
    near = ROWS if by_edge or volumes[ROWS] <= volumes[COLS] else COLS
    far = 1 - near

    degrees = [np.zeros(graph.count(side), np.int32) for side in (ROWS, COLS)]
    lists = graph.sides[near]
    _count_degrees(
        lists, kept[near], len(kept[near]), masks[far], edges, by_edge, degrees[near], degrees[far]
    )
    orders, offsets = zip(*map(_by_descending_degree, kept, degrees), strict=True)
    targets = [np.empty(offsets[near][-1], np.int32) for _ in (ROWS, COLS)]
    result = sparse_graph((offsets[ROWS], offsets[COLS]), (targets[ROWS], targets[COLS]))

    ids = degrees[far]  # Reused: it is 0 for every vertex that is not kept.
    ids[orders[far]] = np.arange(1, len(orders[far]) + 1)
    cursors = offsets[far].copy()
    _transpose(lists, orders[near], len(orders[near]), ids, edges, by_edge, cursors, targets[far])
    same = np.arange(max(map(len, orders)) + 1, dtype=np.int32)
    cursors = offsets[near].copy()
    _transpose(
        result.sides[far], same, len(orders[far]), same[1:], _EVERY_EDGE, 0, cursors, targets[near]
    )
    return result, (orders[ROWS], orders[COLS])


def _mask(values: np.ndarray | None, count: int) -> Marks:
    if values is None:
        return np.ones(count, np.uint8)
    mask = np.ascontiguousarray(values, bool)
    if mask.shape != (count,):
        raise ValueError(f"kept an array of shape {mask.shape} where the graph has {count} items")
    return mask.view(np.uint8)


def _volume(lists: Adjacency, vertices: Ids) -> int:
    return int(lists.offsets[1:][vertices].sum() - lists.offsets[vertices].sum())


def _by_descending_degree(kept: Ids, degrees: Ids) -> tuple[Ids, Words]:
    """The vertices in their new order, and the offsets of their new lists."""
    keys = (-degrees[kept].astype(np.int64) << 32) | kept
    keys.sort()
    offsets = np.zeros(len(keys) + 1, np.int64)
    np.cumsum(-(keys >> 32), out=offsets[1:])
    return keys.astype(np.int32), offsets
