"""Runs units of work on one thread, and hands unfinished work back as new units."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mdbkit.core.diagnosis.profile import ENGINE, Profile
from mdbkit.core.diagnosis.running import explain
from mdbkit.core.errors import PluginError
from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.search import engine
from mdbkit.core.search.convert import GONE, export_node
from mdbkit.core.search.memories import Memories
from mdbkit.core.search.node import REST
from mdbkit.core.search.oversize import is_indivisible, split_oversize
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.rule import Compiled
from mdbkit.core.search.subproblem import PASSED
from mdbkit.core.search.units import Roots, Subtree, Unit
from mdbkit.core.search.workspace import ENDLESS, STRATA, Stratum, allocate, matrix_words, reserve

SHARE, RETURN, ABANDON = 1, 2, 3
"""Requests to a running searcher: give some work away; hand all of it back; just stop."""

_HANDLING = 100_000
"""The effort of passing a unit between Python and the engine."""
_SPLITTING = 25
"""The effort of splitting an oversize subproblem, for each edge of the round's graph."""


@dataclass(frozen=True)
class Estimate:
    effort: float = 0.0
    cost: int = 0
    """The effort of the sample itself."""
    is_whole: bool = True
    """False if the sample was cut short; `effort` is then too low."""
    size: int = 0
    """About how many nodes of each depth the sample took."""
    tactic: int = 0


@dataclass
class Outcome:
    """What became of a unit. With no `leftover`, it is finished."""

    leftover: list[Unit] = field(default_factory=list)
    nodes: int = 0
    counters: list[tuple[int, int, int]] = field(default_factory=list)
    """Calls, pruned and removed, for each compiled plugin."""
    effort: int = 0
    seconds: float = 0.0
    has_ended: bool = False
    """Whether the job's improver has nothing more to try."""
    estimate: Estimate | None = None
    """The result, if the job was a sample."""


def _ignore(*_: object) -> None:
    pass


