"""Where a run stands, as one value that never changes, so that any thread may read it."""

from __future__ import annotations

from dataclasses import dataclass, field

from mdbkit.core.results.answer import PluginStats
from mdbkit.core.results.block import Block
from mdbkit.core.run.record.snapshot import OpenWork, Snapshot


@dataclass(frozen=True)
class Standing:
    """Progress reports, checkpoints and the result are all made from one of these."""

    bound: int
    """An upper bound on the edges of any block that the search has not seen yet."""
    complete: bool = False
    """Whether no work is left."""
    round: int = 0
    """The current round, counted from 1; 0 before the schedule has run."""
    rounds: int = 0
    remaining_seconds: float | None = None
    open_work: OpenWork = field(default_factory=OpenWork)
    """Only a resumable run fills it in."""
    nodes: int = 0
    effort: int = 0
    plugins: dict[str, PluginStats] = field(default_factory=dict)
    blocks: list[Block] = field(default_factory=list)
    proved: bool = False
    """Whether `blocks` are proved optimal. A driver's `read` fills in `blocks` and `proved`."""

    def snapshot(self) -> Snapshot:
        counters = {
            name: (int(stats["calls"]), int(stats["pruned"]), int(stats["removed"]))
            for name, stats in self.plugins.items()
        }
        return Snapshot(self.open_work, [block.ids for block in self.blocks], self.nodes, counters)
