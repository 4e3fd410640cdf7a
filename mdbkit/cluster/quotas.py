"""Sizes a cluster's jobs: long enough to dwarf Dask's overhead, short enough to end promptly."""

from __future__ import annotations

from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.executor import Load

_SHORTEST, _LONG, _LONGEST = 100_000_000, 300_000_000, 1_000_000_000
"""Quotas. Dask's handling would dominate a shorter job, and a longer one delays the run's end."""
_PER_CORE = 5_000_000
"""Every job of a cluster passes through one process, so more cores need longer jobs."""
_WHILE_IDLE = 0.3
"""Idle cores must wait for a job to return work, so quotas then shrink, to this share at least."""
_LAST_JOBS = 20
"""The run is near its end when each core has this many jobs left, or fewer in a small cluster."""


def size_jobs(load: Load, cores: int, scale: float) -> tuple[int, Packing]:
    done, left, long = load.done / cores, load.left / cores, max(_LONG, _PER_CORE * cores)
    # `left` can be far too low, and then it must not make jobs short for the rest of the run.
    usual = max(min(left / 2, max(long, done / 20)), done / 60, _SHORTEST)
    quota = min(usual, _LONGEST) * max(_WHILE_IDLE, min(1, load.busy / cores))
    is_near_end = left / scale < min(_LAST_JOBS, 2 * cores) * long
    packing = Packing.LARGEST_FIRST if is_near_end else Packing.DEEPEST_FIRST
    return max(1, int(quota * scale)), packing