class Searcher:
    """One thread's workspace."""

    def __init__(
        self, rules: Sequence[Compiled], counts: tuple[int, int], best: Words, matrix_limit: int,
        profile: Profile | None = None,
    ) -> None:  # fmt: skip
        self._rules, self._profile = rules, profile or Profile()
        self._counts = counts
        self._most_k = 0
        self.work = allocate(counts, rules, best, matrix_limit)
        self.memories = Memories(self.work, rules)

    def enter(self, round_graph: RoundGraph, search: object | None = None) -> None:
        """Switch to `round_graph`. Plugins get back the thread words that they kept in `search`."""
        self._round = round_graph
        self.memories.enter(round_graph.tables, search)
        work, sub = self.work, self.work.sub
        if round_graph.k > self._most_k:
            self._most_k = round_graph.k
            reserve(work, work.matrix_limit, sum(self._counts), self._most_k)
        work.listing = round_graph.listing
        sub.graph, sub.k, sub.tactic = round_graph.graph, round_graph.k, round_graph.tactic
        for side in range(2):
            frame, own = work.frames[side], sub._sides[side]
            frame.origin, frame.input_ids = round_graph.origin[side], round_graph.input_ids[side]
            frame.vertices = round_graph.graph.count(side)
            frame.input_side = side ^ round_graph.row_side
            frame.problem_min = round_graph.problem_min[side]
            frame.problem_max = round_graph.problem_max[side]
            own.required = round_graph.required[side]
            own.required_count = len(round_graph.required[side])

    def run(
        self,
        unit: Unit,
        signal: Words,
        found: Callable[[Ids, Ids], object],
        donate: Callable[[Unit], object],
        quota: int = ENDLESS,
    ) -> Outcome:
        """Search a unit until it is finished, or `quota` effort or a request in `signal` ends it.

        `found` gets each block as left and right input ids, and `donate` the work given away.
        """
        work = self.work
        work.signal, work.quota, work.effort, work.weight = signal, max(1, quota), 0, 1.0
        self.begin(unit)
        leftover = self._search(unit, signal, found, donate)
        self.reset()
        effort = int(work.effort) + _HANDLING * (1 + len(leftover))
        return Outcome(leftover, *self._take_counters(), effort)

    def sample(
        self, units: list[Unit], size: int, quota: int, signal: Words, ceiling: float = math.inf
    ) -> Estimate:
        """Estimate the effort of `units`, by searching about `size` nodes of each depth.

        The sample is cut short once it has cost `quota`, or the estimate has passed `ceiling`.
        """
        work, spent = self.work, 0
        work.sample, work.random, work.estimate, work.ceiling = size, 1, 0.0, ceiling
        work.strata = Stratum.array(STRATA + 1)
        try:
            for unit in reversed(units):  # The largest tend to be last.
                outcome = self.run(unit, signal, _ignore, _ignore, quota - spent)
                spent += outcome.effort
                if outcome.leftover:
                    return Estimate(max(spent, work.estimate), spent, False)
        finally:
            work.sample = 0
        return Estimate(max(spent, work.estimate), spent, True, size, self._round.tactic)

    def _search(
        self,
        unit: Unit,
        signal: Words,
        found: Callable[[Ids, Ids], object],
        donate: Callable[[Unit], object],
    ) -> list[Unit]:
        while True:
            status = self.call(engine.search)
            self.work.effort += _HANDLING // 4 * self.work.found_count
            self._deliver(found)
            if status == engine.DONE:
                return []
            if status == engine.TOO_LARGE:
                self.work.effort += _SPLITTING * self._round.graph.edges
                parts = split_oversize(self._round, self.listed(), int(self.work.best[0]))
                return [*parts, *self._roots_left()]
            if status == engine.STACK_FULL or signal[0] == RETURN:
                return self._all_work_left()
            if signal[0] == ABANDON:
                return [unit]
            if status == engine.PAUSED and self.work.effort >= self.work.quota:
                return self._all_work_left()
            if signal[0] == SHARE:
                signal[0] = 0
                self._give_away(donate)

    def call(self, function: Any, *args: object) -> int:
        """Call a kernel that runs plugins, and name the plugin if it raises."""
        try:
            with self._profile.timing(self._running):
                for rule in self._rules:
                    if load := rule.load_later:
                        return function.try_as_python(load, self.work, *args)
                return function(self.work, *args)
        except (Exception, SystemExit) as error:
            if self.work.running < 0:
                raise
            name = self._running()
            cause = self.memories.shortage(self.work.running) or explain(error)
            raise PluginError(f"Plugin '{name}' failed during the search: {cause}") from error

    def begin(self, unit: Unit) -> None:
        work = self.work
        limits = self._round if isinstance(unit, Roots) else unit
        for side in range(2):
            own = work.sub._sides[side]
            own.min_size, own.max_size = limits.min_size[side], limits.max_size[side]
        if isinstance(unit, Roots):
            self._set_roots(unit.roots)
            return
        for side, vertices in enumerate(unit.vertices):
            own = work.sub._sides[side]
            own.length = len(vertices)
            own.vertices[: len(vertices)] = vertices
            own.roles[: len(vertices)] = unit.roles[side]
            own.places[vertices] = np.arange(1, len(vertices) + 1)
        work.moves, work.move_count, work.backward = unit.moves, len(unit.moves), unit.backward
        work.first_move, work.last_move = unit.pending.start, unit.pending.stop
        size = matrix_words(*map(len, unit.vertices))
        if size > work.matrix_limit and (len(unit.moves) or is_indivisible(unit)):
            reserve(work, size, sum(self._counts), self._most_k)

    def listed(self) -> Subtree:
        """The subproblem that is listed but not yet a node."""
        rows, cols = (self.work.sub._sides[side] for side in range(2))
        return Subtree(
            (rows.vertices[: rows.length].copy(), cols.vertices[: cols.length].copy()),
            (rows.roles[: rows.length].copy(), cols.roles[: cols.length].copy()),
            (rows.min_size, cols.min_size),
            (rows.max_size, cols.max_size),
        )

    def exported(self, depth: int) -> Subtree:
        """The stack's node at `depth` as a unit, without its dropped vertices."""
        node, sub = self.work.stack[depth], self.work.sub
        sides = [self.work.stack_sides[2 * depth + side] for side in range(2)]
        moves = np.empty(node._move_count, np.int64)
        export_node(self.work, depth, moves)
        vertices, roles = [], []
        for side, own in enumerate(sides):
            listing = sub._sides[side]
            mine = (moves != REST) & (moves & 1 == side)
            named = moves[mine] >> 2  # A branching may have dropped one of these since.
            listing.roles[named[listing.roles[named] == GONE]] = PASSED
            alive = listing.roles[: own.vertices] != GONE
            vertices.append(listing.vertices[: own.vertices][alive])
            roles.append(listing.roles[: own.vertices][alive])
            moves[mine] = 4 * (np.cumsum(alive) - 1)[named] + (moves[mine] & 3)
        return Subtree(
            (vertices[0], vertices[1]),
            (roles[0], roles[1]),
            (sides[0].min_size, sides[1].min_size),
            (sides[0].max_size, sides[1].max_size),
            moves,
            range(node._first, node._last) if len(moves) else range(0),
            bool(node._backward),
        )

    def _running(self) -> str:
        """The name of the plugin that is running. Any thread may ask."""
        index = self.work.running
        return ENGINE if index < 0 else self._rules[index].plugin.name

    def _set_roots(self, roots: range) -> None:
        work = self.work
        work.next_root, work.root_stop, work.root_step = roots.start, roots.stop, roots.step

    def _roots_left(self) -> list[Roots]:
        roots = range(self.work.next_root, self.work.root_stop, self.work.root_step or 1)
        return [Roots(roots)] if roots else []

    def _all_work_left(self) -> list[Unit]:
        """The unfinished work as units, in the order in which they would have been searched."""
        work = self.work
        stacked = (self.exported(depth) for depth in reversed(range(work.depth)))
        units: list[Unit] = [unit for unit in stacked if unit.pending]
        if work.sub.count(0):
            listed = self.listed()
            if work.move_count:
                pending = range(work.first_move, work.last_move)
                listed = replace(listed, moves=work.moves, pending=pending, backward=work.backward)
            units.append(listed)
        return [*units, *self._roots_left()]

    def _give_away(self, donate: Callable[[Unit], object]) -> None:
        """Donate half of the roots, or else half of the shallowest branches that can be spared."""
        work = self.work
        for left in self._roots_left():
            if work.depth or len(left.roots) > 1:
                self._set_roots(left.roots[1::2])
                donate(Roots(left.roots[::2]))
                return
        for depth in range(work.depth):
            node = work.stack[depth]
            first, last = node._first, node._last
            spare = (last - first + (depth < work.depth - 1)) // 2
            if spare:
                unit = self.exported(depth)
                if node._backward:
                    node._first, given = first + spare, range(first, first + spare)
                else:
                    node._last, given = last - spare, range(last - spare, last)
                donate(replace(unit, pending=given))
                return

    def _deliver(self, found: Callable[[Ids, Ids], object]) -> None:
        work = self.work
        buffer, at = work.found, 0
        for _ in range(work.found_count):
            middle = at + 2 + buffer.item(at)
            end = middle + buffer.item(at + 1)
            block = (buffer[at + 2 : middle], buffer[middle:end])
            found(block[self._round.row_side], block[1 - self._round.row_side])
            at = end
        work.found_count = work.found_length = 0

    def reset(self) -> None:
        work = self.work
        work.depth = work.move_count = 0
        self._set_roots(range(0))
        for side in range(2):
            own = work.sub._sides[side]
            own.places[own.vertices[: own.length]] = 0
            own.length = 0

    def _take_counters(self) -> tuple[int, list[tuple[int, int, int]]]:
        work, counters = self.work, []
        for index in range(len(self._rules)):
            rule = work.rules[index]
            counters.append((int(rule.calls), int(rule.pruned), int(rule.removed)))
            rule.calls = rule.pruned = rule.removed = 0
        nodes, work.nodes = int(work.nodes), 0
        return nodes, counters
