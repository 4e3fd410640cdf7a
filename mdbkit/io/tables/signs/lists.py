"""The signs that the rows of a table are lists, and that a number in each counts its items."""

from __future__ import annotations

from math import comb

from mdbkit.io.tables import names
from mdbkit.io.tables.readings import BASKETS, EDGE_INDEX, Lists
from mdbkit.io.tables.sample import FEWEST_ROWS, Column, has_hole, rises

BEYOND_CHANCE = 8
"""A pattern that holds in this many places, and fails in none, is not taken for chance."""


def are_padded(columns: list[Column]) -> bool:
    """Whether some rows have blanks, and only at their ends."""
    rows = list(zip(*(column.cells for column in columns), strict=True))
    return not has_hole(rows) and len({row.count("") for row in rows}) > 1


def shares_labels(x: Lists) -> bool:
    """Whether column 1 is text, and a third of column 3's labels occur in columns 1 and 2 too."""
    *earlier, last = ({*column.counts} - {""} for column in x.columns[:3])
    is_shared = 3 * len(last & set().union(*earlier)) >= len(last) > 1
    return is_shared and x.columns[0].is_text


def avoids_repeats(x: Lists) -> bool:
    stock = {item for items in x.rows for item in items}
    is_mixed = 2 * len(stock) <= sum(len(column.counts) for column in x.columns)
    by_chance = sum(comb(len(items), 2) for items in x.rows) / max(1, len(stock))
    return (
        is_mixed
        and by_chance >= FEWEST_ROWS
        and _repeating(x) <= min(by_chance, len(x.rows)) // BEYOND_CHANCE
    )


def is_sorted(x: Lists) -> bool:
    """Whether the numbers of every row rise.

    Two ids and a timestamp rise too, so a narrow table with a far larger last column does not
    count.
    """
    steps = sum(max(0, len(items) - 2) for items in x.rows)
    if steps < BEYOND_CHANCE or not all(map(rises, x.rows)):
        return False
    *_, before, last = (y.numbers for y in x.columns if y.numbers)
    return len(x.columns) > 4 or last[0] <= 3 * (before[-1] + 1)


def _repeating(x: Lists) -> int:
    return sum(len(set(items)) < len(items) for items in x.rows)


def repeats_in_a_row(x: Lists) -> bool:
    return x.format != EDGE_INDEX and _repeating(x) > len(x.rows) / BEYOND_CHANCE


def has_column_names(x: Lists) -> bool:
    return x.sample.has_names and not any(names.series_of([y.name for y in x.columns[1:]]))


def mixes_kinds(x: Lists) -> bool:
    """Whether there are words beside numbers, fractions, or a column of one word (a relation)."""
    kinds = {y.is_text for y in x.columns if len(y.counts) > 2}
    is_fixed = len(x.rows) >= FEWEST_ROWS and any(
        y.is_text and len(y.counts) == 1 for y in x.columns[1:]
    )
    return len(kinds) > 1 or is_fixed or any(y.has_fractions for y in x.columns)


def takes_owners_for_items(x: Lists) -> bool:
    """Whether baskets would take owners for items: first labels never recur, but the others do."""
    first = x.columns[0]
    later = [item for items in x.rows for item in items[1:]]
    is_apart = first.is_unique and first.counts.keys().isdisjoint(later)
    return x.format == BASKETS and is_apart and len(set(later)) < 0.8 * len(later)


def is_two_long_rows(x: Lists) -> bool:
    is_one_kind = len({y.is_text for y in x.columns}) == 1 and not all(y.is_bits for y in x.columns)
    return x.format == EDGE_INDEX and _repeating(x) > 0 and is_one_kind


def is_no_item_elsewhere(rows: list[list[str]]) -> bool:
    return {row[0] for row in rows}.isdisjoint(item for row in rows for item in row[1:])
