"""A delimited file or a sheet as a table."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from mdbkit.core.graph import Graph
from mdbkit.core.matrices import is_edge
from mdbkit.core.text import visible
from mdbkit.io.edges.edge_builder import LabelledEdges
from mdbkit.io.edges.labels import NumberLabels
from mdbkit.io.source.source import Source
from mdbkit.io.source.workbook import faults_of
from mdbkit.io.tables import names, signs
from mdbkit.io.tables.header import header_findings
from mdbkit.io.tables.outline import outline_of
from mdbkit.io.tables.readings import Grid, Pairs
from mdbkit.io.tables.row_filter import RowFilter
from mdbkit.io.tables.row_layout import Layout
from mdbkit.io.tables.sample import Column, Sample, respelt
from mdbkit.io.tables.scan import scan
from mdbkit.io.tables.table import Cells, Table, Watch, bad_cell
from mdbkit.io.tables.weights import NUMBER, rough_value, whole_numbers

_LONE_COLUMN = (
    "Give --delimiter if that was not found, or --format baskets if each line lists the "
    "neighbours of one vertex."
)


class TextTable(Table):
    def __init__(self, source: Source) -> None:
        self._source, self._outline = source, outline_of(source)
        outline, full = self._outline, self._outline.width.full
        ignored = RowFilter(source)
        first, *below = (
            outline.width.padded(cells)
            for i, (_, cells) in enumerate(outline.rows)
            if not i or (outline.width.fits(cells) and not ignored.ignores(cells[:3]))
        )
        unfit = [row for row in outline.rows[1:] if not outline.width.fits(row[1])]
        if source.options.format is None and len(unfit) > max(1, len(outline.rows) / 5):
            raise outline.width.error(source, unfit[0])
        marked = list(zip(*respelt(source.options, list(zip(*below, strict=True))), strict=True))
        findings = header_findings(source.options, first, marked)
        is_named = outline.is_headed or signs.score(findings) > 0
        source.weighed("header", [("the first row is a header", findings)])
        source.assumed["header"] = is_named
        self._first, self._start = first, outline.data_start(is_named)
        rows = below if is_named else [first, *below]
        cells = respelt(source.options, list(zip(*rows, strict=True))) or [()] * full
        filled = [i for i in range(full) if first[i] or any(cells[i])]
        columns, is_index = [], is_named
        for place, name in enumerate(first if is_named else [""] * full):
            is_index = is_index and names.is_unnamed(name) and len(filled) > 2
            columns.append(Column(place, "" if is_index else name, cells[place], is_index))
        self.sample = Sample(
            source,
            columns,
            is_named,
            outline.is_whole,
            is_pivot=outline.is_pivot,
            lone_column_advice=_LONE_COLUMN,
        )

    def pairs(
        self, plan: Pairs, weight: Column | None, rows: RowFilter, watch: Watch | None
    ) -> Graph:
        source, weights = self._source, [weight] if weight else []
        ends = plan.left.place, plan.right.place
        self._check_faults([plan.left, plan.right, *weights], rows, ends)
        if watch:
            self._check_faults([watch[0]], rows, ends, formulas_only=True)
        is_guessed = self.sample.has_header and source.options.header is None
        layout = Layout(
            self._outline.dialect,
            self._outline.width,
            self._start,
            ends=ends,
            weights=tuple(x.place for x in weights),
            threshold=self.sample.threshold(weights),
            header=tuple(self._first[place] for place in ends) if is_guessed else (),
            row_filter=rows,
            watch=watch and (watch[0].place, watch[1]),
        )
        edges = LabelledEdges()
        rows.read, _ = scan(source, layout, edges)
        graph = edges.graph()
        if source.options.header is None and not self.sample.has_header:
            self._doubt_first_row(graph, ends, rows.read)
        return graph

    def cells(self, grid: Grid, rows: RowFilter) -> Cells:
        source, threshold = self._source, self.sample.threshold(grid.body)
        keys, body = [x.place for x in grid.keys], [x.place for x in grid.body]
        self._check_faults([*grid.keys, *grid.body], rows, keys)
        known = {x.place for x in self.sample.columns} | self.sample.ignored
        outside = [i for i in range(self._outline.width.full) if i not in known]
        has_zeros = any(0 in column.numbers for column in grid.body)

        @lru_cache(4096)
        def worth(cell: str) -> float | None:
            value = threshold.weight(cell)
            if value != value:
                return value if cell and has_zeros else None
            return value if value or is_edge(value, threshold.least) else None

        places, values, lengths = array("i"), array("d"), array("i")
        labels, lines = [], []
        for line, cells in self._outline.body(source, self._start, rows, keys):
            if any(cells[i] for i in outside):
                raise source.error("a value lies outside the columns of the rows above.", line)
            try:
                found = list(map(worth, map(cells.__getitem__, body)))
            except ValueError as error:
                raise source.error(self._bad_cell(error, grid, cells), line) from None
            filled = [i for i, value in enumerate(found) if value is not None]
            places.extend(filled)
            values.extend([value for value in found if value is not None])
            lengths.append(len(filled))
            parts = rows.filled([cells[i] for i in keys])
            labels.append(" / ".join(filter(None, parts)) if parts[:1] != [""] else "")
            lines.append(line)
        numbers = np.frombuffer(values)
        is_known = numbers == numbers
        return Cells(
            np.repeat(np.arange(len(lines), dtype=np.int32), lengths)[is_known],
            np.frombuffer(places, np.int32)[is_known],
            numbers[is_known],
            (
                labels if keys else NumberLabels(range(1, len(lines) + 1)),
                [x.name for x in grid.body]
                if self.sample.has_header
                else NumberLabels(range(1, len(body) + 1)),
            ),
            lines,
            int(np.count_nonzero(~is_known)),
        )

    def check(self, graph: Graph, rows: int) -> None:
        line, counts = self._outline.count_line
        if counts and not (rows in counts or list(graph.shape) == counts[:2]):
            raise self._source.error(
                f"this looks like a line of counts, but none is that of the {rows:,} rows below. "
                f"Give --skip-rows {line} to pass over it, or --format baskets if it is a list.",
                line,
            )

    def _bad_cell(self, error: ValueError, grid: Grid, cells: list[str]) -> str:
        texts = [x for x in grid.body if rough_value(cells[x.place]) is None] or grid.body[:1]
        is_row = grid.keys and 2 * len(texts) > len(grid.body)
        return bad_cell(grid, error, texts[0], cells[grid.keys[0].place] if is_row else None)

    def _check_faults(
        self,
        used: Collection[Column],
        rows: RowFilter,
        keys: Sequence[int],
        formulas_only: bool = False,
    ) -> None:
        """Refuse a workbook cell that has no value, but only in a `used` column of a kept row."""
        places = {column.place for column in used}
        for fault in faults_of(self._source):
            is_used = fault.place in places and fault.line >= self._outline.rows[0][0]
            labels = [fault.row[i] for i in keys if i < len(fault.row)]
            if is_used and (fault.is_formula or not formulas_only) and not rows.ignores(labels):
                raise self._source.error(fault.cause, fault.line)

    def _doubt_first_row(self, graph: Graph, ends: Sequence[int], rows: int) -> None:
        """Warn or refuse if the first row, read as an edge, may be a header or a line of counts."""
        source, line = self._source, self._outline.rows[0][0]
        labels = [self._first[place] for place in ends]
        counts = whole_numbers(" ".join(self._first))
        if source.options.format is None and source.options.skip_rows is None and rows > 3:
            if len(counts) == 3 and _counts_fit(counts, graph, rows - 1):
                raise source.error(
                    "this may be an edge, or count the rows and vertices below it. "
                    "Give --format edges or --format counted.",
                    line,
                )
            if len(counts) == 2 and rows > 8 and _two_counts_fit(counts, graph, rows - 1):
                source.warn(
                    f"line {line} was read as an edge, but may count what is below it. "
                    f"Give --skip-rows {line} if it does, or --format edges."
                )
        if graph.edge_count < 2 or any(NUMBER.fullmatch(label) for label in labels):
            return
        if all(
            graph.labels[s][0] == labels[s] and len(graph.neighbours(s, 0)) == 1 for s in (0, 1)
        ):
            source.warn(
                f"line {line} ({', '.join(map(visible, labels))}) was read as an edge, "
                "but may be a header. Give --header or --no-header."
            )


def _counts_fit(counts: list[int], graph: Graph, rows: int) -> bool:
    return any(
        entries == rows and left + 1 >= graph.shape[0] and right + 1 >= graph.shape[1]
        for entries, left, right in (counts, (counts[2], *counts[:2]))
    )


def _two_counts_fit(counts: list[int], graph: Graph, rows: int) -> bool:
    """Whether `counts` may be the numbers of vertices and rows, or the sizes of the two sides.

    The sizes would also be the largest labels, so a list that counts down from them is ruled out.
    """
    if counts[1] == rows and max(graph.shape) <= counts[0] + 1:
        return True
    is_near = all(0 <= size - count <= 1 for size, count in zip(graph.shape, counts, strict=True))
    return is_near and graph.labels[0][1:2] != [str(counts[0] - 1)]
