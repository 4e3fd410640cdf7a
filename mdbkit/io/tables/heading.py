"""Finds the title and the header rows of a table that was laid out for people to read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from mdbkit.core.config.input_config import InputConfig
from mdbkit.io.tables.cells import Row
from mdbkit.io.tables.header import has_header
from mdbkit.io.tables.weights import CROSSES, is_figure, is_word

_MOST_HEADER_ROWS, _ROWS_SEEN = 12, 60
_PERIOD = re.compile(r"(1[89]|20)\d\d([-/\u2013].*)?|\d\d?([-\u2013]\d\d?|\+)")
"""A year, a span that starts with one, or a span of ages."""


def find_heading(rows: Sequence[Row], may_have_title: bool = True) -> range:
    """The positions of the header rows in `rows`. Any rows above them are the title."""
    top, names = _under_title(rows) if may_have_title else (0, 0)
    columns = list(zip_longest(*(cells for _, cells in rows[names:][:_ROWS_SEEN]), fillvalue=""))
    labels = next((column for column in columns if any(column[1:])), columns[0])
    numeric = [x for x in columns if sum(map(is_figure, x[1:])) > len(set(filter(is_word, x[1:])))]
    last, is_past_figures = 0, False
    for place in range(1, min(_MOST_HEADER_ROWS, len(labels) - 1)):
        cells = [column[place] for column in numeric]
        words = [x[place] for x in numeric if _is_name(x[place], x[_MOST_HEADER_ROWS:] + x[-1:])]
        if is_past_figures:  # such as the ids of series, below rows of their starts and lengths
            is_header = last > 0 and len(set(words)) == len(cells) > 2
        elif any(map(is_figure, cells)):
            is_header = _divides_groups([x for x in numeric if x is not labels], place)
            is_past_figures = not is_header
        else:
            is_header = len(words) > (max(1, len(cells) / 2) if labels[place] else 0)
        last = place if is_header else last
    return range(top, names + last + 1)


def _under_title(rows: Sequence[Row]) -> tuple[int, int]:
    """The positions of the first header row, and of the first row that names most columns.

    The two differ if the header opens with rows that name only a few groups of columns.
    """
    table = [cells for _, cells in rows]
    lengths = Counter(map(len, table))
    length = max(lengths, key=lambda n: (n - 1) * lengths[n])
    filled = [[i for i, cell in enumerate(cells) if cell] or [0] for cells in table]
    regular = [x for x, cells in zip(filled, table, strict=True) if len(cells) == length]
    widest, reach = max(regular, key=len), max(places[-1] for places in regular)

    def is_title(i: int) -> bool:
        is_sparse = 2 * len(filled[i]) <= len(widest) and filled[i][-1] < reach
        return is_sparse or len(table[i]) <= reach or _is_comment(table[i], length)

    top = names = next((i for i in range(len(rows)) if not is_title(i)), 0)
    below = [cells for cells in table[names + 1 :] if len(cells) == len(table[names])]
    is_apart = rows[names][0] > rows[0][0] + names  # a blank line lies above the names
    is_sure = not names or is_apart or are_periods(table[names], below[0] if below else [])
    if not (is_sure or has_header(InputConfig.parse({}), table[names], below)):
        plain = (i for i in range(names) if filled[i][1:] and not _is_comment(table[i], length))
        top = names = next(plain, names)
    while top and rows[top][0] == rows[top - 1][0] + 1 and reach < len(table[top - 1]) <= length:
        if filled[top - 1][-1] <= widest[0] or table[top - 1][0].endswith(":"):
            break
        top -= 1
    return top, names


def _is_comment(cells: list[str], length: int) -> bool:
    return cells[0].startswith("#") and len(cells) != length


def _is_name(cell: str, data: Sequence[str]) -> bool:
    """Whether a cell over numbers is a name or a unit, and not a remark that is also in `data`."""
    return is_word(cell) and cell.lower() not in CROSSES and cell not in data


def _divides_groups(columns: list[tuple[str, ...]], place: int) -> bool:
    """Whether a row of figures names the columns within the groups that the row above names."""
    groups, cells, below = ([x[place + step] for x in columns] for step in (-1, 0, 1))
    count = len(set(groups) - {""})
    if not 0 < count < len(columns):
        return False
    part = cells[: len(cells) // count]
    is_repeated = cells == part * count and len(set(part)) == len(part) > (1 if count > 1 else 2)
    is_level = not any(below) or (is_repeated and all(map(str.isdigit, part)))
    return are_periods(cells, below) or (all(groups) and is_level)


def are_periods(cells: list[str], below: list[str]) -> bool:
    """Whether a row's figures are years or spans, and those of the next row are not."""
    own, under = (
        [bool(_PERIOD.fullmatch(x)) for x in row if is_figure(x)] for row in (cells, below)
    )
    return len(own) > 1 and all(own) and not (under and all(under))
