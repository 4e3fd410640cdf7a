"""The clock for time limits.

It stops while a kernel is compiled, or is run as Python to avoid compiling. A run therefore gets
equally far within its limit, whatever the cache holds.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_pauses = 0
_state: tuple[float, float | None] = (0.0, None)
"""The seconds that earlier pauses took, and when the present one began."""


def now() -> float:
    """Seconds since some fixed moment, less the pauses."""
    lost, paused_at = _state
    return (time.perf_counter() if paused_at is None else paused_at) - lost


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock for all threads. Pauses may overlap."""
    _count(1)
    try:
        yield
    finally:
        _count(-1)


def _count(change: int) -> None:
    global _pauses, _state
    with _lock:
        reading, real = now(), time.perf_counter()
        _pauses += change
        _state = (real - reading, real if _pauses else None)
