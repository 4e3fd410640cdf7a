"""Packs units into jobs.

A cluster's jobs are costly to start and cannot be asked to share, so none of them should be tiny,
and none should hide a large unit near the end. Workers estimate the `size` of each unit that they
hand back. Sizes only steer the packing: every unit is dealt whole or in parts, whatever they say.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections import deque
from enum import Enum, auto

from mdbkit.core.search.units import Unit

_PIECES = 2
"""A job holds several pieces, since the halves of a unit are often far from equal."""
_RESERVE = 2
"""How many units to keep back, for the next core whose job ends early."""
_FILL, _SLACK = 1.3, 1.5
"""As multiples of the quota: the most work to pack into a job, and the effort that the job may
spend. The second is larger so that most jobs finish their units."""


class Packing(Enum):
    SINGLY = auto()
    """One unit a job, for threads."""
    DEEPEST_FIRST = auto()
    """Depth-first order, which keeps the number of open units small however long the run is."""
    LARGEST_FIRST = auto()
    """For the end of a run, so that only small units are left for its last moments."""


def pack(
    waiting: deque[Unit], free: int, quota: int, packing: Packing, opening: int
) -> list[tuple[list[Unit], int]]:
    """Take up to `free` jobs of about `quota` effort from `waiting`, each as (units, own quota).

    A unit that is of unknown size, or too large and not divided, gets the short quota `opening`, so
    that it soon comes back in parts with sizes.
    """
    if packing is Packing.SINGLY or free <= 0:
        return [([waiting.popleft()], quota) for _ in range(min(free, len(waiting)))]
    hurry = packing is Packing.LARGEST_FIRST or len(waiting) < free + _RESERVE
    if hurry:
        _cut_largest(waiting, quota / _PIECES, 2 * _PIECES * free)
    jobs: list[tuple[list[Unit], int]] = []
    while waiting and len(jobs) < free:
        units = [waiting.popleft()]
        size = units[0].size
        if not size or (hurry and size > _SLACK * quota):
            jobs.append((units, opening))
            continue
        room, kept = (_FILL * quota, 0) if hurry else (math.inf, _RESERVE)
        while len(waiting) > kept and size < quota and 0 < waiting[0].size <= room - size:
            size += waiting[0].size
            units.append(waiting.popleft())
        jobs.append((units, int(_SLACK * quota)))
    return jobs


def _cut_largest(waiting: deque[Unit], piece: float, most: int) -> None:
    """Sort `waiting`, largest first, and halve units larger than `piece`, up to `most` times."""
    # Ties go in a scattered order, since neighbouring parts of a unit are large or small together.
    ties = (number * 2654435761 % 2**32 for number in itertools.count())
    heap = [(-(unit.size or math.inf), next(ties), unit) for unit in waiting]
    heapq.heapify(heap)
    waiting.clear()
    while heap:
        unit = heapq.heappop(heap)[2]
        halves = unit.split() if most and unit.size > piece else [unit]
        if len(halves) == 1:
            waiting.append(unit)
            continue
        most -= 1
        for half in halves:
            heapq.heappush(heap, (-half.size, next(ties), half))
