"""Runs three searches in turns, until one proves the optimum or the time limit is reached.

They are the local searches (`walk.py`), the branch and bound (`tree.py`) and the engine of `solve`.
The tree is strongest on tall tables and the engine on sparse or almost complete ones. Kernels run
in short slices on the caller's thread, which checks the clock and Ctrl-C between them.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mdbkit.api import solve
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.native import clock
from mdbkit.core.native.background import load_or_defer
from mdbkit.core.problem import MAX_K, Problem
from mdbkit.core.results.answer import Stats, Status, StopReason
from mdbkit.core.results.block import Block
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.run.stops import reason_for
from mdbkit.missing.found import Found
from mdbkit.missing.holes import Mask, holes_of, list_marks, transpose
from mdbkit.missing.request import Request
from mdbkit.missing.search import incumbent
from mdbkit.missing.search.patterns import NO_BLOCK, count_twins, patterns_of, weigh_columns
from mdbkit.missing.search.scatter import count_pairs, scatter_bound
from mdbkit.missing.search.tree import easier_side, keep_branching, start_tree
from mdbkit.missing.search.walk import keep_walking, start_walk, try_prefixes
from mdbkit.missing.table_graph import TableGraph

KERNELS: tuple[Any, ...] = (
    *(keep_branching, keep_walking, try_prefixes, count_pairs),
    *(list_marks, transpose, count_twins, weigh_columns, incumbent.count_holes),
)
_FIRST_SLICE, _SLICE = 20_000, 5_000_000
"""The work in the first slice and in a full one (about 10 ms), in elementary operations."""
_FIRST_TURN, _TURN_GROWTH = 1.0, 3
_ENGINE_EDGES = 25_000_000
"""The most edges in a graph that the engine is given. It takes about 32 bytes an edge."""
_ENGINE_RATE, _EDGES_A_VERTEX = 4_000_000, 10
"""The engine's turn needs a second for every `_ENGINE_RATE` edges. A vertex counts as 10 edges."""
_CELLS_AN_EDGE = 20
"""This many cells of a table take as long as one edge of a graph, since only holes are listed."""
_LEAST_SECONDS = 0.5
"""With less time left, the steps that cannot be cut short are not begun."""
_AUTO_LIMIT, _AUTO_LIMIT_WITHOUT_HOPE = 10.0, 3.0


