"""A Parquet file as a frame whose columns are read when they are needed, with labels as text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from mdbkit.core.errors import InputError
from mdbkit.core.frames import ArrowFrame, Numbered
from mdbkit.core.text import visible
from mdbkit.io.source.source import Source
from mdbkit.io.tables.sample import SAMPLE_ROWS

_WIDE = 8
"""Up to this many columns are read one at a time, to save memory. More are read together."""


def detect(source: Source) -> bool:
    return source.start.startswith(b"PAR1\x15")


class ParquetFrame(ArrowFrame):
    is_text = True

    def __init__(self, source: Source) -> None:
        import pyarrow as pa

        self._source = source
        self._loaded: Any = None
        with self._file() as file:
            self.length, schema = file.metadata.num_rows, file.schema_arrow
            source.check_declared(0, 0, self.length, None)
            first = next(file.iter_batches(SAMPLE_ROWS, use_threads=False), None)
            self._table = pa.Table.from_batches([first] if first else [], schema)
            self._table.validate(full=True)
            self._describe(schema)

    def head(self, place: int, count: int) -> list[Any]:
        if count > SAMPLE_ROWS and place not in self._ranges:
            with self._file() as file:
                batches = file.iter_batches(count, columns=self._stored_names([place]))
                return [x for batch in [next(batches, None)] if batch for x in batch[0].to_pylist()]
        return super().head(place, count)

    def load(self, places: Sequence[int]) -> None:
        if len(places) > _WIDE:
            self._loaded = self._read([place for place in places if place not in self._ranges])

    def numbered(self, place: int) -> Numbered:
        ids, labels = super().numbered(place)
        try:
            blank = labels.index("")
        except ValueError:
            return ids, labels
        return np.where(ids == blank, -1, ids - (ids > blank)), [x for x in labels[:] if x]

    def no_labels(self, place: int) -> InputError:
        name, kind = visible(self.names[place]), self._table.schema.types[place]
        return self._source.error(
            f"column '{name}' holds {kind}, which is neither text nor numbers."
        )

    def _stored(self, place: int) -> Any:
        return (self._loaded or self._read([place])).column(self._table.schema.names[place])

    def _labels(self, place: int, values: Any) -> Sequence[str]:
        import pyarrow as pa

        from mdbkit.io.edges.numbering import packed

        try:
            text = values.cast(pa.large_string())
            text.validate(full=True)
        except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
            raise self.no_labels(place) from None
        return packed(text) if len(text) else []

    def _read(self, places: Sequence[int]) -> Any:
        with self._file() as file:
            return file.read(self._stored_names(places), use_threads=False)

    def _stored_names(self, places: Sequence[int]) -> list[str]:
        stored = self._table.schema.names
        if len(set(stored)) < len(stored) and any(stored.count(stored[i]) > 1 for i in places):
            raise self._source.error("two of its columns have one name.")
        return [stored[place] for place in places]

    @contextmanager
    def _file(self) -> Iterator[Any]:
        import pyarrow as pa
        import pyarrow.parquet as pq

        with self._source.open_seekable() as stream:
            try:
                yield pq.ParquetFile(stream, pre_buffer=False)
            except (InputError, MemoryError):
                raise
            except (pa.ArrowException, OSError, ValueError) as error:
                cause = f"the Parquet data is truncated or damaged ({visible(error, 120)})."
                raise self._source.error(cause) from None
