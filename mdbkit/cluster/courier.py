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

from mdbkit.cluster.roster import Roster
from mdbkit.cluster.tasks import TASKS
from mdbkit.cluster.worker_side import Order, Reply

_ROLL_CALL, _EAGER_ROLL_CALL = 0.25, 0.05
_GATHERING = 0.001
"""Seconds for which a job waits for others, since Dask takes many at once far more cheaply."""
_SILENCE = 60.0
"""Seconds without an answer after which the scheduler counts as lost."""
_HANDLING = 50_000_000
"""What a job costs beside its search, as an effort."""
_LATE, _GRACE = 3.0, 0.25
"""A job is late after this many times its usual time, and so many seconds more."""
_UNKNOWN_TASK, _MOST_DEMAND = 0.5e9, 2000
"""Dask takes a task that has never run to need half a second."""


@dataclass(eq=False)
class Errand:
    """A job on its way. `done` is called once, on the event loop; with None if the job is lost."""

    order: Order
    done: Callable[[Reply | None], None]
    sent: float = 0.0
    copies: dict[str, tuple[asyncio.Task[None], list[str]]] = field(default_factory=dict)
    """By Dask's key: what waits for the reply, and the workers that may run it."""


class Courier:
    """Any thread may call the public methods."""

    def __init__(self, client: Any, parcel: tuple[str, bytes]) -> None:
        self._client, self._loop = client, client.loop.asyncio_loop
        self._run = uuid.uuid4().hex
        self.roster = Roster(client, self._run, parcel)
        self.open_effort = 0.0
        self._errands: set[Errand] = set()
        self._unsent: dict[Errand, None] = {}
        self._paces: deque[tuple[float, int]] = deque([(0.2, _HANDLING)], maxlen=15)
        """The latest jobs' seconds from sending to reply, and their efforts."""
        self._demand: list[Any] = []
        self._heard = self._answered = time.monotonic()
        self._following = asyncio.run_coroutine_threadsafe(self._follow(), self._loop)

    def is_lost(self) -> bool:
        silent = time.monotonic() - self._heard > _SILENCE
        return silent or self._following.done() or self._client.status != "running"

    def send(self, errand: Errand) -> None:
        self._soon(self._send, errand)

    def cancel(self, errand: Errand) -> None:
        self._soon(self._drop, errand)

    def close(self) -> None:
        """Workers give up the jobs that they are running."""
        self._following.cancel()
        asyncio.run_coroutine_threadsafe(self._close(), self._loop).result(timeout=5)

    def _soon(self, function: Callable[..., None], *args: Any) -> None:
        with suppress(RuntimeError):  # The loop is closed, and `is_lost` says so.
            self._loop.call_soon_threadsafe(function, *args)

    async def _follow(self) -> None:
        while True:
            await self.roster.call_roll()
            self._heard = time.monotonic()
            self._show_demand()
            present = set(self.roster.loaded())
            for errand in list(self._errands):
                if all(present.isdisjoint(workers) for _, workers in errand.copies.values()):
                    self._settle(errand, None)
            await self._copy_late_jobs()
            await self.roster.look_for_a_stall(self._heard - self._answered < 1)
            await asyncio.sleep(_ROLL_CALL if self._errands else _EAGER_ROLL_CALL)

    def _show_demand(self) -> None:
        """Keep tasks that no worker can run, in step with the work that is open.

        An adaptive cluster sizes itself by the tasks that wait. Real jobs are few and short, and
        the rest of the work cannot be cut into jobs beforehand. Demand grows with the workers, so
        that one wild estimate does not start hundreds.
        """
        most = min(_MOST_DEMAND, 40 * (self.roster.threads() + 1))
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
        """A busy, paused or slow worker must not hold up the run. The first reply counts."""
        seconds, effort = map(sum, zip(*self._paces, strict=True))
        pace, now = seconds / effort, time.monotonic()
        # A short job may wait behind a long one of another run.
        longest = max((errand.order.quota for errand in self._errands), default=0)
        patience = _GRACE + _LATE * pace * (longest + _HANDLING)
        late = [errand for errand in self._errands if now - errand.sent > patience]
        if not late or not self.roster.ready():
            return
        holders = {key: x for x, keys in (await self._client.processing()).items() for key in keys}
        for errand in self._errands.intersection(late):
            slow = {holders[key] for key in errand.copies if key in holders}
            if set(self.roster.ready()) - slow:
                for address in slow:
                    self.roster.doubt(address)
                self._send(errand)

    def _send(self, errand: Errand) -> None:
        if not self._unsent:
            self._loop.call_later(_GATHERING, self._submit)
        self._unsent[errand] = None

    def _submit(self) -> None:
        errands, self._unsent = list(self._unsent), {}
        self._errands.update(errands)
        workers, keys = self.roster.ready(), [f"mdbkit_search-{uuid.uuid4().hex}" for _ in errands]
        futures = []
        if errands and workers:
            with suppress(Exception):
                runs, messages = [self._run] * len(keys), [pickle.dumps(x.order) for x in errands]
                futures = self._client.map(TASKS.work, runs, messages, key=keys, workers=workers)
        for errand, future in zip(errands, futures, strict=False):
            errand.sent = time.monotonic()
            waiting = self._loop.create_task(self._receive(errand, future))
            waiting.add_done_callback(lambda _, future=future: future.release())
            errand.copies[future.key] = (waiting, workers)
        for errand in errands:
            if not errand.copies:
                self._settle(errand, None if workers else Reply())

    async def _receive(self, errand: Errand, future: Any) -> None:
        key, sent, reply = future.key, errand.sent, None
        with suppress(Exception):
            reply = pickle.loads(await future)
        del errand.copies[key]
        if reply and reply.outcome:
            self._answered = time.monotonic()
            self._paces.append((self._answered - sent, reply.outcome.effort + _HANDLING))
        elif reply and reply.refusal:
            self.roster.refuse(reply.worker, reply.refusal)
        elif reply and not reply.error:
            self.roster.doubt(reply.worker)
        if (reply and (reply.outcome or reply.error)) or not errand.copies:
            self._settle(errand, reply)

    def _settle(self, errand: Errand, reply: Reply | None) -> None:
        if errand in self._errands:
            self._drop(errand)
            errand.done(reply)

    def _drop(self, errand: Errand) -> None:
        self._errands.discard(errand)
        self._unsent.pop(errand, None)
        for waiting, _ in errand.copies.values():
            waiting.cancel()

    async def _close(self) -> None:
        for errand in [*self._errands, *self._unsent]:
            self._drop(errand)
        while self._demand:
            self._demand.pop().release()
        self.roster.close()

        async def forget(address: str) -> None:
            with suppress(Exception):
                await asyncio.wait_for(
                    self._client.run(TASKS.forget, self._run, workers=[address]), 4
                )

        await asyncio.gather(*map(forget, self.roster.loaded()))
