"""The interface of an executor, which runs jobs, and the events that it sends to the driver."""

from __future__ import annotations

import math
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Protocol

from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.jobs import Job
from mdbkit.core.search.searcher import Outcome
from mdbkit.core.search.units import Unit


@dataclass(frozen=True)
class Finished:
    """Sent only after the job's blocks are in the pool, and after its `Donated` events."""

    job: Job
    outcome: Outcome


@dataclass(frozen=True)
class Donated:
    job: Job
    unit: Unit


@dataclass(frozen=True)
class Failed:
    error: BaseException


Event = Finished | Donated | Failed


@dataclass(frozen=True)
class JobCosts:
    """An executor's overhead for each job, and how soon a running job may be interrupted."""

    round_trip: int = 0
    """Effort added to each job's own, so that many tiny jobs still use up their source's share."""
    dealing: int = 0
    """The effort that each other core loses by waiting while the driver handles one job."""
    share_after: float = math.inf
    """Seconds between a job's start and a request to share its work, and between two requests."""
    recall_after: float = math.inf
    """Seconds after which a job is called back, so that a checkpoint can hold what it has done."""
    rounds_at_once: int = 1
    """How many rounds may be open at once. Where jobs cannot share, several keep cores busy."""


@dataclass(frozen=True)
class Load:
    """The state of a run, from which an executor chooses the length of its jobs."""

    done: int
    """The total effort of the jobs that have returned."""
    left: float
    """The effort that the open searches still need, counting only units with a known size."""
    busy: int
    """How many jobs were running just after jobs were last handed out."""
    uncontested: int
    """The effort that will pass before a second source of jobs wants time."""


class Executor(Protocol):
    events: SimpleQueue[Event]
    costs: JobCosts

    def size_jobs(self, load: Load) -> tuple[int, Packing]:
        """The quota for the next jobs, and how units are packed into them."""

    def slots(self) -> int:
        """How many jobs the executor accepts at once. The number may change during a run."""

    def cores(self) -> int:
        """How many jobs the executor runs at once."""

    def submit(self, job: Job) -> None:
        """Start `job`, and later send `Finished` (perhaps with all its work left) or `Failed`."""

    def request(self, job: Job, request: int) -> None:
        """Pass SHARE, RETURN or ABANDON to a job, if it is still running."""

    def expect(self, effort: float) -> None:
        """Tell the executor roughly how much effort is left, so that a cluster can scale."""

    def running_nodes(self) -> int:
        """Nodes of the exact search that no outcome has reported yet."""

    def close(self) -> None: ...
