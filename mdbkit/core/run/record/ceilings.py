"""Cells: windows of block shapes that are still open and do not overlap, each with a ceiling."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from mdbkit.core.framework.windows import Ceiling, Round

Cells = tuple[Ceiling, ...]


def highest(cells: Iterable[Ceiling]) -> int:
    return max((cell.edges for cell in cells), default=-1)


def within(cells: Cells, window: Round | Ceiling) -> Cells:
    """The parts of the cells that lie in a window."""
    parts = (
        _cell(
            cell.edges,
            list(map(max, cell.min_size, window.min_size)),
            list(map(min, cell.max_size, window.max_size)),
        )
        for cell in cells
    )
    return tuple(part for part in parts if part.edges >= 0)


def lowered(cells: Cells, ceiling: Ceiling, floor: int) -> Cells:
    """Apply `ceiling` to the cells, and drop the cells that then allow at most `floor` edges."""
    return tuple(part for cell in cells for part in _cut(cell, ceiling) if part.edges > floor)


def trimmed(round_: Round, cells: Cells, edges: int) -> Round | None:
    """The round, shrunk to the cells that allow more than `edges`; None if none does."""
    live = within(tuple(cell for cell in cells if cell.edges > edges), round_)
    if not live:
        return None
    low = [min(cell.min_size[side] for cell in live) for side in range(2)]
    high = [max(cell.max_size[side] for cell in live) for side in range(2)]
    return replace(round_, min_size=(low[0], low[1]), max_size=(high[0], high[1]))


def _cut(cell: Ceiling, ceiling: Ceiling) -> Iterator[Ceiling]:
    inside = within((cell,), ceiling)
    if not inside or inside[0].edges <= ceiling.edges:
        yield cell
        return
    low, high = list(cell.min_size), list(cell.max_size)
    for side in range(2):  # Split off the parts of `cell` outside the ceiling's window.
        start, end = inside[0].min_size[side], inside[0].max_size[side]
        yield _cell(cell.edges, low, [*high[:side], start - 1, *high[side + 1 :]])
        yield _cell(cell.edges, [*low[:side], end + 1, *low[side + 1 :]], high)
        low[side], high[side] = start, end
    yield _cell(ceiling.edges, low, high)


def _cell(edges: int, low: list[int], high: list[int]) -> Ceiling:
    is_empty = low[0] > high[0] or low[1] > high[1]
    most = -1 if is_empty else min(edges, high[0] * high[1])
    return Ceiling(most, (low[0], low[1]), (high[0], high[1]))
