"""Jobs: slices of work that end by themselves, after a quota of effort."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, field

from mdbkit.core.framework.windows import Round
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing, pack
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.searcher import Outcome
from mdbkit.core.search.units import Roots, Unit

OVERDUE = 5.0
"""Seconds after which a job should return even with quota left, as when a plugin is slow."""
_OPENING = 10_000_000
"""The quota for a unit of unknown size on a cluster: enough to break it into parts."""
_FEW_JOBS = 2
"""A search with more running jobs than this counts as scattered."""
_PER_UNIT = 2_000_000
"""Extra quota for each unit that the last job added, since exporting a deep stack is costly."""


@dataclass(frozen=True, eq=False)
class ImproveJob:
    """Continue the pipeline's improver number `index`."""

    index: int
    quota: int


@dataclass(frozen=True, eq=False)
class SearchJob:
    """Search the units in order."""

    search: RoundSearch
    units: list[Unit]
    quota: int


@dataclass(frozen=True, eq=False)
class SampleJob:
    """Estimate the effort of a search above `best`: of a whole round, or of units of a `search`."""

    window: Round
    best: int
    quota: int
    search: RoundSearch | None = None
    units: list[Unit] = field(default_factory=list)


Job = ImproveJob | SearchJob | SampleJob


def all_roots(graph: RoundGraph) -> list[Unit]:
    """The whole search of a round."""
    return [Roots(range(graph.graph.count(0)))]


class RoundSearch:
    """The search of one round's graph, which knows at every moment which units are open."""

    def __init__(
        self, context: Context, window: Round, best: int, graph: RoundGraph,
        units: list[Unit] | None = None, first_only: bool = False,
    ) -> None:  # fmt: skip
        """`graph` was prepared from `context`, `window` and `best`.

        With `first_only`, the search ends at the first block that it finds.
        """
        self.context, self.window, self.best, self.graph = context, window, best, graph
        self.first_only = first_only
        self.effort = 0
        self.is_dropped = False
        """Set once nobody needs the answer."""
        self._waiting = deque(all_roots(graph) if units is None else units)
        self._running: list[SearchJob] = []
        self._last_left = 0

    @property
    def is_finished(self) -> bool:
        return not self._waiting and not self._running

    @property
    def is_scattered(self) -> bool:
        """Whether so many jobs run that sampling each costs far more than sampling the round."""
        return len(self._running) > _FEW_JOBS

    def open_units(self) -> list[Unit]:
        """The unfinished units. A running job's units are listed as they were handed out."""
        return [*(unit for job in self._running for unit in job.units), *self._waiting]

    def size(self) -> float:
        """The effort that is left, as far as workers have estimated it."""
        return sum(unit.size for unit in self.open_units())

    def deal(self, free: int, quota: int, packing: Packing) -> list[SearchJob]:
        """Jobs for up to `free` slots."""
        scale = self.context.limits.slice_scale
        more = int(_PER_UNIT * self._last_left * scale)
        # A question (`first_only`) is seldom large and holds up nothing, so it gets a full quota.
        opening = quota if self.first_only else min(quota, math.ceil(_OPENING * scale))
        dealt = pack(self._waiting, free, quota, packing, opening)
        jobs = [SearchJob(self, units, own + more) for units, own in dealt]
        self._running += jobs
        return jobs

    def add(self, unit: Unit) -> None:
        """Queue a unit that a running job gave away."""
        self._waiting.append(unit)

    def take(self, job: SearchJob, outcome: Outcome) -> None:
        self.context.account(outcome)
        self._running.remove(job)
        self._waiting.extendleft(reversed(outcome.leftover))
        self.effort += outcome.effort
        self._last_left = max(0, len(outcome.leftover) - len(job.units))
