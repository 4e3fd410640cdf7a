"""The graph of one round, reduced and ready to search."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from functools import cached_property

from mdbkit.core.native.pointers import Ids
from mdbkit.core.search.sparse import SparseGraph


@dataclass(frozen=True, eq=False)
class RoundGraph:
    """Every pair is (rows, columns); the rows are the input's side `row_side`."""

    graph: SparseGraph
    row_side: int
    origin: tuple[Ids, Ids]
    """The input graph's id of each vertex."""
    k: int
    min_size: tuple[int, int]
    max_size: tuple[int, int]
    problem_min: tuple[int, int]
    problem_max: tuple[int, int]
    required: tuple[Ids, Ids]
    listing: bool

    @cached_property
    def digest(self) -> str:
        """Units of work mean the same thing in two round graphs with the same digest."""
        hashed = hashlib.sha256(repr((self.row_side, self.min_size, self.max_size)).encode())
        rows = self.graph.sides[0]
        for array in (*self.origin, rows.offsets, rows.targets):
            hashed.update(array.astype(array.dtype.newbyteorder("<"), copy=False).data)
        return hashed.hexdigest()
