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
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress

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
    missing = [kernel for kernel in dict.fromkeys(kernels) if not kernel.is_ready()]
    if not missing:
        yield
        return

    def count_done() -> int:
        return sum(kernel.is_loaded or kernel.is_stored() for kernel in missing)

    watcher = watching.watcher
    interpreted.end_trials()
    with clock.paused(), global_compiler_lock:
        missing = [kernel for kernel in missing if not kernel.is_ready()]  # By another thread.
        announce()
        try:
            _start_children(missing)
            with watcher(count_done, len(missing)) if watcher else nullcontext():
                yield
                for kernel in missing:
                    kernel.load()
        finally:
            stop_children()


def load_all(kernels: Sequence[Kernel]) -> None:
    """Load these built-in kernels. Put the slowest to compile first."""
    with compiling(kernels):
        pass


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
    gc.set_threshold(100_000)  # Numba makes many objects and little garbage.
    for recipe in recipes:
        os.write(1, b".")
        value, *makers = map(pkgutil.resolve_name, recipe.split(","))
        for make in makers:
            value = make(value)
        value.load()
    os._exit(0)
