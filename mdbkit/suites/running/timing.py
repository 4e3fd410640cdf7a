"""Times one solve, without the time that it spends compiling.

This file imports nothing from mdbkit, because the benchmarks also load it with other releases.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any

from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

_NEGLIGIBLE = 0.01
"""A run is made again if compiling and warming up may have taken more than this share of it."""
_WARM_UP = 0.005
"""The seconds that a process's first run may lose to lazy imports and to memory's first use."""
_WIND_DOWN = 2.0
"""The seconds that a run's threads may take to end, once it has answered."""
STUCK = "a step went on after the run was told to stop"


def timed(
    solve: Callable[[], Any],
    time_limit: float | None,
    set_limit: Callable[[float | None], None],
    is_first: bool,
) -> dict[str, Any]:
    """Time `solve`, and return the fields of an Outcome. `note` is STUCK if a thread still runs.

    `set_limit` tells the parent how long to wait. `is_first` marks the process's first run.
    """
    for is_last in (False, True):
        others = set(threading.enumerate())
        set_limit(time_limit)
        with event.install_listener("numba:compiler_lock", event.TimingListener()) as compiler:
            started, cpu_started = time.perf_counter(), time.process_time()
            result = solve()
            wall, cpu = time.perf_counter() - started, time.process_time() - cpu_started
            is_interrupted = result.stop_reason in ("interrupt", "terminated")
            is_stuck = not is_interrupted and not _threads_end(others, set_limit)
        compiling = compiler.duration if compiler.done else 0.0
        is_clean = compiling + _WARM_UP * is_first <= _NEGLIGIBLE * wall
        if is_clean or is_last or is_stuck or is_interrupted:
            break
    return {
        **fields_of(result),
        "seconds": min(result.stats["solve_seconds"], max(0.0, wall - compiling)),
        "cpu_seconds": max(0.0, cpu - compiling),
        "note": STUCK if is_stuck else "",
    }


def fields_of(result: Any) -> dict[str, Any]:
    """The fields of an Outcome that come from `result`."""
    return {
        "status": result.status,
        "stop_reason": result.stop_reason,
        "edges": int(result.edges),
        "upper_bound": int(result.upper_bound),
        "left_size": len(result.left),
        "right_size": len(result.right),
        "missing": len(result.missing),
        "block_edges": [int(block.edges) for block in result.blocks],
        "seconds": result.stats["solve_seconds"],
        "nodes": int(result.stats["nodes"]),
        "effort": result.stats.get("effort"),
        "plugins": result.stats["plugins"],
    }


def _threads_end(others: set[threading.Thread], set_limit: Callable[[float | None], None]) -> bool:
    """Wait for the run's threads, and return whether all ended. One left would slow later runs."""
    ours = [thread for thread in set(threading.enumerate()) - others if thread.name == "mdbkit"]
    deadline = time.perf_counter() + _WIND_DOWN
    for thread in ours:
        thread.join(max(0.0, deadline - time.perf_counter()))
        if thread.is_alive():
            # A thread that was stopped while it compiled is not stuck, however long that takes.
            set_limit(None)
            with global_compiler_lock:
                set_limit(_WIND_DOWN)
            thread.join(_WIND_DOWN / 4)
        if thread.is_alive():
            return False
    return True
