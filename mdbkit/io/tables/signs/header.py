"""The signs that a table's first row is a header."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import isnan

from mdbkit.io.tables import names
from mdbkit.io.tables.sample import FEWEST_ROWS, Column, has_hole, rises
from mdbkit.io.tables.weights import NUMBER, rough_value, whole_number


@dataclass(frozen=True)
class FirstRow:
    columns: list[Column]
    """The columns that are not blank, with the row's cells as their names."""
    is_matrix: bool = False
    """Whether the user said that the table is a matrix."""

    @cached_property
    def cells(self) -> list[str]:
        return [column.name for column in self.columns]

    @cached_property
    def ends(self) -> list[Column]:
        """The first two named columns. Empty if the row holds a number, since it may be an edge."""
        named = [x for x in self.columns if x.name and any(x.cells)][:2]
        return named if len(named) == 2 and not any(map(NUMBER.fullmatch, self.cells)) else []

    @cached_property
    def values(self) -> list[Column]:
        """The columns after the first, if they may be those of a matrix and this row names them."""
        values = [x for x in self.columns[1:] if x.cells and x.texts <= len(x.cells) / 4]
        width = len(self.columns)
        is_most = len(values) >= max(2, min(width - 2, width / 2)) - self.is_matrix
        return values if is_most and len({x.name for x in values}) == len(values) else []

    @cached_property
    def has_row_labels(self) -> bool:
        first = self.columns[0]
        return bool(self.values) and first.is_unique and rough_value(first.name) is None


def has_usual_names(x: FirstRow) -> bool:
    cells = [cell for cell in x.cells if not names.is_unnamed(cell)]
    return names.are_column_names(cells) and not any(map(NUMBER.fullmatch, cells))


def has_unnamed_index(x: FirstRow) -> bool:
    """Whether the row leaves an index unnamed, as pandas and R do.

    The first cell is like `Unnamed: 0`, or blank over unique labels or over two index levels.
    """
    first, *rest = x.columns
    if len(rest) < 2 - x.is_matrix or not names.is_unnamed(first.name):
        return False
    if first.name or not all(x.cells[2:]):
        return bool(first.name)
    if not rest[0].name:
        return not first.blanks and not rest[0].blanks
    is_index = first.is_unique or first.cells[0] in ("0", "1")
    return is_index and (first.counts_rows or not first.is_bits)


def has_name_over_values(x: FirstRow) -> bool:
    """Whether a word stands over a column of numbers.

    A lone such word in the first two columns may be a label, as in `x,1` over `2,1`. It counts only
    if it is a usual field name, or if the row opens with two words and enough rows follow.
    """
    named = [y for y in x.columns if y.numbers and y.texts <= len(y.cells) / 4 and _is_word(y)]
    if x.is_matrix or len(named) > 1 or any(x.columns.index(y) > 1 for y in named):
        return any(y is not x.columns[0] for y in named)
    are_words = not any(map(_has_digit, x.cells[:2])) and bool(x.ends)
    return any(names.is_field(y.name) or (are_words and len(y.cells) >= FEWEST_ROWS) for y in named)


def has_names_over_codes(x: FirstRow) -> bool:
    coded = [y for y in x.ends if len(y.cells) > 2 and all(map(_has_digit, y.cells))]
    is_meant = len(coded) == 2 or any(names.is_column_name(y.name) for y in coded)
    return is_meant and not any(_has_digit(y.name) for y in x.ends)


def is_numbered_alone(x: FirstRow) -> bool:
    """Whether only this row is numbered, as in `V1, V2`, `item1, item2` or `0, 1` over words."""
    cells = [cell for cell in x.cells if cell][:2]
    stem = cells[0].rstrip("01") if cells else ""
    numbers = [whole_number(cell.removeprefix(stem)) for cell in cells if cell.startswith(stem)]
    below = {cell for column in x.columns for cell in column.counts}
    is_alone = not any(cell.startswith(stem) if stem else cell.isdigit() for cell in below)
    if len(x.cells) > 3 and x.cells == list(map(str, range(len(x.cells)))):
        rows = zip(*(column.cells for column in x.columns), strict=True)
        return not all(rises([cell for cell in row if cell]) for row in rows)
    if not below:
        return len(x.cells) > 3 and any(names.series_of(x.cells[1:])) and not x.cells[1].isdigit()
    return numbers in ([0, 1], [1, 2]) and is_alone and len(x.columns[0].cells) > 1


def has_numbers_over_marks(x: FirstRow) -> bool:
    is_wide = x.is_matrix or (len(x.values) > 2 and len(x.values[0].cells) > 1)
    are_marks = is_wide and all(column.is_bits for column in x.values)
    return are_marks and not Column(0, "", [column.name for column in x.values]).is_bits


def has_name_over_row_labels(x: FirstRow) -> bool:
    first = x.columns[0]
    is_coded = len(first.cells) > 2 and all(map(_has_digit, first.cells))
    is_coded = is_coded and not _has_digit(first.name) and len(x.values) > 2 - x.is_matrix
    return x.has_row_labels and (names.is_entity(first.name) or is_coded)


def rises_alone(x: FirstRow) -> bool:
    """Whether the row's numbers rise, as years or ids do, while those of most rows below do not."""
    if not x.has_row_labels or len(x.values) < 3 or not rises([y.name for y in x.values]):
        return False
    rows = list(zip(*(column.cells for column in x.values), strict=True))
    return not _has_digit(x.cells[0]) and sum(map(rises, rows)) <= len(rows) / 4 - 1


def is_alone_in_not_repeating(x: FirstRow) -> bool:
    repeats = [len(y.cells) > 3 and min(y.counts.values()) > 1 for y in x.ends]
    return any(repeats) and all(repeats) and not any(_has_digit(y.name) for y in x.ends)


def names_marks(x: FirstRow) -> bool:
    """Whether the row has distinct names over columns of a few words, or of words and gaps."""
    first, *rest = x.columns
    below = {cell for column in rest for cell in column.counts}
    is_new = len({*x.cells[1:]} - below - {""}) == len(rest) > 2 and first.is_unique
    has_gaps = has_hole(zip(*(column.cells for column in rest), strict=True))
    are_marks = any(column.is_text for column in rest) and (len(below) <= 4 or has_gaps)
    return is_new and len(first.cells) > 3 and are_marks


def names_a_matrix(x: FirstRow) -> bool:
    return x.is_matrix and any(rough_value(cell) is None for cell in x.cells[1:])


def recurs(x: FirstRow) -> bool:
    return any(y.name in y.counts and rough_value(y.name) is None for y in x.columns[:2])


def _is_word(column: Column) -> bool:
    """Whether the column's name is a word rather than a value.

    `NA` is a missing number. A mark such as `n` is a word, unless the column holds marks too.
    """
    value = rough_value(column.name)
    is_letter = column.name.isalpha() and not (
        column.is_bits and not column.counts.keys() <= {"0", "1"}
    )
    return value is None or (is_letter and not isnan(value))


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))
