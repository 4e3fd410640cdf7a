"""The exact search: the record of open work. It is complete only when every round is closed."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace

from mdbkit.core.framework.windows import Ceiling, Round
from mdbkit.core.results.profile import DEGREES, SEARCH
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.jobs import RoundSearch, SearchJob
from mdbkit.core.run.record import ceilings
from mdbkit.core.run.record.ceilings import Cells
from mdbkit.core.run.record.snapshot import OpenRound, OpenWork, SavedSearch
from mdbkit.core.search.searcher import Outcome

log = logging.getLogger("mdbkit")

_MOST_AT_ONCE = 6
"""Rounds in progress on a cluster. Every worker holds the graph of each."""


@dataclass(eq=False)
class Part:
    """A round that is not closed."""

    round: Round
    cells: Cells
    saved: SavedSearch | None = None
    """Work from a checkpoint, until it is taken up."""
    search: RoundSearch | None = None

    @property
    def bound(self) -> int:
        return ceilings.highest(self.cells)

    def cap(self, edges: int) -> None:
        self.cells = tuple(replace(cell, edges=min(cell.edges, edges)) for cell in self.cells)


class Proof:
    """It belongs to the driver's thread, but any thread may use `bound` and `open_work`."""

    def __init__(self, context: Context, open_work: OpenWork) -> None:
        assert open_work.rounds is not None
        self._context = context
        self.done, self.is_final = open_work.done, open_work.is_final
        self.effort, self.seconds = 0, 0.0
        self.parts = [
            Part(item.round, self._first_cells(item), item.begun) for item in open_work.rounds
        ]

    def bound(self) -> int:
        """No block that is still unseen has more edges."""
        return max((part.bound for part in self.parts), default=-1)

    def open_work(self) -> OpenWork:
        rounds = tuple(self._open_round(part) for part in self.parts)
        return OpenWork(rounds, self.done, self.is_final)

    def deal(self, free: int, quota: int, packing: Packing) -> list[SearchJob]:
        """Jobs for up to `free` slots, from the earliest rounds."""
        jobs: list[SearchJob] = []
        begun = 0
        for part in self.parts:
            if len(jobs) >= free or begun == (1 if packing is Packing.SINGLY else _MOST_AT_ONCE):
                break
            if part.search is None and part.bound > self._context.goal:
                self._begin(part)
            if part.search:
                jobs += part.search.deal(free - len(jobs), quota, packing)
                begun += 1
        return jobs

    def take(self, job: SearchJob, outcome: Outcome) -> None:
        job.search.take(job, outcome)
        self.effort += outcome.effort
        self.seconds += outcome.seconds

    def close_rounds(self) -> None:
        """Forget the rounds that cannot hold a better block. One within a gap stays, unsearched."""
        for part in self.parts:
            if part.search and part.search.is_finished:
                self._cap(part, self._floor(part), SEARCH)
            if part.search and (part.search.is_finished or part.bound <= self._context.goal):
                part.search.is_dropped, part.search, part.saved = True, None, None
        left = [part for part in self.parts if part.bound > self._context.threshold]
        self.done += len(self.parts) - len(left)
        self._keep(left)

    def lower(self, ceiling: Ceiling, source: str) -> int:
        """Returns the highest bound that the prover's ceiling has cut into, or -1."""
        cut, before = -1, self.bound()
        for part in self.parts:
            cells = ceilings.lowered(part.cells, ceiling, self._context.threshold)
            gone = set(part.cells) - set(cells)
            cut, part.cells = max(cut, ceilings.highest(gone)), cells
        self._credit(source, before)
        return cut

    def cells(self) -> Cells:
        return tuple(cell for part in self.parts for cell in part.cells)

    def replan(self, rounds: list[Round]) -> None:
        """Search what is open in other rounds. A plan that leaves some shape out is not taken."""
        old, unplanned, parts = {part.round: part for part in self.parts}, self.cells(), []
        for round_ in dict.fromkeys(rounds):
            cells = ceilings.within(unplanned, round_)
            window = Ceiling(-1, round_.min_size, round_.max_size)
            unplanned = ceilings.lowered(unplanned, window, -1)
            if round_ in old and set(cells) == set(old[round_].cells):
                parts.append(old[round_])
            elif cells:
                parts.append(Part(round_, cells))
        if all(self._by_degrees(cell) <= self._context.threshold for cell in unplanned):
            self._keep(parts)

    def _keep(self, parts: list[Part]) -> None:
        for part in self.parts:
            if part.search and part not in parts:
                part.search.is_dropped = True
        self.parts = parts

    def _cap(self, part: Part, edges: int, source: str) -> None:
        before = self.bound()
        part.cap(edges)
        self._credit(source, before)

    def _credit(self, source: str, before: int) -> None:
        """Name the source of a step, if the run's upper bound has fallen with it."""
        if max(self.bound(), self._context.pool.edges) < before:
            self._context.bound_by = source

    def _reductions(self) -> list[tuple[str, int]]:
        """Each graph reduction's name, and a count that rises whenever it removes something."""
        return [
            (name, stats["pruned"] + stats["removed"])
            for name, stats in self._context.plugin_stats.items()
            if stats["kind"] == "graph_reduction"
        ]

    def _by_degrees(self, cell: Ceiling) -> int:
        return min(cell.edges, self._context.whole.shapes.bound(cell.min_size, cell.max_size))

    def _first_cells(self, item: OpenRound) -> Cells:
        if item.cells is not None:
            return item.cells
        return (prepare.round_ceiling(self._context, item.round),)

    def _floor(self, part: Part) -> int:
        """The part's finished units may have passed over blocks of up to so many edges."""
        return max(self._context.goal, part.saved.gap_floor if part.saved else -1)

    def _begin(self, part: Part) -> None:
        context, saved = self._context, part.saved
        context.check_stop()
        best = saved.best if saved else context.goal
        window = saved.window if saved else ceilings.trimmed(part.round, part.cells, best)
        earlier = self._reductions()
        prepared = window and prepare.prepare_round(context, window, best)
        acted = [name for name, count in self._reductions() if (name, count) not in earlier]
        source = acted[-1] if acted else DEGREES
        if not (window and prepared):
            self._cap(part, self._floor(part), source)
            part.saved = None
            return
        graph, bound = prepared
        self._cap(part, max(bound, self._floor(part)), source)
        counts = (graph.graph.count(0), graph.graph.count(1))
        if saved and (saved.digest, saved.counts) != (graph.digest, counts):
            what = "graph, or a plugin's table," if graph.tables else "graph"
            log.warning(
                "The open round's %s is not the one that was saved, so it starts again.", what
            )
            saved = None
        part.search = RoundSearch(context, window, best, graph, saved.units if saved else None)

    def _open_round(self, part: Part) -> OpenRound:
        """The driver's thread changes the part meanwhile, so the order of reading matters."""
        saved, search = part.saved, part.search
        if search is None:
            return OpenRound(part.round, part.cells, saved)
        graph, units = search.graph, search.open_units()
        floor = max(
            self._context.goal if self._context.limits.gap else -1,
            saved.gap_floor if saved else -1,
        )
        counts = (graph.graph.count(0), graph.graph.count(1))
        begun = SavedSearch(search.window, search.best, graph.digest, counts, units, floor)
        return OpenRound(part.round, part.cells, begun)
