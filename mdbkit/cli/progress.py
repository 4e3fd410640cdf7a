"""The live line that a long run, or compiling, shows on a terminal."""

import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from mdbkit.core.results.progress import Progress, percent, rough_time

_ERASE = "\r\x1b[K"
_REDRAW_SECONDS = 0.5


@contextmanager
def live_line() -> Iterator[Callable[[str], None] | None]:
    """Yield a function that rewrites one line of standard error, or None off a terminal.

    The line is erased at the end.
    """
    if not sys.stderr.isatty():
        yield None
        return
    try:
        yield _rewrite
    finally:
        _rewrite("")


@contextmanager
def progress_line(step: str = "round") -> Iterator[Callable[[Progress], None] | None]:
    """A progress callback that writes to a live line, or None off a terminal."""
    with live_line() as rewrite:
        yield partial(_show, step) if rewrite else None


@contextmanager
def compiling_line(count_done: Callable[[], int], total: int) -> Iterator[None]:
    """Show how many kernels are compiled. A thread draws the line, since the caller's is busy."""
    started, ended = time.perf_counter(), threading.Event()

    def draw() -> None:
        while not ended.wait(_REDRAW_SECONDS):
            seconds = time.perf_counter() - started
            _rewrite(f"{seconds:.0f} s  compiling: {count_done()} of {total} kernels")

    drawer = threading.Thread(target=draw, name="mdbkit-progress", daemon=True)
    drawer.start()
    try:
        yield
    finally:
        ended.set()
        drawer.join()
        _rewrite("")


def _show(name: str, progress: Progress) -> None:
    step = f"{name} {progress.round}/{progress.rounds}" if progress.round else "starting"
    gap, left = progress.gap, progress.remaining_seconds
    parts = [
        f"{progress.seconds:.0f} s  best {progress.edges:,}  bound {progress.upper_bound:,}",
        *([] if gap is None else [f"gap {percent(gap)}"]),
        *([] if left is None else [f"{rough_time(left)} left"]),
        f"{step}  {progress.nodes:,} nodes",
    ]
    _rewrite("  ".join(parts))


def _rewrite(line: str) -> None:
    width = shutil.get_terminal_size().columns - 1
    print(_ERASE + line[:width], end="", file=sys.stderr, flush=True)
