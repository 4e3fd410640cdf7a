"""The source of samples. They run beside the search, which never waits for them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator
from typing import TypeVar

from mdbkit.core.framework.windows import Round
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.jobs import SampleJob
from mdbkit.core.run.sharing.shares import Outlook
from mdbkit.core.run.sharing.source import FIRST, Claim
from mdbkit.core.search.searcher import Estimate, Outcome

T = TypeVar("T")
Study = Generator[None, None, T]
"""Code that needs samples, as a generator that pauses in `yield from sampler.sample(jobs)`."""

_UNKNOWN = Estimate(is_whole=False)


class Sampler:
    """Runs one study at a time. Whenever it has none, it asks `next_study` if one is due."""

    def __init__(
        self, context: Context, next_study: Callable[[Sampler], Study[None] | None]
    ) -> None:
        self._context, self._next_study = context, next_study
        self.budget = 0.0
        """The effort that samples may still take. A study sets it."""
        self.known: dict[tuple[Round, int], Estimate] = {}
        """The estimates of rounds that were not cut short, by window and by the edges to beat."""
        self._study: Study[None] | None = None
        self._waiting: deque[SampleJob] = deque()
        self._running = 0
        self._found: dict[SampleJob, Estimate] = {}

    def sample(self, jobs: list[SampleJob]) -> Study[list[Estimate]]:
        """An estimate for each job. Jobs not started before `budget` runs out get `_UNKNOWN`."""
        self._waiting.extend(jobs)
        yield
        return [self._found.pop(job, _UNKNOWN) for job in jobs]

    def claim(self, outlook: Outlook) -> Claim:
        return FIRST

    def deal(self, free: int, quota: int, packing: Packing) -> list[SampleJob]:
        """Advance the study and deal its samples. The study sets their quotas, not `quota`."""
        self._study = self._study or self._next_study(self)
        while self._study and not self._running and not (self._waiting and self.budget > 0):
            self._waiting.clear()
            if next(self._study, True):
                self._study = None
        jobs: list[SampleJob] = []
        while self._waiting and self.budget > 0 and len(jobs) < free:
            jobs.append(self._waiting.popleft())
            self.budget -= 0 if jobs[-1].search else prepare.preparing_effort(self._context)
        self._running += len(jobs)
        return jobs

    def take(self, job: SampleJob, outcome: Outcome) -> None:
        self._running -= 1
        self._found[job] = found = outcome.estimate or _UNKNOWN
        self.budget -= found.cost
        if job.search is None and found.is_whole:
            self.known[job.window, job.best] = found
            if found.tactic and not job.window.tactic:
                self._context.tactics.note_winner(job.window, found.tactic)
