"""Matrix Market: rows are the left side, and the labels are the 1-based numbers."""

from __future__ import annotations

import re
from collections.abc import Iterator

from mdbkit.core.graph import Graph
from mdbkit.core.text import counted
from mdbkit.io.edges.edge_builder import NumberedEdges
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Dialect, all_rows
from mdbkit.io.tables.outline import Width
from mdbkit.io.tables.row_layout import Layout
from mdbkit.io.tables.scan import scan
from mdbkit.io.tables.weights import Threshold, whole_numbers

_BANNER = re.compile(r"(?i)%+\s*MatrixMarket")
_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_DIALECT = Dialect(" ", "%#")


def detect(source: Source) -> bool:
    return any(_BANNER.match(line) for _, line in source.head[:5])


def read(source: Source) -> Graph:
    banner_line, storage, field, symmetry = _banner(source)
    source.assumed.update(storage=storage, field=field, symmetry=symmetry)
    if source.options.min_weight is not None and (
        _VALUES[field] != 1 or symmetry == "skew-symmetric"
    ):
        raise source.error(f"--min-weight does not apply to a {field} {symmetry} matrix.")
    rows = all_rows(source, _DIALECT, banner_line)
    line, cells = next(rows, (banner_line, []))
    sizes = whole_numbers(" ".join(cells))
    if len(sizes) != (2 if storage == "array" else 3):
        wanted = "rows and columns" if storage == "array" else "rows, columns and entries"
        raise source.error(f"expected the size line, with the numbers of {wanted}.", line)
    height, width = sizes[:2]
    if symmetry != "general" and height != width:
        raise source.error(f"a {symmetry} matrix must be square.", line)
    entries = sizes[2] if storage == "coordinate" else _array_size(height, width, symmetry)
    source.check_declared(height, width, entries, line)
    values = _VALUES[field]
    full = values
    if storage == "coordinate":  # some published pattern files have weights even so
        full = max(2 + values, len(next(rows, (0, []))[1]) if field == "pattern" else 0)
    labels = range(1, height + 1), range(1, width + 1)
    layout = Layout(
        _DIALECT,
        Width(full, full),
        line + 1,
        weights=tuple(range(2, 2 + values)),
        threshold=Threshold(source.options.min_weight, source.options.decimal),
        ranges=labels,
        is_mirrored=symmetry != "general",
    )
    edges = NumberedEdges()
    if storage == "array":
        found = _scan_array(source, layout, _array_places(height, width, symmetry), edges)
    else:
        found, zeros = scan(source, layout, edges)
        if zeros and source.options.min_weight is None:
            source.warn(
                f"left out {counted(zeros, 'stored zero')}. A --min-weight of 0 or less keeps them."
            )
    if found != entries:
        raise source.error(f"it declares {entries:,} entries, but the file has {found:,}.", line)
    left, right = edges.ends()
    left -= 1
    right -= 1
    return Graph.from_ids(left, right, *labels)


def _banner(source: Source) -> tuple[int, str, str, str]:
    for _, (number, line) in zip(range(5), source.lines(), strict=False):
        if match := _BANNER.match(line):
            words = line[match.end() :].lower().split()
            if len(words) == 4 and words[0] == "matrix":
                _, storage, field, symmetry = words
                is_stored = storage == "coordinate" or (storage == "array" and field != "pattern")
                if is_stored and field in _VALUES and symmetry in _SYMMETRIES:
                    return number, storage, field, symmetry
            raise source.error(
                "the banner is not like '%%MatrixMarket matrix coordinate pattern general'.", number
            )
    raise source.error("it has no %%MatrixMarket banner. Without one, give --format counted.")


def _array_size(height: int, width: int, symmetry: str) -> int:
    if symmetry == "general":
        return height * width
    return height * (height + (-1 if symmetry == "skew-symmetric" else 1)) // 2


def _array_places(height: int, width: int, symmetry: str) -> Iterator[tuple[int, int]]:
    """An array is stored by columns; a symmetric one holds its lower triangle."""
    for column in range(1, width + 1 if height else 0):
        top = 1 if symmetry == "general" else column + (symmetry == "skew-symmetric")
        yield from ((row, column) for row in range(top, height + 1))


def _scan_array(
    source: Source, layout: Layout, places: Iterator[tuple[int, int]], edges: NumberedEdges
) -> int:
    found = 0
    for line, cells in all_rows(source, layout.dialect, layout.start):
        if not layout.width.fits(cells):
            raise layout.width.error(source, (line, cells))
        found += 1
        row, column = next(places, (0, 0))
        try:
            is_edge = True in [layout.threshold.keeps(cell) for cell in cells]
        except ValueError as error:
            raise source.error(str(error), line) from None
        if is_edge and layout.is_mirrored and row != column:
            edges.add([row, column], [column, row])
        elif is_edge:
            edges.add([row], [column])
    return found


READER = Reader(
    "mtx",
    "Matrix Market, coordinate or array; a symmetric matrix is mirrored.",
    read,
    detect,
    options=("min_weight", "decimal"),
    priority=50,
)
