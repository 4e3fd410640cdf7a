"""Finds the rows under a table's header that are not data: notes at the foot, and totals."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import isnan

import numpy as np

from mdbkit.core.text import visible
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Row
from mdbkit.io.tables.margins import ROWS, find_margins
from mdbkit.io.tables.names import is_margin, is_remark, is_total
from mdbkit.io.tables.table import Cells
from mdbkit.io.tables.weights import is_figure, is_word, rough_value
from mdbkit.missing.marks import number_in

MOST_NOTES = 1000
"""The number of rows at the end of a table that are searched for notes."""
_MOST_SUMMED = 500_000
"""The most cells that are summed. Above it, only the first and last rows' labels are checked."""


def count_notes(rows: Sequence[Row], width: int) -> int:
    """Count the notes at the end of `rows`: rows with text in few cells that is not just a label.

    The first note stands under a blank row, or reads like a remark, as `Source: ...` does.
    """
    filled = [(place, *row) for place, row in enumerate(rows) if any(row[1])]
    if width < 2 or not filled:
        return 0
    label, *values = filter(None, filled[0][2])  # A row of data, to compare with.
    may_be_pair, notes = width > 2 or any(map(is_figure, values)), 0
    for (above, line_above, cells_above), (_, line, cells) in reversed(list(pairwise(filled))):
        first, *rest = filter(None, cells)
        is_ragged = len(cells) != width
        is_note = is_remark(first) and not is_figure(first) and not is_remark(label)
        is_prose = is_note and (is_ragged or 2 * (1 + len(rest)) <= width)
        is_legend = rest and is_word(rest[-1]) and (is_ragged or (may_be_pair and len(rest) == 1))
        if rest and not (is_prose or is_legend):
            break
        is_apart = line > line_above + 1 + "".join(cells_above).count("\n")
        if is_prose or (is_apart and not rest and is_word(first)):
            notes = len(rows) - above - 1
    return notes


def total_rows(source: Source, codes: np.ndarray, texts: list[str], names: list[str]) -> list[int]:
    """The rows that sum up the others. A row that is only labelled a total stays, with a warning.

    `codes` holds the position of each cell's text in `texts`.
    """
    if len(codes) < 3:
        return []
    is_small = codes.size <= _MOST_SUMMED
    rows = range(len(codes)) if is_small else [0, len(codes) - 1]
    labels = [_label(texts, row) for row in codes[rows, :2].tolist()]
    totals = _sums(codes, texts, labels, names) if is_small else []
    called = set(filter(is_total, set(labels)))
    if doubted := [
        x for row, x in zip(rows, labels, strict=True) if x in called and row not in totals
    ]:
        flags = source.flags(ignore_rows=list(dict.fromkeys(doubted))[:4])
        source.warn(
            f"row '{visible(doubted[0])}' may hold totals, but was read as data. "
            f"Give {flags} to leave that out, or --keep-totals."
        )
    return totals


def _label(texts: list[str], codes: list[int]) -> str:
    """The text of the first cell in `codes` that is a word, or "" if none is."""
    for code in codes:
        if is_word(texts[code]):
            return texts[code]
    return ""


def _value(text: str) -> float | None:
    number = number_in(text)
    return rough_value(text) if isnan(number) and is_figure(text) else number


def _sums(codes: np.ndarray, texts: list[str], labels: list[str], names: list[str]) -> list[int]:
    if not any(labels):
        return []
    values = np.array(list(map(_value, texts)), float)[codes]
    values[:, 0] = np.nan  # The first column holds labels, even if they are years.
    values = np.nan_to_num(values, posinf=0, neginf=0)
    margins = set(filter(is_margin, set(labels)))
    if named := [row for row, label in enumerate(labels) if label in margins]:
        values[:, ~values[named].any(axis=0)] = 0  # Columns that the totals leave out.
    # A row with no label such as Total is tested only if it is the largest, and the first or last.
    sizes = np.abs(values).sum(axis=1)
    largest = np.flatnonzero(sizes == sizes.max()).tolist()
    if len(largest) == 1 and len(labels) > 4 and largest[0] in (0, len(labels) - 1):
        named += largest
    if not named:
        return []
    rows, columns = np.nonzero(values)
    cells = Cells(rows, columns, values[rows, columns], (labels, names))
    return sorted({*named}.intersection(find_margins(cells).certain[ROWS]))
