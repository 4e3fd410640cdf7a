"""Decides which cells stand for a missing value, and doubts those that only may."""

from __future__ import annotations

import re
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
    """`named` are the user's marks. Without any, those of a file without types are guessed."""

    def __init__(self, named: Iterable[Any] | None, is_typed: bool) -> None:
        self.is_guessing = named is None and not is_typed
        self.named = list(USUAL_SPELLINGS if self.is_guessing else map(str, named or ()))
        self.codes = {x: text for text in self.named if (x := number_in(text)) == x}
        self._texts = {*self.named, *(() if is_typed else ("", UNREADABLE))}
        self.met: Counter[str] = Counter()
        """How many cells each mark made missing."""
        self._doubted: Counter[str] = Counter()

    def among_texts(self, counts: Mapping[str, int]) -> list[str]:
        """The missing cells of one column, given how often each text occurs in it."""
        numbers = {cell: number_in(cell) for cell in counts}
        missing = [x for x in counts if x in self._texts or numbers[x] in self.codes]
        others = [x for x in counts if numbers[x] != numbers[x] and x not in self._texts]
        others = [x for x in others if not is_figure(x)]
        figures = sum(counts.values()) - sum(counts[x] for x in (*missing, *others))
        words = [x for x in others if not is_gap(x)]
        # A column of numbers may hold one remark, such as x, in most of its cells.
        if not words or figures > sum(map(counts.__getitem__, words)) * (len(words) > 1):
            gaps = [x for x in others if is_gap(x)] if self.is_guessing else []
            missing += gaps
            self._doubted.update({x: counts[x] for x in {*others} - {*gaps, ""}})
            values = np.repeat(list(numbers.values()), list(counts.values()))
            self._doubt_codes(values[~np.isin(values, list(self.codes))])
        for cell in missing:
            self.met[self.codes.get(numbers[cell], cell)] += counts[cell]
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
        """`setting` words the flags or the keyword that would name a list of marks."""
        found = []
        if flagged := [x for x in self.met if FLAGGED.fullmatch(x) and x not in self.named]:
            found.append(f"{_listed(flagged, self.met)} counted as missing: a mark with a flag.")
        if doubted := [cell for cell, _ in self._doubted.most_common(_DOUBTS_SHOWN)]:
            known = [x for x, count in self.met.items() if count and x not in ("", UNREADABLE)]
            found.append(
                f"{_listed(doubted, self._doubted)} in columns of numbers counted as values. "
                f"If such cells are missing, give {setting([*known, *doubted])}."
            )
        return found

    def _doubt_codes(self, values: NDArray[Any]) -> None:
        """A likely code is all nines and far from the rest, or the only negative and repeated."""
        ends = {np.fmin.reduce(values), np.fmax.reduce(values)} if len(values) else ()
        for end in filter(may_be_code, ends):
            code, count = float(str(end)), int(np.count_nonzero(values == end))
            rest = values[(values != end) & (values == values)]
            is_far = not len(rest) or np.abs(rest - code).min() > abs(code) / 2
            is_lone = code < 0 and len(rest) > 0 and 0 <= rest.min() < rest.max()
            if code in NINES:
                is_likely = is_far or code <= -999
            else:  # Not the -1 of a column of -1, 0 and 1.
                is_likely = is_lone and count > 1 and rest.max() > 1
            if is_likely:
                self._doubted[str(code).removesuffix(".0")] += count


def may_be_code(number: Any) -> bool:
    value = float(str(number))  # By its text, so that 99.9 in 32 bits is 99.9.
    return value in NINES or (value < 0 and value.is_integer())


@lru_cache(1 << 16)
def number_in(cell: str) -> float:
    """NaN unless it is a plain number. A comma before three digits may not be a decimal mark."""
    is_number = NUMBER.fullmatch(cell) or cell.lower() in ("inf", "-inf")
    if not is_number or ("," in cell and re.search(r",\d{3}$", cell)):
        return nan
    return float(cell.replace(",", ".").replace("\u2212", "-"))


def _listed(cells: list[str], counts: Counter[str]) -> str:
    return ", ".join(f"{counts[cell]:,} '{visible(cell)}'" for cell in cells[:_DOUBTS_SHOWN])
