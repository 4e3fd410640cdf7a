"""The degree core."""

import numpy as np

from mdbkit.sdk import (
    COLS,
    ROWS,
    Ids,
    Keep,
    SparseGraph,
    Stage,
    Words,
    fresh,
    graph_reduction,
    items,
    kernel,
)


@graph_reduction("core", keeps="maximal")
def core(stage: Stage) -> Keep:
    """Peel the vertices whose degree is below the other side's minimum less k.

    A vertex of a block misses at most k of the block's other side, so it has the rest as
    neighbours, and none of those is ever peeled.
    """
    graph = stage.graph
    needs = [stage.min_size[1 - side] - stage.k for side in (ROWS, COLS)]
    degrees = [stage.degrees(side) for side in (ROWS, COLS)]
    alive = [np.flatnonzero(degrees[side] >= needs[side]) for side in (ROWS, COLS)]
    near = int(degrees[COLS][alive[COLS]].sum() < degrees[ROWS][alive[ROWS]].sum())
    listed = alive[near].astype(np.int32)
    tallies = np.zeros(graph.count(1 - near), np.int32)
    count = peel(
        graph, near, listed, len(listed), needs[near], needs[1 - near], tallies, stage.stop
    )
    masks = [np.zeros(graph.count(near), bool), tallies >= needs[1 - near]]
    masks[0][listed[:count]] = True
    return Keep(masks[near], masks[1 - near])


@kernel
def peel(
    graph: SparseGraph, side: int, listed: Ids, count: int, need: int, far_need: int,
    tallies: Ids, stop: Words,
) -> int:  # fmt: skip
    """Sweep only the side with the shorter lists, until a sweep removes under a sixteenth."""
    for vertex in items(listed, 0, count):
        for other in graph.neighbours(side, vertex):
            tallies[other] += 1
    while not fresh(stop):
        kept = 0
        for vertex in items(listed, 0, count):
            degree = 0
            for other in graph.neighbours(side, vertex):
                degree += tallies[other] >= far_need
            if degree >= need:
                listed[kept] = vertex
                kept += 1
            else:
                for other in graph.neighbours(side, vertex):
                    tallies[other] -= 1
        if 16 * kept >= 15 * count:
            return kept
        count = kept
    return count
