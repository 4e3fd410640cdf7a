"""The graph of one round, reduced and ready to search."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.search.sparse import SparseGraph


@dataclass(frozen=True, eq=False)
class RoundGraph:
    """Every pair is (rows, columns); the rows are the input's side `row_side`."""

    graph: SparseGraph
    row_side: int
    origin: tuple[Ids, Ids]
    """The id of each vertex in the graph that the run searches."""
    k: int
    min_size: tuple[int, int]
    max_size: tuple[int, int]
    problem_min: tuple[int, int]
    problem_max: tuple[int, int]
    required: tuple[Ids, Ids]
    listing: bool
    input_ids: tuple[Ids, Ids]
    """As `origin`, but in the user's graph, from which a run may leave isolated vertices out."""
    tables: Mapping[int, Words] = field(default_factory=dict)
    """The plugins' tables for this round, by each plugin's index among the engine's rules."""
    tactic: int = 0
    tactics: int = 0
    """How many tactics the plugins offer in this round."""

    @cached_property
    def digest(self) -> str:
        """A hash of the round. Units of work mean the same in two round graphs if it is equal.

        It covers the tables too, since a decomposition may order its roots by a table.
        """
        hashed = hashlib.sha256(repr((self.row_side, self.min_size, self.max_size)).encode())
        rows = self.graph.sides[0]
        arrays: list[np.ndarray] = [*self.origin, rows.offsets, rows.targets, *self.tables.values()]
        for array in arrays:
            hashed.update(array.astype(array.dtype.newbyteorder("<"), copy=False).data)
        return hashed.hexdigest()
