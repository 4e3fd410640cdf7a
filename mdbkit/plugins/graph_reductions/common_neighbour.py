"""The paper's common-neighbour reduction."""

import numpy as np

from mdbkit.sdk import (
    COLS,
    ROWS,
    Ids,
    Keep,
    Marks,
    SparseGraph,
    Stage,
    Words,
    fresh,
    graph_reduction,
    items,
    kernel,
)


@graph_reduction("common-neighbour", keeps="maximal")
def common_neighbour(stage: Stage) -> Keep | None:
    """Remove an edge (u, v) unless enough neighbours of v share enough columns with u.

    Take a block of a x b with that edge. Column v is adjacent to at least a - k of its rows, and
    any two of its rows share at least b - k columns. So no block holds both ends of a removed
    edge. Every row is judged on the same graph, which makes the result the same on any number of
    threads.
    """
    graph = stage.graph
    rows_needed, shared = stage.min_size[ROWS] - stage.k, stage.min_size[COLS] - stage.k
    if rows_needed <= 1 or shared <= 1:
        return None
    edges = np.zeros(graph.edges, np.uint8)

    def judge(part: int, parts: int) -> None:
        tallies = np.zeros(graph.count(ROWS), np.int32)
        touched = np.empty(graph.count(ROWS) + 1, np.int32)
        _judge(graph, part, parts, rows_needed, shared, edges, tallies, touched, stage.stop)

    stage.parallel(judge)
    return Keep(edges=edges)


@kernel
def _judge(
    graph: SparseGraph, part: int, parts: int, rows_needed: int, shared: int, edges: Marks,
    tallies: Ids, touched: Ids, stop: Words,
) -> None:  # fmt: skip
    row = part
    while row < graph.count(ROWS) and not fresh(stop):
        reached, partners = 0, 0
        for col in graph.neighbours(ROWS, row):
            for other in graph.neighbours(COLS, col):
                tally = tallies[other] + 1
                tallies[other] = tally
                touched[reached] = other
                reached += tally == 1
                partners += tally == shared
        slot = graph.sides[ROWS].offsets[row]
        if partners >= rows_needed:
            for col in graph.neighbours(ROWS, row):
                found = 0
                for other in graph.neighbours(COLS, col):
                    found += tallies[other] >= shared
                    if found == rows_needed:
                        edges[slot] = 1
                        break
                slot += 1
        for other in items(touched, 0, reached):
            tallies[other] = 0
        row += parts
