"""hMETIS hypergraphs: the hyperedges are the left side, and their vertices the right."""

from __future__ import annotations

from array import array

import numpy as np

from mdbkit.core.graph import Graph
from mdbkit.io.edges.labels import NumberLabels
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source.source import Source
from mdbkit.io.tables.scan import vertex_number
from mdbkit.io.tables.weights import whole_numbers


def detect(source: Source) -> bool:
    return source.file_name.lower().endswith((".hgr", ".hmetis"))


def read(source: Source) -> Graph:
    lines = (line for line in source.lines() if line[1][0] not in "%#")
    top, text = next(lines, (1, ""))
    counts = whole_numbers(text)
    if len(counts) not in (2, 3) or counts[2:] not in ([], [0], [1], [10], [11]):
        raise source.error(
            "expected the numbers of hyperedges and of vertices, and perhaps 1, 10 or 11.", top
        )
    source.check_declared(counts[0], counts[1], 0, top)
    has_vertex_weights, has_edge_weights = divmod(sum(counts[2:]), 10)
    lefts, rights = range(1, counts[0] + 1), range(1, counts[1] + 1)
    lengths, pins, count = array("i"), array("i"), 0
    for count, (line, text) in enumerate(lines, 1):
        if count in lefts:
            words = text.split()[has_edge_weights:]
            pins.extend(vertex_number(source, word, rights, line) - 1 for word in words)
            lengths.append(len(words))
    declared = len(lefts) + has_vertex_weights * len(rights)
    if count != declared:
        raise source.error(f"it declares {declared:,} lines, but {count:,} follow.", top)
    source.assumed["summary"] = "hMETIS hyperedges and their vertices"
    owners = np.repeat(np.arange(len(lefts), dtype=np.int32), lengths)
    return Graph.from_ids(
        owners, np.array(pins, np.int32), NumberLabels(lefts), NumberLabels(rights)
    )


READER = Reader(
    "hmetis", "An hMETIS hypergraph; the hyperedges are the left side.", read, detect, priority=40
)
