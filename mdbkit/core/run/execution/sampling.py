"""Estimates the effort of units from samples of their search. No answer depends on an estimate."""

from __future__ import annotations

from dataclasses import replace

from mdbkit.core.native.pointers import Words
from mdbkit.core.search.searcher import Estimate, Searcher
from mdbkit.core.search.units import Unit

_SIZES = (8, 32, 128, 512)
"""An estimate is off by a factor of about 1.5 at the first size, and 1.2 at the second. Smaller
samples miss the large subtrees so often that they can be a hundred times too low."""
_GROWTH = 3
"""A sample costs about so many times as much as the one before it."""
_WORTH = 0.03
"""A larger sample is worth up to this share of the effort that it estimates."""
_QUICK_SIZE = 4
_CUT_SHORT = 4
"""A unit whose sample was cut short is taken to need so many times what that had seen."""


def estimate(searcher: Searcher, units: list[Unit], quota: int, signal: Words) -> Estimate:
    """Of all the units together. It takes larger samples while they are cheap, and matter."""
    best, cost = Estimate(is_whole=False), 0
    for size in _SIZES:
        found = searcher.sample(units, size, quota - cost, signal)
        cost += found.cost
        best = found if found.is_whole or not best.is_whole else best
        if not found.is_whole or _GROWTH * found.cost > min(quota - cost, _WORTH * found.effort):
            break
    return replace(best, cost=cost)


def sized(searcher: Searcher, units: list[Unit], quota: int, signal: Words) -> list[Unit]:
    """Each unit with its size. The largest tend to be last, so they get most of `quota`."""
    done, size = [], 0.0
    for unit in reversed(units):
        if quota > 0:
            found = searcher.sample([unit], _QUICK_SIZE, quota // 2, signal)
            size, quota = found.effort * (1 if found.is_whole else _CUT_SHORT), quota - found.cost
        else:
            size = unit.size or size / 2
        done.append(replace(unit, size=max(size, 1)))
    return done[::-1]
