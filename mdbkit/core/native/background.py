"""Shares the compiling of kernels among processes, since Numba compiles one thing at a time.

This process takes a list of kernels from the front, and its children take it from the back and
fill the cache. It never waits for them: what it does not find in the cache, it compiles itself.
"""

import atexit
import ctypes
import faulthandler
import gc
import os
import pkgutil
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any

from numba.core.compiler_lock import global_compiler_lock

from mdbkit.core.cores import usable_cores
from mdbkit.core.native import clock, interpreted, store, watching
from mdbkit.core.native.kernel import Kernel, announce

_MOST_CHILDREN = 3
"""The engine is a third of the work and cannot be split, so more would only take memory."""
_KERNELS_PER_CHILD = 4
"""A child takes about as long to start as this process takes to compile so many small kernels."""
_CHILD_SECONDS = 600
"""A child that is still running after this long is stuck, and ends itself."""
_POLL_SECONDS = 0.25
"""A wait without a limit does not notice Ctrl-C on every system."""
_PR_SET_PDEATHSIG = 1
_CHILD = f"""
import sys
recipes, *sys.path[:] = sys.argv[1:]
from {__name__} import serve
serve(recipes.split())
"""

_children: dict[subprocess.Popen[bytes], int] = {}
"""The running children, each with the id of the process that started it."""


@contextmanager
def compiling(kernels: Sequence[Kernel]) -> Iterator[None]:
    """Load these built-in kernels by the end of the block. Put the slowest to compile first."""
    missing = _missing(kernels)
    if missing:
        with _watched(missing), _shared(missing):
            yield
    else:
        yield


def load_all(kernels: Sequence[Kernel]) -> None:
    """Load these built-in kernels. Put the slowest to compile first.

    Another thread compiles, and goes on after Ctrl-C. Interrupted, Numba may never work again.
    """
    if not (missing := _missing(kernels)):
        return
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            with _shared(missing):
                pass
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    threading.Thread(target=work, name="mdbkit", daemon=True).start()
    with _watched(missing):
        while not wait([outcome], _POLL_SECONDS).done:
            pass
    outcome.result()


def load_or_defer(kernels: Sequence[Kernel], edges: int) -> None:
    """As `load_all`, but a problem of few edges first tries the kernels as Python."""
    if interpreted.is_worth_a_trial(edges) and not all(kernel.is_ready() for kernel in kernels):
        for kernel in kernels:
            kernel.defer(lambda: load_all(kernels))
    else:
        load_all(kernels)


@atexit.register
def stop_children() -> None:
    """End the children. A program that leaves by `os._exit` calls this first."""
    for child, parent in list(_children.items()):
        if parent == os.getpid():  # A fork inherits the list.
            with child:
                child.kill()
        _children.pop(child, None)


def _missing(kernels: Sequence[Kernel]) -> list[Kernel]:
    return [kernel for kernel in dict.fromkeys(kernels) if not kernel.is_ready()]


def _watched(kernels: Sequence[Kernel]) -> AbstractContextManager[object]:
    def count_done() -> int:
        return sum(kernel.is_loaded or kernel.is_stored() for kernel in kernels)

    return watching.watcher(count_done, len(kernels)) if watching.watcher else nullcontext()


@contextmanager
def _shared(kernels: Sequence[Kernel]) -> Iterator[None]:
    """Start the children, run the block, and then load every kernel."""
    interpreted.end_trials()
    with clock.paused(), global_compiler_lock, _without_collections():
        announce()
        try:
            _start_children(_missing(kernels))  # Another thread may have held the lock for them.
            yield
            for kernel in kernels:
                kernel.load()
        finally:
            stop_children()


@contextmanager
def _without_collections() -> Iterator[None]:
    """Numba makes many objects and little garbage, so looking for cycles would only take time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _start_children(kernels: Sequence[Kernel]) -> None:
    count = min(usable_cores() - 1, _MOST_CHILDREN, len(kernels) // _KERNELS_PER_CHILD)
    if not (count and _has_interpreter() and store.writable_folder()):
        return
    recipes = [kernel.recipe for kernel in reversed(kernels[1:])]
    for index in range(count):
        share = " ".join(recipes[index::count])
        command = [sys.executable, "-P", "-c", _CHILD, share, *map(str, sys.path)]
        nothing = subprocess.DEVNULL
        with suppress(OSError):
            child = subprocess.Popen(command, stdin=nothing, stdout=subprocess.PIPE, stderr=nothing)
            _children[child] = os.getpid()


def _has_interpreter() -> bool:
    """In a frozen application, or one that embeds Python, `sys.executable` is the application."""
    frozen = getattr(sys, "frozen", False) or "__compiled__" in globals()
    return not frozen and os.path.basename(sys.executable or "").lower().startswith("python")


def serve(recipes: list[str]) -> None:
    """A child's work: compile each kernel into the cache. See `Kernel.recipe`.

    If the parent is killed, Linux kills the child. Elsewhere its next write to the parent fails.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    faulthandler.dump_traceback_later(_CHILD_SECONDS, exit=True)
    gc.disable()
    for recipe in recipes:
        os.write(1, b".")
        _made_by(recipe).load()
    os._exit(0)


def _made_by(recipe: str) -> Any:
    value, *makers = map(pkgutil.resolve_name, recipe.split(","))
    for make in makers:
        value = make(value)
    return value
