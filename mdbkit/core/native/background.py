"""Compiles a kernel in a second process, since Numba compiles one thing at a time."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from mdbkit.core.native.kernel import Kernel


@contextmanager
def compiling(kernel: Kernel) -> Iterator[None]:
    """Fill the cache for a module's kernel meanwhile. If that fails, loading it compiles it."""
    child = None
    if (os.cpu_count() or 1) > 1 and sys.executable and not kernel.is_ready():
        module, name = kernel.function.__module__, kernel.function.__name__
        command = [sys.executable, "-P", "-c", f"import {module}; {module}.{name}.load()"]
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            child = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    try:
        yield
        if child:
            child.wait()
    finally:
        if child:
            child.kill()
            child.wait()
