"""A cluster of any size on a simulated clock. Everything but Dask itself is the real code.

Each one-thread worker has its own copy of the run, and knows only what its jobs tell it. Jobs run
one at a time and are timed; a reply arrives when it would if the worker had a core to itself.
The driver, Dask's client and Dask's scheduler share one more core. Loading the run is left out.
"""

from __future__ import annotations

import heapq
import itertools
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from queue import Empty, SimpleQueue

import numpy as np

from mdbkit.cluster import worker_side
from mdbkit.cluster.executor import ClusterExecutor
from mdbkit.cluster.payload import pack
from mdbkit.cluster.transport import Submission
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.executor import Event
from mdbkit.core.run.lifecycle.driver import Driver

_RUN = "simulated"


@dataclass(frozen=True)
class DaskCosts:
    """Dask's overhead, as measured on this machine."""

    round_trip: float
    """The seconds from sending one empty task to getting its reply."""
    batches: dict[int, float]
    """The processor seconds of client and scheduler, by the number of tasks sent at once."""
    upkeep: float
    """The share of its core that an idle worker uses."""

    def of_batch(self, size: int) -> float:
        sizes = sorted(self.batches)
        return size * float(np.interp(size, sizes, [self.batches[n] / n for n in sizes]))


@dataclass
class Timed:
    """A job, with its start and duration on the simulated clock."""

    order: worker_side.Order
    start: float
    seconds: float

    @property
    def end(self) -> float:
        return self.start + self.seconds


class SimulatedCluster:
    """Stands in for the transport, for its workers, and for the executor's queue of events."""

    hopeless = None

    def __init__(self, context: Context, cores: int, costs: DaskCosts) -> None:
        self.workers, self.open_effort = self, 0.0
        self.now = self.dask_seconds = self.driver_seconds = 0.0
        self._placed: dict[Submission, Timed] = {}
        self._context, self._costs = context, costs
        self._payload = pack(context.graph, context.problem, context.pipeline)
        self._queues: list[list[Timed]] = [[] for _ in range(cores)]
        self._unsent: list[Submission] = []
        self._replies: list[tuple[float, int, Submission, bytes]] = []
        self._events: SimpleQueue[Event] = SimpleQueue()
        self._numbers = itertools.count()

    def run(self) -> bool:
        """Run the search, and return whether the proof is complete."""
        executor = ClusterExecutor(self, self._context, [])  # type: ignore[arg-type]
        executor.events = self  # type: ignore[assignment]
        driver = Driver(self._context, executor)
        self._mark = time.thread_time()
        try:
            driver.run()
            self._charge_the_driver()
        finally:
            worker_side.forget(_RUN)
        return driver.standing.complete

    @property
    def jobs(self) -> list[Timed]:
        return list(self._placed.values())

    def threads(self) -> int:
        return len(self._queues)

    def refusal(self) -> None:
        """Return None, since no simulated worker refuses the run."""

    def is_lost(self) -> bool:
        return False

    def send(self, submission: Submission) -> None:
        self._unsent.append(submission)

    def cancel(self, submission: Submission) -> None:
        """End the job once its worker would hear of the cancel. The executor ignores the reply."""
        if submission in self._unsent:
            self._unsent.remove(submission)
        elif job := self._placed.get(submission):  # Ctrl-C can come before it is placed.
            job.seconds = min(job.seconds, max(0, self.now + self._costs.round_trip - job.start))

    def put(self, event: Event) -> None:
        self._events.put(event)

    def get(self, timeout: float) -> Event:
        self._send_batch()
        self._charge_the_driver()
        if self._events.empty():
            next_reply = self._replies[0][0] if self._replies else float("inf")
            self.now = max(self.now, min(self.now + timeout, next_reply))
        return self.get_nowait()

    def get_nowait(self) -> Event:
        while self._events.empty():
            if not self._replies or self._replies[0][0] > self.now:
                raise Empty
            _, _, submission, reply = heapq.heappop(self._replies)
            submission.done(pickle.loads(reply))
        return self._events.get()

    def _send_batch(self) -> None:
        messages = [(submission, pickle.dumps(submission.order)) for submission in self._unsent]
        self._unsent.clear()
        with self._off_the_clock():
            handling = self._costs.of_batch(len(messages))
            self.now += handling
            self.dask_seconds += handling
            for submission, message in messages:
                self._work(submission, message)

    def _work(self, submission: Submission, message: bytes) -> None:
        """Like Dask, choose the worker with the fewest tasks, not knowing how long they take."""
        for queue in self._queues:
            queue[:] = [job for job in queue if job.end > self.now]
        core = min(range(self.threads()), key=lambda core: len(self._queues[core]))
        worker_side.load(_RUN, str(core), self._payload, 1)
        started = time.thread_time()
        reply = worker_side.work(_RUN, str(core), message)
        seconds = (time.thread_time() - started) / (1 - self._costs.upkeep)
        way = self._costs.round_trip / 2
        start = max([self.now + way, *(job.end for job in self._queues[core])])
        self._placed[submission] = job = Timed(submission.order, start, seconds)
        self._queues[core].append(job)
        heapq.heappush(self._replies, (job.end + way, next(self._numbers), submission, reply))

    def _charge_the_driver(self) -> None:
        last, self._mark = self._mark, time.thread_time()
        self.now += self._mark - last
        self.driver_seconds += self._mark - last

    @contextmanager
    def _off_the_clock(self) -> Iterator[None]:
        self._charge_the_driver()
        yield
        self._mark = time.thread_time()
