"""Units of work. They hold only numbers, so any thread, process or later run can take one up.

Vertex numbers are those of the round's graph.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from mdbkit.core.native.pointers import Ids, Marks, Words


@dataclass(frozen=True)
class Roots:
    """The subproblems of some roots."""

    roots: range

    def split(self) -> list[Unit]:
        """Halves that alternate, so that both begin with the most promising roots."""
        return [Roots(part) for part in (self.roots[::2], self.roots[1::2]) if part]


@dataclass(frozen=True, eq=False)
class Subtree:
    """One node. If it has `moves` (see `node.py`), only its children `pending` are left."""

    vertices: tuple[Ids, Ids]
    roles: tuple[Marks, Marks]
    min_size: tuple[int, int]
    max_size: tuple[int, int]
    moves: Words = field(default_factory=lambda: np.empty(0, np.int64))
    pending: range = range(0)
    backward: bool = False

    def split(self) -> list[Unit]:
        if len(self.pending) < 2:
            return [self]
        half = len(self.pending) // 2
        parts = (self.pending[:half], self.pending[half:])
        return [replace(self, pending=part) for part in parts[:: -1 if self.backward else 1]]


Unit = Roots | Subtree
