"""Runs jobs on ordinary threads. The kernels release the GIL."""

from __future__ import annotations

import threading
from queue import SimpleQueue

from mdbkit.core.diagnosis.profile import ENGINE
from mdbkit.core.native.pointers import Words
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.executor import Donated, Event, Failed, Finished, JobCosts, Load
from mdbkit.core.run.execution.jobs import OVERDUE, ImproveJob, Job, SampleJob
from mdbkit.core.run.execution.runner import Runner, new_signal
from mdbkit.core.search.searcher import ABANDON, Outcome

_SHORTEST, _LONGEST = 50_000_000, 300_000_000
"""A quota's limits: long enough to dwarf a job's overhead, short enough that sources take turns."""
_OF_THE_RUN = 10
"""Between those limits, a job is a tenth of what each thread has done so far."""


class ThreadExecutor:
    costs = JobCosts(share_after=0.001, recall_after=OVERDUE)

    def __init__(self, context: Context) -> None:
        self.events: SimpleQueue[Event] = SimpleQueue()
        self._context, self._runner = context, Runner(context)
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()
        self._signals: dict[Job, Words] = {}
        self._threads = 0

    def slots(self) -> int:
        return self._context.threads

    cores = slots

    def size_jobs(self, load: Load) -> tuple[int, Packing]:
        """A running job shares its work on request, so a long one leaves no thread idle."""
        usual = min(max(load.done / self.cores() // _OF_THE_RUN, _SHORTEST), _LONGEST)
        return max(
            1, int(usual * self._context.limits.slice_scale), load.uncontested
        ), Packing.SINGLY

    def submit(self, job: Job) -> None:
        # Load kernels here, since a run does not wait for a job's thread.
        if isinstance(job, ImproveJob):
            self._context.pipeline.load_improvers()
        self._signals[job] = new_signal()
        if self._threads < min(len(self._signals), self.slots()):
            self._threads += 1
            threading.Thread(target=self._serve, name="mdbkit", daemon=True).start()
        self._jobs.put(job)

    def request(self, job: Job, request: int) -> None:
        signal = self._signals.get(job)
        if signal is not None:
            signal[0] = max(signal[0], request)

    def expect(self, effort: float) -> None:
        """Do nothing, since the number of threads does not depend on the work left."""

    def running_nodes(self) -> int:
        return self._runner.running_nodes()

    def close(self) -> None:
        for job in list(self._signals):
            self.request(job, ABANDON)
        for _ in range(self._threads):
            self._jobs.put(None)

    def _serve(self) -> None:
        while job := self._jobs.get():
            try:
                with self._context.profile.timing(ENGINE):
                    outcome = self._run(job, self._signals[job])
            except BaseException as error:
                self.events.put(Failed(error))
                return
            del self._signals[job]
            self.events.put(Finished(job, outcome))

    def _run(self, job: Job, signal: Words) -> Outcome:
        if isinstance(job, ImproveJob):
            return self._runner.improve(job.index, job.quota, signal)
        if isinstance(job, SampleJob):
            return self._runner.sample(job, signal)
        return self._runner.search(
            job.search, job.units, job.quota, signal, lambda x: self.events.put(Donated(job, x))
        )
