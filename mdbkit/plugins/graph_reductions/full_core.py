"""The core of the full columns."""

import numpy as np

from mdbkit.plugins.graph_reductions.core import peel
from mdbkit.sdk import COLS, ROWS, Keep, Stage, graph_reduction


@graph_reduction("full-core", keeps="maximal")
def full_core(stage: Stage) -> Keep:
    """Keep the rows of the (a, b - k) core, and the columns adjacent to a - k of them.

    All but k of the columns of an a x b block miss nothing, so with the rows they form a complete
    a x (b - k) block. That peels far more than the plain core when a is close to k.
    """
    graph, (rows, cols) = stage.graph, stage.min_size
    listed = np.flatnonzero(stage.degrees(ROWS) >= cols - stage.k).astype(np.int32)
    tallies = np.zeros(graph.count(COLS), np.int32)
    count = peel(graph, ROWS, listed, len(listed), cols - stage.k, rows, tallies, stage.stop)
    kept = np.zeros(graph.count(ROWS), bool)
    kept[listed[:count]] = True
    return Keep(kept, tallies >= rows - stage.k)
