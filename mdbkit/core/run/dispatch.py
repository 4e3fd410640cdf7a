"""Keeps an executor busy with one round's units, and knows at every moment which are open."""

from __future__ import annotations

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from queue import Empty

from mdbkit.core.run.context import Context
from mdbkit.core.run.executor import Donated, Event, Executor, Failed
from mdbkit.core.search.searcher import RETURN, SHARE
from mdbkit.core.search.units import Unit

_POLL = 0.02


class Dispatcher:
    """`run` belongs to the driver's thread; any thread may call the other public methods."""

    def __init__(
        self, context: Context, executor: Executor, units: list[Unit], tickets: Iterator[int]
    ) -> None:
        self._context, self._executor, self._tickets = context, executor, tickets
        self._lock = threading.Lock()
        self._waiting = deque(units)
        self._running: dict[int, list[Unit]] = {}
        self._undisturbed: dict[int, float] = {}
        """By ticket, since when a job has not been asked to share; the longest first."""
        self._last_asked = 0.0
        self._recalled: list[int] | None = None

    def run(self, reason_to_pause: Callable[[], int]) -> bool:
        """Search until no unit is left (True), or until all have obeyed a request to pause."""
        executor, pause = self._executor, 0
        while self._running or (self._waiting and not pause):
            idle = False
            if pause:
                for ticket in self._running:
                    executor.request(ticket, pause)
            else:
                idle = self._hand_out()
            try:
                event = executor.events.get(
                    timeout=min(executor.patience, _POLL) if idle else _POLL
                )
            except Empty:
                pass
            else:
                self._take(event)
            pause = pause or reason_to_pause()
        return not self._waiting

    def recall(self) -> bool:
        """Have the running jobs hand back what is left of them. True once they all have.

        The search goes on meanwhile, but nothing is shared until `open_units` is called.
        """
        with self._lock:
            if self._recalled is None:
                self._recalled = list(self._running)
            return self._running.keys().isdisjoint(self._recalled)

    def open_units(self) -> list[Unit]:
        """All that is not finished. A running job counts whole, as it was handed out."""
        with self._lock:
            self._recalled = None
            return [*(unit for job in self._running.values() for unit in job), *self._waiting]

    def _hand_out(self) -> bool:
        """Fill the free slots. True if some stay idle."""
        executor, now = self._executor, time.perf_counter()
        slots = executor.slots()
        with self._lock:
            free, recalled = slots - len(self._running), self._recalled
            jobs = {next(self._tickets): job for job in deal(self._waiting, free, executor.batches)}
            self._running.update(jobs)
        for ticket, job in jobs.items():
            self._undisturbed[ticket] = now
            executor.submit(ticket, job)
        idle = free - len(jobs)
        for ticket in recalled or ():
            executor.request(ticket, RETURN)
        if idle > 0 and recalled is None and now - self._last_asked >= executor.patience:
            for ticket, since in list(self._undisturbed.items())[:idle]:
                if now - since >= executor.patience:
                    del self._undisturbed[ticket]
                    self._undisturbed[ticket] = self._last_asked = now
                    executor.request(ticket, SHARE)
        return idle > 0

    def _take(self, event: Event) -> None:
        if isinstance(event, Failed):
            raise event.error
        with self._lock:
            if isinstance(event, Donated):
                self._waiting.append(event.unit)
            else:
                self._context.account(event.outcome)
                del self._running[event.ticket], self._undisturbed[event.ticket]
                self._waiting.extendleft(reversed(event.outcome.leftover))


def deal(waiting: deque[Unit], free: int, batches: bool) -> list[list[Unit]]:
    """Take jobs for up to `free` slots from `waiting`: one unit each, or else all in batches.

    A stack comes back deepest node first, so its last unit tends to be the largest. That one is
    split, to give every batch a part.
    """
    if free <= 0 or not waiting:
        return []
    if not batches:
        return [[waiting.popleft()] for _ in range(min(free, len(waiting)))]
    parts = [waiting.pop()]
    while len(parts) < free:
        finer = [half for part in parts for half in part.split()]
        if len(finer) == len(parts):
            break
        parts = finer
    units = [*waiting, *parts]
    waiting.clear()
    return [units[start::free] for start in range(min(free, len(units)))]
