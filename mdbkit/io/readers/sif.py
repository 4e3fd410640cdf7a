"""Cytoscape's SIF: a source, a kind of relation, and one or more targets."""

from __future__ import annotations

from collections.abc import Iterator

from mdbkit.core.graph import Graph
from mdbkit.io.edges.colouring import settle_sides
from mdbkit.io.readers.lists import from_lists
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Dialect, all_rows


def detect(source: Source) -> bool:
    is_chosen = (source.options.left_column, source.options.right_column) != (None, None)
    return source.file_name.lower().endswith(".sif") and not is_chosen


def read(source: Source) -> Graph:
    source.assumed["summary"] = "SIF sources and their targets"
    return settle_sides(source, from_lists(_lists(source)))


def _lists(source: Source) -> Iterator[tuple[str, list[str]]]:
    """Each source and its targets. A line of one name is a node on neither side, and is skipped."""
    delimiter = "\t" if any("\t" in text for _, text in source.head) else " "
    for line, cells in all_rows(source, Dialect(delimiter, "#")):
        if not cells[0] or (any(cells[1:]) and not any(cells[2:])):
            raise source.error(
                "a cell is missing: a line has a source, a relation and targets.", line
            )
        if any(cells[2:]):
            yield cells[0], cells[2:]


READER = Reader(
    "sif",
    "Cytoscape's SIF; the sources are the left side.",
    read,
    detect,
    options=("two_colour",),
    priority=40,
)
