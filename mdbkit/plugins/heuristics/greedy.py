"""The paper's heuristic."""

from collections.abc import Iterator

import numpy as np

from mdbkit.sdk import COLS, ROWS, Stage, heuristic


@heuristic("greedy")
def greedy(stage: Stage) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Grow one side to its minimum, always by the vertex that keeps most of the other side."""
    for side in (ROWS, COLS):
        if stage.graph.count(side) >= stage.min_size[side]:
            own, far = _grow(stage, side)
            yield (own, far) if side == ROWS else (far, own)


def _grow(stage: Stage, side: int) -> tuple[np.ndarray, np.ndarray]:
    graph = stage.graph
    reach = stage.degrees(side).copy()
    far = np.arange(graph.count(1 - side))
    misses = np.zeros(len(far), np.int64)
    own: list[int] = []
    while len(own) < stage.min_size[side] and len(far) and not stage.stopped:
        reach[own] = -1
        own.append(int(reach.argmax()))
        misses += ~np.isin(far, graph.neighbours(side, own[-1]), assume_unique=True)
        order = np.argsort(misses.astype(np.uint8), kind="stable")
        order = order[np.cumsum(misses[order]) <= stage.k]
        far, misses = far[order], misses[order]
        reach = _reach(stage, 1 - side, far)
    return np.array(own), far[: stage.max_size[1 - side]]


def _reach(stage: Stage, side: int, vertices: np.ndarray) -> np.ndarray:
    """For each vertex of the other side, its neighbours among `vertices`."""
    lists = stage.graph.sides[side]
    lengths = stage.degrees(side)[vertices]
    starts = lists.offsets[vertices] - np.cumsum(lengths) + lengths
    slots = np.repeat(starts, lengths) + np.arange(lengths.sum())
    return np.bincount(lists.targets[slots], minlength=stage.graph.count(1 - side))
