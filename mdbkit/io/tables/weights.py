"""Reads numbers and marks as people write them, and decides which of them make an edge."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from math import inf, isnan, nan

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.matrices import is_edge
from mdbkit.core.text import visible
from mdbkit.io.source.workbook import UNREADABLE

NUMBER = re.compile(r"[+\-\u2212]?([0-9]++[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}([{mark}][0-9]{{3}})+") for mark in ",."}

TICKS = frozenset("\u2713\u2714\u2611\u2705\u221a")
CROSSES = frozenset("x\u00d7\u2715\u2716\u2717\u2718\u274c")
"""A cross marks presence, but absence in a table that has ticks."""
_GAPS = r". .. ... .... : ? -- --- na n/a n.a. n.a n.d. #n/a <na> nan null none \n"
GAP_MARKS = frozenset([*_GAPS.split(), "", "\u2026", UNREADABLE])
"""What stands for a missing value among numbers, in lower case."""
SIGN = re.compile(r"[-\u2013\u2014\u2212_*#/.\u00b7]+|[(\[][A-Ya-z]{1,2}[)\]]|#[A-Z/0]+[!?]")
"""`-`, `***`, `(D)`, `#DIV/0!` and the like: no value, but in a matrix they may say yes or no."""
FLAGGED = re.compile(r"(:|\.{2,}) ?[(@|]?[A-Za-z]{1,3}\)?")
"""A mark with letters that say why the value is missing, as in `: c`."""
_FIGURE = re.compile(r"\W*+\d(\d|[^\w=]|[eET](?=[-+\d]))*+[A-Za-z]{0,3}\W*|[-+]?[Ii]nf")
_YES = "true t yes y present + * \u25cf \u2022 ja oui si s\u00ed wahr vrai verdadero"
_NO = "false f no n absent - \u2013 \u2014 \u2212 o \u25cb \u2610 nein non falsch faux falso"
_WORDS = {
    **dict.fromkeys([*_YES.split(), *TICKS, *CROSSES], 1.0),
    **dict.fromkeys(_NO.split(), 0.0),
    **dict.fromkeys(GAP_MARKS, nan),
}


def word_of(cell: str) -> str:
    """`cell` in lower case, without the variation selector that emoji keyboards add to a tick."""
    return cell.lower().removesuffix("\ufe0f")


@lru_cache(4096)
def is_figure(cell: str) -> bool:
    """Whether it is a number or a date, perhaps with a sign or a flag, as `<5` and `4.3 b` are."""
    return bool(_FIGURE.fullmatch(cell))


def is_gap(cell: str) -> bool:
    """Whether it would stand for a missing value in a column of numbers."""
    return cell.lower() in GAP_MARKS or bool(SIGN.fullmatch(cell) or FLAGGED.fullmatch(cell))


@lru_cache(4096)
def is_word(cell: str) -> bool:
    return not (is_figure(cell) or is_gap(cell))


@lru_cache(4096)
def rough_value(cell: str) -> float | None:
    """A cell's likely value, before its decimal mark is known: NaN if missing, None for text."""
    cell = cell.removesuffix("%") or cell
    if NUMBER.fullmatch(cell):
        return float(cell.replace(",", ".").replace("\u2212", "-"))
    if re.fullmatch(r"[0-9]{1,3}([,.][0-9]{3})+([,.][0-9]+)?", cell):
        return float(re.sub(r"[,.](?=[0-9]{3}\b)", "", cell).replace(",", "."))
    return _WORDS.get(word_of(cell))


@dataclass(frozen=True)
class Threshold:
    """Keeps the weights of at least `least`; without it, those that are not zero."""

    least: float | None
    decimal: str | None = None
    has_words: bool = False
    """Whether a cell may also say yes or no, or be missing, as it may in a table."""
    has_ticks: bool = False
    present: frozenset[str] = frozenset()
    """The cells that the user says mark an edge. If there are any, they are 1 and all others 0."""
    any_text: bool = False
    """Whether text that is neither a number nor a known mark is 1."""

    def keeps(self, text: str) -> bool:
        return bool(is_edge(self.weight(text), self.least))

    def weight(self, text: str) -> float:
        """The weight in `text`; NaN if missing. Raises ValueError if it is invalid or ambiguous."""
        if self.present:
            return float(text in self.present)
        if self.any_text and rough_value(text) is None:
            return 1.0
        text = text.removesuffix("%") or text if self.has_words else text
        if self.has_words and (word := word_of(text)) in _WORDS:
            return 0.0 if self.has_ticks and word in CROSSES else _WORDS[word]
        if self.decimal is None and _GROUPED[","].fullmatch(text) and text.count(",") == 1:
            large, small = (Threshold(self.least, mark).weight(text) for mark in ".,")
            if is_edge(large, self.least) == is_edge(small, self.least):
                return large
            raise ValueError(
                f"the comma in '{text}' may mark decimals or thousands. "
                "Give --decimal , or --decimal . to say which is the decimal mark."
            )
        return self._number(text)

    def _number(self, text: str) -> float:
        plain = text
        if self.decimal:
            other = "," if self.decimal == "." else "."
            whole, mark, fraction = text.partition(self.decimal)
            if _GROUPED[other].fullmatch(whole):
                plain = whole.replace(other, "") + mark + fraction
            if other in plain:
                raise ValueError(
                    f"the weight '{visible(text)}' does not fit --decimal {self.decimal}"
                )
        if NUMBER.fullmatch(plain):
            return float(plain.replace(",", ".").replace("\u2212", "-"))
        if not text:
            raise ValueError("the weight is missing.")
        advice = " Give its decimal mark with --decimal." if {",", "."} <= set(text) else ""
        raise ValueError(f"the weight '{visible(text)}' is not a number.{advice}")


@dataclass
class Tally:
    """Counts the rows that were read as edges although their unused weight is 0 or missing."""

    threshold: Threshold
    is_signed: bool = False
    """Whether the column says no with -1."""
    zeros: int = 0
    blanks: int = 0
    least: float = 1
    """The smallest positive weight, if that is below 1."""

    def add(self, weights: NDArray[np.float64]) -> None:
        lowest = float(weights.min(initial=inf))
        if isnan(lowest) or lowest <= 0:
            self.zeros += int(np.count_nonzero(weights <= 0 if self.is_signed else weights == 0))
            self.blanks += int(np.count_nonzero(np.isnan(weights)))
            lowest = float(weights.min(initial=inf, where=weights > 0))
        self.least = min(self.least, lowest)

    def weight(self, text: str) -> float:
        """The weight in `text`, or inf for bad text, which is no error in an unused column."""
        try:
            return inf if text == UNREADABLE else self.threshold.weight(text)
        except ValueError:
            return inf


def whole_number(text: str) -> int | None:
    """The value of plain digits; None for any other text."""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 100 else None


def whole_numbers(line: str) -> list[int]:
    """The numbers of a line that holds nothing else; otherwise none."""
    numbers = [whole_number(word) for word in re.split(r"[\s,;]+", line.strip(" \t,;"))]
    return [] if None in numbers else [number for number in numbers if number is not None]
