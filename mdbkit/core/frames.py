"""One interface to pandas, Polars and Arrow data frames. No library is imported until needed.

Every frame is read through Arrow, except a pandas frame: Arrow would lose its index and its Python
objects.
"""

from __future__ import annotations

import ast
import sys
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.errors import InputError, nearest

Numbered = tuple[NDArray[np.integer], Sequence[Any]]
"""A column as `(ids, distinct values)`. An id is a cell's index among the values; -1 if missing."""


class Frame(ABC):
    """Named columns of one length. The levels of an index count as columns."""

    names: list[Any]
    length: int
    index: tuple[int, ...] = ()
    """The positions in `names` of the index's levels. A level without a name is called ""."""
    is_pivot = False
    """Whether the column names are known to be the values of one variable."""
    is_text = False
    """Whether labels are text, as they are in a file, or keep their types."""

    @abstractmethod
    def head(self, place: int, count: int) -> list[Any]:
        """The first cells of a column; None where one is missing."""

    @abstractmethod
    def numbered(self, place: int) -> Numbered:
        """Number a column's distinct values, in the order of their first appearance."""

    @abstractmethod
    def numbers(self, place: int) -> NDArray[np.float64] | None:
        """A numeric or boolean column as floats, with NaN where missing; None for other types."""

    def load(self, places: Sequence[int]) -> None:  # noqa: B027
        """Announce the columns that will be read whole."""

    def place_of(self, name: Any) -> int:
        if self.names.count(name) > 1:
            raise InputError(f"Several columns are called {name!r}.")
        if name not in self.names:
            hint = nearest(str(name), map(str, self.names[:40]))
            raise InputError(f"The table has no column {name!r}. {hint}")
        return self.names.index(name)

    def no_labels(self, place: int) -> InputError:
        return InputError(
            f"Column '{self.names[place]}' holds values that are no labels. "
            "If they are lists, explode it first."
        )


class PandasFrame(Frame):
    def __init__(self, frame: Any) -> None:
        columns, index = frame.columns, frame.index
        self._frame, self.length = frame, len(frame)
        self.names = (
            _without_headings(columns.tolist()) if columns.nlevels > 1 else columns.tolist()
        )
        self.is_pivot = columns.names[-1] is not None
        is_default = is_instance(index, "pandas", "RangeIndex") and index.name is None
        if not (is_default and (index.start, index.step) == (0, 1)):
            self.index = tuple(range(len(columns), len(columns) + index.nlevels))
            self.names += ["" if name is None else name for name in index.names]

    def head(self, place: int, count: int) -> list[Any]:
        cells = self._column(place).array[:count]
        return [None if gap else x for x, gap in zip(cells.tolist(), cells.isna(), strict=True)]

    def numbered(self, place: int) -> Numbered:
        try:
            ids, values = self._column(place).factorize()
        except (TypeError, NotImplementedError):
            raise self.no_labels(place) from None
        return ids, values.tolist()

    def numbers(self, place: int) -> NDArray[np.float64] | None:
        column = self._column(place)
        return column.to_numpy(float, na_value=np.nan) if column.dtype.kind in "biuf" else None

    def _column(self, place: int) -> Any:
        if place in self.index:
            return self._frame.index.get_level_values(place - self.index[0])
        return self._frame.iloc[:, place]


class ArrowFrame(Frame):
    def __init__(self, table: Any) -> None:
        self._table, self.length = table, table.num_rows
        self._describe(table.schema)

    def head(self, place: int, count: int) -> list[Any]:
        cells = (self._ranges.get(place) or self._first_cells(place))[:count]
        values = list(cells) if isinstance(cells, range) else cells.to_pylist()
        return [None if value != value else value for value in values]

    def numbered(self, place: int) -> Numbered:
        import pyarrow as pa
        import pyarrow.compute as pc

        column = self._whole(place)
        if pa.types.is_null(column.type):
            return np.full(len(column), -1, np.int32), []
        if pa.types.is_floating(column.type):
            column = pc.if_else(pc.is_nan(column), None, column)
        try:
            coded = pc.dictionary_encode(column).combine_chunks()
        except pa.ArrowNotImplementedError:
            raise self.no_labels(place) from None
        return as_numpy(coded.indices, np.int32, -1), self._labels(place, coded.dictionary)

    def numbers(self, place: int) -> NDArray[np.float64] | None:
        import pyarrow as pa

        column, types = self._whole(place), pa.types
        kinds = (types.is_integer, types.is_floating, types.is_boolean, types.is_decimal)
        if not any(is_kind(column.type) for is_kind in kinds):
            return None
        return as_numpy(column.cast(pa.float64(), safe=False).combine_chunks(), np.float64, np.nan)

    def _describe(self, schema: Any) -> None:
        """Set the column names, the index and `is_pivot` from the schema.

        A table from pandas describes its index in metadata. A range index has no column there,
        only a start, a stop and a step.
        """
        notes = schema.pandas_metadata or {}
        self.names = list(schema.names)
        self._ranges: dict[int, range] = {}
        for level in notes.get("index_columns", ()):
            if isinstance(level, dict):
                numbers = range(level["start"], level["stop"], level["step"])
                is_default = level["name"] is None and (numbers.start, numbers.step) == (0, 1)
                if len(numbers) == self.length > 0 and not is_default:
                    self._ranges[len(self.names)] = numbers
                    self.index += (len(self.names),)
                    self.names.append(level["name"] or "")
            elif level in self.names:
                self.index += (self.names.index(level),)
                self.names[self.index[-1]] = "" if level.startswith("__index_level_") else level
        levels = notes.get("column_indexes", ())
        self.is_pivot = any(level.get("name") for level in levels[-1:])
        if len(levels) > 1:  # each name is then a tuple, written out
            places = [place for place in range(len(self.names)) if place not in self.index]
            with suppress(ValueError, SyntaxError, TypeError):
                tuples = [tuple(ast.literal_eval(self.names[place])) for place in places]
                for place, name in zip(places, _without_headings(tuples), strict=True):
                    self.names[place] = name

    def _first_cells(self, place: int) -> Any:
        return self._table.column(place)

    def _stored(self, place: int) -> Any:
        return self._table.column(place)

    def _labels(self, place: int, values: Any) -> Sequence[Any]:
        return list(values.to_pylist())

    def _whole(self, place: int) -> Any:
        import pyarrow as pa

        if place in self._ranges:
            return pa.chunked_array([self._ranges[place]])
        column = self._stored(place)
        if pa.types.is_dictionary(column.type):
            column = pa.chunked_array(
                [_plain(part.dictionary).take(part.indices) for part in column.chunks] or [[]]
            )
        return _plain(column)


