"""Keeps track of the jobs that an executor has, and passes on what becomes of them."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from queue import Empty
from typing import Any

from mdbkit.core.diagnosis.profile import Profile
from mdbkit.core.run.execution import quotas
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.executor import Donated, Executor, Failed
from mdbkit.core.run.execution.jobs import Job, RoundSearch, SearchJob
from mdbkit.core.search.searcher import ABANDON, RETURN, SHARE, Outcome

_POLL = 0.02
_PATIENCE = 0.001
"""Seconds that a job runs, or that pass after a request, before it is asked to share."""

Receiver = Callable[[Any, Outcome], None]


@dataclass
class _Running:
    receiver: Receiver
    started: float
    asked: float


class Dispatcher:
    def __init__(self, executor: Executor, scale: float, profile: Profile) -> None:
        self.executor, self._scale, self._profile = executor, scale, profile
        self.effort = 0
        """Of all the jobs that are back."""
        self._running: dict[Job, _Running] = {}
        self._last_asked = 0.0
        self._open: set[RoundSearch] = set()
        self.left = 0.0
        """The effort that the open searches still need, as far as workers have estimated it."""
        self._busy = 0
        """The jobs that were out when all that could be dealt had been."""

    def free(self) -> int:
        return self.executor.slots() - len(self._running)

    def quota(self) -> int:
        cores = self.executor.cores()
        if self.executor.is_remote:
            usual = quotas.for_workers(self.effort / cores, self.left / cores, cores, self._busy)
        else:
            usual = quotas.for_threads(self.effort / cores)
        return max(1, int(usual * self._scale))

    def packing(self) -> Packing:
        if not self.executor.is_remote:
            return Packing.SINGLY
        cores = self.executor.cores()
        return quotas.packing_for_workers(self.left / cores / self._scale, cores)

    def submit(self, jobs: Iterable[Job], receiver: Receiver) -> None:
        for job in jobs:
            now = time.perf_counter()
            self._running[job] = _Running(receiver, now, now)
            if self.executor.is_remote and isinstance(job, SearchJob):
                self._open.add(job.search)
            self.executor.submit(job)

    def wait(self) -> None:
        """Take the next event, if one comes soon. Meanwhile, find work for idle slots."""
        for job in self._searches():
            if job.search.is_dropped:
                self.executor.request(job, ABANDON)
        idle = self.free()
        self._busy = len(self._running)
        sharing = idle > 0 and not self.executor.is_remote
        if sharing:
            self._ask_to_share(idle)
        self._take(_PATIENCE if sharing else _POLL)
        if self.executor.is_remote:
            self._open = {x for x in self._open if not (x.is_dropped or x.is_finished)}
            self.left = sum(search.size() for search in self._open)

    def recall(self, older_than: float) -> None:
        """End the jobs that outlast their quota by far, as those of a slow plugin do."""
        now = time.perf_counter()
        for job in self._searches():
            if now - self._running[job].started > older_than:
                self.executor.request(job, RETURN)

    def drain(self, request: int) -> None:
        """Wait for the searches to obey a request."""
        while searches := self._searches():
            for job in searches:
                self.executor.request(job, ABANDON if job.search.is_dropped else request)
            self._take(_POLL)

    def _searches(self) -> list[SearchJob]:
        return [job for job in self._running if isinstance(job, SearchJob)]

    def _ask_to_share(self, idle: int) -> None:
        now = time.perf_counter()
        if now - self._last_asked < _PATIENCE:
            return
        for job in sorted(self._searches(), key=lambda job: self._running[job].asked)[:idle]:
            if now - self._running[job].asked >= _PATIENCE:
                self._running[job].asked = self._last_asked = now
                self.executor.request(job, SHARE)

    def _take(self, timeout: float) -> None:
        """Handle every event that is there, once one is."""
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
                    self.effort += event.outcome.effort
                    self._running.pop(event.job).receiver(event.job, event.outcome)
                event = events.get_nowait()
        except Empty:
            pass
