"""The tables of pandas, Polars and NumPy as `dropna` sees them."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from mdbkit.core.errors import InputError
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.native.pointers import Ids
from mdbkit.missing.arrow_frame import ArrowFrame
from mdbkit.missing.grid import Frame
from mdbkit.missing.holes import Mask
from mdbkit.missing.marks import may_be_code

_BLOCK_ROWS = 64


class PandasFrame(Frame):
    def cells(self, place: int, count: int | None = None) -> list[Any]:
        level = place - self.shape[RIGHT]
        if level < 0:
            return list(self.table.iloc[:count, place].tolist())
        return list(self.table.index[:count].get_level_values(level).tolist())

    def columns(self) -> Iterator[tuple[int, np.ndarray | None]]:
        for place, (_, column) in enumerate(self.table.items()):
            if column.dtype.kind in "iuf":
                is_plain = isinstance(column.dtype, np.dtype)
                yield place, column.values if is_plain else column.to_numpy(float, na_value=np.nan)
            elif column.dtype.kind in "OU":
                yield place, None

    def key_names(self) -> list[Any]:
        return [*self.table.columns, *self.table.index.names]

    def mask(self) -> Mask:
        mask = self.table.isna().to_numpy(bool)
        for place, dtype in enumerate(self.table.dtypes):
            if dtype.kind == "f" and not isinstance(dtype, np.dtype):  # NaN can stand beside NA.
                mask = mask if mask.flags.writeable else mask.copy("K")
                mask[:, place] = np.isnan(
                    self.table.iloc[:, place].to_numpy(float, na_value=np.nan)
                )
        return mask

    def take(self, rows: Ids, columns: Ids) -> Any:
        table = self.table
        if len(rows) * table.shape[RIGHT] < len(columns) * table.shape[LEFT]:
            return table.take(rows).take(columns, axis=1)  # The smaller copy in between.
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
        """As `.loc` does: all lines with a repeated label, or with the start of a longer one."""
        index = self.table.axes[side]
        try:
            at = index.get_loc(label)
        except (KeyError, TypeError, sys.modules["pandas"].errors.InvalidIndexError):
            raise self._lacks(side, label) from None
        return [int(at)] if isinstance(at, int | np.integer) else np.arange(len(index))[at].tolist()


class PolarsFrame(Frame):
    def cells(self, place: int, count: int | None = None) -> list[Any]:
        return list(self.table.to_series(place)[:count].to_list())

    def columns(self) -> Iterator[tuple[int, np.ndarray | None]]:
        polars = sys.modules["polars"]
        for place, column in enumerate(self.table.get_columns()):
            if column.dtype.is_numeric():
                column = column.alias("cells")
                yield place, (column if column.dtype.is_float() else column.cast(float)).to_numpy()
            elif column.dtype in (polars.String, polars.Categorical, polars.Enum, polars.Object):
                yield place, None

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
        # By a dict, since slicing renames the column "" that a saved index leaves.
        return sys.modules["polars"].DataFrame({column.name: column for column in kept})[rows]

    def labels(self, side: int) -> Sequence[Any]:
        return self.table.columns if side else super().labels(side)


class NumpyFrame(Frame):
    def cells(self, place: int, count: int | None = None) -> list[Any]:
        return list(np.asarray(self.table)[:count, place].tolist())

    def columns(self) -> Iterator[tuple[int, np.ndarray | None]]:
        cells = np.asarray(self.table)
        if cells.dtype.kind in "iuf" and np.ma.is_masked(self.table):
            cells = np.where(self.table.mask, np.nan, cells)
        for place in range(self.shape[RIGHT] * (cells.dtype.kind in "iufOUT")):
            yield place, cells[:, place] if cells.dtype.kind in "iuf" else None

    def _doubtful_columns(self) -> Iterator[tuple[int, np.ndarray | None]]:
        cells = np.asarray(self.table)
        if cells.dtype.kind not in "iuf" or not cells.size or np.ma.is_masked(self.table):
            return super()._doubtful_columns()
        ends = [_reduced(function, cells) for function in (np.fmin, np.fmax)]
        codes = [x for x in np.unique(ends) if may_be_code(x)]
        return ((i, cells[:, i]) for i in np.flatnonzero(np.isin(ends, codes).any(axis=0)).tolist())

    def mask(self) -> Mask:
        cells = np.asarray(self.table)
        if cells.dtype.kind in "fcmM":
            mask = np.isnan(cells)
        elif cells.dtype.kind == "O" or hasattr(cells.dtype, "na_object"):
            mask = np.frompyfunc(_is_missing, 1, 1)(cells.astype(object, copy=False)).astype(bool)
        else:
            mask = np.zeros(cells.shape, bool)
        mask |= np.ma.getmask(self.table)
        return mask

    def take(self, rows: Ids, columns: Ids) -> Any:
        return self.table[np.ix_(rows, columns)]


def _reduced(function: np.ufunc, cells: np.ndarray) -> Any:
    """For each column. NumPy is slow on short rows, so they are taken a block at a time."""
    length = len(cells) - len(cells) % _BLOCK_ROWS
    if length and cells.flags.c_contiguous:
        blocks = cells[:length].reshape(-1, _BLOCK_ROWS, cells.shape[RIGHT])
        cells = np.concatenate([function.reduce(blocks), cells[length:]])
    return function.reduce(cells)


def are_missing(cells: Sequence[Any]) -> Mask:
    return np.fromiter(map(_is_missing, cells), bool, len(cells))


def _is_missing(cell: Any) -> bool:
    if isinstance(cell, float | complex | np.inexact | np.datetime64 | np.timedelta64):
        return bool(np.isnan(cell))
    if isinstance(cell, Decimal):
        return cell.is_nan()
    return cell is None or type(cell).__name__ in ("NAType", "NaTType", "MaskedConstant")


def frame_of(table: Any) -> Frame:
    """No library is imported: one whose table this is has been already."""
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
