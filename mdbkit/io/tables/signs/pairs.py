"""The signs that two columns are the sides of a list of pairs."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby

from mdbkit.io.tables import names
from mdbkit.io.tables.readings import Pairs
from mdbkit.io.tables.sample import FEWEST_ROWS, Column

_MOST_FINER = 8
"""The most spare columns that `groups_another` compares with a side."""
_MOST_GRADES = 10
"""Ratings and small counts have up to this many values."""


@dataclass(frozen=True)
class Side:
    pairs: Pairs
    side: int

    @property
    def column(self) -> Column:
        return (self.pairs.left, self.pairs.right)[self.side]

    def has_at_most(self, labels: float) -> bool:
        return self.pairs.shows(lambda counts: counts.labels[self.side] <= labels)

    def __str__(self) -> str:
        return str(self.column)


def is_named_as_quantity(x: Side) -> bool:
    return names.is_measure(x.column.name) and not x.column.is_text


def has_few_numbers(x: Side) -> bool:
    return not x.column.is_label and x.has_at_most(min(_MOST_GRADES, len(x.column.cells) / 4))


def groups_another(x: Side) -> bool:
    """Whether the side groups a spare column, as a category groups products.

    Each label of that spare column then goes with just one label of the side.
    """
    own, other = x.column, Side(x.pairs, 1 - x.side).column
    spare = (y for y in x.pairs.spare[:_MOST_FINER] if not y.is_time and not y.is_measure)
    finer = (y for y in spare if 1 < len(own.counts) < len(y.counts) <= len(y.cells) / 2)
    return any(y.pairs_with(own) == len(y.counts) < y.pairs_with(other) for y in finer)


def numbers_each_list(x: Side) -> bool:
    """Whether the side counts 1, 2, 3 for each label of the other side, as an order's lines do."""
    cells, owners = x.column.cells, Side(x.pairs, 1 - x.side).column.cells
    if x.column.is_label or len(cells) < 2 * FEWEST_ROWS or cells[0] not in ("0", "1"):
        return False
    places = (i for _, run in groupby(owners) for i, _ in enumerate(run, int(cells[0])))
    return all(cell == str(place) for cell, place in zip(cells, places, strict=True))


def never_repeats(x: Side) -> bool:
    return x.pairs.shows(lambda counts: counts.labels[x.side] == counts.rows)


def has_one_partner(x: Side) -> bool:
    return x.pairs.shows(lambda counts: counts.labels[x.side] == counts.edges < counts.rows)


def is_source_and_target(x: Pairs) -> bool:
    return (x.left.name.casefold(), x.right.name.casefold()) == ("source", "target")


def is_who_and_what(x: Pairs) -> bool:
    ends = x.left.name, x.right.name
    return any(names.is_who(a) and names.is_what(b) for a, b in (ends, ends[::-1]))


def gives_each_a_number(x: Pairs) -> bool:
    """Whether each left label comes once, beside a number, as in a matrix's first two columns.

    This holds even for a table of fewer than `FEWEST_ROWS` rows.
    """
    is_whole = x.sample.is_whole and x.sample.has_header and x.sample.length > 1
    is_number = not x.right.is_text and not names.is_entity(x.right.name)
    return is_whole and x.left.is_unique and is_number


def tells_rows_apart(x: Pairs) -> bool:
    return x.shows(lambda counts: max(counts.labels) < counts.edges == counts.rows)
