"""The interface of every source of jobs, and the one rule for which source goes next."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol

from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.dispatch import Dispatcher
from mdbkit.core.run.execution.jobs import Job
from mdbkit.core.run.sharing.shares import Outlook
from mdbkit.core.search.searcher import Outcome


class Claim(NamedTuple):
    """A source's request for time. The source is skipped until `effort` exceeds half a quota."""

    priority: float
    effort: float


FIRST = Claim(math.inf, math.inf)
"""For a source that keeps to a budget of its own, and whose results steer the others."""
THE_REST = Claim(0, math.inf)
"""For the source that fills the slots which no other claims."""


class Source(Protocol):
    """Only the driver's thread calls a source."""

    def claim(self, outlook: Outlook) -> Claim:
        """The source's current claim. No side effects: `fill_slots` asks several times."""

    def deal(self, free: int, quota: int, packing: Packing) -> Iterable[Job]:
        """Jobs for up to `free` slots, each of about `quota`. There may be none."""

    def take(self, job: Any, outcome: Outcome) -> None:
        """Receive the outcome of one of this source's jobs."""


def fill_slots(
    dispatcher: Dispatcher, sources: Iterable[Source], look: Callable[[], Outlook]
) -> None:
    """Give each source one turn, highest priority first, with the slots that its claim covers."""
    waiting = list(sources)
    while waiting and (free := dispatcher.free()) > 0:
        outlook = look()  # A turn can change the estimates, and so the others' claims.
        claims = {source: source.claim(outlook) for source in waiting}
        source = max(waiting, key=lambda source: claims[source].priority)
        waiting.remove(source)
        if (effort := claims[source].effort) > 0:
            quota, packing = dispatcher.size_jobs(outlook.uncontested)
            if slots := round(min(free, effort / quota)):
                dispatcher.submit(source.deal(slots, quota, packing), source.take)
