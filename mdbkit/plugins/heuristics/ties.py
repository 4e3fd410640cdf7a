"""Fills a top list from the blocks that are already known."""

from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from mdbkit.sdk import COLS, ROWS, Stage, heuristic


@heuristic("ties")
def ties(stage: Stage) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For a top list, vary the known blocks: swap their dearest vertices for others as dear.

    A top list prunes nothing until it is full, and one good block often has thousands of equals.
    """
    if stage.top is not None:
        yield from islice(_variants(stage), 3 * stage.top)


def _variants(stage: Stage) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for edges, block in stage.known():
        for side in (ROWS, COLS):
            own, far = block[side], block[1 - side]
            reached = np.concatenate([stage.graph.neighbours(1 - side, v) for v in far.tolist()])
            hits = np.bincount(reached, minlength=stage.graph.count(side))
            fewest = hits[own].min()
            fixed = own[hits[own] > fewest]
            pool = np.flatnonzero(hits == fewest).tolist()
            for swapped in islice(combinations(pool, len(own) - len(fixed)), stage.top):
                if edges <= stage.best:
                    return
                varied = np.concatenate((fixed, swapped))
                yield (varied, far) if side == ROWS else (far, varied)
