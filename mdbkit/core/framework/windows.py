"""Windows of block shapes. Every pair is (left, right)."""

from __future__ import annotations

import operator
from dataclasses import dataclass

from mdbkit.core.problem import UNLIMITED

MOST_TACTICS = 8
"""The most tactics that a plugin may offer. Each one costs a sample in every trial."""


def _as_whole_numbers(window: Round | Ceiling) -> None:
    for name in ("min_size", "max_size"):
        left, right = map(operator.index, getattr(window, name))
        object.__setattr__(window, name, (left, right))


@dataclass(frozen=True)
class Round:
    """The blocks whose (left, right) sizes lie in a window, and the side to use as rows."""

    min_size: tuple[int, int] = (1, 1)
    max_size: tuple[int, int] = (UNLIMITED, UNLIMITED)
    row_side: int = 0
    tactic: int = 0
    """What plugins read as `node.tactic`. With 0, the run chooses it by trials."""

    def __post_init__(self) -> None:
        _as_whole_numbers(self)
        if self.row_side not in (0, 1):
            raise ValueError(f"row_side must be 0 (left) or 1 (right), not {self.row_side!r}")
        object.__setattr__(self, "row_side", int(self.row_side))
        object.__setattr__(self, "tactic", operator.index(self.tactic))
        if not 0 <= self.tactic <= MOST_TACTICS:
            raise ValueError(f"tactic must be from 0 to {MOST_TACTICS}, not {self.tactic}")


@dataclass(frozen=True)
class Ceiling:
    """No block of these sizes has more than `edges` edges; -1 says that there is none."""

    edges: int
    min_size: tuple[int, int] = (1, 1)
    max_size: tuple[int, int] = (UNLIMITED, UNLIMITED)

    def __post_init__(self) -> None:
        _as_whole_numbers(self)
        object.__setattr__(self, "edges", max(-1, operator.index(self.edges)))
