"""Numbers millions of text labels in the order of their first appearance.

One hash table for them all would miss the processor's cache at every label, and one call to fill
it could not be interrupted. So the labels are dealt into buckets, each with a small table.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from threading import Event
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from mdbkit.core.frames import as_numpy
from mdbkit.io.edges.labels import PackedLabels

BUCKETS = 64
"""A power of two."""
MERGE_LABELS = 4_000_000
"""Waiting labels are numbered once there are this many, and twice as many as the known labels."""
_STEP = 1 << 20


class PairNumbering:
    """Numbers both sides on threads of their own, while the caller parses the next batch."""

    def __init__(self) -> None:
        self._stop = Event()
        self._sides = (_Numbering(self._stop), _Numbering(self._stop))
        self._pool = ThreadPoolExecutor(2)
        self._running: list[Future[Any]] = []

    def add(self, left: Any, right: Any) -> None:
        """Add a batch. `left` and `right` are lists or Arrow large strings, with no empty label."""
        self._wait()
        self._running = [
            self._pool.submit(side.add, arrow_text(batch) if isinstance(batch, list) else batch)
            for side, batch in zip(self._sides, (left, right), strict=True)
        ]

    def finish(self) -> list[tuple[NDArray[np.int32], Sequence[str]]]:
        """For each side, the number of every label that was added, and the distinct labels."""
        self._wait()
        self._running = [self._pool.submit(side.finish) for side in self._sides]
        sides = self._wait()
        self._pool.shutdown()
        release_arrow_memory()
        return sides

    def _wait(self) -> list[Any]:
        try:
            return [task.result() for task in self._running]
        except BaseException:
            self._stop.set()
            raise


class _Numbering:
    def __init__(self, stop: Event) -> None:
        self._stop = stop
        self._count = 0
        self._buckets = [_Bucket() for _ in range(BUCKETS)]
        self._deals: list[tuple[NDArray[np.uint8], list[int]]] = []
        """For each batch, the bucket of each label and the size of each bucket."""
        self._waiting = self._known = 0

    def add(self, labels: Any) -> None:
        if not len(labels):
            return
        offsets, data = text_parts(labels)
        deal = np.add.reduceat(data[: offsets[-1]], offsets[:-1], dtype=np.uint8)
        deal &= BUCKETS - 1
        dealt = labels.take(_arrow_positions(np.argsort(deal, kind="stable")))
        start, sizes = 0, np.bincount(deal, minlength=BUCKETS).tolist()
        for bucket, size in zip(self._buckets, sizes, strict=True):
            if size:
                bucket.waiting.append(dealt.slice(start, size))
            start += size
        self._deals.append((deal, sizes))
        self._count += len(labels)
        self._waiting += len(labels)
        if self._waiting >= max(MERGE_LABELS, 2 * self._known):
            self._merge()

    def finish(self) -> tuple[NDArray[np.int32], PackedLabels]:
        self._merge()
        ids = self._ids_by_bucket()
        known = pa.concat_arrays([bucket.known for bucket in self._buckets])
        self._buckets, self._deals = [], []
        ordered = known.take(_arrow_positions(_renumber(ids, len(known), self._stop)))
        labels = packed(ordered)
        del known, ordered
        release_arrow_memory()
        return ids, labels

    def _merge(self) -> None:
        for bucket in _until(self._stop, self._buckets):
            bucket.merge()
        self._waiting, self._known = 0, sum(len(bucket.known) for bucket in self._buckets)

    def _ids_by_bucket(self) -> NDArray[np.int32]:
        """Each added label's id, in input order. Ids run through one bucket, then the next."""
        rests, base = [], 0
        for bucket in self._buckets:
            rests.append(np.frombuffer(bucket.ids, np.int32))
            rests[-1] += base
            base += len(bucket.known)
        ids, start = np.empty(self._count, np.int32), 0
        for deal, sizes in _until(self._stop, self._deals):
            dealt = np.concatenate([rest[:size] for rest, size in zip(rests, sizes, strict=True)])
            rests = [rest[size:] for rest, size in zip(rests, sizes, strict=True)]
            ids[start:][np.argsort(deal, kind="stable")] = dealt
            start += len(deal)
        return ids


