"""The steps before the search: heuristics, the schedule, and each round's graph and tables."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np

from mdbkit.core.framework.stage import Stage
from mdbkit.core.framework.windows import Ceiling, Round
from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.run.context import Context
from mdbkit.core.search.restrict import Keep, restrict
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.sparse import SparseGraph, view

T = TypeVar("T")
Window = tuple[tuple[int, int], tuple[int, int]]


def run_heuristics(context: Context) -> None:
    """Run each heuristic and offer its blocks to the pool, which ignores invalid ones."""
    stage = context.informed
    for use in context.pipeline.of("heuristic"):
        context.count(use.plugin, calls=1)
        with use.blamed(), context.profile.timing(use.plugin.name):
            for left, right in use(stage) or ():
                context.pool.offer(left, right, use.plugin.name)
                if context.whole.stopped:
                    break
        context.check_stop()


def make_schedule(context: Context, stage: Stage | None = None) -> list[Round]:
    (use,) = context.pipeline.of("schedule")
    context.count(use.plugin, calls=1)
    with use.blamed(), context.profile.timing(use.plugin.name):
        rounds = list(use(stage or context.whole))
        if not all(isinstance(item, Round) for item in rounds):
            raise TypeError("a schedule must give Round objects")
    context.check_stop()
    return rounds


def round_ceiling(context: Context, round_: Round) -> Ceiling:
    """The round's window, cut to the user's limits, with the bound that degrees give for it."""
    window = _window(context.whole, round_)
    return Ceiling(context.whole.shapes.bound(*window), *window)


def preparing_effort(context: Context) -> int:
    """The approximate effort of one call of `prepare_round`."""
    return 400_000 + 6 * context.graph.edge_count


def prepare_round(context: Context, round_: Round, best: int) -> tuple[RoundGraph, int] | None:
    """The round's graph and a bound on its blocks, or None if none has more than `best` edges.

    The result depends on the arguments alone, so another process can make the same graph.
    """
    whole, side = context.whole, round_.row_side
    window = _tighten(whole, _window(whole, round_), best)
    if window is None:
        return None
    stage = replace(
        whole,
        graph=view(context.graph, side),
        min_size=_turn(window[0], side),
        max_size=_turn(window[1], side),
        required=_turn(whole.required, side),
        _best=np.array([best]),
        _row_side=side,
        _input_ids=context.input_ids and _turn(context.input_ids, side),
    )
    origin: tuple[Ids, Ids] | None = None
    for use in context.pipeline.of("graph_reduction"):
        with context.reducing, use.blamed(), context.profile.timing(use.plugin.name):
            keep = use(stage)
            if not isinstance(keep, Keep | None):
                raise TypeError("a graph reduction must return a Keep or None")
            kept = None if keep is None or stage.stopped else restrict(stage.graph, keep)
        context.check_stop()
        context.count(use.plugin, calls=1)
        if kept is not None:
            graph, old = kept
            smaller = _move(stage, graph, old)
            context.count(use.plugin, 0, smaller is None, stage.graph.edges - graph.edges)
            if smaller is None:
                return None
            stage = smaller
            origin = _through(origin, old)
    if origin is None:
        graph, origin = restrict(stage.graph, Keep())
        renumbered = _move(stage, graph, origin)
        if renumbered is None:
            return None
        stage = renumbered
    bound = stage.shapes.bound(stage.min_size, stage.max_size)
    if bound <= best:
        return None
    problem = context.problem
    round_graph = RoundGraph(
        stage.graph,
        side,
        origin,
        problem.k,
        stage.min_size,
        stage.max_size,
        _turn(problem.min_size, side),
        _turn(problem.max_size, side),
        stage.required,
        listing=problem.top is not None,
        input_ids=(stage.input_vertices(0), stage.input_vertices(1)),
        tables=_make_tables(context, stage),
        tactic=round_.tactic,
        tactics=max((use.count_tactics(stage) for use in context.pipeline.tactical), default=0),
    )
    return round_graph, bound


def _make_tables(context: Context, stage: Stage) -> dict[int, Words]:
    tables = {}
    for index, use in enumerate(context.pipeline.compiled):
        if use.plugin.table:
            with context.reducing, context.profile.timing(use.plugin.name):
                tables[index] = use.table(stage)
            context.check_stop()
    return tables


def _through(ids: tuple[Ids, Ids] | None, old: tuple[Ids, Ids]) -> tuple[Ids, Ids]:
    """Map a subgraph's `old` vertex numbers through `ids`, or keep them if `ids` is None."""
    return old if ids is None else (ids[0][old[0]], ids[1][old[1]])


def _turn(pair: tuple[T, T], row_side: int) -> tuple[T, T]:
    return pair[row_side], pair[1 - row_side]


def _window(whole: Stage, round_: Round) -> Window:
    low = tuple(map(max, whole.min_size, round_.min_size))
    high = tuple(map(min, whole.max_size, round_.max_size))
    return (low[0], low[1]), (high[0], high[1])


def _tighten(stage: Stage, window: Window, best: int) -> Window | None:
    """Narrow `window` to the shapes that could beat `best`, or return None if there are none.

    A block with at most `a` vertices on one side needs more than `best / a` on the other.
    """
    low, high = list(window[0]), list(window[1])
    for side in (0, 1, 0, 1):
        high[side] = min(high[side], stage.shapes.largest(side, low[1 - side]))
        if high[side] < low[side]:
            return None
        low[1 - side] = max(low[1 - side], best // high[side] + 1)
    return ((low[0], low[1]), (high[0], high[1])) if low[0] <= high[0] else None


def _move(stage: Stage, graph: SparseGraph, old: tuple[Ids, Ids]) -> Stage | None:
    """`stage` moved to the subgraph, or None if no valid block there can beat `stage.best`."""
    if graph.count(0) < stage.min_size[0] or graph.count(1) < stage.min_size[1]:
        return None
    required = list(stage.required)
    for side, wanted in enumerate(stage.required):
        if len(wanted):
            required[side] = np.flatnonzero(np.isin(old[side], wanted)).astype(np.int32)
            if len(required[side]) < len(wanted):
                return None
    input_ids = _through(stage._input_ids, old)
    moved = replace(stage, graph=graph, required=(required[0], required[1]), _input_ids=input_ids)
    window = _tighten(moved, (stage.min_size, stage.max_size), stage.best)
    return None if window is None else moved.but(min_size=window[0], max_size=window[1])
