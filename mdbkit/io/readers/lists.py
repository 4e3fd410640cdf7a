"""Rows that are lists: baskets, adjacency lists, and the two rows of an edge index."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from mdbkit.core.graph import Graph
from mdbkit.io.edges.colouring import settle_sides
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.readers.tabular import stored_table
from mdbkit.io.source.positions import position_of
from mdbkit.io.source.report import Report
from mdbkit.io.source.source import PADDING, Source
from mdbkit.io.source.workbook import as_text, faults_of
from mdbkit.io.tables import names, signs
from mdbkit.io.tables.cells import Dialect, all_rows, comment_marks
from mdbkit.io.tables.delimiters import find_delimiter
from mdbkit.io.tables.frame_table import FrameTable
from mdbkit.io.tables.header import looks_like_header
from mdbkit.io.tables.readings import ADJACENCY, BASKETS, EDGE_INDEX, LIST_FORMATS
from mdbkit.io.tables.row_filter import RowFilter, is_blank, note_left_out
from mdbkit.io.tables.sample import SAMPLE_ROWS
from mdbkit.io.tables.weights import whole_number, whole_numbers

_OPTIONS = ("delimiter", "header", "comment", "sheet", "ignore_columns")


@dataclass(frozen=True)
class ListRow:
    line: int | None
    label: Any
    """The row's left label if it is read as a basket: its number, or its index in a frame."""
    cells: list[Any]


Rows = Callable[[], Iterator[ListRow]]
"""A function that iterates over the rows, from the top at each call."""


def from_lists(lists: Iterable[tuple[Any, list[Any]]]) -> Graph:
    """The graph of (left label, right labels) items. An empty list still makes a left vertex."""
    lefts: dict[Any, int] = {}
    rights: dict[Any, int] = {}
    owners, lengths, ids = array("i"), array("i"), array("i")
    for label, neighbours in lists:
        found = [rights.setdefault(x, len(rights)) for x in neighbours if x or x == 0]
        owners.append(lefts.setdefault(label, len(lefts)))
        lengths.append(len(found))
        ids.extend(found)
    left = np.repeat(np.array(owners, np.int32), np.array(lengths, np.int32))
    return Graph.from_ids(left, np.frombuffer(ids, np.int32), list(lefts), list(rights))


def _baskets(report: Report, rows: Rows) -> Graph:
    report.assumed.update(left_labels="line numbers", summary=LIST_FORMATS[BASKETS])
    kept, first = RowFilter(report), next(rows(), None)
    start = int(_are_lengths(report, rows, 0))
    graph = from_lists((x.label, x.cells[start:]) for x in rows() if not kept.ignores([x.label]))
    note_left_out(report, kept.left_out() + ["the length that opens each row"] * start)
    counts = whole_numbers(" ".join(map(str, first.cells))) if first and first.line else []
    is_asked = report.options.skip_rows is None and not report.options.header
    if first and is_asked and _is_count_line(counts, graph):
        report.warn(
            f"line {first.line} was read as a basket, but may count the baskets below it. Give "
            f"--skip-rows {first.line} if it does, or --skip-rows 0."
        )
    else:
        _doubt_first_row(report, rows)
    return graph


def _doubt_first_row(report: Report, rows: Rows) -> None:
    """Warn if the first row was read as a list, but looks like a header."""
    first, *below = [*islice(rows(), SAMPLE_ROWS)] or [ListRow(None, "", [])]
    if not first.line or not below or report.options.header is not None:
        return
    labels = {cell for cell in first.cells if cell}
    is_new = not any(labels.intersection(row.cells) for row in below)
    is_named = is_new and all(map(names.is_column_name, labels))
    if is_named or looks_like_header(first.cells, [row.cells for row in below]):
        report.warn(
            f"line {first.line} was read as a list, but may be a header. Give --header or "
            "--no-header."
        )


def _is_count_line(counts: list[int], graph: Graph) -> bool:
    """Whether `counts` is the number of baskets, alone or with the number of items.

    `graph` includes the line of `counts` as a basket, so its numbers may be among the items.
    """
    baskets, items = graph.shape[0] - 1, graph.shape[1]
    if baskets < 3 or not 0 < len(counts) < 4 or baskets not in counts[:2]:
        return False
    if len(counts) == 1:
        return len(graph.neighbours(1, 0)) == 1 or baskets > 20
    return counts[1 - counts.index(baskets)] >= items - len(counts)


