"""An Arrow table as `dropna` sees it, with the index that pandas recorded in its metadata."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mdbkit.core.graph import RIGHT
from mdbkit.core.native.pointers import Ids
from mdbkit.missing.grid import Columns, Frame
from mdbkit.missing.holes import Mask


class ArrowFrame(Frame):
    """The columns of a pandas index are always kept, and are not part of the grid."""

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

    def columns(self) -> Iterator[Columns]:
        types = sys.modules["pyarrow"].types
        for place, column in enumerate(self.table.columns):
            kind = column.type.value_type if types.is_dictionary(column.type) else column.type
            if types.is_integer(kind) or types.is_floating(kind) or types.is_decimal(kind):
                numbers = column.cast(kind if types.is_float32(kind) else "float64", safe=False)
                yield [place], numbers.to_numpy()[:, None]
            elif "string" in str(kind) and not types.is_nested(kind):
                yield [place], None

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
        if side == RIGHT and self.index and wanted is not None:  # A required index is ignored.
            labels = [wanted] if self._is_one_label(side, wanted) else list(wanted)
            wanted = [x for x in labels if x not in self.key_names()[self.shape[RIGHT] :]]
        return super().positions(side, wanted)

    def take_stored(self, rows: Ids, columns: Ids) -> Any:
        """Take `rows` and `columns`, where `columns` are positions in `whole`, index included."""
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
    """Store a pandas RangeIndex as a column, unless it is the default index.

    pandas records a range such as 2001 to 2006 by its ends alone, which dropping rows would spoil.
    """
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
