"""The signs that a table is a matrix."""

from __future__ import annotations

from mdbkit.io.tables import names
from mdbkit.io.tables.readings import Grid

_MOST = 0.75
"""The share of the columns that must be alike. The others may be totals or facts."""
_LEAST_TIMESTAMP = 1e8


def ends_in_total(x: Grid) -> bool:
    return len(x.values) > 1 and names.is_margin(x.body[-1].name)


def has_unique_labels(x: Grid) -> bool:
    is_last_and_blank = any(key.blanks and key.place > x.body[0].place for key in x.keys)
    return (
        len(x.keys) == 1
        and x.keys[0].is_unique
        and not (x.keys[0].numbers_rows or is_last_and_blank)
    )


def has_blank_corner(x: Grid) -> bool:
    is_saved = not x.sample.is_frame or has_unique_labels(x)
    return is_saved and any(key.is_index and not key.name for key in x.keys)


def is_three_bare_columns(x: Grid) -> bool:
    is_unnamed = not x.sample.has_names and all(key.numbers_rows for key in x.keys)
    are_counts = has_gaps(x) and all(y.gaps for y in x.body) and not holds_marks(x)
    return len(x.body) == 3 and is_unnamed and not x.marks and not are_counts


def holds_marks(x: Grid) -> bool:
    marks = sum(column.is_bits for column in x.values)
    return marks >= max(2, _MOST * len(x.values)) and not x.marks


def has_gaps(x: Grid) -> bool:
    """Whether at least half the columns have zeros or blanks, which columns of ids seldom do."""
    holed = sum(column.gaps >= 0.1 for column in x.values)
    return holed >= max(2, len(x.values) / 2) and x.gaps >= 0.15


def is_one_scale(x: Grid) -> bool:
    """Whether the columns' largest values are within a factor of 10, but for a few extreme columns.

    The ids, ratings and times of a list of records differ more in size.
    """
    sizes = sorted(abs(y.numbers[-1]) for y in x.values if y.numbers and y.numbers[-1])
    sizes = sizes[len(sizes) // 6 : len(sizes) - len(sizes) // 6]
    return len(sizes) > 1 and sizes[-1] <= 10 * sizes[0] and not x.marks


def is_series(x: Grid) -> bool:
    return x.sample.has_names and any(names.series_of([column.name for column in x.values]))


def is_named_as_records(x: Grid) -> bool:
    others = [column.name for column in x.values if not names.is_field(column.name)]
    is_series = len(others) > 2 and any(names.series_of(others))
    return 2 * len(others) <= len(x.values) - (len(others) > 2) and not is_series


def mixes_kinds(x: Grid) -> bool:
    """Whether plain numbers stand beside truth values, times or weights, as in a record."""
    is_apart = [
        bool(y.marks)
        or y.is_time
        or y.name.casefold() in names.WEIGHTS
        or min(y.numbers, default=0) > _LEAST_TIMESTAMP
        for y in x.values
    ]
    return any(is_apart) and not all(is_apart) and not holds_marks(x) and not is_series(x)


def holds_text(x: Grid) -> bool:
    texts = sum(column.texts for column in x.body)
    return texts > (1 - _MOST) * len(x.body) * x.sample.length and not x.is_worded
