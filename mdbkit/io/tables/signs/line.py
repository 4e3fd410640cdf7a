"""The signs that a row or a column of a matrix holds totals or other facts, and is no vertex."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import groupby, takewhile

import numpy as np

from mdbkit.io.tables import names
from mdbkit.io.tables.margins import COLUMNS, SERIES_SAMPLE, Margins, name_of
from mdbkit.io.tables.table import Cells


class Lines:
    """The rows of a matrix or its columns, without the margins that are certain."""

    def __init__(self, cells: Cells, margins: Margins, side: int) -> None:
        ends, gone = (cells.rows, cells.columns), margins.certain
        inside = ~np.isin(ends[0], gone[0]) & ~np.isin(ends[1], gone[1])
        self._lines, self._across = ends[side][inside], ends[1 - side][inside]
        self._values = cells.values[inside].clip(-1e150, 1e150)
        self.side, self.possible = side, margins.possible[side]
        self.names = list(map(name_of, cells.labels[side][:]))
        self.kept = sorted({*range(len(self.names))} - {*gone[side]})
        self.first_names = [self.names[i] for i in self.kept[:SERIES_SAMPLE]]
        self.is_series = any(names.series_of(self.first_names))
        self.length = int(np.count_nonzero(np.bincount(self._across)))
        self.gaps = self.length - np.bincount(self._lines, minlength=len(self.names))
        self.large = np.bincount(self._lines[self._values != 1], minlength=len(self.names))
        """How many numbers other than 0 and 1 each line holds."""
        self.fractional = set(np.unique(self._lines[self._values % 1 != 0]).tolist())
        self.are_marks = 4 * np.count_nonzero(self.large) <= len(self.kept)
        self.are_full = 2 * np.count_nonzero(self.gaps == 0) > len(self.kept)
        columns = self.kept if side == COLUMNS else []
        runs = [list(run) for large, run in groupby(columns, self._has_large) if not large]
        longest = max(runs, key=len, default=[])
        is_block = len(longest) > 2 and 2 * len(longest) >= len(columns) and len(runs) < 4
        self.marks = range(longest[0], longest[-1] + 1) if is_block else range(0)
        """The columns of the longest run that holds only 0 and 1."""

    def suspects(self) -> list[Line]:
        """The lines that are worth weighing: a long matrix has its facts near an end."""
        named = [i for i in self.kept if names.is_margin(self.names[i])]
        places = {*named, *self.kept[:SERIES_SAMPLE], *self.kept[-SERIES_SAMPLE:]}
        is_odd = (self.gaps < 2) | (self.gaps == self.length)
        places = {i for i in places if is_odd[i] or i in named or self.is_beside_marks(i)}
        return [Line(self, i) for i in sorted(places | self.possible.intersection(self.kept))]

    def is_beside_marks(self, line: int) -> bool:
        return bool(self.marks) and line not in self.marks

    def is_like(self, name: str) -> bool:
        return names.series_of([name, *self.first_names])[0]

    def exceeds(self, line: int) -> bool:
        own, rest = (
            np.bincount(self._across, self._values * chosen)
            for chosen in (self._lines == line, self._lines != line)
        )
        return bool((own >= rest).all() and np.count_nonzero(rest > 1) > 3)

    def _has_large(self, line: int) -> bool:
        return bool(self.large[line])


@dataclass(frozen=True)
class Line:
    lines: Lines
    place: int

    @property
    def name(self) -> str:
        return self.lines.names[self.place]

    @property
    def has_peers(self) -> bool:
        """Whether there are enough other lines for this one to be unlike them."""
        return len(self.lines.kept) > 3


def meets_everything(x: Line) -> bool:
    """Whether the line has no gap. A line named as a fact may have one, for a blank corner."""
    gaps = x.lines.gaps[x.place]
    return (gaps == 0 and x.lines.length > 1) or (
        gaps == 1 and x.lines.length > 3 and is_called_fact(x)
    )


def is_called_fact(x: Line) -> bool:
    """Whether the line has a name such as `Length` or `sample id`, unlike other lines."""
    is_filled = x.lines.gaps[x.place] < 2 or x.lines.is_beside_marks(x.place)
    has_values = is_filled and (x.lines.side == COLUMNS or x.lines.large[x.place] > 0)
    others = (not names.is_field(name) for name in x.lines.first_names)
    return x.has_peers and has_values and names.is_fact(x.name) and sum(others) > 1


def is_note(x: Line) -> bool:
    """Whether the line is an empty row at the foot, at or below a label that reads as a remark."""
    lines = x.lines
    if lines.side == COLUMNS or (lines.gaps[x.place :] < lines.length).any():
        return False
    above = takewhile(lambda i: lines.gaps[i] == lines.length, range(x.place, 0, -1))
    return any(names.is_remark(lines.names[i]) for i in above) and not names.is_remark(
        lines.names[0]
    )


def breaks_series(x: Line) -> bool:
    lines = x.lines
    return x.has_peers and lines.is_series and not lines.are_full and not lines.is_like(x.name)


def has_other_values(x: Line) -> bool:
    """Whether the line, unlike most, has fractions or mostly numbers other than 1."""
    lines = x.lines
    is_large = (lines.are_marks or lines.marks) and lines.large[x.place] > max(2, lines.length / 2)
    has_fractions = x.place in lines.fractional and 4 * len(lines.fractional) < len(lines.kept)
    return x.has_peers and bool(is_large or has_fractions)


def exceeds_the_rest(x: Line) -> bool:
    """Whether an outer line is at least the sum of the rest, as a total is if lines were cut."""
    lines = x.lines
    is_outer = x.place in (lines.kept[0], lines.kept[-1])
    return x.has_peers and is_outer and lines.exceeds(x.place) and not lines.is_like(x.name)
