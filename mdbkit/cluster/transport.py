"""Carries jobs to Dask, which places them, and brings the replies back.

The coroutines run on the Dask client's event loop, which alone changes this state.
"""

from __future__ import annotations

import asyncio
import math
import pickle
import time
import uuid
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from mdbkit.cluster.tasks import TASKS
from mdbkit.cluster.worker_side import Order, Reply
from mdbkit.cluster.workers import Workers

_REFRESH, _EAGER_REFRESH = 0.25, 0.05
"""Seconds between refreshes of the list of workers: while jobs are running, and while none is."""
_GATHERING = 0.001
"""Seconds for which a job waits for others, since Dask takes many at once far more cheaply."""
_SILENCE = 60.0
"""Seconds without an answer after which the scheduler counts as lost."""
_HANDLING = 50_000_000
"""What a job costs beside its search, as an effort."""
_LATE, _GRACE = 3.0, 0.25
"""A job is late after `_LATE` times the longest job's expected time, plus `_GRACE` seconds."""
_UNKNOWN_TASK, _MOST_DEMAND = 0.5e9, 2000
"""The effort that Dask assumes of a task that has never run, and the most placeholder tasks."""


@dataclass(eq=False)
class Submission:
    """A submitted job. `done` is called once, on the event loop, with the reply (None if lost)."""

    order: Order
    done: Callable[[Reply | None], None]
    sent: float = 0.0
    copies: dict[str, tuple[asyncio.Task[None], list[str]]] = field(default_factory=dict)
    """For each copy's Dask key: the task that awaits its reply, and the workers that may run it."""


