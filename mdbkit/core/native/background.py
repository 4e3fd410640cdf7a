"""Shares the compiling of kernels among processes, since Numba compiles one thing at a time.

This process compiles a list of kernels from the front. Its children work from the back, and save
to the cache. The parent never waits for them: it compiles any kernel that is not yet in the cache.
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
"""The engine is a third of the work and cannot be split, so more children would only use memory."""
_KERNELS_PER_CHILD = 4
"""A child takes about as long to start as the parent takes to compile this many small kernels."""
_CHILD_SECONDS = 600
"""A child that is still running after this long is stuck, and ends itself."""
_POLL_SECONDS = 0.25
"""The timeout of each wait for the compiler. On some systems, an endless wait ignores Ctrl-C."""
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

    The compiling runs on another thread, which Ctrl-C does not stop: once interrupted, Numba may
    not work again in this process.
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
    """As `load_all`, but if `edges` is small, first try to run uncompiled kernels as Python."""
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
            _start_children(_missing(kernels))  # Another thread may have compiled some by now.
            yield
            for kernel in kernels:
                kernel.load()
        finally:
            stop_children()


@contextmanager
def _without_collections() -> Iterator[None]:
    """Pause the garbage collector, which only wastes time on the many live objects of Numba."""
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
    """Whether `sys.executable` is Python, and not a frozen application or one that embeds it."""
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
