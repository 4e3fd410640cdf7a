"""The exact search as a source of jobs: it deals the units of the proof's open rounds."""

from __future__ import annotations

from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.jobs import SearchJob
from mdbkit.core.run.record.proof import Proof
from mdbkit.core.run.sharing.shares import Outlook
from mdbkit.core.run.sharing.source import THE_REST, Claim
from mdbkit.core.run.sharing.trials import Trials
from mdbkit.core.search.searcher import Outcome


class ExactSearch:
    def __init__(self, context: Context, proof: Proof, trials: Trials, rounds_at_once: int) -> None:
        self._trials = trials
        self._context, self.proof, self._rounds_at_once = context, proof, rounds_at_once
        self.effort, self.seconds = 0, 0.0

    def claim(self, outlook: Outlook) -> Claim:
        return THE_REST

    def deal(self, free: int, quota: int, packing: Packing) -> list[SearchJob]:
        """Deal from the earliest rounds first, with quotas that end when a tactic trial is due."""
        jobs: list[SearchJob] = []
        begun = 0
        for part in self.proof.parts:
            if len(jobs) >= free or begun == self._rounds_at_once:
                break
            if part.search is None and part.bound > self._context.goal:
                self.proof.begin(part)
            if part.search:
                pause = self._trials.effort_until_due(part)
                own = int(min(quota, pause)) if pause > 0 else quota
                jobs += part.search.deal(free - len(jobs), max(1, own), packing)
                begun += 1
        return jobs

    def take(self, job: SearchJob, outcome: Outcome) -> None:
        job.search.take(job, outcome)
        self.effort += outcome.effort
        self.seconds += outcome.seconds
