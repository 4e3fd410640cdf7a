"""The improvers and provers of a run, as sources of jobs."""

from __future__ import annotations

from dataclasses import replace

from mdbkit.core.framework.pipeline import Use
from mdbkit.core.framework.questions import Finding, Question
from mdbkit.core.framework.windows import Ceiling
from mdbkit.core.problem import Problem
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.jobs import ImproveJob, Job, SearchJob
from mdbkit.core.run.execution.steps import Steps
from mdbkit.core.run.record import ceilings
from mdbkit.core.run.record.proof import Proof
from mdbkit.core.run.sharing import shares
from mdbkit.core.run.sharing.question_search import QuestionSearch
from mdbkit.core.run.sharing.shares import Outlook, Share
from mdbkit.core.run.sharing.source import Claim
from mdbkit.core.search.searcher import Outcome


class SideWork:
    """The source of one improver's or prover's jobs. Its `share` limits its effort."""

    share: Share

    def __init__(self) -> None:
        self.effort = 0
        """The effort that the plugin has used, plus the quotas of its running jobs."""
        self.has_ended = False
        self._last_gain = self._jobs = 0

    def claim(self, outlook: Outlook) -> Claim:
        """Claim the unused effort. The plugin that has used the least part of its share goes first.

        Plugins thus take turns when all have much effort unused, and none waits until time is up.
        """
        earned = self.share.earned(outlook, self._last_gain, self._jobs)
        owed = 0 if self.has_ended else earned - self.effort
        return Claim(priority=owed / max(earned, 1), effort=owed)

    def deal(self, free: int, quota: int, packing: Packing) -> list[Job]:
        raise NotImplementedError

    def take(self, job: Job, outcome: Outcome) -> None:
        self.effort += outcome.effort - job.quota
        self._jobs += 1


class Improving(SideWork):
    share = shares.IMPROVER

    def __init__(self, context: Context, index: int) -> None:
        super().__init__()
        self._context, self._index = context, index
        self._before: dict[Job, tuple[int, int]] = {}

    def deal(self, free: int, quota: int, packing: Packing) -> list[Job]:
        jobs: list[Job] = [ImproveJob(self._index, quota) for _ in range(free)]
        self._before.update(dict.fromkeys(jobs, self._best()))
        self.effort += free * quota
        return jobs

    def take(self, job: Job, outcome: Outcome) -> None:
        super().take(job, outcome)
        self.has_ended |= outcome.has_ended
        gained = self._best() != self._before.pop(job)
        self._context.count(self._context.pipeline.of("improver")[self._index].plugin, calls=1)
        if gained:
            self._last_gain = self.effort

    def _best(self) -> tuple[int, int]:
        return self._context.pool.edges, self._context.threshold


class Proving(SideWork):
    share = shares.PROVER

    def __init__(self, context: Context, use: Use, proof: Proof) -> None:
        super().__init__()
        self._context, self._proof = context, proof
        stage = context.informed.but(
            open_rounds=lambda: {part.round: part.bound for part in proof.parts if part.cells},
            goal=lambda: max(context.goal, context.pool.edges),
        )
        self._steps = Steps(use, stage, context.profile)
        self._asked: QuestionSearch | None = None
        self._reply: Finding | None = None

    def deal(self, free: int, quota: int, packing: Packing) -> list[Job]:
        until = self.effort + quota
        while self.effort < until and not self.has_ended:
            self._context.check_stop()
            asked = self._asked
            if asked is None:
                self._advance()
            elif finding := asked.finding():
                self._asked, self._reply = None, finding
                if finding.block:  # The pool checks whether it suits the user's problem.
                    self._context.pool.offer(*finding.block, self._steps.use.plugin.name)
            else:
                assert asked.search is not None
                jobs: list[Job] = [*asked.search.deal(free, asked.quota(quota), packing)]
                self.effort += sum(job.quota for job in jobs)
                return jobs
        return []

    def take(self, job: Job, outcome: Outcome) -> None:
        assert isinstance(job, SearchJob)
        super().take(job, outcome)
        job.search.take(job, outcome)

    def _advance(self) -> None:
        steps, reply, self._reply = self._steps, self._reply, None
        item, effort = steps.advance(reply)
        self.effort += effort
        self.has_ended = steps.has_ended
        self._context.count(steps.use.plugin, calls=1)
        with steps.use.blamed():
            if not isinstance(item, Ceiling | Question | None):
                raise TypeError("a prover must yield a Ceiling, a Question or None")
        if isinstance(item, Ceiling):
            self._lower(item)
        elif isinstance(item, Question):
            self._ask(item)
        else:
            self.effort += shares.PAUSE

    def _lower(self, ceiling: Ceiling) -> None:
        bound = self._proof.bound()
        self.effort += shares.PER_CELL * len(self._proof.cells())
        cut = self._proof.lower(ceiling, self._steps.use.plugin.name)
        self._context.count(self._steps.use.plugin, pruned=cut >= 0)
        if cut >= shares.NEAR_THE_BOUND * bound:
            self._last_gain = self.effort

    def _ask(self, question: Question) -> None:
        context, problem = self._context, self._context.problem
        if question.k is None:
            window = ceilings.trimmed(question.round, self._proof.cells(), question.edges)
            if window is None:
                self._reply = Finding(proved=True)
                return
            question = replace(question, round=window)
        else:
            left, right = (max(1, size) for size in question.round.min_size)
            problem = Problem(question.k, (left, right))
            if any(use.plugin.objection(problem) for use in context.pipeline.uses):
                self._reply = Finding()
                return
        self._asked = QuestionSearch(context, problem, question)
        self.effort += self._asked.setup
