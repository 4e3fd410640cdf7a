"""The `out.*` files of the KONECT collection."""

from __future__ import annotations

import re
from itertools import islice, takewhile

import numpy as np

from mdbkit.core.graph import Graph
from mdbkit.core.text import counted
from mdbkit.io.edges.edge_builder import LabelledEdges
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source.positions import position_of
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Dialect, all_rows
from mdbkit.io.tables.outline import Width
from mdbkit.io.tables.row_layout import Layout
from mdbkit.io.tables.scan import scan
from mdbkit.io.tables.weights import Threshold, rough_value, whole_numbers

_BANNER = re.compile(r"%\s*(bip|asym|sym)(?:\s+[\w-]+)*+$")
_DIALECT = Dialect(" ", "%#")


def detect(source: Source) -> bool:
    return any(_BANNER.match(line) for _, line in source.head[:1])


def read(source: Source) -> Graph:
    comments = list(takewhile(lambda line: line[1][0] == "%", islice(source.lines(), 2)))
    banner = _BANNER.match(comments[0][1]) if comments else None
    kind = source.assumed["kind"] = banner[1] if banner else "bip"
    line, counts = (comments[1][0], whole_numbers(comments[1][1][1:])) if comments[1:] else (0, [])
    if len(counts) == 3:
        source.check_declared(counts[1], counts[2], counts[0], line)
    full = max(2, len(next(all_rows(source, _DIALECT), (0, []))[1]))
    layout = Layout(
        _DIALECT,
        Width(full, full),
        start=1,
        weights=() if source.options.min_weight is None else (_weight_place(source, full),),
        threshold=Threshold(source.options.min_weight, source.options.decimal),
    )
    edges = LabelledEdges()
    rows, _ = scan(source, layout, edges)
    if len(counts) == 3 and counts[0] != rows:
        raise source.error(
            f"it declares {counts[0]:,} rows, but the file has {rows:,}. "
            "If rows were taken out on purpose, give --format edges.",
            line,
        )
    graph = edges.graph()
    if len(counts) == 3 and (graph.shape[0] > counts[1] or graph.shape[1] > counts[2]):
        raise source.error(
            f"it declares {counts[1]:,} x {counts[2]:,} vertices, but the file has "
            f"{graph.shape[0]:,} x {graph.shape[1]:,}. To read it even so, give --format edges.",
            line,
        )
    if "dynamic" in (banner[0] if banner else "") and full > 2 and not layout.weights:
        graph = _after_removals(source, graph, kind == "sym")
    return _mirrored(graph) if kind == "sym" else graph


def _weight_place(source: Source, full: int) -> int:
    if full < 3:
        raise source.error("--min-weight needs a column of weights, and there is none.")
    place = position_of(source, source.options.weight_column or 3, [], full, "column")
    if place < 2:
        raise source.error("the left, right and weight columns must be different columns.")
    source.assumed["weight_column"] = str(place + 1)
    return place


def _after_removals(source: Source, graph: Graph, is_symmetric: bool) -> Graph:
    """In a dynamic network, -1 removes an edge. The latest row of each pair decides."""
    lefts, rights = ({x: i for i, x in enumerate(labels[:])} for labels in graph.labels)
    latest: dict[tuple[str, str], tuple[float, bool, int, int]] = {}
    for line, (left, right, *rest) in all_rows(source, _DIALECT):
        change, time = (rough_value(cell) for cell in [*rest, "0"][:2])
        if change is None or time is None:
            raise source.error("expected +1 or -1, and perhaps a time, after the pair.", line)
        pair = (right, left) if is_symmetric and right < left else (left, right)
        if pair not in latest or time >= latest[pair][0]:
            latest[pair] = time, change >= 0, lefts[left], rights[right]
    ends = np.array([x[2:] for x in latest.values() if x[1]], np.int32).reshape(-1, 2)
    if len(ends) == len(latest):
        return graph
    source.assumed["left_out"] = f"the {counted(len(latest) - len(ends), 'edge')} removed in it"
    return Graph.from_ids(ends[:, 0], ends[:, 1], *graph.labels)


def _mirrored(graph: Graph) -> Graph:
    """Every vertex on both sides, and every edge both ways."""
    numbers: dict[str, int] = {}
    first, second = (
        np.array([numbers.setdefault(x, len(numbers)) for x in labels[:]], np.int32)[ids]
        for labels, ids in zip(graph.labels, graph.edge_ids(), strict=True)
    )
    names, apart = list(numbers), first != second
    both = Graph.from_ids(np.r_[first, second[apart]], np.r_[second, first[apart]], names, names)
    both.merged = graph.merged + both.merged // 2
    return both


READER = Reader(
    "konect",
    "A KONECT out.* file or archive; an undirected network is mirrored.",
    read,
    detect,
    options=("min_weight", "weight_column", "decimal"),
    priority=50,
)
