"""How long a job should be, so that neither its handling nor the last job counts for much."""

from __future__ import annotations

from mdbkit.core.run.execution.batches import Packing

_SHORTEST, _LONGEST = 50_000_000, 300_000_000
_SHORTEST_REMOTE, _LONGEST_REMOTE = 100_000_000, 1_000_000_000
_PER_CORE = 5_000_000
"""Every job of a cluster passes through one process, so more cores need longer jobs."""
_WHILE_IDLE = 0.3
_LAST_JOBS = 20
"""The end is near when each core has so many jobs left, or fewer in a small cluster."""


def for_threads(done: float) -> float:
    """`done` is the effort so far, for each core."""
    return min(max(done // 10, _SHORTEST), _LONGEST)


def for_workers(done: float, left: float, cores: int, busy: int) -> float:
    """`done` and `left` are for each core. Idle cores wait for a job to bring work back."""
    longest = max(_long(cores), done / 20)
    # `left` can be far too low, and then it must not make jobs short for the rest of the run.
    usual = max(min(left / 2, longest), done / 60, _SHORTEST_REMOTE)
    return min(usual, _LONGEST_REMOTE) * max(_WHILE_IDLE, min(1, busy / cores))


def packing_for_workers(left: float, cores: int) -> Packing:
    is_near_end = left < min(_LAST_JOBS, 2 * cores) * _long(cores)
    return Packing.LARGEST_FIRST if is_near_end else Packing.DEEPEST_FIRST


def _long(cores: int) -> int:
    return max(_LONGEST, _PER_CORE * cores)
