"""Runs a kernel as Python, with the integer semantics of compiled code.

Compiled code reads every item as a 64-bit integer, and stores as many bits as fit. NumPy would
keep a sum of `uint8` items in 8 bits, take `True + True` for `True`, and refuse to store 256.

A *trial* runs a kernel as Python to avoid compiling it. Each read or write is a *step*, and a
process has a fixed allowance of steps. A trial logs the old value at each write, so that it can be
undone when the allowance runs out. The compiled kernel then starts from the same memory, and the
caller cannot tell which of the two answered.
"""

from __future__ import annotations

import math
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

_SIGN, _MASK = 2**63, 2**64 - 1
_INTEGERS = (int, np.integer)
_INDICES = (*_INTEGERS, slice)
_NEGATIVE = "index {} is negative, and compiled code does not count from the end"

TRIAL_STEPS = 1_500_000
"""The reads and writes that all the trials of a process may make: about two seconds' worth."""
_STEPS_PER_EDGE = 100
"""A low estimate: even a sparse graph, with almost no search, takes about twice this per edge."""


class Abandoned(Exception):
    """A trial was undone. The kernel has to be compiled."""


class Allowance:
    """The steps that are left. Threads share it without a lock, since it need not be exact."""

    def __init__(self, steps: float) -> None:
        self.steps = steps


class Call:
    """One kernel call that runs as Python."""

    def __init__(self, allowance: Allowance, undoable: bool) -> None:
        self._allowance = allowance
        self._replaced: deque[tuple[np.ndarray, Any, Any]] = deque(maxlen=None if undoable else 0)

    def step(self) -> None:
        self._allowance.steps -= 1
        if self._allowance.steps < 0:
            raise Abandoned

    def write(self, array: np.ndarray, index: Any, value: Any) -> None:
        self.step()
        old = array[index].copy() if isinstance(index, slice) else array.item(index)
        self._replaced.append((array, index, old))
        np.ndarray.__setitem__(array, index, value)

    def undo(self) -> None:
        for array, index, old in reversed(self._replaced):
            np.ndarray.__setitem__(array, index, old)


class _Thread(threading.local):
    call: Call | None = None


thread = _Thread()
"""`thread.call` is the kernel call that this thread is running as Python, if any."""
_trials = Allowance(TRIAL_STEPS)


class Word(int):
    """An integer whose arithmetic wraps at 64 bits, as tricks with bitsets rely on."""

    __slots__ = ()


def wrapped(value: int) -> int:
    return ((value + _SIGN) & _MASK) - _SIGN


def _wrapping(operation: Callable[..., Any]) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        value = operation(*operands)
        return value if value is NotImplemented else Word(wrapped(value))

    return method


for _name in ("add", "sub", "mul", "and", "or", "xor", "lshift", "rshift", "floordiv", "mod"):
    for _method in (f"__{_name}__", f"__r{_name}__"):
        setattr(Word, _method, _wrapping(getattr(int, _method)))
for _method in ("__neg__", "__invert__"):
    setattr(Word, _method, _wrapping(getattr(int, _method)))


class Pointer(np.ndarray):
    """A view of an array. In a kernel, its items are read and written as compiled code does it."""

    def __getitem__(self, index: Any) -> Any:
        call = thread.call
        if call is None or not isinstance(index, _INTEGERS):
            return super().__getitem__(index)
        if index < 0:
            raise IndexError(_NEGATIVE.format(index))
        call.step()
        return Word(self.item(index)) if self.itemsize == 8 else self.item(index)

    def __setitem__(self, index: Any, value: Any) -> None:
        call = thread.call
        if call is None or not isinstance(index, _INDICES):
            return super().__setitem__(index, value)
        if not isinstance(index, slice):
            if index < 0:
                raise IndexError(_NEGATIVE.format(index))
            bits = 8 * self.itemsize
            lowest = -(1 << bits - 1) if self.dtype.kind == "i" else 0
            value = (int(value) - lowest) % (1 << bits) + lowest
        return call.write(self, index, value)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    def __array_wrap__(self, array: Any, _context: Any = None, return_scalar: bool = False) -> Any:
        """Make NumPy's operations on a `Pointer` return plain arrays and scalars."""
        return array[()] if return_scalar else array


def run(function: Callable[..., Any], arguments: list[Any], call: Call | None = None) -> Any:
    """Call a kernel's function as Python. Without `call`, it has no step limit and no undo."""
    outer, thread.call = thread.call, call or Call(Allowance(math.inf), undoable=False)
    try:
        value = function(*arguments)
    finally:
        thread.call = outer
    return int(value) if isinstance(value, _INTEGERS) else value


def trial(function: Callable[..., Any], arguments: list[Any]) -> Any:
    """Call a kernel's function as Python. If the steps run out, undo it and raise Abandoned.

    An error abandons the trial too, so that only the compiled kernel reports errors.
    """
    call = Call(_trials, undoable=True)
    try:
        call.step()
        with np.errstate(over="ignore"):
            return run(function, arguments, call)
    except BaseException as error:
        call.undo()
        if not isinstance(error, Exception):  # Ctrl-C.
            raise
        end_trials()
        raise Abandoned from error


def is_worth_a_trial(edges: int) -> bool:
    """Whether the steps that are left may be enough for a graph with this many `edges`."""
    return os.environ.get("MDBKIT_INTERPRET") != "0" and edges * _STEPS_PER_EDGE < _trials.steps


def end_trials() -> None:
    """From now on, this process compiles every kernel that it calls."""
    _trials.steps = -math.inf
