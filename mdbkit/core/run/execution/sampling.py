"""Estimates the effort of units from samples of their search. No answer depends on an estimate."""

from __future__ import annotations

import math
from dataclasses import replace

from mdbkit.core.native.pointers import Words
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.searcher import Estimate, Searcher
from mdbkit.core.search.units import Unit

_SIZES = (8, 32, 128, 512)
"""The sample sizes, in nodes for each depth. An estimate is off by a factor of about 1.5 at the
first size, and 1.2 at the second. Smaller samples miss the large subtrees so often that they can be
a hundred times too low."""
_GROWTH = 3
"""A sample costs about this many times as much as one of the previous size."""
_WORTH = 0.03
"""A larger sample is taken only if it costs at most this share of the estimated effort."""
_SAMPLING_ERROR = 2.5
"""Two estimates can be told apart if their relative difference exceeds this / sqrt(sample size)."""
_QUICK_SIZE = 4
_CUT_SHORT = 4
"""If a unit's sample was cut short, its estimate is multiplied by this."""


def clear_factor(size: int) -> float:
    """The factor by which two estimates from samples of `size` must differ to be told apart."""
    return 1 + _SAMPLING_ERROR / math.sqrt(size or 1)


def estimate(
    searcher: Searcher, graphs: list[RoundGraph], units: list[Unit], quota: int, signal: Words
) -> Estimate:
    """Estimate the total effort of `units` under the cheapest of `graphs`, one for each tactic.

    The tactics that may still win are sampled again at larger sizes, while that fits `quota` and is
    cheap compared with the estimate.
    """
    best, cost = Estimate(is_whole=False), 0
    for size in _SIZES:
        found = _sample_each(searcher, graphs, units, size, quota - cost, signal)
        winner = min(found, key=rank)
        best = winner if winner.is_whole or not best.is_whole else best
        cost += sum(x.cost for x in found)
        close = sorted((x for x in found if x.is_whole), key=rank)
        close = [x for x in close if x.effort <= clear_factor(size) * winner.effort]
        next_cost = _GROWTH * sum(x.cost for x in close)
        if not close or next_cost > min(quota - cost, _WORTH * winner.effort):
            break
        graphs = [replace(graphs[0], tactic=x.tactic) for x in close]
    return replace(best, cost=cost)


def rank(found: Estimate) -> tuple[bool, float]:
    """A sort key: cheapest first, with the estimates whose samples were cut short last."""
    return not found.is_whole, found.effort


def _sample_each(
    searcher: Searcher, graphs: list[RoundGraph], units: list[Unit], size: int, quota: int,
    signal: Words,
) -> list[Estimate]:  # fmt: skip
    """Sample each graph with the full `quota`, but stop once it clearly loses to an earlier one."""
    found: list[Estimate] = []
    for graph in graphs:
        least = min((x.effort for x in found if x.is_whole), default=math.inf)
        searcher.enter(graph)
        found.append(searcher.sample(units, size, quota, signal, clear_factor(size) * least))
    return found


def sized(searcher: Searcher, units: list[Unit], quota: int, signal: Words) -> list[Unit]:
    """Estimate each unit's size. The last units tend to be largest, so they get most of `quota`."""
    done, size = [], 0.0
    for unit in reversed(units):
        if quota > 0:
            found = searcher.sample([unit], _QUICK_SIZE, quota // 2, signal)
            size, quota = found.effort * (1 if found.is_whole else _CUT_SHORT), quota - found.cost
        else:
            size = unit.size or size / 2
        done.append(replace(unit, size=max(size, 1)))
    return done[::-1]
