"""Owns the record of open work. A run is complete only when every unit is accounted for."""

from __future__ import annotations

import itertools
import time
from collections import deque
from dataclasses import dataclass
from queue import Empty
from typing import Protocol

from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context, Stopped
from mdbkit.core.run.executor import Donated, Executor, Failed
from mdbkit.core.search.searcher import ABANDON, RETURN, SHARE
from mdbkit.core.search.units import Roots, Unit
from mdbkit.core.stage import Round

_SHARE_AFTER = 0.001
"""Seconds that a unit runs, or that pass after a request, before it is asked to share."""
_POLL = 0.02


@dataclass
class OpenRound:
    """A round that has begun. Its units belong to the graph prepared with `best`."""

    best: int
    digest: str
    units: list[Unit]


@dataclass
class Agenda:
    """The work that is left: the rounds from `index` on, the first perhaps part done."""

    rounds: list[Round] | None = None
    index: int = 0
    open: OpenRound | None = None


class Journal(Protocol):
    """Keeps the agenda somewhere safe."""

    def is_due(self) -> bool: ...

    def save(self, agenda: Agenda) -> None:
        """Every block of the work that is not on the agenda is already in the ledger."""


class Driver:
    def __init__(
        self,
        context: Context,
        executor: Executor,
        agenda: Agenda | None = None,
        journal: Journal | None = None,
    ) -> None:
        self.context, self.executor, self.journal = context, executor, journal
        self.agenda = agenda or Agenda()
        self.complete = False
        self._bounds = [context.graph.edge_count]
        self._tickets = itertools.count()

    def open_bound(self) -> int:
        """No block that is still unseen has more edges. Any thread may ask, at any time."""
        return max(self._bounds, default=-1)

    def run(self) -> None:
        try:
            self._run_rounds()
            self.complete = True
        except Stopped:
            pass
        finally:
            self.executor.close()
        if self.journal:
            self.journal.save(self.agenda)

    def _run_rounds(self) -> None:
        context, agenda = self.context, self.agenda
        self._bounds = [prepare.round_bound(context, Round())]
        if agenda.rounds is None:
            context.check_stop()
            prepare.run_heuristics(context)
            agenda.rounds = prepare.make_schedule(context)
        bounds = [prepare.round_bound(context, item) for item in agenda.rounds[agenda.index :]]
        self._bounds = bounds
        while agenda.index < len(agenda.rounds):
            if self._bounds[0] > context.ledger.threshold[0]:
                self._run_round(agenda.rounds[agenda.index])
            agenda.index, agenda.open = agenda.index + 1, None
            self._bounds = self._bounds[1:]

    def _run_round(self, round_: Round) -> None:
        context, agenda = self.context, self.agenda
        context.check_stop()
        if self.journal and self.journal.is_due():
            self.journal.save(agenda)
        best = agenda.open.best if agenda.open else int(context.ledger.threshold[0])
        prepared = prepare.prepare_round(context, round_, best)
        if prepared is None:
            return
        round_graph, bound = prepared
        self._bounds[0] = min(self._bounds[0], bound)
        digest = round_graph.digest if self.journal else ""
        if agenda.open is None or agenda.open.digest != digest:
            agenda.open = OpenRound(best, digest, [Roots(range(round_graph.graph.count(0)))])
        self.executor.enter(round_, best, round_graph)
        while agenda.open.units and self._bounds[0] > context.ledger.threshold[0]:
            context.check_stop()
            agenda.open.units = self._search(agenda.open.units)
            if self.journal and self.journal.is_due():
                self.journal.save(agenda)

    def _search(self, units: list[Unit]) -> list[Unit]:
        """Keep the executor busy until the units are done or must pause. Returns what is left."""
        waiting = deque(units)
        running: dict[int, float] = {}  # By ticket, since when a unit has not been asked to share.
        pause = 0
        while running or (waiting and not pause):
            if pause:
                for ticket in running:
                    self.executor.request(ticket, pause)
            else:
                self._hand_out(waiting, running)
            idle = not pause and len(running) < self.executor.slots()
            try:
                event = self.executor.events.get(timeout=_SHARE_AFTER if idle else _POLL)
            except Empty:
                pass
            else:
                if isinstance(event, Failed):
                    raise event.error
                if isinstance(event, Donated):
                    waiting.append(event.unit)
                else:
                    del running[event.ticket]
                    self.context.account(event.outcome)
                    waiting.extendleft(reversed(event.outcome.leftover))
            pause = pause or self._reason_to_pause()
        return list(waiting)

    def _hand_out(self, waiting: deque[Unit], running: dict[int, float]) -> None:
        now, slots = time.perf_counter(), self.executor.slots()
        while waiting and len(running) < slots:
            ticket = next(self._tickets)
            running[ticket] = now
            self.executor.submit(ticket, waiting.popleft())
        for ticket in sorted(running, key=running.__getitem__)[: max(0, slots - len(running))]:
            if now - running[ticket] >= _SHARE_AFTER:
                running[ticket] = now
                self.executor.request(ticket, SHARE)

    def _reason_to_pause(self) -> int:
        if self._bounds[0] <= self.context.ledger.threshold[0]:
            return ABANDON
        if self.context.stop_cell[0]:
            return RETURN if self.journal else ABANDON
        return RETURN if self.journal and self.journal.is_due() else 0
