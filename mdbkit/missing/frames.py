"""What `dropna` needs of each library's tables: missing cells, labels, and a way to take a part."""

from __future__ import annotations

import json
import sys
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import compress
from typing import Any

import numpy as np

from mdbkit.core.errors import InputError, nearest
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import visible
from mdbkit.io.tables.weights import is_figure, is_word
from mdbkit.missing.found import TABLE_NOUNS
from mdbkit.missing.holes import Mask
from mdbkit.missing.marks import Marks, may_be_code

_BLOCK_ROWS = 64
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


class ArrowFrame(Frame):
    """The index that pandas noted in the table always stays, and is no part of the grid."""

    def __init__(self, table: Any) -> None:
        stored = table.num_columns
        table = _with_index_stored(table)
        index = (table.schema.pandas_metadata or {}).get("index_columns", ())
        is_index = [name in index for name in table.column_names]
        self.whole, self.index = table, np.flatnonzero(is_index).tolist()
        self.label_columns = [place for place in self.index if place < stored]
        self.counted = np.delete(np.arange(table.num_columns), self.index)
        super().__init__(table.select(self.counted.tolist()))

    def cells(self, place: int, count: int | None = None) -> list[Any]:
        return arrow_values(self.whole.column([*self.counted.tolist(), *self.index][place])[:count])

    def columns(self) -> Iterator[tuple[int, np.ndarray | None]]:
        types = sys.modules["pyarrow"].types
        for place, column in enumerate(self.table.columns):
            kind = column.type.value_type if types.is_dictionary(column.type) else column.type
            if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
                numbers = column.cast(kind if types.is_float32(kind) else "float64", safe=False)
                yield place, numbers.to_numpy()
            elif "string" in str(kind) and not types.is_nested(kind):
                yield place, None

    def key_names(self) -> list[Any]:
        return [*self.table.column_names, *(self.whole.field(i).name for i in self.index)]

    def mask(self) -> Mask:
        mask = np.empty(self.shape, bool, order="F")
        for place, column in enumerate(self.table.columns):
            mask[:, place] = arrow_nulls(column)
        return mask

    def take(self, rows: Ids, columns: Ids) -> Any:
        return self.take_stored(rows, np.sort([*self.counted[columns], *self.index]).astype(int))

    def positions(self, side: int, wanted: Any) -> list[int]:
        if side == RIGHT and self.index and wanted is not None:  # To require the index is no fault.
            labels = [wanted] if self._is_one_label(side, wanted) else list(wanted)
            wanted = [x for x in labels if x not in self.key_names()[self.shape[RIGHT] :]]
        return super().positions(side, wanted)

    def take_stored(self, rows: Ids, columns: Ids) -> Any:
        """`columns` are places in `whole`."""
        table = self.whole.select(columns.tolist())
        try:
            return table.take(rows)
        except NotImplementedError:  # Some types, such as string views, can only be sliced.
            runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
            slices = [table.slice(run[0] if len(run) else 0, len(run)) for run in runs]
            return sys.modules["pyarrow"].concat_tables(slices).combine_chunks()

    def labels(self, side: int) -> Sequence[Any]:
        return self.table.column_names if side else super().labels(side)


def _with_index_stored(table: Any) -> Any:
    """pandas notes an index such as 2001 to 2006 by its ends alone, which dropping rows spoils."""
    notes = table.schema.pandas_metadata or {}
    level = next((x for x in notes.get("index_columns", ()) if isinstance(x, dict)), None)
    numbers = range(level["start"], level["stop"], level["step"]) if level else range(0)
    if not level or len(numbers) != len(table):
        return table
    if level["name"] is None and numbers == range(len(table)):
        return table
    name = level["name"]
    field = (
        name if isinstance(name, str) and name not in table.column_names else "__index_level_0__"
    )
    types = {"pandas_type": "int64", "numpy_type": "int64", "metadata": None}
    notes["columns"].append({"name": name, "field_name": field, **types})
    metadata = table.schema.metadata | {b"pandas": json.dumps(notes | {"index_columns": [field]})}
    column = np.arange(numbers.start, numbers.stop, numbers.step)
    return table.append_column(field, [column]).replace_schema_metadata(metadata)


def arrow_nulls(column: Any) -> Mask:
    if not hasattr(column.type, "index_type"):
        return np.asarray(column.is_null(nan_is_null=True).to_numpy(zero_copy_only=False))
    parts = [np.zeros(0, bool)]
    for part in column.chunks:  # A null may hide in the dictionary.
        hidden = np.flatnonzero(arrow_nulls(part.dictionary))
        codes = part.indices.to_numpy(zero_copy_only=False)
        parts.append(np.isin(codes, hidden) | arrow_nulls(part.indices))
    return np.concatenate(parts)


def arrow_values(column: Any) -> list[Any]:
    if column.type == "float32":  # As 0.1, and not as 0.10000000149.
        column = column.cast("string").cast("float64")
    try:
        return list(column.to_pylist())
    except (ValueError, OverflowError):  # Times that Python's types cannot hold.
        return list(column.cast("string").to_pylist())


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
