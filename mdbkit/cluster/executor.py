"""The driver's view of a cluster: an executor like the one for threads."""

from __future__ import annotations

import logging
from collections import Counter
from dataclasses import replace
from queue import SimpleQueue

from mdbkit.cluster import quotas
from mdbkit.cluster.transport import Submission, Transport
from mdbkit.cluster.worker_side import Order, Place, Reply
from mdbkit.core.errors import PluginLoadError
from mdbkit.core.results.profile import SEARCH
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.executor import Event, Failed, Finished, JobCosts, Load
from mdbkit.core.run.execution.jobs import ImproveJob, Job, RoundSearch, SampleJob, SearchJob
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.search.searcher import RETURN, Outcome
from mdbkit.core.search.units import Unit

log = logging.getLogger("mdbkit")

_MOST_LOSSES = 5
"""A unit that is lost this many times is assumed to be killing its workers."""
_MOST_KNOWN = 8
"""How many of the best blocks are sent to an improver on a worker."""


class ClusterExecutor:
    # Workers cannot be asked to share, and end their own overdue jobs. Each holds the graph of
    # every round in progress, which is why `rounds_at_once` is limited.
    costs = JobCosts(round_trip=10_000_000, dealing=1_000_000, rounds_at_once=6)

    def __init__(self, transport: Transport, context: Context, removed: list[Sides]) -> None:
        """`context.graph` is the graph that the workers have, less the `removed` blocks."""
        self.events: SimpleQueue[Event] = SimpleQueue()
        self._transport, self._context, self._removed = transport, context, removed
        self._submissions: dict[Job, Submission] = {}
        self._losses: Counter[Unit] = Counter()

    def slots(self) -> int:
        workers = self._transport.workers
        if why := "The scheduler is lost." if self._transport.is_lost() else workers.hopeless:
            self._give_up(why)
            return 0
        if reason := workers.refusal():
            raise PluginLoadError(f"No worker of the cluster can take part. {reason}")
        return workers.threads()

    def cores(self) -> int:
        return max(1, self._transport.workers.threads())

    def size_jobs(self, load: Load) -> tuple[int, Packing]:
        return quotas.size_jobs(load, self.cores(), self._context.limits.slice_scale)

    def submit(self, job: Job) -> None:
        submission = Submission(self._order(job), lambda reply: self._settle(job, reply))
        self._submissions[job] = submission
        self._transport.send(submission)

    def request(self, job: Job, request: int) -> None:
        """On RETURN or ABANDON, cancel the job and hand back all its units. Jobs are short."""
        if request >= RETURN and (submission := self._submissions.get(job)):
            self._transport.cancel(submission)
            self._settle(job, Reply())

    def expect(self, effort: float) -> None:
        self._transport.open_effort = effort

    def running_nodes(self) -> int:
        """Always 0: a job's nodes are counted only when it returns."""
        return 0

    def close(self) -> None:
        """Cancel the running jobs. The workers stay loaded, for any further disjoint search."""
        for job in list(self._submissions):
            self.request(job, RETURN)

    def _order(self, job: Job) -> Order:
        context = self._context
        order = Order(self._removed, context.limits.matrix_mb, context.threshold, job.quota)
        order = replace(order, profile=context.profile.is_on)
        if isinstance(job, ImproveJob):
            known = [block.ids for block in context.pool.blocks(_MOST_KNOWN)]
            return replace(order, improver=job.index, known=known)
        order = replace(order, place=_place(job.search) if job.search else None, units=job.units)
        if isinstance(job, SampleJob):
            return replace(order, threshold=job.best, sample=job.window)
        return replace(order, threshold=job.search.context.goal)

    def _give_up(self, why: str) -> None:
        if self._context.stop_reason is None:
            log.warning(why)
            self._context.stop("cluster_lost")

    def _settle(self, job: Job, reply: Reply | None) -> None:
        submission = self._submissions.pop(job, None)
        if submission is None:
            return
        units = submission.order.units
        if reply is None:
            reply = Reply()
            self._losses.update(units)
            if any(self._losses[unit] >= _MOST_LOSSES for unit in units):
                self._give_up(f"{_MOST_LOSSES} workers in turn died on the same work.")
        elif reply.outcome:
            self._losses.clear()
        context = job.search.context if isinstance(job, SearchJob) else self._context
        source = SEARCH
        if isinstance(job, ImproveJob):
            source = context.pipeline.of("improver")[job.index].plugin.name
        if reply.times:
            context.profile.add(reply.times)
        try:
            if reply.error:
                raise reply.error
            for block in reply.blocks:
                context.found(*block, source)
        except Exception as error:
            self.events.put(Failed(error))
            return
        self.events.put(Finished(job, reply.outcome or Outcome(units)))


def _place(search: RoundSearch) -> Place:
    problem, digest = search.context.problem, search.graph.digest
    return Place(problem, search.window, search.best, digest, search.first_only)
