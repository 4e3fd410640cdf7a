"""Greedy edge-disjoint blocks: take the best, remove its edges, and repeat."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mdbkit.core.config.run_config import Config
from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.results.answer import Stats
from mdbkit.core.results.result import Result
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.run.stops import reason_for


def solve_disjoint(
    graph: Graph, config: Config, solve_one: Callable[[Graph, Config, list[Sides]], Result]
) -> Result:
    """Find up to `top` blocks, or all that have an edge. Each is optimal in the remaining graph.

    `solve_one` gets the remaining graph, the config, and the blocks removed so far.
    """
    first = last = solve_one(graph, config, [])
    blocks, stats, limit = list(first.blocks), first.stats, config.limits.time_limit
    proved = first.status != "feasible"
    top = config.problem.top
    while last.stop_reason in ("completed", "gap") and last.edges and len(blocks) != top:
        started = time.perf_counter()
        try:
            remainder = without(last.graph, last.blocks[0].ids)
            stats["solve_seconds"] += time.perf_counter() - started
            left = None if limit is None else max(0.0, limit - stats["solve_seconds"])
            last = solve_one(remainder, config.updated(time_limit=left), [b.ids for b in blocks])
        except KeyboardInterrupt as error:
            last = replace(last, stop_reason=reason_for(error))
            break
        blocks += last.blocks if last.edges else []
        proved &= last.status != "feasible"
        _add(stats, last.stats)
    reason = "gap" if last.stop_reason == "completed" and not proved else last.stop_reason
    status = first.status if reason == "completed" or not blocks else "feasible"
    return replace(first, status=status, stop_reason=reason, blocks=blocks)


def without(graph: Graph, block: Sides) -> Graph:
    """The graph less the block's edges."""
    inside = [np.zeros(count, bool) for count in graph.shape]
    inside[LEFT][block[LEFT]] = inside[RIGHT][block[RIGHT]] = True
    left, right = graph.edge_ids()
    stays = ~(inside[LEFT][left] & inside[RIGHT][right])
    return Graph.from_ids(left[stays], right[stays], *graph.labels)


def _add(total: Stats, more: Stats) -> None:
    total["solve_seconds"] += more["solve_seconds"]
    total["nodes"] += more["nodes"]
    total["effort"] = total.get("effort", 0) + more.get("effort", 0)
    for name, counters in more["plugins"].items():
        for key in ("calls", "pruned", "removed"):
            total["plugins"][name][key] += counters[key]
        if "seconds" in counters:
            total["plugins"][name]["seconds"] += counters["seconds"]
    if "engine_seconds" in more:
        total["engine_seconds"] += more["engine_seconds"]
        total["profile_samples"] += more["profile_samples"]
