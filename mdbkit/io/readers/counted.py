"""Lists of numbered pairs under a count line: `m nU nV` or `nU nV m`."""

from __future__ import annotations

from collections import Counter
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import SIDE_NAMES, Graph
from mdbkit.io.edges.edge_builder import NumberedEdges
from mdbkit.io.edges.labels import NumberLabels
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source import limits
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Dialect, all_rows
from mdbkit.io.tables.delimiters import find_delimiter
from mdbkit.io.tables.outline import Width
from mdbkit.io.tables.row_layout import Layout
from mdbkit.io.tables.scan import scan
from mdbkit.io.tables.weights import Threshold, whole_numbers

_ORDERS = {"m-nu-nv": (0, 1, 2), "nu-nv-m": (2, 0, 1)}
"""For each order, the positions of the counts of rows, left vertices and right vertices."""
_OPTIONS = ("delimiter", "min_weight", "decimal")


def detect(source: Source) -> bool:
    rows = [whole_numbers(line) for _, line in source.head if line[0] not in "#%"]
    if not rows or len(rows[0]) != 3:
        return False
    if len(rows) == 1:
        return max(rows[0]) > limits.MAX_DECLARED_ENTRIES
    lengths = Counter(map(len, rows[1:]))
    return lengths[2] >= max(1, 0.9 * lengths.total() - 1)


def read(source: Source, orders: tuple[str, ...] = tuple(_ORDERS)) -> Graph:
    line, text = next((x for x in source.lines() if x[1][0] not in "#%"), (1, ""))
    counts = whole_numbers(text)
    if len(counts) != 3:
        raise source.error("expected a count line of three whole numbers.", line)
    source.check_declared(counts[1], min(counts[0], counts[2]), max(counts), line)
    dialect = Dialect(find_delimiter(source)[0])
    widths = [len(cells) for _, cells in islice(all_rows(source, dialect, line + 1), 20)]
    full = max(2, Counter(widths or [2]).most_common(1)[0][0])
    has_threshold = source.options.min_weight is not None
    if has_threshold and full < 3:
        raise source.error("--min-weight needs a column of weights, and there is none.")
    numbers = range(min(sum(counts), 2 * limits.MAX_DECLARED_VERTICES) + 1)
    layout = Layout(
        dialect,
        Width(full, full),
        line + 1,
        weights=(2,) if has_threshold else (),
        threshold=Threshold(source.options.min_weight, source.options.decimal),
        ranges=(numbers, numbers),
    )
    edges = NumberedEdges()
    rows, _ = scan(source, layout, edges)
    ends = edges.ends()
    labels = _labels(source, line, counts, rows, ends, orders)
    for ids, side in zip(ends, labels, strict=True):
        ids -= side.start
    return Graph.from_ids(*ends, *map(NumberLabels, labels))


def _labels(
    source: Source,
    line: int,
    counts: list[int],
    rows: int,
    ends: tuple[NDArray[np.int32], NDArray[np.int32]],
    orders: tuple[str, ...],
) -> tuple[range, range]:
    """Each side's numbers, under the one order of the counts that agrees with the body."""
    matching = [order for order in orders if counts[_ORDERS[order][0]] == rows]
    if not matching:
        declared = " or ".join(f"{counts[_ORDERS[order][0]]:,}" for order in orders)
        raise source.error(f"the count line declares {declared} rows, but {rows:,} follow.", line)
    base = 0 if any(len(ids) and ids.min() == 0 for ids in ends) else 1
    readings, fault = {}, ""
    for order in matching:
        left, right = (counts[place] for place in _ORDERS[order][1:])
        source.check_declared(left, right, rows, line)
        first, second = range(base, base + left), range(base, base + right)
        if not _holds(second, ends[1]):  # the right numbers may continue after the left ones
            second = range(first.stop, first.stop + right)
        for name, side, ids in zip(SIDE_NAMES, (first, second), ends, strict=True):
            if not _holds(side, ids):
                span = f"{ids.min()} to {ids.max()}"
                fault = f"declares {len(side):,} {name} vertices, but their numbers run {span}"
                break
        else:
            readings[first, second] = order
    if not readings:
        raise source.error(f"the count line {fault}.", line)
    if len(readings) > 1:
        raise source.error(
            "the first and the last count both fit the number of rows. "
            "Give --format m-nu-nv or --format nu-nv-m.",
            line,
        )
    labels, order = readings.popitem()
    source.assumed.update(count_line=order, first_number=base)
    return labels


def _holds(numbers: range, ids: NDArray[np.int32]) -> bool:
    return not len(ids) or (int(ids.min()) in numbers and int(ids.max()) in numbers)


READERS = [
    Reader(
        "counted",
        "Numbered pairs under a count line, in whichever order fits the body.",
        read,
        detect,
        options=_OPTIONS,
        priority=20,
    ),
    Reader(
        "m-nu-nv",
        "Numbered pairs under the counts of rows, left vertices and right vertices.",
        partial(read, orders=("m-nu-nv",)),
        options=_OPTIONS,
    ),
    Reader(
        "nu-nv-m",
        "Numbered pairs under the counts of left vertices, right vertices and rows.",
        partial(read, orders=("nu-nv-m",)),
        options=_OPTIONS,
    ),
]
