"""The state of a search as plain data: what is found, and what is left to do."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Protocol

from mdbkit.core.framework.windows import Round
from mdbkit.core.native.pointers import Ids
from mdbkit.core.run.record.ceilings import Cells
from mdbkit.core.search.units import Unit

Sides = tuple[Ids, Ids]
"""A block's left and right ids in the input graph."""


@dataclass(frozen=True)
class SavedSearch:
    """The work left in a round. Its units belong to the graph prepared from `window` and `best`."""

    window: Round
    best: int
    digest: str
    counts: tuple[int, int]
    """The numbers of rows and columns of that graph."""
    units: list[Unit]
    gap_floor: int = -1
    """If a gap was allowed, the most edges of a block that the finished work may have skipped."""


@dataclass(frozen=True)
class OpenRound:
    round: Round
    cells: Cells | None = None
    """The shapes of the round's unseen blocks, with their ceilings; None if nothing is known."""
    begun: SavedSearch | None = None


@dataclass(frozen=True)
class OpenWork:
    """The work that is left."""

    rounds: tuple[OpenRound, ...] | None = None
    """None until the heuristics and the schedule have run."""
    done: int = 0
    """How many rounds are finished."""
    is_final: bool = False
    """Whether replanning has been done, or skipped because the proof is hopelessly long."""

    @property
    def is_done(self) -> bool:
        return self.rounds == ()


@dataclass(frozen=True)
class Snapshot:
    """No work outside `open_work` holds a block that would displace one of `blocks`."""

    open_work: OpenWork = OpenWork()
    blocks: list[Sides] = field(default_factory=list)
    nodes: int = 0
    counters: dict[str, tuple[int, int, int]] = field(default_factory=dict)
    """Calls, pruned and removed, by plugin name."""


class Journal(Protocol):
    """Keeps snapshots somewhere safe. Only the thread that called `solve` uses it."""

    def restore(self) -> Snapshot:
        """The snapshot from which the next search starts. Called once for each search."""

    def refusal(self, fault: str) -> Exception:
        """The error for a restored snapshot that turns out to be wrong."""

    def due_in(self) -> float:
        """Seconds until the next save."""

    def record(self, snapshot: Snapshot) -> None:
        """Take the current search's state, and save it if that is due."""