def search(mask: Mask, problem: Problem, request: Request) -> Found:
    """Ctrl-C returns the best block so far. Compiling does not count against the time limit."""
    load_or_defer(KERNELS, mask.size // _CELLS_AN_EDGE)
    run = _Run(mask, problem, request)
    try:
        run.take_turns()
    except KeyboardInterrupt as error:
        run.stop_reason = reason_for(error)
    return run.found()


class _Run:
    def __init__(self, mask: Mask, problem: Problem, request: Request) -> None:
        self._started = clock.now()
        self._problem, self._request = problem, request
        self._holes = holes_of(mask)
        self._graph = TableGraph(self._holes, self._holes.labels)
        self._tables = [patterns_of(self._holes, problem, side) for side in (LEFT, RIGHT)]
        self._tree = start_tree(
            easier_side(*self._tables), self._graph.edge_count if mask.size else NO_BLOCK
        )
        self._walks = [start_walk(self._tree.table)]
        self._from_engine: Block | None = None
        self._rounds = self._nodes = 0
        self.stop_reason: StopReason = "time_limit"

    def take_turns(self) -> None:
        self._search_holes(_FIRST_TURN / 4)
        if not self._is_over():
            self._walks += [start_walk(x) for x in self._tables if x is not self._tree.table]
        if not self._is_over() and self._seconds_left() > _LEAST_SECONDS:
            self._lower_ceiling(scatter_bound(self._tree.table))
        steps = [self._search_holes, self._search_graph]
        if self._graph.edge_count < self._holes.edge_count:
            steps.reverse()
        turn = _FIRST_TURN
        while not self._is_over():
            for step in steps:
                step(turn)
            turn *= _TURN_GROWTH

    def found(self) -> Found:
        block, values = self._best_block(), self._best
        if block is not None:
            block = incumbent.without_empty_lines(self._holes, self._problem, block)
            incumbent.check(self._holes, self._problem, block, values)
        status: Status
        if self._is_proved:
            status = "infeasible" if block is None else "optimal"
        else:
            status = "unknown" if block is None else "feasible"
        is_complete = self._is_proved and self.stop_reason == "time_limit"
        reason = "completed" if is_complete else self.stop_reason
        bound = max(0, values, self._tree.ceiling)
        seconds = clock.now() - self._started
        stats = Stats(solve_seconds=seconds, nodes=self._nodes, plugins={})
        return Found(
            self._holes, self._problem, block, max(0, values), bound, status, reason, stats
        )

    @property
    def _best(self) -> int:
        engine = self._from_engine.edges if self._from_engine else NO_BLOCK
        return max(engine, *(table.record for table in self._tables))

    @property
    def _is_proved(self) -> bool:
        return self._tree.ceiling <= self._best

    def _best_block(self) -> Sides | None:
        for side, table in enumerate(self._tables):
            if table.record == self._best != NO_BLOCK:
                cols = np.flatnonzero(table.record_cols).astype(np.int32)
                return incumbent.with_best_rows(self._holes, self._problem, side, cols)
        return self._from_engine.ids if self._from_engine else None

    def _lower_ceiling(self, bound: int | None) -> None:
        if bound is not None:
            self._tree.ceiling = min(self._tree.ceiling, bound)

    def _seconds_left(self) -> float:
        limit = self._request.time_limit
        if limit == "auto":
            is_far = self._tree.ceiling > 2 * self._best > 0
            is_hopeless = is_far and self._graph.edge_count > _ENGINE_EDGES
            limit = _AUTO_LIMIT_WITHOUT_HOPE if is_hopeless else _AUTO_LIMIT
        return (math.inf if limit is None else limit) - (clock.now() - self._started)

    def _is_over(self) -> bool:
        return self._is_proved or self.stop_reason != "time_limit" or self._seconds_left() <= 0

    def _search_holes(self, seconds: float) -> None:
        """Alternate the walks and the tree. The best walk gets three of every four walk slices."""
        until = clock.now() + seconds
        while not self._is_over() and clock.now() < until:
            work = min(_SLICE, _FIRST_SLICE << min(self._rounds, 20))
            ranked = sorted(self._walks, key=lambda walk: -walk.table.record)
            keep_walking(ranked[-1 if self._rounds % 4 == 3 else 0], work)
            self._nodes += keep_branching(self._tree, self._best, work)
            self._rounds += 1

    def _suits_engine(self, seconds: float) -> bool:
        edges = self._graph.edge_count
        size = edges + _EDGES_A_VERTEX * sum(self._graph.shape)
        fits = edges <= _ENGINE_EDGES and self._problem.k <= MAX_K
        return fits and seconds >= max(_LEAST_SECONDS, size / _ENGINE_RATE)

    def _search_graph(self, seconds: float) -> None:
        if self._is_over() or not self._suits_engine(min(seconds, self._seconds_left())):
            return
        graph, problem = self._graph, self._problem
        graph.targets  # noqa: B018  Builds the graph now, so that the time limit covers it.
        limit = max(0.0, min(seconds, self._seconds_left()))
        start = self.found().as_result(graph.labels) if self._best > NO_BLOCK else None
        result = solve(
            graph,
            problem.k,
            min_left=problem.min_size[LEFT],
            min_right=problem.min_size[RIGHT],
            require_left=list(problem.required[LEFT]),
            require_right=list(problem.required[RIGHT]),
            threads=self._request.threads,
            time_limit=limit,
            warm_start=start,
        )
        self._nodes += result.stats["nodes"]
        if result.blocks and result.edges > self._best:
            self._from_engine = result.blocks[0]
        self._lower_ceiling(NO_BLOCK if result.status == "infeasible" else result.upper_bound)
        if result.stop_reason in ("interrupt", "terminated"):
            self.stop_reason = result.stop_reason
