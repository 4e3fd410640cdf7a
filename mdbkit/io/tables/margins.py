"""Finds the margins of a matrix: the rows and columns that are totals, counts or means."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.io.tables import names
from mdbkit.io.tables.table import Cells

ROWS, COLUMNS = 0, 1
_NEAR_AN_END = 3
SERIES_SAMPLE = 200
"""How many names are examined to tell whether they form a series."""
_NO, _PERHAPS, _SURELY = range(3)

Vector = NDArray[np.float64]


@dataclass
class Margins:
    """The positions of the margins. Each field holds those of the rows, then of the columns."""

    certain: tuple[list[int], list[int]] = field(default_factory=lambda: ([], []))
    possible: tuple[set[int], set[int]] = field(default_factory=lambda: (set(), set()))
    """Rows and columns that agree with a sum or a mean, but perhaps by chance."""


def find_margins(cells: Cells) -> Margins:
    found, sides = Margins(), (_Lines(cells, ROWS), _Lines(cells, COLUMNS))
    for side in (COLUMNS, ROWS, COLUMNS):  # again, as a total row can hide a column of counts
        lines, gone = sides[side], found.certain[side]
        gone_across = [*found.certain[1 - side], *sides[1 - side].named]
        for line in lines.candidates:
            verdict = _NO if line in gone else lines.sums_up(line, gone, gone_across)
            if verdict == _SURELY:
                gone.append(line)
            elif verdict == _PERHAPS:
                found.possible[side].add(line)
    if _ends_in_margins(*sides):
        for gone, lines in zip(found.certain, sides, strict=True):
            gone.extend({lines.count - 1} - {*gone})
    return found


def _ends_in_margins(rows: _Lines, columns: _Lines) -> bool:
    """Whether the last row and the last column are full, and share a name or are named as margins.

    A pivot table's margins look like this, whatever they compute.
    """
    if not all(x.count > 2 and x.is_full(x.count - 1) for x in (rows, columns)):
        return False
    name = rows.names[-1]
    is_shared = name == columns.names[-1] and name.isalpha() and rows.names[-2] not in columns.names
    return is_shared or all(x.count - 1 in x.named for x in (rows, columns))


class _Lines:
    """The rows of a matrix, or its columns. A line is one of them; the other kind run "across"."""

    def __init__(self, cells: Cells, side: int) -> None:
        ends = cells.rows, cells.columns
        self._lines, self._across = ends[side], ends[1 - side]
        self._values = cells.values.clip(-1e150, 1e150)
        self._side, self._length = side, len(cells.labels[1 - side])
        self.names = list(map(name_of, cells.labels[side][:]))
        self.count = len(self.names)
        self.named = [i for i, name in enumerate(self.names) if names.is_margin(name)]
        every = range(self.count)
        self._outer = [*every[-_NEAR_AN_END:], *every[:_NEAR_AN_END]]
        self.candidates = list(dict.fromkeys([*self.named[-20:], *self._outer]))
        self._degrees = np.bincount(self._lines, minlength=self.count)
        self._used = np.bincount(self._across, minlength=self._length) > 0
        self._vectors: dict[int, Vector] = {}
        is_plain = ~np.isin(self._lines, self.named)
        self._sums = self._summed(is_plain, self._values)
        self._counts = self._summed(is_plain, self._values != 0)

    def is_full(self, line: int) -> bool:
        """Whether `line` has a value wherever any line has one. A named margin may lack one."""
        return bool(self._degrees[line] >= max(1, self._used.sum() - (line in self.named)))

    def sums_up(self, line: int, gone: list[int], gone_across: list[int]) -> int:
        """Whether `line` is computed from the others: `_NO`, `_PERHAPS` or `_SURELY`.

        A few small numbers may agree by chance. `gone` and `gone_across` are margins to leave out.
        """
        compared = self._used.copy()
        compared[gone_across] = False
        if self._degrees[line] < max(1, self._used.sum() - _NEAR_AN_END) or not compared.any():
            return _NO
        own, name = self._vector(line)[compared], self.names[line]
        for size, *totals in self._rests(line, gone):
            sums, counts = (vector[compared] for vector in totals)
            is_length = self._side == COLUMNS and names.is_measure(name) and size > 2
            if is_length and (own == size).all():
                return _SURELY
            is_sum = np.allclose(own, sums, 1e-4, 0.011 * (own % 1).any())
            if not (is_sum or (own == counts).all() or _is_mean(own, sums, counts, size)):
                continue
            if line in self.named:
                return _SURELY
            telling, variety = own[counts > 1], len(set(own[counts > 1].tolist()))
            is_fine = variety > 2 and ((is_sum and telling.min() > 9) or (4 * telling % 1).any())
            is_long = len(telling) > 4 and (variety > 2 or (is_sum and size > 2))
            if is_fine or is_long or (variety > 1 and len(telling) > 6):
                return _SURELY
            is_likely = len(telling) > 2 if size == 2 else len(telling) > 2 - is_sum
            if is_likely and (variety > 1 or (is_sum and size > 2)) and not self._is_like(name):
                return _PERHAPS
        return _NO

    def _is_like(self, name: str) -> bool:
        return names.series_of([name, *self.names[:SERIES_SAMPLE]])[0]

    def _rests(self, line: int, gone: list[int]) -> Iterator[tuple[int, Any, Any]]:
        """Yield the size, sums and non-zero counts of each set of lines that `line` may sum up.

        The sets are all other lines, then only those on its inner side. Neither includes margins.
        """
        beyond = range(line, self.count) if 2 * line >= self.count else range(line)
        for out in ({line, *gone}, {line, *gone, *(beyond if line in self._outer else ())}):
            vectors = [self._vector(i) for i in out.difference(self.named)]
            if (size := self.count - len(self.named) - len(vectors)) > 0:
                yield size, self._sums - sum(vectors), self._counts - sum(x != 0 for x in vectors)

    def _vector(self, line: int) -> Vector:
        if line not in self._vectors:
            self._vectors[line] = self._summed(self._lines == line, self._values)
        return self._vectors[line]

    def _summed(self, chosen: NDArray[np.bool_], values: NDArray[Any]) -> Vector:
        return np.bincount(self._across[chosen], values[chosen], self._length).astype(np.float64)


def _is_mean(own: Vector, sums: Vector, counts: Vector, size: int) -> bool:
    """Whether `own` is a mean (with or without gaps) or a share of the whole, perhaps rounded."""
    shares = sums / (sums.sum() or 1)
    means = sums / size, sums / np.maximum(1, counts), shares, 100 * shares
    rounding = 0.0051 if np.array_equal(own, own.round(2)) and own.max() > 0.1 else 0
    return size > 1 and any(np.allclose(own, x, 1e-4, rounding) for x in means)


def name_of(label: Any) -> str:
    """A label as text. pandas labels a margin of several levels ("All", ""), which gives `All`."""
    if isinstance(label, tuple) and label[-1:] == ("",):
        label = label[0]
    return "" if label is None else str(label)
