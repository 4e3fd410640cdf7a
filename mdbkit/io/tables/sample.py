"""The first rows of a table, as text. They decide its layout, whatever format it came from."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from mdbkit.core.config.input_config import InputConfig
from mdbkit.core.text import visible
from mdbkit.io.source.positions import position_of
from mdbkit.io.source.report import Report
from mdbkit.io.tables import names
from mdbkit.io.tables.weights import NUMBER, TICKS, Threshold, rough_value, whole_number, word_of

SAMPLE_ROWS, SAMPLE_CELLS = 200, 200_000
_TIME = re.compile(r"(\d{4}([-/])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d{4}|\d\d?(:\d\d){1,2})($|[ T])")
FEWEST_ROWS = 5
"""The fewest rows for which a table's counts are taken as evidence."""


@dataclass(frozen=True, eq=False)
class Column:
    place: int
    name: str
    """Blank without a header."""
    cells: Sequence[str]
    is_index: bool = False
    """Whether it is a frame's index, or a first column without a name."""
    repeats_later: bool = False
    """Whether a label is known to repeat beyond the sample."""
    _pairs: dict[int, int] = field(default_factory=dict)

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(self.cells)

    @cached_property
    def numbers(self) -> list[float]:
        """The values of the cells that are numbers or marks, in rising order."""
        values = ((rough_value(cell), count) for cell, count in self.counts.items())
        return sorted(x for x, count in values if x is not None and x == x for _ in range(count))

    @cached_property
    def texts(self) -> int:
        return sum(count for cell, count in self.counts.items() if rough_value(cell) is None)

    @cached_property
    def marks(self) -> set[str]:
        """The words that say yes, such as Y and x."""
        return {word_of(x) for x in self.counts if rough_value(x) == 1 and not NUMBER.fullmatch(x)}

    @cached_property
    def is_text(self) -> bool:
        """Whether the column holds text rather than values.

        `x` and `y` each mean yes, but a column with two such letters is taken to hold labels.
        """
        is_spelt_twice = sum(len(mark) == 1 and mark.isalpha() for mark in self.marks) > 1
        is_empty_note = not self.numbers and names.is_description(self.name)
        return self.texts > len(self.numbers) or is_spelt_twice or is_empty_note

    @cached_property
    def is_bits(self) -> bool:
        return not self.is_text and set(self.numbers) <= {0, 1}

    @cached_property
    def has_fractions(self) -> bool:
        return not self.is_text and not all(number.is_integer() for number in self.numbers)

    @property
    def blanks(self) -> float:
        return self.counts[""] / max(1, len(self.cells))

    @cached_property
    def gaps(self) -> float:
        """The share of cells that are zero or missing."""
        filled = self.texts + len(self.numbers) - self.numbers.count(0)
        return 1 - filled / max(1, len(self.cells))

    @property
    def is_unique(self) -> bool:
        return len(self.counts) == len(self.cells) and not self.repeats_later

    @property
    def counts_rows(self) -> bool:
        start = self.numbers[0] if self.numbers and self.is_unique else None
        numbered = enumerate(self.cells)
        return start is not None and all(rough_value(cell) == start + i for i, cell in numbered)

    @property
    def numbers_rows(self) -> bool:
        """Whether it is the index that a library gives to rows that have no names."""
        return self.is_index and not self.name and not self.is_text

    @cached_property
    def is_measure(self) -> bool:
        return names.is_measure(self.name) or self.has_fractions

    @cached_property
    def is_time(self) -> bool:
        return names.is_time(self.name) or bool(self.cells and _TIME.match(self.cells[0]))

    @cached_property
    def is_label(self) -> bool:
        """Whether it plainly holds the labels of a side."""
        is_named = names.is_entity(self.name) and not set(self.numbers) <= {-1, 0, 1}
        return (self.is_text or is_named) and not self.is_measure and not self.is_time

    def pairs_with(self, other: Column) -> int:
        """How many different pairs of cells the two columns hold."""
        if other.place not in self._pairs:
            self._pairs[other.place] = len(set(zip(self.cells, other.cells, strict=True)))
        return self._pairs[other.place]

    def __str__(self) -> str:
        return visible(self.name, 40) or f"{'index ' * self.is_index}column {self.place + 1}"


@dataclass(frozen=True, eq=False)
class Sample:
    report: Report
    every: list[Column]
    has_header: bool
    is_whole: bool
    """Whether the table has no further rows."""
    is_frame: bool = False
    """Whether its columns are stored with names and types, and not as text."""
    is_pivot: bool = False
    lone_column_advice: str = ""
    ranking: list[Any] = field(default_factory=list)
    """The table's readings as `layout` ranked them, cached because several steps need them."""

    @cached_property
    def columns(self) -> list[Column]:
        """The index and then the other columns, without blank ones and those to be ignored."""
        filled = [x.place for x in self.every if x.name or any(x.cells)]
        if filled and not self.has_header:
            filled = list(range(filled[0], filled[-1] + 1))
        kept = [self.every[place] for place in filled if place not in self.ignored]
        return sorted(kept, key=lambda column: not column.is_index)

    @cached_property
    def ignored(self) -> set[int]:
        found = map(self.find, self.report.options.ignore_columns or ())
        return {column.place for column in found if column}

    @property
    def length(self) -> int:
        return len(self.every[0].cells) if self.every else 0

    @cached_property
    def has_names(self) -> bool:
        """Whether a person named the columns."""
        named = [x.name for x in self.every if x.name and not x.is_index]
        return self.has_header and not names.are_generic(named)

    def threshold(self, columns: Sequence[Column]) -> Threshold:
        options = self.report.options
        has_ticks = any(column.marks & TICKS for column in columns)
        marks = _present(options), bool(options.any_text)
        return Threshold(options.min_weight, options.decimal, True, has_ticks, *marks)

    def find(self, wanted: int | str | None) -> Column | None:
        if wanted is None:
            return None
        known = [column.name for column in self.every] if self.has_header else []
        return self.every[position_of(self.report, wanted, known, len(self.every), "column")]

    def handle(self, column: Column) -> int | str:
        """What to call `column` in a flag: its name if plain and unique, or else its number."""
        name = column.name
        is_plain = name and name == visible(name) and sum(x.name == name for x in self.every) == 1
        return name if is_plain else column.place + 1


def respelt(options: InputConfig, columns: list[Sequence[str]]) -> list[Sequence[str]]:
    """With the option `present`, rewrite the columns of marks as 1 and 0.

    The marks are the values in `present`, and every other value in a column that has one of them.
    """
    if not (present := _present(options)):
        return columns
    marks = {cell for cells in columns if present.intersection(cells) for cell in cells}
    return [
        [str(int(cell in present)) for cell in cells]
        if marks.issuperset(cells) and any(cells)
        else cells
        for cells in columns
    ]


def _present(options: InputConfig) -> frozenset[str]:
    return frozenset(map(str, options.present or ()))


def has_hole(rows: Iterable[Sequence[str]]) -> bool:
    """Whether some row has a blank before a filled cell."""
    return any(after and not cell for row in rows for cell, after in pairwise(row))


def rises(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers, each larger than the one before."""
    numbers = [number for number in map(whole_number, cells) if number is not None]
    return len(numbers) == len(cells) and all(a < b for a, b in pairwise(numbers))
