"""What `dropna` needs of any table: missing cells, labels, and a way to take a part."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any

import numpy as np

from mdbkit.core.errors import InputError, nearest
from mdbkit.core.graph import RIGHT
from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import visible
from mdbkit.io.tables.weights import is_figure, is_word
from mdbkit.missing.found import TABLE_NOUNS
from mdbkit.missing.holes import Mask
from mdbkit.missing.marks import Marks, may_be_codes

_SAMPLE_ROWS = 200
"""A text column is searched for unnamed marks unless this many first cells are mostly words."""
_BLOCK_ROWS = 64

Columns = tuple[Sequence[int], np.ndarray | None]
"""The positions of some columns, and their cells as a 2-D array, or None for text without one."""


class Grid(ABC):
    """Rows and columns that have labels, and of which a part can be taken."""

    def __init__(self, table: Any) -> None:
        self.table, self.shape = table, table.shape

    @abstractmethod
    def mask(self) -> Mask: ...

    @abstractmethod
    def take(self, rows: Ids, columns: Ids) -> Any: ...

    def labels(self, side: int) -> Sequence[Any]:
        return range(self.shape[side])

    def positions(self, side: int, wanted: Any) -> list[int]:
        """The positions that `wanted` names: a label, several labels, or a truth value for each."""
        if wanted is None:
            return []
        labels = [wanted] if self._is_one_label(side, wanted) else list(wanted)
        is_truth = [isinstance(label, bool | np.bool_) for label in labels]
        if len(labels) == self.shape[side] and all(is_truth):
            return [place for place, is_wanted in enumerate(labels) if is_wanted]
        return [place for label in labels for place in self._find(side, label)]

    def _is_one_label(self, side: int, wanted: Any) -> bool:
        return isinstance(wanted, str | bytes) or not isinstance(wanted, Iterable)

    def _find(self, side: int, label: Any) -> list[int]:
        count = self.shape[side]
        if isinstance(label, int | np.integer) and not isinstance(label, bool):
            found = [int(label) % count] if -count <= label < count else []
        else:
            names = self.labels(side)
            is_named = isinstance(label, str) and not isinstance(names, range)
            found = [place for place, name in enumerate(names if is_named else ()) if name == label]
        if not found:
            raise self._lacks(side, label)
        return found

    def _lacks(self, side: int, label: Any) -> InputError:
        labels, noun = self.labels(side), TABLE_NOUNS[side]
        if isinstance(labels, range):
            hint = f"They are numbered {labels[0]} to {labels[-1]}." if labels else ""
        else:
            names = [visible(name) for name in labels[:10_000]]
            hint = visible(nearest(str(label), names), 300)
        return InputError(f"The table has no {noun} {visible(repr(label))}. {hint}".strip())


class Frame(Grid):
    """A pandas, Polars, Arrow or NumPy table. Index levels are numbered after the columns."""

    @abstractmethod
    def cells(self, place: int, count: int | None = None) -> list[Any]:
        """The first `count` cells of column `place`, or all if `count` is None."""

    @abstractmethod
    def columns(self) -> Iterator[Columns]:
        """The numeric and the text columns, in groups, since a group is quicker to search."""

    def key_names(self) -> list[Any]:
        """The names of the columns and of the levels of the index."""
        return list(self.labels(RIGHT))

    def key_place(self, name: Any) -> int:
        places = [place for place, x in enumerate(self.key_names()) if x == name]
        places = [place for place in places if place < self.shape[RIGHT]] or places
        if len(places) > 1:
            raise InputError(f"Several columns are called {visible(repr(name))}.")
        return (places or self._find(RIGHT, name))[0]

    def marked(self, marks: Marks) -> Mask:
        """The mask of missing cells, including those that `marks` takes for missing."""
        mask = np.require(self.mask(), requirements="W") if marks.named else self.mask()
        for places, cells in self.columns():
            if cells is not None and cells.dtype.kind in "iuf":
                for i in range(len(places)) if marks.named else _columns_with_codes(cells):
                    if (found := marks.among_numbers(cells[:, i])) is not None:
                        mask[:, places[i]] |= found
                continue
            for i, place in enumerate(places):
                column, gaps = None if cells is None else cells[:, i], mask[:, place]
                if not marks.named and _are_words(self._texts(place, column, gaps, _SAMPLE_ROWS)):
                    continue
                if missing := set(marks.among_texts(self._texts(place, column, gaps, None))):
                    gaps |= [str(cell) in missing for cell in self.cells(place)]
        return mask

    def _texts(
        self, place: int, column: np.ndarray | None, gaps: Mask, count: int | None
    ) -> Counter[str]:
        """Count the texts in a column's first `count` cells, or in all, leaving out `gaps`."""
        is_filled = ~gaps[:count]
        if column is None:
            return _counted_texts(list(compress(self.cells(place, count), is_filled.tolist())))
        return _counted_texts(column[:count][is_filled].tolist())


def _counted_texts(cells: list[Any]) -> Counter[str]:
    with suppress(TypeError):  # Lists cannot be counted as they are.
        counts = Counter(cells)
        if all(type(cell) is str for cell in counts):
            return counts
    return Counter(map(str, cells))


def _are_words(counts: Counter[str]) -> bool:
    """Whether more of these cells are words than numbers."""
    words, figures = (sum(counts[x] for x in filter(test, counts)) for test in (is_word, is_figure))
    return words > figures


def _columns_with_codes(cells: np.ndarray) -> list[int]:
    """The columns whose lowest or highest number may be a code that nobody named."""
    if not cells.size:
        return []
    lowest, highest = (may_be_codes(_reduced(x, cells)) for x in (np.fmin, np.fmax))
    return list(np.flatnonzero(lowest | highest).tolist())


def _reduced(function: np.ufunc, cells: np.ndarray) -> Any:
    """Reduce each column by `function`. NumPy is slow on short rows, so rows go in blocks."""
    length = len(cells) - len(cells) % _BLOCK_ROWS
    if length and cells.flags.c_contiguous and not cells.flags.f_contiguous:
        blocks = cells[:length].reshape(-1, _BLOCK_ROWS, cells.shape[RIGHT])
        cells = np.concatenate([function.reduce(blocks), cells[length:]])
    return function.reduce(cells)
