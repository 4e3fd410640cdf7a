"""What `dropna` needs of any table: missing cells, labels, and a way to take a part."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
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
from mdbkit.missing.marks import Marks

_SAMPLE_ROWS = 200
"""A column of text is searched for marks only if so many of its first cells are mostly numbers."""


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
        """Of one label, of several, or of a truth value for each line."""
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
    """A library's table. The levels of its index have the places after those of its columns."""

    @abstractmethod
    def cells(self, place: int, count: int | None = None) -> list[Any]:
        """The first cells of a column, or all."""

    @abstractmethod
    def columns(self) -> Iterator[tuple[int, np.ndarray | None]]:
        """The place of each column of numbers with its array, and of each of text with None."""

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
        """The mask, with the cells that `marks` takes for missing."""
        mask = np.require(self.mask(), requirements="W") if marks.named else self.mask()
        for place, numbers in self.columns() if marks.named else self._doubtful_columns():
            if numbers is not None:
                found = marks.among_numbers(numbers)
            else:
                texts = list(map(str, self.cells(place)))
                counts = Counter(compress(texts, ~mask[:, place]))
                missing = set(marks.among_texts(counts))
                found = np.array([x in missing for x in texts]) if missing else None
            if found is not None:
                mask[:, place] |= found
        return mask

    def _doubtful_columns(self) -> Iterator[tuple[int, np.ndarray | None]]:
        """The columns that may hold a mark that nobody named."""
        for place, numbers in self.columns():
            head = [] if numbers is not None else list(map(str, self.cells(place, _SAMPLE_ROWS)))
            if sum(map(is_word, head)) <= sum(map(is_figure, head)):
                yield place, numbers
