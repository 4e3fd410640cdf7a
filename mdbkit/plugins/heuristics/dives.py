"""Greedy dives from the rows of highest degree, each polished by local search."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from mdbkit.sdk import (
    COLS,
    ROWS,
    Ids,
    Options,
    SparseGraph,
    Stage,
    Words,
    fresh,
    helper,
    heuristic,
    items,
    kernel,
)


class DiveOptions(Options):
    roots: int = Field(300, ge=1, description="The most dives from each side.")
    effort: float = Field(
        1.0, gt=0, description="Edge visits for each side, per edge of the graph."
    )


_LEAST_WORK = 50_000
_CALL_WORK = 5_000
"""What entering a kernel from Python costs, in edge visits."""
_MOST_POLISHES = 6


@heuristic("dives", options=DiveOptions)
def dives(stage: Stage, options: DiveOptions) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Add the row that keeps most columns, again and again; then re-pick each side in turn."""
    graph = stage.graph
    tallies = np.zeros(max(graph.count(ROWS), graph.count(COLS)), np.int32)
    touched, rows, cols = np.empty((3, len(tallies) + 1), np.int32)
    work = np.zeros(1, np.int64)
    for side in (ROWS, COLS):
        work[0] = 0
        sizes = (stage.min_size[side], stage.max_size[side])
        widths = (stage.min_size[1 - side], stage.max_size[1 - side])
        seen = set()
        for root in _roots(stage, side, options.roots):
            if stage.stopped or work[0] > max(_LEAST_WORK, options.effort * graph.edges) * (
                1 + stage.k / 2
            ):
                break
            size = _dive(
                graph, side, root, stage.k, *sizes, *widths, rows, cols, tallies, touched, work,
                stage.stop,
            )  # fmt: skip
            work[0] += _CALL_WORK
            start = frozenset(rows[:size].tolist())
            if size and start not in seen:
                seen.add(start)
                yield from _polish(stage, side, rows[:size].copy(), tallies, touched, work)


def _roots(stage: Stage, side: int, most: int) -> list[int]:
    if len(stage.required[side]):
        return stage.required[side][:most].tolist()
    pool = np.arange(stage.graph.count(side))
    if len(stage.required[1 - side]):
        pool = stage.graph.neighbours(1 - side, stage.required[1 - side][0])
    degrees = stage.degrees(side)[pool]
    if len(pool) > most:
        highest = np.argpartition(-degrees, most)[:most]
        pool, degrees = pool[highest], degrees[highest]
    return pool[np.lexsort((pool, -degrees))].tolist()


def _polish(
    stage: Stage, side: int, own: Ids, tallies: Ids, touched: Ids, work: Words
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The best other side for a given side is greedy, so alternate while the edges grow."""
    picked = np.empty_like(touched)
    edges = -1
    for _ in range(_MOST_POLISHES):
        limit = stage.max_size[1 - side]
        count = _complete(
            stage.graph, side, own, len(own), stage.k, limit, picked, tallies, touched, work
        )
        work[0] += _CALL_WORK
        far = picked[:count].copy()
        if count < stage.min_size[1 - side] or count * len(own) <= edges:
            return
        edges = count * len(own)
        if edges > stage.best:
            yield (own, far) if side == ROWS else (far, own)
        elif 5 * edges < 4 * stage.best:
            return
        side, own = 1 - side, far


@helper
def _tally(
    graph: SparseGraph,
    side: int,
    vertices: Ids,
    count: int,
    tallies: Ids,
    touched: Ids,
    work: Words,
) -> int:
    """Count, for the other side, the neighbours among `vertices`. Returns how many have one."""
    reached = 0
    for vertex in items(vertices, 0, count):
        work[0] += graph.degree(side, vertex)
        for other in graph.neighbours(side, vertex):
            touched[reached] = other
            reached += tallies[other] == 0
            tallies[other] += 1
    return reached


@kernel
def _complete(
    graph: SparseGraph, side: int, own: Ids, size: int, budget: int, limit: int,
    picked: Ids, tallies: Ids, touched: Ids, work: Words,
) -> int:  # fmt: skip
    """Pick the other side, by fewest misses, until the budget is spent."""
    reached = _tally(graph, side, own, size, tallies, touched, work)
    near = 0
    for other in items(touched, 0, reached):
        if size - tallies[other] <= budget:
            touched[near] = other
            near += 1
        else:
            tallies[other] = 0
    count = 0
    for misses in range(budget + 1):
        for other in items(touched, 0, near):
            if size - tallies[other] == misses and misses <= budget and count < limit:
                picked[count] = other
                count += 1
                budget -= misses
    for other in items(touched, 0, near):
        tallies[other] = 0
    return count


@kernel
def _dive(
    graph: SparseGraph, side: int, root: int, k: int, min_rows: int, max_rows: int,
    min_cols: int, max_cols: int, rows: Ids, cols: Ids, tallies: Ids, touched: Ids,
    work: Words, stop: Words,
) -> int:  # fmt: skip
    """Fill `rows` in greedy order, and return the length of the prefix that promises most."""
    width = 0
    for col in graph.neighbours(side, root):
        cols[width] = col
        width += 1
    reached = _tally(graph, 1 - side, cols, width, tallies, touched, work)
    size, best_size, best_edges = 0, 0, -1
    row = root
    while row >= 0 and size < max_rows and not fresh(stop):
        rows[size] = row
        size += 1
        if tallies[row] < width:
            width = _keep_neighbours(graph, side, row, cols, width, tallies)
        tallies[row] = 0
        # Rows that can no longer help leave the list; their tallies only fall from here on.
        floor = max(1, min_cols - k, best_edges // max(1, min(max_rows, size + reached)))
        row, most, left = -1, 0, 0
        for other in items(touched, 0, reached):
            if 0 < width == tallies[other] and size < max_rows:  # It costs no column.
                rows[size], tallies[other] = other, 0
                size += 1
            elif tallies[other] >= floor:
                touched[left] = other
                left += 1
                if tallies[other] > most:
                    row, most = other, tallies[other]
            else:
                tallies[other] = 0
        edges = size * min(width, max_cols)
        if size >= min_rows and width + k >= min_cols and edges > best_edges:
            best_size, best_edges = size, edges
        work[0] += reached
        reached = left
    for other in items(touched, 0, reached):
        tallies[other] = 0
    return best_size


@helper
def _keep_neighbours(
    graph: SparseGraph, side: int, row: int, cols: Ids, width: int, tallies: Ids
) -> int:
    """Drop the columns that `row` misses, and take them off the tallies of the listed rows."""
    kept = 0
    for col in items(cols, 0, width):
        if graph.adjacent(side, row, col):
            cols[kept] = col
            kept += 1
        else:
            for other in graph.neighbours(1 - side, col):
                tallies[other] -= tallies[other] > 0
    return kept
