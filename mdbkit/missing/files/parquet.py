"""Parquet. The columns keep their types, and the index that pandas saved stays the index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import visible
from mdbkit.missing.arrow_frame import ArrowFrame, arrow_nulls, arrow_values
from mdbkit.missing.files.table_file import Part, TableFile, as_number


class ParquetFile(TableFile):
    def read(self) -> None:
        text_options = ("delimiter", "encoding", "header", "sheet", "skip_rows", "ignore_rows")
        self.refuse_options("Parquet", *text_options)
        if self.header_rows:
            raise self.source.error("--header-rows does not apply to Parquet.")
        with self.source.open_seekable() as file:
            try:
                table = pq.ParquetFile(file, pre_buffer=False).read(use_threads=False)
                self._frame = frame = ArrowFrame(table)
            except MemoryError:
                raise
            except (pa.ArrowException, OSError, ValueError, KeyError) as error:
                cause = f"the Parquet data is truncated or damaged ({visible(error, 120)})."
                raise self.source.error(cause) from None
        self.names, self.row_numbers = frame.whole.column_names, np.arange(len(table)) + 1
        self.header = [self.names]
        self.saved_index, self.label_columns = frame.index, frame.label_columns
        self.mask = np.empty(frame.whole.shape, bool, order="F")
        self.mask[:, frame.counted] = frame.marked(self.marks)
        for place in frame.index:
            self.mask[:, place] = arrow_nulls(frame.whole.column(place))
        self.marks.met[""] += int(self.mask.sum()) - self.marks.met.total()

    def cells(self, rows: Ids, columns: Ids) -> Iterator[Sequence[Any]]:
        for batch in self._frame.take_stored(rows, columns).to_batches(10_000):
            yield from zip(*map(arrow_values, batch.columns), strict=True)

    def keys(self, place: int, count: int | None) -> list[Any]:
        return arrow_values(self._frame.whole.column(place)[:count])

    def copy(self, rows: Ids, columns: Ids, file: BinaryIO) -> None:
        pq.write_table(self._frame.take_stored(rows, columns), file)


def write_parquet(part: Part, file: BinaryIO) -> None:
    names = part.names if part.header else [str(i + 1) for i in range(len(part.names))]
    columns = [_column(cells, part.is_text) for cells in zip(*part.rows, strict=True)]
    pq.write_table(pa.table(columns, names=names), file)


def _column(cells: Sequence[Any], is_text: bool) -> Any:
    """An Arrow array of the type that all `cells` share, or of text if they share none."""
    values = [as_number(x) if is_text and x is not None else x for x in cells]
    kinds = {type(value) for value in values if value is not None}
    if len(kinds) == 1 or kinds == {int, float}:
        with suppress(pa.ArrowException, OverflowError):
            return pa.array(values)
    return pa.array([None if cell is None else str(cell) for cell in cells], pa.string())
