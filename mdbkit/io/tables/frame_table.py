"""A data frame, a Parquet file or JSON Lines as a table."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.frames import Frame, renumbered
from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.matrices import is_edge, row_labels
from mdbkit.io.edges.labels import NumberLabels
from mdbkit.io.source.report import Report
from mdbkit.io.tables import names
from mdbkit.io.tables.readings import Grid, Pairs
from mdbkit.io.tables.row_filter import RowFilter, is_blank, note_threshold
from mdbkit.io.tables.sample import SAMPLE_CELLS, SAMPLE_ROWS, Column, Sample, respelt
from mdbkit.io.tables.table import Cells, Table, Watch, bad_cell

_INDEX_ROWS = 100_000
"""How many rows of an index are searched for a label that repeats."""


class FrameTable(Table):
    def __init__(self, frame: Frame, report: Report) -> None:
        self._frame, self._report = frame, report
        count = min(SAMPLE_ROWS, max(10, SAMPLE_CELLS // max(1, len(frame.names))))
        cells = [list(map(as_cell, frame.head(i, count))) for i in range(len(frame.names))]
        ignored, keys = RowFilter(report), [*frame.index, *range(min(3, len(cells)))]
        rows = range(min(count, frame.length))
        kept = [row for row in rows if not ignored.ignores(cells[i][row] for i in keys)]
        shown = respelt(report.options, [[column[row] for row in kept] for column in cells])
        columns = []
        for place, name in enumerate(map(as_cell, frame.names)):
            is_unnamed = not place and len(cells) > 2 and names.is_unnamed(name)
            is_index = place in frame.index or is_unnamed
            later = list(map(str, frame.head(place, _INDEX_ROWS))) if is_index else []
            name = "" if is_unnamed else name
            columns.append(
                Column(place, name, shown[place], is_index, len(set(later)) < len(later))
            )
        is_whole = frame.length <= count
        self.sample = Sample(report, columns, True, is_whole, True, frame.is_pivot)

    def pairs(
        self, plan: Pairs, weight: Column | None, rows: RowFilter, watch: Watch | None
    ) -> Graph:
        frame, ends = self._frame, (plan.left, plan.right)
        frame.load([x.place for x in (*ends, weight, watch and watch[0]) if x])
        sides = [frame.numbered(column.place) for column in ends]
        if rows.fills:
            sides = [(_filled(ids), labels) for ids, labels in sides]
        kept = np.ones(frame.length, bool)
        for ids, labels in sides if rows.ignored else ():
            kept &= ~np.isin(ids, [i for i, x in enumerate(labels[:]) if rows.ignores([x])])
        for side, (ids, _) in enumerate(sides):
            other_ids, other_labels = sides[1 - side]
            for row in np.flatnonzero(kept & (ids < 0)).tolist():
                is_total = other_ids[row] >= 0 and rows.is_total(other_labels[other_ids[row]])
                if not is_total and not rows.skips_blank():
                    raise rows.blank_error(self._blank(ends[side], row), None, row > 0 == side)
                kept[row] = False
        rows.read = int(kept.sum())
        if watch:
            watch[1].add(self._weights(watch[0], watch[1].weight, kept)[kept])
        if weight:
            threshold = self.sample.threshold([weight])
            try:
                kept &= is_edge(self._weights(weight, threshold.weight, kept), threshold.least)
            except ValueError as error:
                raise self._report.error(str(error)) from None
        note_threshold(self._report, rows.read, rows.read - int(kept.sum()))
        if not kept.all():
            sides = [renumbered(ids[kept], labels) for ids, labels in sides]
        return Graph.from_ids(sides[LEFT][0], sides[RIGHT][0], sides[LEFT][1], sides[RIGHT][1])

    def cells(self, grid: Grid, rows: RowFilter) -> Cells:
        frame, threshold = self._frame, self.sample.threshold(grid.body)
        frame.load([column.place for column in (*grid.keys, *grid.body)])
        labels = row_labels(frame, [column.place for column in grid.keys])
        kept = np.ones(frame.length, bool)
        if grid.keys:
            parts = [rows.filled(list(x) if len(grid.keys) > 1 else [x]) for x in labels]
            kept[:] = [not rows.ignores(x) for x in parts]
            labels = [self._joined(x) for x, is_kept in zip(parts, kept, strict=True) if is_kept]
        elif frame.is_text:
            labels = NumberLabels(range(1, frame.length + 1))
        rows.read, found, values = len(labels), [], []
        for column in grid.body:
            try:
                numbers = self._weights(column, threshold.weight, kept)[kept]
            except ValueError as error:
                raise self._report.error(bad_cell(grid, error, column)) from None
            found.append(np.flatnonzero(is_edge(numbers, None) | is_edge(numbers, threshold.least)))
            values.append(numbers[found[-1]])
        columns = np.repeat(np.arange(len(found)), [len(x) for x in found])
        named = [x.name if frame.is_text else frame.names[x.place] for x in grid.body]
        return Cells(np.concatenate(found), columns, np.concatenate(values), (labels, named))

    def lists(self) -> Iterator[tuple[Any, list[Any]]]:
        """Each row's label, which is its index or its number, and its cells."""
        frame, columns = self._frame, self.sample.columns
        frame.load([column.place for column in columns])
        labels = row_labels(frame, [x.place for x in columns if x.is_index])
        if frame.is_text and not frame.index:
            labels = NumberLabels(range(1, frame.length + 1))
        cells = (row_labels(frame, [x.place]) for x in columns if not x.is_index)
        return zip(labels, map(list, zip(*cells, strict=True)), strict=False)

    def _joined(self, parts: Sequence[Any]) -> Any:
        if len(parts) == 1 or is_blank(parts[0]):
            return parts[0]
        return " / ".join(filter(None, parts)) if self._frame.is_text else tuple(parts)

    def _blank(self, column: Column, row: int) -> str:
        if self._frame.is_text:
            return f"a cell is missing: row {row + 1:,} has no '{column}'"
        return f"column '{column}' has a missing label at position {row}"

    def _weights(
        self, column: Column, weight: Callable[[str], float], kept: NDArray[np.bool_]
    ) -> NDArray[np.float64]:
        numbers = None if self._report.options.present else self._frame.numbers(column.place)
        if numbers is not None:
            return numbers
        ids, values = self._frame.numbered(column.place)
        worth = np.full(len(values) + 1, np.nan)
        for i in np.unique(ids[kept & (ids >= 0)]).tolist():
            worth[i] = weight(as_cell(values[i]))
        return worth[ids]


def as_cell(value: Any) -> str:
    """A value as a text file would have it."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, tuple):
        return " / ".join(filter(None, map(as_cell, value)))
    return "" if value is None else str(value).strip()


def _filled(ids: NDArray[np.integer]) -> NDArray[np.integer]:
    return ids[np.maximum.accumulate(np.where(ids < 0, 0, np.arange(len(ids))))]
