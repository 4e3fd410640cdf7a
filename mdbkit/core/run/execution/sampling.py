"""Estimates the effort of units from samples of their search. No answer depends on an estimate."""

from __future__ import annotations

from dataclasses import replace

from mdbkit.core.native.pointers import Words
from mdbkit.core.search.searcher import Estimate, Searcher
from mdbkit.core.search.units import Unit

_SIZES = (2, 8, 32, 128)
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
        if not found.is_whole or 3 * found.cost > min(quota - cost, found.effort / 30):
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
