"""Splits a subproblem whose bit matrices would not fit, working on the sparse lists."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mdbkit.core.native.pointers import Marks, Words
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.shapes import Shapes
from mdbkit.core.search.sparse import SparseGraph
from mdbkit.core.search.subproblem import CHOSEN, PASSED
from mdbkit.core.search.units import Subtree


def is_indivisible(node: Subtree) -> bool:
    """With no candidate on one side, splitting further gains nothing."""
    return any(np.all(roles & CHOSEN) for roles in node.roles)


def split_oversize(round_graph: RoundGraph, node: Subtree, best: int) -> list[Subtree]:
    """Smaller nodes that between them hold every block of `node` with more than `best` edges.

    First drop what cannot be in one; if that is little, branch on a candidate of high degree.
    """
    node = _keep(node, [roles != PASSED for roles in node.roles])
    ends = _edges(round_graph.graph, node)
    k, before = round_graph.k, len(node.roles[0]) * len(node.roles[1])
    chosen = [(roles & CHOSEN) != 0 for roles in node.roles]
    degrees = [np.bincount(ends[s], minlength=len(chosen[s])) for s in range(2)]
    shapes = Shapes((degrees[0], degrees[1]), k)
    sizes = [int(mask.sum()) for mask in chosen]
    least = (max(sizes[0], node.min_size[0]), max(sizes[1], node.min_size[1]))
    budget = k - sizes[0] * sizes[1] + int((chosen[0][ends[0]] & chosen[1][ends[1]]).sum())
    if budget < 0 or shapes.bound(least, node.max_size) <= best:
        return []

    keep = []
    for side, far in ((0, 1), (1, 0)):
        most = min(node.max_size[side], shapes.largest(side, least[far]))
        width = max(least[far], best // most + 1)
        hits = np.bincount(ends[side][chosen[far][ends[far]]], minlength=len(chosen[side]))
        cost = sizes[far] - hits + np.maximum(0, width - sizes[far] - (degrees[side] - hits))
        keep.append(chosen[side] | ((cost <= budget) & (sizes[side] < most)))
    node = _keep(node, keep)
    if len(node.roles[0]) < least[0] or len(node.roles[1]) < least[1]:
        return []
    if 8 * len(node.roles[0]) * len(node.roles[1]) < 7 * before or is_indivisible(node):
        return [node]

    side = int(len(node.roles[1]) < len(node.roles[0]))
    place = int(np.where(chosen[side], -1, degrees[side])[keep[side]].argmax())
    roles = [array.copy() for array in node.roles]
    roles[side][place] |= CHOSEN
    rest = [np.ones(len(array), bool) for array in roles]
    rest[side][place] = False
    return [replace(node, roles=(roles[0], roles[1])), _keep(node, rest)]


def _keep(node: Subtree, masks: list[Marks] | list[np.ndarray]) -> Subtree:
    return Subtree(
        (node.vertices[0][masks[0]], node.vertices[1][masks[1]]),
        (node.roles[0][masks[0]], node.roles[1][masks[1]]),
        node.min_size,
        node.max_size,
    )


def _edges(graph: SparseGraph, node: Subtree) -> tuple[Words, Words]:
    """The edges among the node's vertices, as positions in its two lists."""
    starts = [graph.sides[s].offsets[node.vertices[s]] for s in range(2)]
    lengths = [graph.sides[s].offsets[node.vertices[s] + 1] - starts[s] for s in range(2)]
    side = int(lengths[1].sum() < lengths[0].sum())
    own = np.repeat(np.arange(len(lengths[side])), lengths[side])
    slots = np.arange(len(own)) + (starts[side] - np.cumsum(lengths[side]) + lengths[side])[own]
    places = np.full(graph.count(1 - side), -1, np.int32)
    places[node.vertices[1 - side]] = np.arange(len(node.vertices[1 - side]))
    far = places[graph.sides[side].targets[slots]].astype(np.int64)
    own, far = own[far >= 0], far[far >= 0]
    return (far, own) if side else (own, far)
