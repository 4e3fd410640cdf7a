"""Tells a row of names from a row of data."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest

from mdbkit.core.config.input_config import MATRIX, InputConfig
from mdbkit.io.tables import names, signs
from mdbkit.io.tables.sample import Column
from mdbkit.io.tables.signs.header import FirstRow
from mdbkit.io.tables.weights import rough_value, whole_number

Rows = Sequence[Sequence[str]]


def has_header(options: InputConfig, first: Sequence[str], below: Rows) -> bool:
    return signs.score(header_findings(options, first, below)) > 0


def looks_like_header(first: Sequence[str], below: Rows) -> bool:
    """Whether `first` seems to be a header, without regard to the user's options.

    A title may stand over numbers too. It is told apart by the usual column names in the next row.
    """
    is_title = any(map(names.are_column_names, below[:1])) and not names.are_column_names(first)
    return not is_title and has_header(InputConfig.model_construct(), first, below)


def header_findings(options: InputConfig, first: Sequence[str], below: Rows) -> signs.Findings:
    """The signs for and against `first` being a header."""
    if options.header is not None:
        return [(signs.CLEAR if options.header else -signs.CLEAR, "an option says so")]
    wanted = [options.left_column, options.right_column, options.weight_column]
    wanted += options.ignore_columns or []
    if any(isinstance(name, str) and whole_number(name) is None for name in wanted):
        return [(signs.CLEAR, "an option names a column")]
    every = enumerate(zip_longest(first, *below, fillvalue=""))
    columns = [Column(place, cells[0], cells[1:]) for place, cells in every if any(cells)]
    is_matrix = options.format == MATRIX or bool(options.any_text)
    return signs.weigh(signs.HEADER, FirstRow(columns, is_matrix)) if columns else []


def share_of_values(rows: Rows) -> float:
    """The share of cells that are numbers, marks or gaps, leaving out each row's first cell."""
    cells = [cell for row in rows[:30] for cell in row[1:]]
    return sum(rough_value(cell) is not None for cell in cells) / max(1, len(cells))
