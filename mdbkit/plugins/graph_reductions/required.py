"""Shrinks the graph to the surroundings of the required vertices."""

import numpy as np

from mdbkit.sdk import COLS, ROWS, Keep, Stage, graph_reduction


@graph_reduction("near-required", keeps="maximal")
def near_required(stage: Stage) -> Keep | None:
    """Keep the vertices that share enough neighbours with each required vertex of their side.

    Two vertices on one side of a block miss at most k of the other side between them.
    """
    graph = stage.graph
    if not any(map(len, stage.required)):
        return None
    masks = [np.ones(graph.count(side), bool) for side in (ROWS, COLS)]
    for side in (ROWS, COLS):
        lists = graph.sides[1 - side]
        for vertex in stage.required[side].tolist():
            near = np.zeros(graph.count(1 - side), bool)
            near[graph.neighbours(side, vertex)] = True
            reached = lists.targets[np.repeat(near, stage.degrees(1 - side))]
            shared = np.bincount(reached, minlength=graph.count(side))
            masks[side] &= shared >= stage.min_size[1 - side] - stage.k
    return Keep(*masks)
