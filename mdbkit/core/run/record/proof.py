"""The record of the exact search. The proof is complete only when every round is closed."""

from __future__ import annotations

import logging
from dataclasses import dataclass, replace

from mdbkit.core.framework.windows import Ceiling, Round
from mdbkit.core.results.profile import DEGREES, SEARCH
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.jobs import RoundSearch
from mdbkit.core.run.record import ceilings
from mdbkit.core.run.record.ceilings import Cells
from mdbkit.core.run.record.snapshot import OpenRound, OpenWork, SavedSearch
from mdbkit.core.search.round_graph import RoundGraph

log = logging.getLogger("mdbkit")


@dataclass(frozen=True)
class Waiting:
    """The state of a part that is not begun, or is set aside because it lies within the gap."""

    gap_floor: int = -1


@dataclass(frozen=True)
class Searching:
    """The state of a part whose graph is prepared, and whose units are being dealt."""

    search: RoundSearch
    gap_floor: int
    """The `SavedSearch.gap_floor` of the part's checkpoint, or -1 if there was none."""


@dataclass(eq=False)
class Part:
    """A round that is not closed. It starts as `Waiting`, or as a checkpoint's `SavedSearch`."""

    round: Round
    cells: Cells
    state: Waiting | SavedSearch | Searching = Waiting()

    @property
    def search(self) -> RoundSearch | None:
        return self.state.search if isinstance(self.state, Searching) else None

    @property
    def bound(self) -> int:
        return ceilings.highest(self.cells)

    def cap(self, edges: int) -> None:
        self.cells = tuple(replace(cell, edges=min(cell.edges, edges)) for cell in self.cells)

    def drop_search(self) -> None:
        if self.search:
            self.search.is_dropped, self.state = True, Waiting()


class Proof:
    """The open parts, in the order of the schedule. Only the driver's thread may use it."""

    def __init__(self, context: Context, open_work: OpenWork) -> None:
        assert open_work.rounds is not None
        self._context = context
        self.done, self.is_final = open_work.done, open_work.is_final
        self.parts = [
            Part(item.round, self._first_cells(item), item.begun or Waiting())
            for item in open_work.rounds
        ]

    def bound(self) -> int:
        """An upper bound on the edges of any block that the search has not seen yet."""
        return max((part.bound for part in self.parts), default=-1)

    def open_work(self) -> OpenWork:
        rounds = tuple(self._open_round(part) for part in self.parts)
        return OpenWork(rounds, self.done, self.is_final)

    def begin(self, part: Part) -> None:
        """Prepare the part's graph and start its search, unless preparing rules the part out."""
        context, saved = self._context, part.state if isinstance(part.state, SavedSearch) else None
        context.check_stop()
        best = saved.best if saved else context.goal
        window = saved.window if saved else self.window(part.round, part.cells)
        if window and not saved:
            window = context.tactics.choose_for(window)
        earlier = self._reductions()
        prepared = window and prepare.prepare_round(context, window, best)
        acted = [name for name, count in self._reductions() if (name, count) not in earlier]
        bound = prepared[1] if prepared else -1
        self._cap(part, max(bound, self._floor(part)), acted[-1] if acted else DEGREES)
        if window and prepared:
            units = saved.units if saved and _is_of(saved, prepared[0]) else None
            search = RoundSearch(context, window, best, prepared[0], units)
            part.state = Searching(search, part.state.gap_floor)
        else:
            part.state = Waiting()

    def window(self, round_: Round, cells: Cells) -> Round | None:
        """The window that a search of the round would now have; None if nothing is left in it."""
        return ceilings.trimmed(round_, cells, self._context.goal)

    def restart(self, part: Part) -> None:
        """Search the part afresh, with the tactic that has won since."""
        part.drop_search()
        self.begin(part)

    def close_rounds(self) -> None:
        """Drop the rounds that cannot hold a better block.

        A round that only the allowed gap rules out is no longer searched, but stays open.
        """
        for part in self.parts:
            if part.search and part.search.is_finished:
                self._cap(part, self._floor(part), SEARCH)
            if part.search and (part.search.is_finished or part.bound <= self._context.goal):
                part.drop_search()
        left = [part for part in self.parts if part.bound > self._context.threshold]
        self.done += len(self.parts) - len(left)
        self._keep(left)

    def lower(self, ceiling: Ceiling, source: str) -> int:
        """Apply a prover's ceiling. Returns the highest old bound of a cell it lowered, or -1."""
        cut, before = -1, self.bound()
        for part in self.parts:
            cells = ceilings.lowered(part.cells, ceiling, self._context.threshold)
            gone = set(part.cells) - set(cells)
            cut, part.cells = max(cut, ceilings.highest(gone)), cells
        self._credit(source, before)
        return cut

    def cells(self) -> Cells:
        return tuple(cell for part in self.parts for cell in part.cells)

    def planned(self, rounds: list[Round]) -> list[Part] | Ceiling:
        """Divide the open cells among `rounds`, as parts, without changing the proof.

        If `rounds` leave out a cell that could hold a better block, return that cell instead. An
        existing part is reused if a round gives it the same cells and the same row side.
        """
        unplanned, parts = self.cells(), []
        present = {self._shapes(part): part for part in self.parts}
        for round_ in dict.fromkeys(rounds):
            part = Part(round_, ceilings.within(unplanned, round_))
            window = Ceiling(-1, round_.min_size, round_.max_size)
            unplanned = ceilings.lowered(unplanned, window, -1)
            if part.cells:
                parts.append(present.get(self._shapes(part), part))
        for cell in unplanned:
            if self._by_degrees(cell) > self._context.threshold:
                return cell
        return parts

    def replan(self, rounds: list[Round]) -> Ceiling | None:
        """Switch to `rounds`. If they leave out shapes that matter, return those and do nothing."""
        parts = self.planned(rounds)
        if isinstance(parts, Ceiling):
            return parts
        self._keep(parts)
        return None

    def _shapes(self, part: Part) -> tuple[int, frozenset[Ceiling]]:
        return part.round.row_side, frozenset(part.cells)

    def _keep(self, parts: list[Part]) -> None:
        for part in self.parts:
            if part.search and part not in parts:
                part.drop_search()
        self.parts = parts

    def _cap(self, part: Part, edges: int, source: str) -> None:
        before = self.bound()
        part.cap(edges)
        self._credit(source, before)

    def _credit(self, source: str, before: int) -> None:
        """Record `source` as `bound_by` if the run's upper bound has fallen below `before`."""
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
        """The most edges of a block that the part's finished units may have skipped."""
        return max(self._context.goal, part.state.gap_floor)

    def _open_round(self, part: Part) -> OpenRound:
        state = part.state
        if not isinstance(state, Searching):
            return OpenRound(part.round, part.cells, None if isinstance(state, Waiting) else state)
        search, floor = (
            state.search,
            self._floor(part) if self._context.limits.gap else state.gap_floor,
        )
        saved = SavedSearch(
            search.window, search.best, *_identity(search.graph), search.open_units(), floor
        )
        return OpenRound(part.round, part.cells, saved)


def _identity(graph: RoundGraph) -> tuple[str, tuple[int, int]]:
    return graph.digest, (graph.graph.count(0), graph.graph.count(1))


def _is_of(saved: SavedSearch, graph: RoundGraph) -> bool:
    """Whether the saved units belong to this graph. Warns if they do not."""
    if (saved.digest, saved.counts) == _identity(graph):
        return True
    what = "graph, or a plugin's table," if graph.tables else "graph"
    log.warning("The open round's %s is not the one that was saved, so it starts again.", what)
    return False
