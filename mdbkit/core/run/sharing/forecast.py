"""Estimates the effort that a proof still needs."""

from __future__ import annotations

import math

from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.jobs import SampleJob
from mdbkit.core.run.sharing.exact_search import ExactSearch
from mdbkit.core.run.sharing.sampler import Sampler, Study
from mdbkit.core.run.sharing.shares import WITH_ESTIMATE, WITHOUT_ESTIMATE


class Forecast:
    def __init__(self, context: Context, search: ExactSearch) -> None:
        self._context, self._search = context, search
        self.total = 0.0
        """The last estimate of the whole proof's effort, including the effort already spent."""
        self.is_whole = False
        """Whether no sample of that estimate was cut short."""
        self.caution = WITHOUT_ESTIMATE
        self._steady = 0.0
        """A running geometric mean of the estimates, since one sample can be far off."""

    def expected(self) -> float:
        """The expected effort of the whole proof, including the effort already spent."""
        factor = WITH_ESTIMATE if self.is_whole else self.caution
        return max(self._steady, self._search.effort * factor)

    def remaining(self) -> float | None:
        """The effort left, or None if the last estimate was cut short or has been exceeded."""
        left = self.total - self._search.effort
        return left if self.is_whole and left > 0 else None

    def update(self, sampler: Sampler, budget: float) -> Study[None]:
        """Sample every open round: its open units if it is begun, or else its window."""
        proof, spent, known = self._search.proof, self._search.effort, sampler.known
        goal, cells, quota = self._context.goal, proof.cells(), int(budget / 2)
        jobs, windows = [], []
        # Sample the last rounds first: they tend to cost most, and the budget may run out.
        for part in proof.parts[::-1]:
            search = part.search
            # Planning waits for `is_whole`, which a scattered search's units may never reach.
            if search and (proof.is_final or not search.is_scattered):
                jobs.append(SampleJob(search.window, goal, quota, search, search.open_units()))
            else:
                windows.append(proof.window(part.round, cells))
                spent -= search.effort if search else 0
        jobs += [SampleJob(x, goal, quota) for x in windows if x and (x, goal) not in known]
        estimates = [known[x, goal] for x in windows if x and (x, goal) in known]
        sampler.budget = budget
        estimates += yield from sampler.sample(jobs)
        was_whole = self.is_whole and self._steady > 0
        self.is_whole = all(estimate.is_whole for estimate in estimates)
        self.total = total = max(self._search.effort, spent + sum(x.effort for x in estimates))
        self._steady = math.sqrt(total * self._steady) if was_whole and self.is_whole else total

    def restart(self, sampler: Sampler, efforts: list[float | None], budget: float) -> Study[None]:
        """Forget the old plan's estimates. `efforts` has each new round's, or None if unknown."""
        self._steady = 0.0
        if None in efforts:
            yield from self.update(sampler, budget)
        else:
            self.total = self._steady = self._search.effort + sum(filter(None, efforts))
