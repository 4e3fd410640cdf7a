"""Decides which cells stand for a missing value, and warns of others that might."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from math import nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.text import visible
from mdbkit.io.source.workbook import UNREADABLE
from mdbkit.io.tables.weights import FLAGGED, NUMBER, is_figure, is_gap

USUAL_SPELLINGS = ("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null")
"""In a file without types, these are missing even in a column of text."""
NINES = frozenset(
    sign * float(f"{'9' * whole}.{'9' * fraction}")
    for sign in (1, -1)
    for whole in range(2, 10)
    for fraction in range(4)
)
"""The numbers that are commonly used as codes, such as -999 and 99.9."""
_DOUBTS_SHOWN = 8


class Marks:
    """The *marks* (texts such as NA) and *codes* (numbers such as -999) for a missing value.

    `named` holds the user's. If it is None and the file has no types, the marks are guessed.
    """

    def __init__(self, named: Iterable[Any] | None, is_typed: bool) -> None:
        self.is_guessing = named is None and not is_typed
        self.named = list(USUAL_SPELLINGS if self.is_guessing else map(str, named or ()))
        self.codes = {x: text for text in self.named if (x := number_in(text)) == x}
        self._texts = {*self.named, *(() if is_typed else ("", UNREADABLE))}
        self.met: Counter[str] = Counter()
        """How many cells each mark made missing."""
        self._doubted: Counter[str] = Counter()

    def among_texts(self, counts: Mapping[str, int]) -> list[str]:
        """The texts that mean missing in one column, given how often each text occurs in it."""
        numbers = {cell: x for cell in counts if (x := number_in(cell)) == x}
        missing = [x for x in counts if x in self._texts or numbers.get(x) in self.codes]
        others = [x for x in counts if not (x in numbers or x in self._texts or is_figure(x))]
        figures = sum(counts.values()) - sum(counts[x] for x in (*missing, *others))
        words = [x for x in others if not is_gap(x)]
        # A column of numbers may hold one remark, such as x, in most of its cells.
        if not words or figures > sum(map(counts.__getitem__, words)) * (len(words) > 1):
            gaps = [x for x in others if is_gap(x)] if self.is_guessing else []
            missing += gaps
            self._doubted.update({x: counts[x] for x in others if x and x not in gaps})
            values = {cell: x for cell, x in numbers.items() if x not in self.codes}
            if values and may_be_codes([min(values.values()), max(values.values())]).any():
                self._doubt_codes(np.repeat([*values.values()], [counts[x] for x in values]))
        for cell in missing:
            self.met[self.codes.get(numbers.get(cell, nan), cell)] += counts[cell]
        return missing

    def among_numbers(self, values: NDArray[Any]) -> NDArray[np.bool_] | None:
        """Which cells of one column hold a named code; None if no code is named."""
        found = None
        for code, text in self.codes.items():
            matches = values == code
            found = matches if found is None else found | matches
            self.met[text] += int(matches.sum())
        self._doubt_codes(values if found is None else values[~found])
        return found

    def warnings(self, setting: Callable[[list[str]], str]) -> list[str]:
        """Warnings of doubtful cells. `setting(marks)` gives the flag or keyword to name them."""
        found = []
        if flagged := [x for x in self.met if FLAGGED.fullmatch(x) and x not in self.named]:
            found.append(f"{_listed(flagged, self.met)} counted as missing: a mark with a flag.")
        if doubted := [cell for cell, _ in self._doubted.most_common(_DOUBTS_SHOWN)]:
            known = [x for x, count in self.met.items() if count and x not in ("", UNREADABLE)]
            found.append(  # A full stop at its end would turn the mark `..` into `...`.
                f"{_listed(doubted, self._doubted)} in columns of numbers counted as values. "
                f"If such cells are missing, give {setting([*known, *doubted])}"
            )
        return found

    def _doubt_codes(self, values: NDArray[Any]) -> None:
        ends = np.unique([np.fmin.reduce(values), np.fmax.reduce(values)] if len(values) else [])
        for end in ends[may_be_codes(ends)]:
            code, count = float(str(end)), int(np.count_nonzero(values == end))
            if _is_likely(code, count, values[(values != end) & (values == values)]):
                self._doubted[str(code).removesuffix(".0")] += count


def may_be_codes(numbers: Any) -> NDArray[np.bool_]:
    """Which numbers are all nines, or negative and whole."""
    numbers = np.asarray(numbers)
    is_narrow = numbers.dtype.kind == "f" and numbers.itemsize < 8
    # Convert by way of text, so that a 32-bit 99.9 equals the 64-bit 99.9.
    plain = (numbers.astype(str) if is_narrow else numbers).astype(float).tolist()
    return np.array([x in NINES or (x < 0 and x.is_integer()) for x in plain], bool)


def _is_likely(code: float, count: int, rest: NDArray[Any]) -> bool:
    """Whether a column's lowest or highest number, which it holds `count` times, is a code."""
    if code not in NINES:  # A code if it is the only negative number, but not -1 among 0 and 1.
        return count > 1 and len(rest) > 0 and 0 <= rest.min() < rest.max() > 1
    if count == 1 and 0 < code < 100:  # An age or a percentage.
        return False
    return code <= -999 or not len(rest) or np.abs(rest - code).min() > abs(code) / 2


@lru_cache(1 << 16)
def number_in(cell: str) -> float:
    """The plain number in `cell`, or else NaN. `1,234` gives NaN, as its comma is ambiguous."""
    if NUMBER.fullmatch(cell):
        is_unclear = cell[-4:-3] == "," and cell[-3:].isdigit()
        return nan if is_unclear else float(cell.replace(",", ".").replace("\u2212", "-"))
    return float(cell) if cell.lower() in ("inf", "-inf") else nan


def _listed(cells: list[str], counts: Counter[str]) -> str:
    return ", ".join(f"{counts[cell]:,} '{visible(cell)}'" for cell in cells[:_DOUBTS_SHOWN])
