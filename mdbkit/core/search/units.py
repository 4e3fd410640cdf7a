"""Units of work. They hold only numbers, so any thread, process or later run can take one up.

Vertex numbers are those of the round's graph.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from mdbkit.core.native.pointers import Ids, Marks, Words
from mdbkit.core.problem import UNLIMITED
from mdbkit.core.search.node import REST
from mdbkit.core.search.subproblem import CANDIDATE, CHOSEN, FLAGGED, PASSED

_ROLES = (CANDIDATE, CHOSEN, PASSED, CANDIDATE | FLAGGED, CHOSEN | FLAGGED)


@dataclass(frozen=True)
class Roots:
    """The subproblems of some roots."""

    roots: range
    size: float = field(default=0, compare=False)
    """The effort that it is estimated to need, or 0 if unknown. It is a hint, and is not saved."""

    def split(self) -> list[Unit]:
        """Halves that alternate, so that both begin with the most promising roots."""
        if len(self.roots) < 2:
            return [self]
        return [Roots(self.roots[start::2], self.size / 2) for start in range(2)]

    def check(self, counts: tuple[int, int], least: tuple[int, int]) -> None:
        """As `Subtree.check`."""
        roots = self.roots
        if roots.step < 1 or (roots and not 0 <= roots[0] <= roots[-1] < counts[0]):
            raise ValueError("a unit has a root that its round does not have")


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
    size: float = 0

    def split(self) -> list[Unit]:
        if len(self.pending) < 2:
            return [self]
        half = len(self.pending) // 2
        parts = (self.pending[:half], self.pending[half:])
        size, order = self.size / 2, -1 if self.backward else 1
        return [replace(self, pending=part, size=size) for part in parts[::order]]

    def check(self, counts: tuple[int, int], least: tuple[int, int]) -> None:
        """Raise ValueError unless it is safe with `counts` vertices and the minimums `least`."""
        sizes = np.array([len(vertices) for vertices in self.vertices])
        for side, (vertices, roles) in enumerate(zip(self.vertices, self.roles, strict=True)):
            if len(vertices) == 0 or vertices.min() < 0 or vertices.max() >= counts[side]:
                raise ValueError("a unit has no vertex, or one that its round does not have")
            if len(np.unique(vertices)) < len(vertices):
                raise ValueError("a unit lists a vertex twice")
            if len(roles) != len(vertices) or not np.isin(roles, _ROLES).all():
                raise ValueError("a unit's roles are not valid")
            if not least[side] <= self.min_size[side] <= UNLIMITED >= self.max_size[side]:
                raise ValueError("a unit's size limits are not valid")
        moves, pending = self.moves, self.pending
        takes = moves[:-1] if len(moves) > 1 and moves[-1] == REST else moves
        if len(takes) > sizes.sum() or np.any((takes < 0) | (takes >> 2 >= sizes[takes & 1])):
            raise ValueError("a unit branches on a vertex that it does not have")
        if not 0 <= pending.start <= pending.stop <= len(moves):
            raise ValueError("a unit waits for a branch that it does not have")


Unit = Roots | Subtree
