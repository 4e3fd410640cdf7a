"""Lets the command line show how far compiling has come. It imports nothing heavy."""

from collections.abc import Callable
from contextlib import AbstractContextManager

watcher: Callable[[Callable[[], int], int], AbstractContextManager[object]] | None = None
"""Is entered while kernels compile, with a function that counts those done, and the total."""
