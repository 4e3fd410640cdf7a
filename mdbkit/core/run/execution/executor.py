"""What the driver asks of whatever runs its jobs, and what it hears back."""

from __future__ import annotations

from dataclasses import dataclass
from queue import SimpleQueue
from typing import Protocol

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


class Executor(Protocol):
    events: SimpleQueue[Event]
    is_remote: bool
    """Remote jobs are dear to start and cannot be asked to share. So units are packed into them by
    size, and the next round begins before the last has ended."""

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