class _Bucket:
    def __init__(self) -> None:
        self.waiting: list[Any] = []
        self.known = arrow_text([])
        self.ids = array("i")

    def merge(self) -> None:
        """Encode the known labels again ahead of the new ones, so that they keep their numbers."""
        if self.waiting:
            coded = pc.dictionary_encode(pa.concat_arrays([self.known, *self.waiting]))
            self.ids.frombytes(as_numpy(coded.indices, np.int32)[len(self.known) :].tobytes())
            self.known, self.waiting = coded.dictionary, []


def packed(texts: Any) -> PackedLabels:
    offsets, data = text_parts(texts)
    return PackedLabels(data.tobytes(), offsets.copy())


def places_among(labels: PackedLabels, among: Sequence[str]) -> NDArray[np.int32]:
    """The position of each of `labels` in `among`, or -1 if it is not there."""
    texts, others = arrow_text(labels), arrow_text(among)
    numbers, wanted = (_small_numbers(x, 8 * (len(labels) + len(among))) for x in (texts, others))
    if numbers is None or wanted is None:
        return as_numpy(pc.index_in(texts, others), np.int32, -1)
    places = np.full(
        int(max(numbers.max(), wanted.max())) + 1, -1, np.int32
    )  # quicker than hashing
    places[wanted] = np.arange(len(wanted))
    return places[numbers]


def _small_numbers(texts: Any, limit: int) -> NDArray[np.uint32] | None:
    """The labels as numbers, if each is one below the limit and has no leading zero or sign."""
    offsets, data = text_parts(texts)
    if not len(data) or ((data[offsets[:-1]] < ord("1")) & (np.diff(offsets) > 1)).any():
        return None
    try:
        numbers = as_numpy(texts.cast(pa.uint32()), np.uint32)
    except pa.ArrowInvalid:
        return None
    return numbers if numbers.max() < limit else None


def arrow_text(labels: Sequence[str]) -> Any:
    if isinstance(labels, PackedLabels):
        buffers = [None, pa.py_buffer(labels.offsets), pa.py_buffer(labels.data)]
        return pa.Array.from_buffers(pa.large_string(), len(labels), buffers)
    encoded = [label.encode() for label in labels]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(labels), buffers)


def release_arrow_memory() -> None:
    pa.default_memory_pool().release_unused()


def _until(stop: Event, items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if stop.is_set():
            raise CancelledError
        yield item


def _renumber(ids: NDArray[np.int32], count: int, stop: Event) -> NDArray[np.int32]:
    """Renumber in place by first appearance. Returns the old number of each new one."""
    new, firsts, used = np.full(count, -1, np.int32), [], 0
    place = np.full(count, _STEP, np.int32)
    for start in _until(stop, range(0, len(ids), _STEP)):
        part = ids[start : start + _STEP]
        numbers = new[part]
        spots = np.flatnonzero(numbers < 0)
        unseen = part[spots]
        positions = np.arange(len(unseen), dtype=np.int32)
        np.minimum.at(place, unseen, positions)
        firsts.append(unseen[place[unseen] == positions])
        new[firsts[-1]] = np.arange(used, used + len(firsts[-1]))
        used += len(firsts[-1])
        numbers[spots] = new[unseen]
        part[:] = numbers
    return np.concatenate(firsts)


def text_parts(labels: Any) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    _, offsets, data = labels.buffers()
    cuts = np.frombuffer(offsets, np.int64, labels.offset + len(labels) + 1)[labels.offset :]
    return cuts, np.frombuffer(data, np.uint8)


def _arrow_positions(positions: NDArray[np.integer]) -> Any:
    buffer = pa.py_buffer(positions.astype(np.int64, copy=False))
    return pa.Array.from_buffers(pa.int64(), len(positions), [None, buffer])
