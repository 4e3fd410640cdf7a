"""Compiles a function once for one signature, and keeps the machine code on disk."""

from __future__ import annotations

import logging
import threading
import typing
from collections.abc import Callable, Sequence
from functools import cache, cached_property
from types import FunctionType
from typing import Any, TypeVar

from numba import njit, types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from mdbkit.core.native import store
from mdbkit.core.native.digest import digest
from mdbkit.core.native.pointers import INNER, JIT
from mdbkit.core.native.struct import StructType, converter, numba_type

F = TypeVar("F", bound=Callable[..., Any])

_LOADED: dict[str, Any] = {}
_LOCK = threading.RLock()


def helper(function: F) -> F:
    """Let compiled code call this function. Python still calls it as it is."""
    return register_jitable(**INNER)(function)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It runs without the GIL and returns an int or None.

    Annotate each argument as int, float, bool, Words, Ids, Marks or a struct such as SparseGraph.
    """
    return typing.cast(F, Kernel(function))


class Kernel:
    """Python calls it, unless it is `by_address`: then only compiled code may."""

    def __init__(
        self,
        function: Callable[..., Any],
        arguments: Sequence[Any] = (),
        result: Any = None,
        by_address: bool = False,
    ) -> None:
        self.function: Any = function
        self._declared = (tuple(arguments), result)
        self._options = INNER if by_address else {"nogil": True, "no_cfunc_wrapper": True}
        self.__doc__ = function.__doc__

    @cached_property
    def _signature(self) -> tuple[tuple[Any, ...], Any]:
        if self._declared[0]:
            return self._declared
        hints = typing.get_type_hints(self.function)
        result = types.int64 if hints.pop("return", None) is int else types.none
        return tuple(map(numba_type, hints.values())), result

    @cached_property
    def _key(self) -> str:
        arguments, result = self._signature
        structs = [kind.python_class for kind in arguments if isinstance(kind, StructType)]
        return digest(self.function, structs, f"{arguments} {result} {self._options}")

    @cached_property
    def compiled(self) -> Any:
        """Numba's compile result, from memory, from disk or made now."""
        with _LOCK, global_compiler_lock:
            if not self.is_ready():
                _LOADED[self._key] = self._compile(self._key)
            return _LOADED[self._key]

    def is_ready(self) -> bool:
        """Whether it needs no compiling. If it is on disk, this loads it."""
        if not JIT or self._key in _LOADED:
            return True
        with _LOCK, global_compiler_lock:
            if self._key not in _LOADED and (found := store.load(self._key)):
                _LOADED[self._key] = found
            return self._key in _LOADED

    def load(self) -> None:
        if JIT:
            self.compiled  # noqa: B018

    @property
    def address(self) -> int:
        """Where compiled code can call the kernel, by Numba's own calling convention."""
        return self.compiled.library.get_pointer_to_function(self.compiled.fndesc.llvm_func_name)

    def __call__(self, *args: Any) -> Any:
        if not JIT:
            return self.function(*args)
        values = [convert(value) for convert, value in zip(self._converters, args, strict=True)]
        return self.compiled.entry_point(*values)

    @cached_property
    def _converters(self) -> list[Callable[[Any], Any]]:
        return [converter(kind) for kind in self._signature[0]]

    def _compile(self, key: str) -> Any:
        _announce()
        source = self.function
        function = FunctionType(
            source.__code__, source.__globals__, None, source.__defaults__, source.__closure__
        )
        # Machine code is linked by name, so two versions of a function must not share one.
        function.__qualname__ = f"{source.__name__}_{key}"
        arguments, result = self._signature
        dispatcher = njit(**self._options)(function)
        dispatcher.compile(result(*arguments))
        compiled = dispatcher.overloads[arguments]
        store.save(key, compiled)
        return compiled


@cache
def _announce() -> None:
    logging.getLogger("mdbkit").info("compiling kernels; later runs reuse them")