class Transport:
    """Any thread may call the public methods."""

    def __init__(self, client: Any, payload: tuple[str, bytes]) -> None:
        self._client, self._loop = client, client.loop.asyncio_loop
        self._run = uuid.uuid4().hex
        self.workers = Workers(client, self._run, payload)
        self.open_effort = 0.0
        self._submissions: set[Submission] = set()
        self._unsent: dict[Submission, None] = {}
        self._paces: deque[tuple[float, int]] = deque([(0.2, _HANDLING)], maxlen=15)
        """The latest jobs' seconds from sending to reply, and their efforts."""
        self._demand: list[Any] = []
        self._heard = self._answered = time.monotonic()
        self._following = asyncio.run_coroutine_threadsafe(self._follow(), self._loop)

    def is_lost(self) -> bool:
        silent = time.monotonic() - self._heard > _SILENCE
        return silent or self._following.done() or self._client.status != "running"

    def send(self, submission: Submission) -> None:
        self._soon(self._send, submission)

    def cancel(self, submission: Submission) -> None:
        self._soon(self._drop, submission)

    def close(self) -> None:
        """End the run on the cluster. Workers abandon their running jobs."""
        self._following.cancel()
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result(timeout=5)

    def _soon(self, function: Callable[..., None], *args: Any) -> None:
        with suppress(RuntimeError):  # The loop is closed, and `is_lost` says so.
            self._loop.call_soon_threadsafe(function, *args)

    async def _follow(self) -> None:
        while True:
            await self.workers.refresh()
            self._heard = time.monotonic()
            self._show_demand()
            present = set(self.workers.loaded())
            for submission in list(self._submissions):
                if all(present.isdisjoint(workers) for _, workers in submission.copies.values()):
                    self._settle(submission, None)
            await self._copy_late_jobs()
            await self.workers.look_for_a_stall(self._heard - self._answered < 1)
            await asyncio.sleep(_REFRESH if self._submissions else _EAGER_REFRESH)

    def _show_demand(self) -> None:
        """Keep placeholder tasks, which no worker can run, in proportion to the open work.

        An adaptive cluster sizes itself by the tasks that wait. Real jobs are few and short, and
        the rest of the work cannot be cut into jobs beforehand. The cap on placeholders grows with
        the workers, so that one wild estimate does not start hundreds of workers.
        """
        most = min(_MOST_DEMAND, 40 * (self.workers.threads() + 1))
        wanted = max(1, math.ceil(min(most, self.open_effort / _UNKNOWN_TASK)))
        if wanted > len(self._demand):
            keys = [
                f"mdbkit_open_work-{uuid.uuid4().hex}" for _ in range(len(self._demand), wanted)
            ]
            self._demand += self._client.map(
                len, [()] * len(keys), key=keys, resources={self._run: 1}
            )
        while len(self._demand) > 2 * wanted:
            self._demand.pop().release()

    async def _copy_late_jobs(self) -> None:
        """Resend late jobs, so that no slow worker holds up the run. The first reply counts."""
        seconds, effort = map(sum, zip(*self._paces, strict=True))
        pace, now = seconds / effort, time.monotonic()
        # A short job may wait behind a long one of another run.
        longest = max((submission.order.quota for submission in self._submissions), default=0)
        patience = _GRACE + _LATE * pace * (longest + _HANDLING)
        late = [submission for submission in self._submissions if now - submission.sent > patience]
        if not late or not self.workers.ready():
            return
        holders = {key: x for x, keys in (await self._client.processing()).items() for key in keys}
        for submission in self._submissions.intersection(late):
            slow = {holders[key] for key in submission.copies if key in holders}
            if set(self.workers.ready()) - slow:
                for address in slow:
                    self.workers.recheck(address)
                self._send(submission)

    def _send(self, submission: Submission) -> None:
        if not self._unsent:
            self._loop.call_later(_GATHERING, self._submit)
        self._unsent[submission] = None

    def _submit(self) -> None:
        submissions, self._unsent = list(self._unsent), {}
        self._submissions.update(submissions)
        workers = self.workers.ready()
        keys = [f"mdbkit_search-{uuid.uuid4().hex}" for _ in submissions]
        futures = []
        if submissions and workers:
            with suppress(Exception):
                runs = [self._run] * len(keys)
                messages = [pickle.dumps(x.order) for x in submissions]
                futures = self._client.map(TASKS.work, runs, messages, key=keys, workers=workers)
        for submission, future in zip(submissions, futures, strict=False):
            submission.sent = time.monotonic()
            waiting = self._loop.create_task(self._receive(submission, future))
            waiting.add_done_callback(lambda _, future=future: future.release())
            submission.copies[future.key] = (waiting, workers)
        for submission in submissions:
            if not submission.copies:
                self._settle(submission, None if workers else Reply())

    async def _receive(self, submission: Submission, future: Any) -> None:
        key, sent, reply = future.key, submission.sent, None
        with suppress(Exception):
            reply = pickle.loads(await future)
        del submission.copies[key]
        if reply and reply.outcome:
            self._answered = time.monotonic()
            self._paces.append((self._answered - sent, reply.outcome.effort + _HANDLING))
        elif reply and reply.refusal:
            self.workers.refuse(reply.worker, reply.refusal)
        elif reply and not reply.error:
            self.workers.recheck(reply.worker)
        if (reply and (reply.outcome or reply.error)) or not submission.copies:
            self._settle(submission, reply)

    def _settle(self, submission: Submission, reply: Reply | None) -> None:
        if submission in self._submissions:
            self._drop(submission)
            submission.done(reply)

    def _drop(self, submission: Submission) -> None:
        self._submissions.discard(submission)
        self._unsent.pop(submission, None)
        for waiting, _ in submission.copies.values():
            waiting.cancel()

    async def _close(self) -> None:
        for submission in [*self._submissions, *self._unsent]:
            self._drop(submission)
        while self._demand:
            self._demand.pop().release()
        self.workers.close()

        async def forget(address: str) -> None:
            with suppress(Exception):
                await asyncio.wait_for(
                    self._client.run(TASKS.forget, self._run, workers=[address]), 4
                )

        await asyncio.gather(*map(forget, self.workers.loaded()))
