"""The tables of pandas, Polars and NumPy as `dropna` sees them."""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from mdbkit.core.errors import InputError
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.native.pointers import Ids
from mdbkit.missing.arrow_frame import ArrowFrame
from mdbkit.missing.grid import Columns, Frame
from mdbkit.missing.holes import Mask

_MOST_COPIED = 2_000_000
"""The most cells of a data frame whose columns are copied to group them by type."""


class PandasFrame(Frame):
    def cells(self, place: int, count: int | None = None) -> list[Any]:
        level = place - self.shape[RIGHT]
        if level < 0:
            column = self.table.iloc[:, place]
            is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufO"
            return list((column.values if is_plain else column.iloc)[:count].tolist())
        return list(self.table.index[:count].get_level_values(level).tolist())

    def columns(self) -> Iterator[Columns]:
        for dtype, places, part in self._parts:
            if dtype.kind in "iuf":
                yield places, _numbers(part, dtype)
            elif dtype.kind in "OU":
                yield places, part.to_numpy() if dtype == np.dtype(object) else None

    @cached_property
    def _parts(self) -> list[tuple[Any, list[int], Any]]:
        """The columns in groups of one type: each group's type, positions and data frame."""
        table, dtypes = self.table, self.table.dtypes.tolist()
        if table.size > _MOST_COPIED:
            runs = [
                (dtype, [*run]) for dtype, run in groupby(range(len(dtypes)), dtypes.__getitem__)
            ]
            return [(dtype, run, table.iloc[:, run[0] : run[-1] + 1]) for dtype, run in runs]
        groups = defaultdict(list)
        for place, dtype in enumerate(dtypes):
            groups[dtype].append(place)
        return [(dtype, places, table.take(places, axis=1)) for dtype, places in groups.items()]

    def key_names(self) -> list[Any]:
        return [*self.table.columns.tolist(), *self.table.index.names]

    def mask(self) -> Mask:
        mask = np.zeros(self.shape, bool, order="F")
        for dtype, places, part in self._parts:
            if dtype.kind == "f":  # A nullable float column can hold NaN as well as NA.
                mask[:, places] = np.isnan(_numbers(part, dtype))
            elif not isinstance(dtype, np.dtype) or dtype.kind not in "iubO":
                mask[:, places] = part.isna().to_numpy(bool)
            elif dtype.kind == "O":
                pandas = sys.modules["pandas"]
                for place, cells in zip(places, part.to_numpy().T, strict=True):
                    # A column of strings alone has no missing cell, and that test is quicker.
                    if pandas.api.types.infer_dtype(cells, skipna=False) != "string":
                        mask[:, place] = pandas.isna(cells)
        return mask

    def take(self, rows: Ids, columns: Ids) -> Any:
        table = self.table
        if len(columns) == table.shape[RIGHT]:
            return table.take(rows)
        if len(rows) * table.shape[RIGHT] < len(columns) * table.shape[LEFT]:
            return table.take(rows).take(columns, axis=1)  # This order copies less.
        return table.take(columns, axis=1).take(rows)

    def labels(self, side: int) -> Sequence[Any]:
        index = self.table.axes[side]
        if isinstance(index, sys.modules["pandas"].RangeIndex):
            return range(index.start, index.stop, index.step)
        return index.tolist()

    def _is_one_label(self, side: int, wanted: Any) -> bool:
        is_key = isinstance(wanted, tuple) and wanted in self.table.axes[side]
        return is_key or super()._is_one_label(side, wanted)

    def _find(self, side: int, label: Any) -> list[int]:
        """Find `label` as `.loc` does: all its repeats, or all MultiIndex keys that it starts."""
        index = self.table.axes[side]
        try:
            at = index.get_loc(label)
        except (KeyError, TypeError, sys.modules["pandas"].errors.InvalidIndexError):
            raise self._lacks(side, label) from None
        return [int(at)] if isinstance(at, int | np.integer) else np.arange(len(index))[at].tolist()


def _numbers(part: Any, dtype: Any) -> Any:
    is_plain = isinstance(dtype, np.dtype)
    return part.to_numpy() if is_plain else part.to_numpy(float, na_value=np.nan)


