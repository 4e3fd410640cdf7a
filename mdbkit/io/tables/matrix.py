"""Reads a table as an incidence matrix: a row for each left vertex, a column for each right one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import Graph
from mdbkit.core.matrices import is_edge
from mdbkit.core.text import counted, visible
from mdbkit.io.edges.colouring import settle_sides
from mdbkit.io.tables import layout, signs
from mdbkit.io.tables.margins import COLUMNS, ROWS, Margins, find_margins
from mdbkit.io.tables.readings import Grid
from mdbkit.io.tables.row_filter import RowFilter, is_blank, note_left_out
from mdbkit.io.tables.sample import Sample
from mdbkit.io.tables.signs.line import Lines
from mdbkit.io.tables.table import Cells, Table


def read_matrix(table: Table, grid: Grid) -> Graph:
    sample, report = table.sample, table.sample.report
    rows = RowFilter(report)
    if not grid.body:
        raise report.error("a matrix needs columns of numbers, or of marks such as Y and N.")
    _check_columns(sample, grid)
    cells = table.cells(grid, rows)
    margins = Margins() if report.options.keep_totals else find_margins(cells)
    kept = [np.ones(len(labels), bool) for labels in cells.labels]
    for side in (ROWS, COLUMNS):
        kept[side][margins.certain[side]] = False
    if grid.keys:
        _check_rows(sample, grid, cells, rows, kept[ROWS])
    for column, is_kept in zip(grid.body, kept[COLUMNS], strict=True):
        if sample.has_header and is_kept and not column.name:
            way = report.flags(ignore_columns=[column.place + 1])
            raise report.error(f"a cell is missing: {column} has no label. Give it one, or {way}.")

    is_inside = kept[ROWS][cells.rows] & kept[COLUMNS][cells.columns]
    chosen = is_inside & is_edge(cells.values, report.options.min_weight)
    left, right = (
        (np.cumsum(is_kept, dtype=np.int32) - 1)[ends[chosen]]
        for is_kept, ends in zip(kept, (cells.rows, cells.columns), strict=True)
    )
    graph = Graph.from_ids(left, right, *map(_only, cells.labels, kept))
    table.check(graph, rows.read)

    report.assumed["row_labels"] = bool(grid.keys)
    used = {*grid.keys, *grid.body}
    spare = [x for x in sample.columns if x not in used and (x.name or x.is_text)]
    spare += [sample.every[place] for place in sorted(sample.ignored)]
    spare += [grid.body[i] for i in margins.certain[COLUMNS]]
    totals = [f"row {visible(cells.labels[ROWS][i] or i + 1, 40)}" for i in margins.certain[ROWS]]
    note_left_out(
        report, [*totals, *rows.left_out(), *(f"column {x}" if x.name else str(x) for x in spare)]
    )
    layout.explain(grid)
    if not report.options.keep_totals:
        _doubt_margins(sample, grid, cells, margins)
    _doubt_values(sample, cells, graph, cells.values[is_inside])
    is_square = grid.keys and sample.has_header and graph.shape[ROWS] == graph.shape[COLUMNS]
    is_one_mode = is_square and set(graph.labels[ROWS]) == set(graph.labels[COLUMNS])
    return settle_sides(report, graph) if is_one_mode or report.options.two_colour else graph


def _only(labels: Sequence[Any], kept: NDArray[np.bool_]) -> Sequence[Any]:
    return labels if kept.all() else [x for x, ok in zip(labels[:], kept, strict=True) if ok]


def _check_columns(sample: Sample, grid: Grid) -> None:
    seen = set()
    for column in grid.body:
        if column.name and column.name in seen:
            way = sample.report.flags(ignore_columns=[column.place + 1])
            heading = "" if sample.is_frame else ", or --skip-rows if the names are on a later line"
            raise sample.report.error(
                f"two columns of the matrix are called '{column}'. Give {way} to leave out the "
                f"second{heading}."
            )
        seen.add(column.name)


def _check_rows(
    sample: Sample, grid: Grid, cells: Cells, rows: RowFilter, kept: NDArray[np.bool_]
) -> None:
    seen = set()
    for row, label in enumerate(cells.labels[ROWS]):
        line = cells.lines[row] if cells.lines else None
        if not kept[row]:
            continue
        if is_blank(label):
            if not rows.skips_blank():
                cause = f"a cell is missing: {'a row' if line else f'row {row + 1:,}'} has no label"
                raise rows.blank_error(cause, line, may_fill=len(grid.keys) > 1)
            kept[row] = False
        elif label in seen:
            way = sample.report.flags(ignore_columns=[sample.handle(x) for x in grid.keys])
            raise sample.report.error(
                f"two rows of the matrix are called '{visible(label)}'. Rename one, or give {way} "
                "to number the rows.",
                line,
            )
        seen.add(label)


def _doubt_margins(sample: Sample, grid: Grid, cells: Cells, margins: Margins) -> None:
    def doubtful(side: int) -> list[int]:
        lines = Lines(cells, margins, side).suspects()
        return [x.place for x in lines if signs.score(signs.weigh(signs.LINE, x)) >= signs.CLEAR]

    rows = [cells.labels[ROWS][i] for i in doubtful(ROWS) if grid.keys]
    rows = [x for x in rows if not is_blank(x)]
    columns = [grid.body[i] for i in doubtful(COLUMNS)]
    if not rows and not columns:
        return
    named = [*(f"row '{visible(x)}'" for x in rows), *(f"column '{x}'" for x in columns)]
    parts = {
        "ignore_rows": [x[-1] if isinstance(x, tuple) else x for x in rows],
        "ignore_columns": list(map(sample.handle, columns)),
    }
    flags = sample.report.flags
    sample.report.warn(
        f"{', '.join(named[:8])} may hold totals or other facts, but "
        f"{'were read as vertices' if named[1:] else 'was read as a vertex'}. Give "
        f"{flags(**{key: x for key, x in parts.items() if x})} to leave that out, or "
        f"{flags(keep_totals=True)}."
    )


def _doubt_values(sample: Sample, cells: Cells, graph: Graph, values: NDArray[np.float64]) -> None:
    report = sample.report
    if report.options.min_weight is not None:
        return
    if cells.unknown:
        least = _shown(values[values > 0].min(initial=1))
        report.warn(
            f"{counted(cells.unknown, 'cell')} of the matrix said NA or the like, and became no "
            f"edge, as its zeros did. Give {report.flags(min_weight=least)} if that is meant."
        )
    if graph.edge_count == graph.shape[ROWS] * graph.shape[COLUMNS] > 8:
        low, high = values.min(), values.max()
        if low < high and ((values == low) | (values == high)).all():
            report.warn(
                f"every cell is {low:g} or {high:g}, and so an edge. If {low:g} means none, give "
                f"{report.flags(min_weight=_shown(high))}."
            )


def _shown(number: float) -> float:
    return int(number) if float(number).is_integer() else float(number)
