"""What the driver asks of whatever runs its jobs, and what it hears back."""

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
    """What a job costs on an executor beside its own work, and how soon it can be disturbed."""

    round_trip: int = 0
    """The effort charged for each job, so that a stream of tiny ones uses up its share."""
    dealing: int = 0
    """The effort for which handling one job keeps each of the other cores waiting."""
    share_after: float = math.inf
    """Seconds that a job runs, or that pass after a request, before it is asked to share."""
    recall_after: float = math.inf
    """Seconds after which a job is called back, so that a checkpoint can hold what it has done."""
    rounds_at_once: int = 1
    """Where jobs cannot share, the next rounds begin early to keep the cores busy."""


@dataclass(frozen=True)
class Load:
    """The state of a run, from which an executor chooses the length of its jobs."""

    done: int
    """The effort of all the jobs that are back."""
    left: float
    """The effort that the open searches still need, as far as their units have sizes."""
    busy: int
    """The jobs that were out after the last dealing."""
    uncontested: int
    """The effort that will pass before a second source of jobs wants time."""


class Executor(Protocol):
    events: SimpleQueue[Event]
    costs: JobCosts

    def size_jobs(self, load: Load) -> tuple[int, Packing]:
        """The quota for the next jobs, and how units are packed into them."""

    def slots(self) -> int:
        """How many jobs it takes at once, for now."""

    def cores(self) -> int:
        """How many it runs at once."""

    def submit(self, job: Job) -> None:
        """Answer with `Finished`, if need be with the whole job left over; or with `Failed`."""

    def request(self, job: Job, request: int) -> None:
        """Pass SHARE, RETURN or ABANDON to a job, if it is still running."""

    def expect(self, effort: float) -> None:
        """Roughly so much work is left."""

    def running_nodes(self) -> int:
        """Nodes of the exact search that no outcome has reported yet."""

    def close(self) -> None: ...
