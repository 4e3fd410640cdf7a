"""Collects edges in batches, and numbers their labels in the order of first appearance."""

from __future__ import annotations

import threading
from array import array
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import Graph
from mdbkit.io.labels import PackedLabels

PLAIN_LABELS = 200_000
"""Up to this many labels are numbered without loading Arrow."""
MERGE_LABELS = 6_000_000
"""Labels wait until there are this many, and twice as many as have a number."""


class NumberedEdges:
    """Edges whose ends are numbers, in batches that are lists or arrays."""

    def __init__(self) -> None:
        self._ends = (array("i"), array("i"))

    def add(self, left: Any, right: Any) -> None:
        for ends, batch in zip(self._ends, (left, right), strict=True):
            ends.frombytes(np.asarray(batch, np.intc).tobytes())

    def ends(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Views of the numbers, which the caller may shift in place."""
        return np.frombuffer(self._ends[0], np.int32), np.frombuffer(self._ends[1], np.int32)


class LabelledEdges:
    """Edges whose ends are text, in batches that are lists or Arrow arrays."""

    def __init__(self) -> None:
        self._sides = (_Numbering(), _Numbering())

    def add(self, left: Any, right: Any) -> None:
        self._sides[0].add(left)
        self._sides[1].add(right)
        _run_together([side.merge for side in self._sides if side.is_due()])

    def graph(self) -> Graph:
        _run_together([side.merge for side in self._sides if side.waiting])
        (left, left_labels), (right, right_labels) = (side.finish() for side in self._sides)
        return Graph.from_ids(left, right, left_labels, right_labels)


class _Numbering:
    def __init__(self) -> None:
        self.waiting: list[Any] = []
        self._plain: list[str] = []
        self._known: Any = ()
        self._ids = array("i")

    def add(self, batch: Any) -> None:
        if isinstance(batch, list):
            self._plain += batch
            if len(self._plain) <= PLAIN_LABELS and not self.waiting and not self._ids:
                return
        if self._plain:
            self.waiting.append(_arrow_text(self._plain))
            self._plain = []
        if not isinstance(batch, list) and len(batch):
            self.waiting.append(batch)

    def is_due(self) -> bool:
        return sum(map(len, self.waiting)) >= max(MERGE_LABELS, 2 * len(self._known))

    def merge(self) -> None:
        """Encode the known labels again ahead of the new ones, so that they keep their numbers."""
        import pyarrow as pa
        import pyarrow.compute as pc

        skip = len(self._known)
        batches, self.waiting = [*([self._known] if skip else []), *self.waiting], []
        for chunk in pc.dictionary_encode(pa.chunked_array(batches)).chunks:
            self._ids.frombytes(values_of(chunk.indices, np.int32)[skip:].tobytes())
            skip = max(0, skip - len(chunk))
            self._known = chunk.dictionary

    def finish(self) -> tuple[NDArray[np.int32], Sequence[str]]:
        if not self._ids:
            numbers: dict[str, int] = {}
            ids = [numbers.setdefault(label, len(numbers)) for label in self._plain]
            return np.array(ids, np.int32), list(numbers)
        _, offsets, data = self._known.buffers()
        cuts = np.frombuffer(offsets, np.int64, len(self._known) + 1).copy()
        labels = PackedLabels(data.to_pybytes(), cuts)
        del offsets, data
        self._known = ()
        release_arrow_memory()
        return np.frombuffer(self._ids, np.int32), labels


def values_of(column: Any, dtype: Any) -> NDArray[Any]:
    """An Arrow array without nulls, seen by NumPy. Arrow's own conversion would import pandas."""
    return np.frombuffer(column.buffers()[1], dtype, column.offset + len(column))[column.offset :]


def release_arrow_memory() -> None:
    import pyarrow as pa

    pa.default_memory_pool().release_unused()


def _arrow_text(labels: list[str]) -> Any:
    import pyarrow as pa

    encoded = [label.encode() for label in labels]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(labels), buffers)


def _run_together(tasks: list[Callable[[], None]]) -> None:
    """Run long Arrow calls on threads, while this one stays free to take Ctrl-C."""
    errors: list[BaseException] = []

    def run(task: Callable[[], None]) -> None:
        try:
            task()
            release_arrow_memory()
        except BaseException as error:
            errors.append(error)

    threads = [threading.Thread(target=run, args=(task,), daemon=True) for task in tasks]
    for thread in threads:
        thread.start()
    for thread in threads:
        while thread.is_alive():
            thread.join(0.1)
    if errors:
        raise errors[0]
