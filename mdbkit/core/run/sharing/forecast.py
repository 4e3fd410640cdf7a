"""Estimates the effort that a proof still needs, and lets the schedule choose by estimates."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from functools import cache

from mdbkit.core.framework.windows import Round
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.jobs import SampleJob
from mdbkit.core.run.record import ceilings
from mdbkit.core.run.record.proof import Proof
from mdbkit.core.search.searcher import Estimate, Outcome

_FIRST = 350_000_000
"""The run's effort at the first forecast. Another follows whenever that has tripled."""
_LEAST_BUDGET, _SHARE, _MOST_BUDGET = 120_000_000, 0.03, 600_000_000
_PLANNING_SHARE = 0.08
_USUAL_PLANNING, _MOST_PLANNING = 1_500_000_000, 8_000_000_000
_HOPELESS = 1e13
"""No plan helps a proof of hours enough to be worth the time of a run that will be stopped."""
_UNKNOWN = Estimate(is_whole=False)

_Task = Iterator[None]
"""Pauses until the samples that it has asked for are back."""


def planning_budget(left: float, cores: int, time_limit: float | None) -> tuple[float, int]:
    """The effort for all the samples of a plan, and for one.

    A plan that is cut short can cost several times the proof, so a long proof gets more samples,
    unless its time limit is short. More cores never make them smaller, for the same reason.
    """
    share = _PLANNING_SHARE * left
    each_core = min(share, _USUAL_PLANNING)
    allowed = math.inf if time_limit is None else _PLANNING_SHARE * time_limit * 1e9
    total = min(share, max(each_core * cores, min(allowed, _MOST_PLANNING)))
    return total, int(each_core / 8)


class Forecast:
    """A source of jobs. Its samples run beside the search, which never waits for them."""

    def __init__(self, context: Context, proof: Proof) -> None:
        self._context, self._proof = context, proof
        self._due = _FIRST * context.limits.slice_scale
        self._task: _Task | None = None
        self._waiting: deque[SampleJob] = deque()
        self._running = 0
        self._found: dict[SampleJob, Estimate] = {}
        self._known: dict[tuple[Round, int], Estimate] = {}
        self._budget = 0.0
        self._total: float | None = None
        self._steady = 0.0
        """Between the last estimate and those before it, since one sample can be far off."""
        self._is_whole = False
        self._caution = 4
        """Without a whole estimate, a proof is taken to need so many times its effort so far."""

    def expected(self) -> float:
        """The effort of the whole proof, with what it has taken so far."""
        effort = self._proof.effort
        return max(self._steady, effort * (1.5 if self._is_whole else self._caution))

    def remaining(self) -> float | None:
        """None unless there is an estimate that the search has not overtaken."""
        total, effort = self._total, self._proof.effort
        return total - effort if self._is_whole and total and total > effort else None

    def deal(self, free: int, effort: int, cores: int) -> list[SampleJob]:
        """Samples for up to `free` slots, if a forecast is due. `effort` is the whole run's."""
        overtaken = self._is_whole and self.remaining() is None and 2 * effort >= self._due
        if self._task is None and (effort >= self._due or overtaken):
            self._due, self._task = 3 * effort, self._update(effort, cores)
        while self._task and not self._running and not (self._waiting and self._budget > 0):
            self._waiting.clear()
            if next(self._task, True):
                self._task = None
        jobs: list[SampleJob] = []
        while self._waiting and self._budget > 0 and len(jobs) < free:
            jobs.append(self._waiting.popleft())
            self._budget -= 0 if jobs[-1].search else prepare.preparing_effort(self._context)
        self._running += len(jobs)
        return jobs

    def take(self, job: SampleJob, outcome: Outcome) -> None:
        self._running -= 1
        self._found[job] = found = outcome.estimate or _UNKNOWN
        self._budget -= found.cost
        if job.search is None and found.is_whole:
            self._known[job.window, job.best] = found

    def _update(self, effort: int, cores: int) -> _Task:
        proof = self._proof
        yield from self._estimate_all(min(_LEAST_BUDGET + _SHARE * effort / cores, _MOST_BUDGET))
        left = max(self._total or 0.0, self.expected()) - proof.effort
        if not proof.is_final and (self._is_whole or left > _HOPELESS):
            if left < _HOPELESS:
                limits = self._context.limits
                budget = planning_budget(left / limits.slice_scale, cores, limits.time_limit)
                yield from self._replan(*budget, cores)
            proof.is_final = True
        self._caution *= 1 if self._is_whole else 2

    def _estimate_all(self, budget: float) -> _Task:
        self._budget, spent, known = budget, self._proof.effort, self._known
        goal, cells, quota = self._context.goal, self._proof.cells(), int(budget / 2)
        # The costly rounds tend to come last, and a budget that runs out should have met them.
        parts = self._proof.parts[::-1]
        jobs, windows = [], []
        for part in parts:
            search = part.search
            # Planning waits for a whole estimate, which a scattered search may never give.
            if search and (self._proof.is_final or not search.is_scattered):
                jobs.append(SampleJob(search.window, goal, quota, search, search.open_units()))
            else:
                windows.append(ceilings.trimmed(part.round, cells, goal))
                spent -= search.effort if search else 0
        jobs += [SampleJob(x, goal, quota) for x in windows if x and (x, goal) not in known]
        estimates = [known[x, goal] for x in windows if x and (x, goal) in known]
        yield from self._sample(jobs)
        estimates += [self._found.get(job, _UNKNOWN) for job in jobs]
        was_whole = self._is_whole and self._steady > 0
        self._is_whole = all(estimate.is_whole for estimate in estimates)
        self._total = total = max(self._proof.effort, spent + sum(x.effort for x in estimates))
        self._steady = math.sqrt(total * self._steady) if was_whole and self._is_whole else total

    def _replan(self, budget: float, quota: int, cores: int) -> _Task:
        """Ask the schedule, sample the first rounds that it lacked, and ask again."""
        context, proof, self._budget = self._context, self._proof, budget
        goal, cells = context.goal, proof.cells()
        trimmed = cache(lambda round_: ceilings.trimmed(round_, cells, goal))
        tried: set[Round] = set()
        wanted: dict[Round, None] = {}

        def estimate(round_: Round) -> float | None:
            window = trimmed(round_)
            if window is None:
                return 0.0
            if known := self._known.get((window, goal)):
                return known.effort
            if window not in tried:
                wanted[window] = None
            return None

        while True:
            rounds = prepare.make_schedule(context, context.whole.but(estimate=estimate))
            if not wanted or self._budget <= 0:
                break
            windows = list(wanted)[:cores]
            wanted.clear()
            tried.update(windows)
            yield from self._sample([SampleJob(x, goal, quota) for x in windows])
        proof.replan(rounds)
        efforts = [None if part.search else estimate(part.round) for part in proof.parts]
        self._steady = 0.0
        if None in efforts:
            yield from self._estimate_all(_LEAST_BUDGET)
        else:
            self._total = self._steady = proof.effort + sum(filter(None, efforts))

    def _sample(self, jobs: list[SampleJob]) -> _Task:
        """Those that the budget does not reach are left out."""
        self._found.clear()
        self._waiting.extend(jobs)
        yield
