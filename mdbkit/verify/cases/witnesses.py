"""Finds blocks, grows them and counts their edges, to make the witnesses of test cases."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.problem import Problem
from mdbkit.core.results.block import Block

Ids = NDArray[np.integer]
Flags = NDArray[np.bool_]


def dense_graph(
    matrix: NDArray[np.bool_], labels: tuple[Sequence[Any], Sequence[Any]] | None = None
) -> Graph:
    """The graph of a matrix. By default its labels are the vertices' numbers."""
    offsets, targets = [], []
    for cells in (matrix, np.ascontiguousarray(matrix.T)):
        offsets.append(np.append(0, cells.sum(axis=1).cumsum()).astype(np.int64))
        targets.append(
            np.broadcast_to(np.arange(cells.shape[1], dtype=np.int32), cells.shape)[cells]
        )
    labels = labels or (range(matrix.shape[LEFT]), range(matrix.shape[RIGHT]))
    return Graph((offsets[LEFT], offsets[RIGHT]), (targets[LEFT], targets[RIGHT]), labels)


def neighbours_among(graph: Graph, side: int, others: Ids) -> NDArray[np.int64]:
    """For each vertex of a side, how many of the other side's distinct `others` it is next to."""
    if len(others) == graph.shape[1 - side]:
        return graph.degrees(side)
    offsets = graph.offsets[1 - side]
    lengths = offsets[1:][others] - offsets[others]
    slots = np.repeat(offsets[others] - np.cumsum(lengths) + lengths, lengths)
    slots += np.arange(len(slots))
    return np.bincount(graph.targets[1 - side][slots], minlength=graph.shape[side])


def edges_within(graph: Graph, ids: tuple[Ids, Ids]) -> int:
    side = int(len(ids[RIGHT]) > len(ids[LEFT]))
    return int(neighbours_among(graph, side, ids[1 - side])[ids[side]].sum())


def peeled(
    matrix: Flags, problem: Problem, allowed: Sequence[Flags] = (), chosen: Sequence[Flags] = ()
) -> tuple[Ids, Ids] | None:
    """A large block: drop the vertex with the largest share of holes until at most k are left.

    It starts from the `allowed` vertices and keeps the `chosen` ones. None if it cannot keep the
    minimums. It ignores maximums and required vertices.
    """
    holes = (~matrix).astype(float)
    alive = [own.astype(float) for own in allowed] or [np.ones(count) for count in matrix.shape]
    free = [~own for own in chosen] or [np.ones(count, bool) for count in matrix.shape]
    sizes, least = [int(own.sum()) for own in alive], problem.min_size
    while sizes[LEFT] >= least[LEFT] and sizes[RIGHT] >= least[RIGHT]:
        misses = [holes @ alive[RIGHT] * alive[LEFT], alive[LEFT] @ holes * alive[RIGHT]]
        if misses[LEFT].sum() <= problem.k:
            return np.flatnonzero(alive[LEFT]), np.flatnonzero(alive[RIGHT])
        worst = [(misses[side] * free[side]).argmax() for side in (LEFT, RIGHT)]
        shares = [
            misses[side][vertex]
            / sizes[1 - side]
            * (free[side][vertex] and sizes[side] > least[side])
            for side, vertex in enumerate(worst)
        ]
        if not any(shares):
            break
        side = int(shares[RIGHT] > shares[LEFT])
        alive[side][worst[side]], sizes[side] = 0, sizes[side] - 1
    return None


def grown(graph: Graph, ids: Sequence[Ids | Sequence[int]], problem: Problem) -> Block:
    """Grow the valid block `ids` until it is maximal, adding first the vertices that miss least."""
    sides = [np.asarray(own) for own in ids]
    for side in (LEFT, RIGHT):
        costs = len(sides[1 - side]) - neighbours_among(graph, side, sides[1 - side])
        spare = problem.k - int(costs[sides[side]].sum())
        costs[sides[side]] = spare + 1
        fitting = np.flatnonzero(costs <= spare)
        fitting = fitting[np.argsort(costs[fitting], kind="stable")]
        taken = fitting[costs[fitting].cumsum() <= spare]
        taken = taken[: problem.max_size[side] - len(sides[side])]
        spare -= int(costs[taken].sum())
        sides[side] = np.append(sides[side], taken)
    left, right = (np.sort(own).astype(np.int32) for own in sides)
    return Block(graph, (left, right), len(left) * len(right) - problem.k + spare)
