"""Reads clean Matrix Market files and comma-separated edge lists with a header."""

import gzip
from typing import Any

import numpy as np

from mdbkit.core.graph import Graph


def read_graph(path: Any, **options: Any) -> Graph:
    with (gzip.open if str(path).endswith(".gz") else open)(path, "rt") as file:
        first = file.readline()
        if first.startswith("%"):
            rows, columns, _ = map(int, next(x for x in file if x[0] != "%").split())
            ids = np.loadtxt(file, np.int32, usecols=(0, 1), ndmin=2) - 1
            return Graph.from_ids(ids[:, 0], ids[:, 1], range(1, rows + 1), range(1, columns + 1))
        return Graph.from_edges(line.strip().split(",")[:2] for line in file)
