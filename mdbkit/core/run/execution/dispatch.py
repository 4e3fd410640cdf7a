"""Tracks the jobs given to an executor, and passes each outcome to the job's source."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from queue import Empty
from typing import Any

from mdbkit.core.diagnosis.profile import Profile
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.executor import Donated, Executor, Failed, Load
from mdbkit.core.run.execution.jobs import Job, RoundSearch, SearchJob
from mdbkit.core.search.searcher import ABANDON, RETURN, SHARE, Outcome

_POLL = 0.02
"""The longest wait for an event, in seconds, so that a stop or a new worker is soon noticed."""

Receiver = Callable[[Any, Outcome], None]


@dataclass
class _Running:
    receiver: Receiver
    started: float
    asked: float


class Dispatcher:
    def __init__(self, executor: Executor, profile: Profile, resumable: bool) -> None:
        """When a run stops, its jobs hand back their unfinished work only if `resumable`."""
        self.executor, self._profile, self._resumable = executor, profile, resumable
        self.effort = 0
        """The total effort of the jobs that have returned."""
        self.left = 0.0
        """The effort that the open searches still need, counting only units with a known size."""
        self._running: dict[Job, _Running] = {}
        self._open: set[RoundSearch] = set()
        self._last_asked = 0.0
        self._busy = 0

    def free(self) -> int:
        return self.executor.slots() - len(self._running)

    def size_jobs(self, uncontested: int) -> tuple[int, Packing]:
        return self.executor.size_jobs(Load(self.effort, self.left, self._busy, uncontested))

    def submit(self, jobs: Iterable[Job], receiver: Receiver) -> None:
        for job in jobs:
            now = time.perf_counter()
            self._running[job] = _Running(receiver, now, now)
            if isinstance(job, SearchJob):
                self._open.add(job.search)
            self.executor.submit(job)

    def wait(self) -> None:
        """Wait briefly for events and handle them. If slots are idle, first ask jobs to share."""
        costs, now = self.executor.costs, time.perf_counter()
        for job in self._searches():
            if job.search.is_dropped:
                self.executor.request(job, ABANDON)
            elif self._resumable and now - self._running[job].started > costs.recall_after:
                self.executor.request(job, RETURN)
        idle, self._busy = self.free(), len(self._running)
        if idle > 0:
            self._ask_to_share(idle, costs.share_after)
        self._take(min(_POLL, costs.share_after) if idle > 0 else _POLL)
        self._open = {x for x in self._open if not (x.is_dropped or x.is_finished)}
        self.left = sum(search.size() for search in self._open)

    def drain(self) -> None:
        """End the running searches, and wait for them."""
        while searches := self._searches():
            for job in searches:
                is_wanted = self._resumable and not job.search.is_dropped
                self.executor.request(job, RETURN if is_wanted else ABANDON)
            self._take(_POLL)

    def _searches(self) -> list[SearchJob]:
        return [job for job in self._running if isinstance(job, SearchJob)]

    def _ask_to_share(self, idle: int, patience: float) -> None:
        now = time.perf_counter()
        if now - self._last_asked < patience:
            return
        for job in sorted(self._searches(), key=lambda job: self._running[job].asked)[:idle]:
            if now - self._running[job].asked >= patience:
                self._running[job].asked = self._last_asked = now
                self.executor.request(job, SHARE)

    def _take(self, timeout: float) -> None:
        """Wait up to `timeout` seconds for an event, then handle all the queued events."""
        events = self.executor.events
        try:
            with self._profile.timing(None):
                event = events.get(timeout=timeout)
            while True:
                if isinstance(event, Failed):
                    raise event.error
                if isinstance(event, Donated):
                    assert isinstance(event.job, SearchJob)
                    event.job.search.add(event.unit)
                else:
                    if event.outcome.effort:  # A job that was lost or taken back is not charged.
                        event.outcome.effort += self.executor.costs.round_trip
                    self.effort += event.outcome.effort
                    self._running.pop(event.job).receiver(event.job, event.outcome)
                event = events.get_nowait()
        except Empty:
            pass
