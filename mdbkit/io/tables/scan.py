"""Reads the body of an edge list, chunk by chunk: with Arrow where it can, else row by row."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from mdbkit.core.graph import SIDE_NAMES
from mdbkit.core.text import visible
from mdbkit.io.edges.edge_builder import LabelledEdges, NumberedEdges
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Row, rows_of
from mdbkit.io.tables.row_filter import RowFilter, note_threshold
from mdbkit.io.tables.row_layout import Batch, Layout
from mdbkit.io.tables.weights import whole_number

FAST_BYTES = 1 << 19
"""The smallest chunk for Arrow. The plain path reads less than this before Arrow has loaded."""


def scan(source: Source, layout: Layout, edges: LabelledEdges | NumberedEdges) -> tuple[int, int]:
    """Add the body to `edges`. Returns how many rows it has, and how many were left out."""
    total = kept = 0
    used_arrow = False
    chunks = source.chunks(layout.start)
    for chunk in chunks:
        batch = None
        if len(chunk[1]) >= FAST_BYTES:
            from mdbkit.io.tables.fast_scan import fast_batch

            batch, used_arrow = fast_batch(chunk[1], layout), True
        left, right, rows = batch or _batch(
            source, layout, rows_of(source, layout.dialect, chunk, chunks)
        )
        edges.add(left, right)
        if layout.is_mirrored:
            edges.add(*_mirrored(left, right))
        total, kept = total + rows, kept + len(left)
    if used_arrow:
        from mdbkit.io.edges.numbering import release_arrow_memory

        release_arrow_memory()
    note_threshold(source, total, total - kept)
    return total, total - kept


def vertex_number(source: Source, text: str, allowed: range, line: int) -> int:
    number = whole_number(text)
    if number is None:
        raise source.error(f"'{visible(text)}' is not a vertex number.", line)
    if number not in allowed:
        span = f"{allowed.start} to {allowed.stop - 1}"
        raise source.error(f"vertex {number} lies outside the declared range, {span}.", line)
    return number


def _batch(source: Source, layout: Layout, rows: Iterable[Row]) -> Batch:
    lefts: list[Any] = []
    rights: list[Any] = []
    watched: list[str] = []
    count = 0
    keeps = lru_cache(4096)(layout.threshold.keeps)
    (first, second), width, row_filter = layout.ends, layout.width, layout.row_filter
    is_filtered = row_filter and (row_filter.ignored or row_filter.fills)
    for line, cells in rows:
        if len(cells) != width.full:
            if not width.fits(cells):
                if row_filter and row_filter.ignores(cells[:2]):
                    continue
                if not (row_filter and source.options.blank_labels and len(cells) < width.full):
                    raise width.error(source, (line, cells))
            cells += [""] * (width.full - len(cells))
        left: Any = cells[first]
        right: Any = cells[second]
        if is_filtered or not (left and right):
            if (ends := _admitted(source, row_filter, [left, right], line)) is None:
                continue
            left, right = ends
        if layout.header and (left, right) == layout.header:
            source.assumed["repeated_header"] = "skipped"
            continue
        if layout.ranges:
            left = vertex_number(source, left, layout.ranges[0], line)
            right = vertex_number(source, right, layout.ranges[1], line)
        count += 1
        if layout.watch:
            watched.append(cells[layout.watch[0]])
        try:
            if layout.weights and True not in [keeps(cells[i]) for i in layout.weights]:
                continue
        except ValueError as error:
            raise source.error(str(error), line) from None
        lefts.append(left)
        rights.append(right)
    if layout.watch:
        tally = layout.watch[1]
        tally.add(np.fromiter(map(lru_cache(4096)(tally.weight), watched), np.float64))
    return lefts, rights, count


def _admitted(
    source: Source, row_filter: RowFilter | None, ends: list[str], line: int
) -> list[str] | None:
    """The labels of a row, or None if it is left out."""
    if row_filter and not all(ends) and row_filter.is_total("".join(ends)):
        return None
    if row_filter and row_filter.ignores(ends := row_filter.filled(ends)):
        return None
    if all(ends):
        return ends
    cause = f"a cell is missing: the row has no {SIDE_NAMES[bool(ends[0])]} label"
    if row_filter is None:
        raise source.error(f"{cause}.", line)
    if not row_filter.skips_blank():
        raise row_filter.blank_error(cause, line, may_fill=not ends[0])
    return None


def _mirrored(left: Any, right: Any) -> tuple[Any, Any]:
    """The reverse of each pair whose two ends differ."""
    if isinstance(left, list):
        pairs = [(v, u) for u, v in zip(left, right, strict=True) if u != v]
        return [u for u, _ in pairs], [v for _, v in pairs]
    apart = left != right
    return right[apart], left[apart]
