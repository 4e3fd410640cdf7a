"""Arrow's parser for large chunks.

It declines a chunk that has an error, or that it might read differently from `cells.rows_of`. The
plain path then reads that chunk, and names the line of any error.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from mdbkit.core.frames import as_numpy
from mdbkit.core.matrices import is_edge
from mdbkit.io.edges.numbering import arrow_text, text_parts
from mdbkit.io.source.source import PADDING
from mdbkit.io.tables.row_layout import Batch, Layout
from mdbkit.io.tables.weights import Threshold

_STAND_IN = b"\x1f"


def fast_batch(data: bytes, layout: Layout) -> Batch | None:
    try:
        return _parse(data, layout)
    except ValueError:  # Arrow's errors for bad data are ValueErrors too
        return None


def _weights(
    texts: Any, threshold: Threshold, weight: Callable[[str], float]
) -> NDArray[np.float64]:
    """The weight of each of `texts`. A ValueError from `weight` is passed on."""
    if threshold.decimal != "," and not threshold.present:
        try:
            weights = as_numpy(texts.cast(pa.float64()), np.float64)
            if np.isfinite(weights).all():
                return weights
        except pa.ArrowInvalid:
            pass
    coded = pc.dictionary_encode(texts)
    worth = np.array([weight(text) for text in coded.dictionary.to_pylist()], np.float64)
    return worth[as_numpy(coded.indices, np.int32)]


def _below_one(texts: Any) -> Any:
    """The cells that may be below 1. Dropping the others saves parsing most ratings and counts."""
    offsets, data = text_parts(texts)
    if not len(data) or (data == ord("-")).any():  # as in 1e-5
        return texts
    first = data.take(offsets[:-1], mode="clip") - np.uint8(ord("1"))
    return _select(texts, (first > 8) | (offsets[1:] == offsets[:-1]))


def _select(column: Any, kept: NDArray[np.bool_]) -> Any:
    bits = pa.py_buffer(np.packbits(kept, bitorder="little"))
    return column.filter(pa.Array.from_buffers(pa.bool_(), len(kept), [None, bits]))


def _parse(data: bytes, layout: Layout) -> Batch | None:
    delimiter = layout.dialect.delimiter.encode()
    quoted = b'"' in data and len(layout.dialect.delimiter) == 1
    if layout.ranges and any(character in data for character in (b"x", b"X", b'"')):
        return None  # Arrow reads 0x10 as a number
    if not data.isascii() and codecs.BOM_UTF8 in data:
        return None
    if len(delimiter) > 1:
        if quoted or _STAND_IN in data:
            return None
        data, delimiter = data.replace(delimiter, _STAND_IN), _STAND_IN
    if _has_comments(data, layout.dialect.comments):
        return None
    if delimiter == b" " and not _is_single_spaced(data):
        if quoted or b"\xc2\xa0" in data:
            return None
        data = _single_spaced(data)
    if quoted and not _is_well_quoted(data, delimiter):
        return None
    columns = _columns(data, delimiter, quoted, layout)
    if columns is None:
        return None
    ends = [columns[place] for place in layout.ends]
    rows = len(ends[0])
    if layout.ranges:
        ends = [as_numpy(column, np.uint32) for column in ends]
        for numbers, allowed in zip(ends, layout.ranges, strict=True):
            if not allowed.start <= int(numbers.min()) <= int(numbers.max()) < allowed.stop:
                return None
    elif any(map(_has_blanks, ends)) or _has_rows_to_skip(ends, layout):
        return None
    if layout.weights:
        threshold = layout.threshold
        weights = [_weights(columns[i], threshold, threshold.weight) for i in layout.weights]
        kept = np.logical_or.reduce([is_edge(x, threshold.least) for x in weights])
        ends = [column[kept] if layout.ranges else _select(column, kept) for column in ends]
    if layout.watch:
        place, tally = layout.watch
        texts = columns[place] if tally.threshold.present else _below_one(columns[place])
        tally.add(_weights(texts, tally.threshold, tally.weight))
    return ends[0], ends[1], rows


def _columns(data: bytes, delimiter: bytes, quoted: bool, layout: Layout) -> dict[int, Any] | None:
    places = (*layout.ends, *layout.weights, *(layout.watch or ())[:1])
    types = {str(place): pa.large_string() for place in places}
    if layout.ranges:
        types.update({str(place): pa.uint32() for place in layout.ends})
    table = csv.read_csv(
        pa.BufferReader(data),
        csv.ReadOptions(
            use_threads=False,
            block_size=len(data) + 1,
            column_names=[str(place) for place in range(layout.width.full)],
        ),
        csv.ParseOptions(
            delimiter=delimiter.decode(), quote_char=quoted and '"', newlines_in_values=quoted
        ),
        csv.ConvertOptions(
            check_utf8=False, column_types=types, include_columns=list(types), null_values=[]
        ),
    )
    if not table.num_rows:
        return None
    columns = {}
    padding = {b" ", b"\t", b"\xa0"} - {delimiter}
    is_padded = quoted or any(byte in data for byte in padding)
    for name in types:
        parts = table[name].chunks
        column = parts[0] if len(parts) == 1 else pa.concat_arrays(parts)
        is_text = column.type == pa.large_string()
        columns[int(name)] = _trimmed(column) if is_padded and is_text else column
    return columns


def _trimmed(column: Any) -> Any:
    """`column` without padding. Trimming is slow, so unpadded ASCII text is left as it is."""
    text = column.buffers()[2].to_pybytes()
    if not text.isascii():
        return pc.utf8_trim(column, PADDING)
    return pc.ascii_trim(column, " \t") if b" " in text or b"\t" in text else column


def _has_blanks(column: Any) -> bool:
    return bool(pc.min(pc.binary_length(column)).as_py() == 0)


def _has_rows_to_skip(ends: list[Any], layout: Layout) -> bool:
    """Whether the plain path is needed: for a repeated header, an ignored label or `fills`."""
    rows, found = layout.row_filter, []
    if layout.header:
        found.append(pc.and_(*map(pc.equal, ends, arrow_text(layout.header))))
    if rows and rows.ignored:
        found += [pc.is_in(column, arrow_text(list(rows.ignored))) for column in ends]
    return bool(rows and rows.fills) or any(pc.any(cells).as_py() for cells in found)


def _has_comments(data: bytes, marks: str) -> bool:
    present = [_literal(mark.encode().decode("latin-1")) for mark in marks if mark.encode() in data]
    padding = r"[ \t\xc2\xa0]*"
    return bool(present) and _matches(data, rf"(^|\n){padding}({'|'.join(present)})")


def _is_well_quoted(data: bytes, delimiter: bytes) -> bool:
    """Whether every quoted cell has its quotes as its very first and last characters."""
    mark = _literal(delimiter.decode())
    spaces = "" if delimiter == b" " else " *"
    cell = rf'(?:"(?:[^"]|"")*"|{spaces}(?:[^" \n{mark}][^\n{mark}]*)?)'
    return _matches(data, rf"\A(?:{cell}[\n{mark}])*\z")


def _is_single_spaced(data: bytes) -> bool:
    if b"\t" in data or data.startswith(b" ") or (not data.isascii() and b"\xc2\xa0" in data):
        return False
    is_gap = np.frombuffer(data, np.uint8) <= ord(" ")
    return not (is_gap[1:] & is_gap[:-1]).any()


def _single_spaced(data: bytes) -> bytes:
    data = data.replace(b"\t", b" ")
    while b"  " in data:
        data = data.replace(b"  ", b" ")
    return data.replace(b" \n", b"\n").replace(b"\n ", b"\n").removeprefix(b" ")


def _literal(text: str) -> str:
    return re.sub(r"(?s).", lambda match: f"\\x{{{ord(match[0]):x}}}", text)


def _matches(data: bytes, pattern: str) -> bool:
    """Search with RE2, byte by byte: it is linear, and many times as fast as `re`."""
    buffers = [None, pa.py_buffer(np.array([0, len(data)], np.int64)), pa.py_buffer(data)]
    whole = pa.Array.from_buffers(pa.large_binary(), 1, buffers)
    return bool(pc.match_substring_regex(whole, pattern)[0].as_py())