def _adjacency(report: Report, rows: Rows) -> Graph:
    has_colons = all(": " in f"{row.cells[0]} " for row in islice(rows(), SAMPLE_ROWS))
    report.assumed.update(colon_after_label=has_colons, summary=LIST_FORMATS[ADJACENCY])
    kept, start = RowFilter(report), int(not has_colons and _are_lengths(report, rows, 1))

    def lists() -> Iterator[tuple[Any, list[Any]]]:
        for row in rows():
            label, *neighbours = row.cells
            if has_colons:
                label, _, first = f"{label} ".partition(": ")
                label, neighbours = label.strip(PADDING), [first.strip(PADDING), *neighbours]
            (label,) = kept.filled([label])
            if not is_blank(label):
                yield from () if kept.ignores([label]) else [(label, neighbours[start:])]
            elif not kept.skips_blank():
                cause = "a cell is missing: the row has no left label"
                raise kept.blank_error(cause, row.line, may_fill=True)

    graph = from_lists(lists())
    note_left_out(report, kept.left_out() + ["the length of each list"] * start)
    _doubt_first_row(report, rows)
    return settle_sides(report, graph)


def _edge_index(report: Report, rows: Rows) -> Graph:
    found = [row.cells for row in islice(rows(), 3)]
    if len(found) != 2 or len(found[0]) != len(found[1]) or any(map(is_blank, found[0] + found[1])):
        raise report.error("an edge index is two full rows of one length: left ends, right ends.")
    report.assumed["summary"] = LIST_FORMATS[EDGE_INDEX]
    return settle_sides(report, Graph.from_edges(zip(*found, strict=True)))


def _are_lengths(report: Report, rows: Rows, place: int) -> bool:
    """Whether the cell at `place` is each list's length. Warns if that may be chance."""
    first_rows: list[list[str]] = []
    for row in () if report.options.keep_totals else rows():
        cells = [str(x) for x in row.cells[place:] if not is_blank(x)]
        if not cells or whole_number(cells[0]) != len(cells) - 1:
            return False
        first_rows += [cells] * (len(first_rows) < SAMPLE_ROWS)
    if len(first_rows) < 2:
        return False
    findings = signs.weigh(signs.LENGTHS, first_rows)
    report.weighed("lengths", [("the first number of each list is its length", findings)])
    score = signs.score(findings)
    if score < signs.CLEAR:
        report.warn(
            f"the first number of each list was read as {'its length' if score > 0 else 'an item'}"
            f", but may be either. Give {report.flags(keep_totals=True)} if it is an item, or "
            f"{report.flags(ignore_columns=[place + 1])} if it is the length."
        )
    return score > 0


BUILDERS = {BASKETS: _baskets, ADJACENCY: _adjacency, EDGE_INDEX: _edge_index}


def frame_rows(table: FrameTable) -> Rows:
    rows = [ListRow(None, label, cells) for label, cells in table.lists()]
    return lambda: iter(rows)


def _text_rows(source: Source) -> Iterator[ListRow]:
    delimiter, start = find_delimiter(source, is_ragged=True)
    is_networkx = any(text.startswith("# GMT") for _, text in source.head[:2])
    dialect = Dialect(delimiter, comment_marks(source), lambda cells: not is_networkx)
    rows = all_rows(source, dialect, start)
    has_header = source.assumed["header"] = bool(source.options.header)
    header = next(rows, (0, []))[1] if has_header else []
    wanted = [x for x in source.options.ignore_columns or () if x]
    ignored = {position_of(source, x, header, 2**31, "column") for x in wanted}
    ignored |= {0} if header[:1] == [""] and source.options.format == "baskets" else set()
    for line, cells in rows:
        kept = [x for i, x in enumerate(cells) if i not in ignored] if ignored else cells
        yield ListRow(line, str(line), kept or [""])


def _read(format: str, source: Source) -> Graph:
    if table := stored_table(source):
        return BUILDERS[format](source, frame_rows(table))
    text = as_text(source)
    for fault in faults_of(text):
        raise source.error(fault.cause, fault.line)
    if next(_text_rows(text), None) is None and not source.options.header:
        raise source.error("it is empty, but for blank lines and comments.")
    return BUILDERS[format](text, partial(_text_rows, text))


READERS = [
    Reader(
        "baskets",
        "One basket of right labels a line; the left label is the line's number.",
        partial(_read, "baskets"),
        options=(*_OPTIONS, "ignore_rows", "keep_totals"),
    ),
    Reader(
        "adjacency",
        "A left label and then its neighbours, one vertex a line.",
        partial(_read, "adjacency"),
        options=(*_OPTIONS, "ignore_rows", "keep_totals", "blank_labels", "two_colour"),
    ),
    Reader(
        "edge-index",
        "A line of all left ends over a line of all right ends.",
        partial(_read, "edge-index"),
        options=(*_OPTIONS, "two_colour"),
    ),
]
