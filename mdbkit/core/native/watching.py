"""Lets the command line show how far compiling has come. It imports nothing heavy."""

from collections.abc import Callable
from contextlib import AbstractContextManager

watcher: Callable[[Callable[[], int], int], AbstractContextManager[object]] | None = None
"""If set, `watcher(count_done, total)` gives a context that is entered while kernels compile."""