class PolarsFrame(Frame):
    def cells(self, place: int, count: int | None = None) -> list[Any]:
        return list(self.table.to_series(place)[:count].to_list())

    def columns(self) -> Iterator[Columns]:
        polars = sys.modules["polars"]
        for place, column in enumerate(self.table.get_columns()):
            if column.dtype.is_numeric():
                column = column.alias("cells")
                numbers = column if column.dtype.is_float() else column.cast(float)
                yield [place], numbers.to_numpy()[:, None]
            elif column.dtype in (polars.String, polars.Categorical, polars.Enum, polars.Object):
                yield [place], None

    def mask(self) -> Mask:
        mask = np.empty(self.table.shape, bool, order="F")
        for place, column in enumerate(self.table.get_columns()):
            column = column.alias("cells")  # Polars would take some names for patterns.
            is_float = column.dtype.is_float()
            gaps = column.is_nan().fill_null(True) if is_float else column.is_null()
            mask[:, place] = gaps.to_numpy()
        return mask

    def take(self, rows: Ids, columns: Ids) -> Any:
        if not self.table.width:
            return self.table.clone()
        kept = map(self.table.to_series, columns.tolist())
        # Use a dict, since slicing would rename a column called "", as a saved index is.
        return sys.modules["polars"].DataFrame({column.name: column for column in kept})[rows]

    def labels(self, side: int) -> Sequence[Any]:
        return self.table.columns if side else super().labels(side)


class NumpyFrame(Frame):
    def cells(self, place: int, count: int | None = None) -> list[Any]:
        return list(np.asarray(self.table)[:count, place].tolist())

    def columns(self) -> Iterator[Columns]:
        cells = np.asarray(self.table)
        if cells.dtype.kind in "iuf" and np.ma.is_masked(self.table):
            cells = np.where(self.table.mask, np.nan, cells)
        if cells.dtype.kind in "iufOUT":
            yield range(self.shape[RIGHT]), cells

    def mask(self) -> Mask:
        cells = np.asarray(self.table)
        if cells.dtype.kind in "fcmM":
            mask = np.isnan(cells)
        elif cells.dtype.kind == "O" or hasattr(cells.dtype, "na_object"):
            mask = np.frompyfunc(_is_missing, 1, 1)(cells.astype(object, copy=False)).astype(bool)
        else:
            mask = np.zeros(cells.shape, bool)
        if np.ma.is_masked(self.table):
            mask |= self.table.mask
        return mask

    def take(self, rows: Ids, columns: Ids) -> Any:
        return self.table[np.ix_(rows, columns)]


def are_missing(cells: Sequence[Any]) -> Mask:
    return np.fromiter(map(_is_missing, cells), bool, len(cells))


def _is_missing(cell: Any) -> bool:
    if isinstance(cell, float | complex | np.inexact | np.datetime64 | np.timedelta64):
        return bool(np.isnan(cell))
    if isinstance(cell, Decimal):
        return cell.is_nan()
    return cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")


def frame_of(table: Any) -> Frame:
    """Wrap `table` in a `Frame`. Its library is already imported, so none is imported here."""
    for library, name, kind in (
        ("pandas", "DataFrame", PandasFrame),
        ("polars", "DataFrame", PolarsFrame),
        ("pyarrow", "Table", ArrowFrame),
    ):
        if isinstance(table, getattr(sys.modules.get(library), name, ())):
            return kind(table)
    if isinstance(table, np.ndarray):
        if table.dtype.names:
            raise InputError("dropna takes no structured array. Make it a data frame first.")
        if table.ndim != 2:
            raise InputError(f"dropna needs an array of 2 dimensions; this one has {table.ndim}.")
        return NumpyFrame(table)
    hint = _HINTS.get(type(table).__name__, "")
    raise InputError(
        "dropna takes a pandas or Polars data frame, an Arrow table or a NumPy array, "
        f"not a {type(table).__name__}. {hint}".strip()
    )


_HINTS = {
    "LazyFrame": "Call .collect() first.",
    "Series": "Call .to_frame() first.",
    "list": "Make it an array first.",
    **dict.fromkeys(("str", "PosixPath", "WindowsPath"), "For a file, run `mdbkit dropna FILE`."),
}
