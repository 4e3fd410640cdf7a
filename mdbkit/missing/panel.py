"""A long table as a panel: a grid of units by times, with a gap where no row is complete."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice, product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.errors import InputError, nearest
from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import counted, visible
from mdbkit.io.tables.names import is_time, words_of
from mdbkit.missing.found import Nouns
from mdbkit.missing.grid import Grid
from mdbkit.missing.holes import Mask

PANEL_NOUNS = Nouns("unit", "time", "complete row", "gap")
_MOST_PAIRS = 1_000_000_000
"""The largest grid of units by times. The search lists every gap, at 8 bytes each."""
_PERIODS = {"wave", "period", "quarter", "round", "visit", "yr", "t", "jahr", "ann\u00e9e"}
_UNIT_COLUMNS, _TIME_COLUMNS = 4, 2
"""How many columns are tried when a table is tested for being a panel."""
_FEW_ROWS, _MANY_ROWS = 200, 10_000
"""Sizes of the samples that rule out most pairs of columns before they are read whole."""


class Panel(Grid):
    """A grid with a row for each unit and a column for each time, in order of first appearance.

    `keys` holds each input row's unit and time, and `lacks_key` whether either is missing.
    `gaps` holds the missing cells of the other columns.
    """

    def __init__(self, keys: Sequence[Sequence[Any]], lacks_key: Mask, gaps: Mask) -> None:
        self._rows = np.flatnonzero(~lacks_key).astype(np.int32)
        self._keyless, self._gaps = int(lacks_key.sum()), gaps
        places = self._rows.tolist()
        try:
            numbered = [_numbered([column[row] for row in places]) for column in keys]
        except TypeError:
            raise InputError("A panel's units and times cannot be lists or records.") from None
        (self._units, units), (self._times, times) = numbered
        self._labels = units, times
        if len(units) * len(times) > _MOST_PAIRS:
            raise InputError(
                f"{len(units):,} units by {len(times):,} times are too many pairs for a panel. "
                "Check the two columns, or round the times."
            )
        self._refuse_repeats()
        super().__init__(np.ones((len(units), len(times)), bool))
        self.table[self._units, self._times] = gaps[self._rows].any(axis=1)

    def mask(self) -> Mask:
        mask: Mask = self.table
        return mask

    def take(self, rows: Ids, columns: Ids) -> Ids:
        """The positions of the input rows whose unit is in `rows` and time is in `columns`."""
        return self._rows[np.isin(self._units, rows) & np.isin(self._times, columns)]

    def labels(self, side: int) -> Sequence[Any]:
        return self._labels[side]

    def warnings(self, names: Sequence[Any], advice: str) -> list[str]:
        """`names` labels the columns of `gaps`. `advice` says how to leave a column uncounted."""
        found = []
        if self._keyless:
            found.append(f"left out {counted(self._keyless, 'row')} with no unit or no time.")
        if sparse := np.flatnonzero(2 * self._gaps.sum(axis=0) > len(self._gaps)).tolist():
            listed = ", ".join(f"'{visible(names[place])}'" for place in sparse[:8])
            found.append(f"most rows are incomplete, since they lack {listed}. {advice}")
        return found

    def _find(self, side: int, label: Any) -> list[int]:
        labels = self._labels[side]
        found = [i for i, x in enumerate(labels) if x == label or str(x) == label]
        if not found:
            hint = visible(nearest(str(label), map(visible, labels[:10_000])), 300)
            raise InputError(f"The panel has no {PANEL_NOUNS[side]} {visible(repr(label))}. {hint}")
        return found

    def _refuse_repeats(self) -> None:
        units, times = self._labels
        pairs = self._units * len(times) + self._times
        ordered = np.sort(pairs)
        if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
            first, second = self._rows[pairs == repeated[0]][:2] + 1
            unit, time = divmod(int(repeated[0]), len(times))
            raise InputError(
                f"Rows {first:,} and {second:,}, counted from 1, repeat the pair "
                f"'{visible(units[unit])}', '{visible(times[time])}'. A panel has one row for each "
                "unit and time: remove or merge the repeats, or choose other columns."
            )


def panel_columns(
    names: Sequence[Any], cells: Callable[[int, int | None], Sequence[Any]], has_gaps: bool
) -> tuple[Any, Any] | None:
    """The names of the unit and the time, if the table looks like a panel that is not balanced.

    `cells(place, count)` gives the first cells of a column, or all.
    """
    named = [i for i, name in enumerate(names) if isinstance(name, str) and name]
    times = list(islice((i for i in named if _names_a_time(names[i])), _TIME_COLUMNS))
    units = (i for i in named if times and not _names_a_time(names[i]))
    cells = cache(cells)
    for unit, time in product(islice(units, _UNIT_COLUMNS), times):
        with suppress(TypeError):  # Lists are no labels.
            for count in (_FEW_ROWS, _MANY_ROWS, None):
                keys = cells(unit, count), cells(time, count)
                rows, sizes = len(keys[0]), [len(set(column)) for column in keys]
                is_id = count != _FEW_ROWS and sizes[0] == rows
                if is_id or len(set(zip(*keys, strict=True))) < rows:
                    break
            else:  # In a panel, labels repeat, and the rows fill a quarter of the grid or more.
                pairs = sizes[0] * sizes[1]
                if 1.5 * max(*sizes, 4) <= rows <= pairs <= 4 * rows:
                    return (names[unit], names[time]) if has_gaps or rows < pairs else None
    return None


def _names_a_time(name: str) -> bool:
    return is_time(name) or not _PERIODS.isdisjoint(words_of(name))


def _numbered(cells: Sequence[Any]) -> tuple[NDArray[np.int64], list[Any]]:
    numbers = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
    return np.fromiter(map(numbers.__getitem__, cells), np.int64, len(cells)), list(numbers)
