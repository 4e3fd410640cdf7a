"""Caps the copies of a column."""

import numpy as np

from mdbkit.sdk import COLS, Keep, Stage, graph_reduction


@graph_reduction("twins", keeps="optimum")
def twins(stage: Stage) -> Keep | None:
    """Of the columns with the same neighbours, keep only as many as a block can hold.

    Twins can stand in for each other. A column whose degree is below the rows' minimum misses the
    difference in every block, so the budget caps its copies.
    """
    lists, degrees = stage.graph.sides[COLS], stage.degrees(COLS)
    kept = np.ones(len(degrees), bool)
    free = np.ones(len(degrees), bool)
    free[stage.required[COLS]] = False
    for degree in range(max(0, stage.min_size[0] - stage.k), stage.min_size[0]):
        cols = np.flatnonzero((degrees == degree) & free)
        copies = stage.k // (stage.min_size[0] - degree)
        if len(cols) > copies and not stage.stopped:
            neighbours = lists.targets[lists.offsets[cols, None] + np.arange(degree)]
            order = np.lexsort((cols, *neighbours.T))
            neighbours = neighbours[order]
            surplus = (neighbours[copies:] == neighbours[:-copies]).all(axis=1)
            kept[cols[order[copies:][surplus]]] = False
    return None if kept.all() else Keep(cols=kept)