class PolarsFrame(ArrowFrame):
    """Arrow has no type for objects or 128-bit integers, so those columns stay Python's values."""

    def __init__(self, frame: Any) -> None:
        is_apart = [x.dtype.is_object() or "Int128" in str(x.dtype) for x in frame]
        self._apart = {i: x.to_list() for i, x in enumerate(frame) if is_apart[i]}
        blanks = (x.is_null() for i, x in enumerate(frame) if is_apart[i])
        super().__init__(frame.with_columns(blanks).to_arrow())

    def head(self, place: int, count: int) -> list[Any]:
        return self._apart[place][:count] if place in self._apart else super().head(place, count)

    def numbered(self, place: int) -> Numbered:
        if place not in self._apart:
            return super().numbered(place)
        seen: dict[Any, int] = {}
        try:
            ids = [-1 if x is None else seen.setdefault(x, len(seen)) for x in self._apart[place]]
        except TypeError:
            raise self.no_labels(place) from None
        return np.array(ids, np.int32), list(seen)

    def numbers(self, place: int) -> NDArray[np.float64] | None:
        return None if place in self._apart else super().numbers(place)


def frame_of(data: Any) -> Frame | None:
    """Wrap `data` as a `Frame`, or return None if it is not a data frame."""
    if is_instance(data, "pandas", "DataFrame"):
        return PandasFrame(data)
    if is_instance(data, "pandas", "Series"):
        holds_pairs = len(data) > 0 and isinstance(data.iloc[0], tuple | list)
        is_table = data.index.nlevels > 1 and not holds_pairs
        return PandasFrame(data.to_frame(data.name or "value")) if is_table else None
    if is_instance(data, "polars", "DataFrame", "LazyFrame"):
        return PolarsFrame(data.lazy().collect())
    if hasattr(type(data), "__arrow_c_stream__"):
        import pyarrow as pa

        try:
            return ArrowFrame(pa.table(data))
        except pa.ArrowInvalid:  # one column and not a table
            return None
    return None


def is_instance(data: Any, library: str, *classes: str) -> bool:
    """`isinstance` without an import: if `library` is not loaded, `data` is not of its classes."""
    module = sys.modules.get(library)
    return any(isinstance(data, getattr(module, name, ())) for name in classes)


def renumbered(ids: NDArray[np.integer], labels: Sequence[Any]) -> Numbered:
    """Drop the labels that `ids` does not use, and renumber the rest in order of first use."""
    firsts = np.full(len(labels), len(ids))
    np.minimum.at(firsts, ids, np.arange(len(ids)))
    used = ids[np.sort(firsts[firsts < len(ids)])]
    numbers = np.zeros(len(labels), np.int32)
    numbers[used] = np.arange(len(used))
    every = labels[:]
    return numbers[ids], [every[i] for i in used.tolist()]


def _without_headings(names: list[tuple[Any, ...]]) -> list[Any]:
    """Drop the levels that all columns share, such as the name of a pivot table's values."""
    while names and len(names[0]) > 1 and len({name[0] for name in names}) == 1:
        names = [name[1:] for name in names]
    return [name[0] if len(name) == 1 else name for name in names]


def _plain(column: Any) -> Any:
    import pyarrow as pa

    is_text = pa.types.is_string_view(column.type) or pa.types.is_string(column.type)
    return column.cast(pa.large_string()) if is_text else column


def as_numpy(column: Any, dtype: Any, missing: float = 0) -> NDArray[Any]:
    """Convert an Arrow array to NumPy. Arrow's own conversions would import pandas."""
    start, stop = column.offset, column.offset + len(column)
    if column.null_count == len(column):
        return np.full(len(column), missing, dtype)
    validity, data = column.buffers()
    values = np.frombuffer(data, dtype, stop)[start:]
    if not column.null_count:
        return values
    is_valid = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")[start:stop]
    return np.where(is_valid, values, dtype(missing))
