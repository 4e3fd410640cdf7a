"""Compiles a function once for one signature, and keeps the machine code on disk."""

from __future__ import annotations

import inspect
import logging
import typing
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, TypeVar

from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import register_jitable

from mdbkit.core.native import clock, digest, extensions, interpreted, linking, store
from mdbkit.core.native.pointers import INNER, JIT
from mdbkit.core.native.snapshot import Snapshot
from mdbkit.core.native.struct import StructType, converter, numba_type, twin_converter
from mdbkit.core.reflect import origin
from mdbkit.core.reflect.description import Description

F = TypeVar("F", bound=Callable[..., Any])

_LOADED: dict[str, Any] = {}
"""Machine code by cache key, for kernels whose key covers everything that they depend on."""
_UNSHARED: list[_Version] = []
"""Keeps all other kernels alive: a search may still run their code, which may use its snapshot."""
_storing = True


def helper(function: F) -> F:
    """Let compiled code call this function. Called from Python, it still runs as plain Python."""
    if inspect.isfunction(function):
        setattr(function, extensions.HELPER, True)
    return register_jitable(**linking.HELPER_OPTIONS)(function)


def kernel(function: F) -> F:
    """Compile a function that Python calls. It runs without the GIL and returns an int or None.

    Annotate each argument as int, float, bool, Words, Ids, Marks or a struct such as SparseGraph.
    """
    return typing.cast(F, Kernel(function))


@dataclass
class _Version:
    """A snapshot of a kernel's code, with its cache key and, once loaded, its machine code."""

    snapshot: Snapshot
    signature: Any
    key: str
    compiled: Any = None
    roots: list[Any] = field(default_factory=list)
    """Only if `key` misses a dependency: the function, structs and Numba extensions to watch."""
    described: Description | None = None

    def is_current(self) -> bool:
        if not self.snapshot.is_current():
            return False
        return not self.described or self.described.bytecode == _describe(self.roots).bytecode

    @cached_property
    def converters(self) -> list[Callable[[Any], Any]]:
        return [converter(kind) for kind in self.signature.args]


class Kernel:
    """A compiled function that Python calls, or with `by_address`, that only compiled code calls.

    A kernel never runs stale code: after a change to anything that the function reads, the next
    use loads or compiles a new version.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        arguments: Sequence[Any] = (),
        result: Any = None,
        by_address: bool = False,
    ) -> None:
        self.function: Any = getattr(function, "py_func", function)
        self._declared = (tuple(arguments), result)
        self._options = INNER if by_address else {"nogil": True, "no_cfunc_wrapper": True}
        self._version: _Version | None = None
        self._last_key = ""
        self._load_later: Callable[[], object] | None = None
        self.__doc__ = function.__doc__
        self.is_built_in = origin.is_ours(origin.module_of(self.function))
        self.recipe = f"{origin.module_of(self.function)}:{self.function.__name__}"
        """How another process finds this kernel: an object's name, then the names of any functions
        to apply to that object, separated by commas."""

    @property
    def _signature(self) -> tuple[tuple[Any, ...], Any]:
        if self._declared[0]:
            return self._declared
        hints, arguments = typing.get_type_hints(self.function), []
        for name in inspect.signature(self.function).parameters:
            try:
                arguments.append(numba_type(hints[name]))
            except (LookupError, TypeError):
                raise TypeError(
                    f"the argument '{name}' of a kernel must be annotated as int, float, bool, "
                    "Words, Ids, Marks or SparseGraph"
                ) from None
        return tuple(arguments), types.int64 if hints.get("return") is int else types.none

    def is_ready(self) -> bool:
        """Whether the kernel needs no compiling. If its machine code is on disk, this loads it."""
        return not JIT or self._current(compiling=False).compiled is not None

    @property
    def is_loaded(self) -> bool:
        return self._version is not None

    def is_stored(self) -> bool:
        """Whether the cache has the version last looked for. It never waits for the compiler."""
        return store.holds(self._last_key)

    def defer(self, load: Callable[[], object]) -> None:
        """Try each call as Python until the kernel is loaded. Call `load` when a trial fails."""
        self._load_later = load

    def load(self) -> None:
        """Get the kernel's machine code for a run: from memory, from disk or by compiling."""
        if JIT:
            known = self._version
            if known and known.described and known.described.fault:
                self._version = None
            self._current()

    @property
    def address(self) -> int:
        """Where compiled code can call the kernel, by Numba's own calling convention."""
        self.load()
        compiled = self._current().compiled
        return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)

    def __call__(self, *args: Any) -> Any:
        if not JIT:
            return self.as_python(*args)
        if self._load_later and not self.is_loaded:
            return self.try_as_python(self._load_later, *args)
        return self._run_compiled(args)

    def as_python(self, *args: Any) -> Any:
        """Run the kernel as Python, with no limit on its steps."""
        return interpreted.run(self.function, _converted(self._twin_converters, args))

    def try_as_python(self, load: Callable[[], object], *args: Any) -> Any:
        """Try the kernel as Python. If that is abandoned, call `load` and run the machine code."""
        with clock.paused():
            with suppress(interpreted.Abandoned):
                return interpreted.trial(self.function, _converted(self._twin_converters, args))
            load()
        return self._run_compiled(args)

    def _run_compiled(self, args: tuple[Any, ...]) -> Any:
        version = self._current()
        return version.compiled.entry_point(*_converted(version.converters, args))

    @cached_property
    def _twin_converters(self) -> list[Callable[[Any], Any]]:
        return [twin_converter(kind) for kind in self._signature[0]]

    def _current(self, compiling: bool = True) -> _Version:
        version = self._version
        if version and version.is_current():
            return version
        # Only built-in kernels pause the clock: a user's may be compiled again at every call.
        with clock.paused() if self.is_built_in else nullcontext(), global_compiler_lock:
            if self._version is not version and self._version and self._version.is_current():
                return self._version  # Another thread was first.
            version = self._new_version()
            self._last_key = version.key
            if version.compiled is None and compiling:
                version = self._compile(version)
            if version.compiled is not None:
                self._version = version
            return version

    def _new_version(self) -> _Version:
        arguments, result = self._signature
        snapshot = Snapshot(self.function)
        structs: list[Any] = [x.python_class for x in arguments if isinstance(x, StructType)]
        ours = [digest.digest(x) for x in structs if origin.is_ours(x.__module__)]
        parts = (digest.environment(), snapshot.hash, ours, arguments, result, self._options)
        version = _Version(snapshot, result(*arguments), digest.text_hash(str(parts)))
        if snapshot.is_closed and len(ours) == len(structs):
            if version.key not in _LOADED and (found := store.load(version.key)):
                _LOADED[version.key] = found
            version.compiled = _LOADED.get(version.key)
        else:
            version.roots = [self.function, *structs]
        return version

    def _compile(self, version: _Version) -> _Version:
        global _storing
        announce()
        snapshot = version.snapshot
        renewed = extensions.jitted(_describe(version.roots).items)
        extensions.forget(renewed)
        snapshot.share_helpers(False)  # Not until it is known that they used no extension.
        snapshot.register_helpers()
        compiled = version.compiled = linking.compile_alone(
            snapshot.function, version.signature, self._options
        )
        _storing = _storing and digest.is_intact()
        if (used := extensions.used()) or version.roots:
            version.roots = [*(version.roots or [self.function]), *used]
            version.described = _describe(version.roots)
            version.described.bytecode  # noqa: B018
            if extensions.jitted(version.described.items).keys() - renewed.keys():
                # An extension has led to an @njit function, which may hold old globals.
                return self._compile(replace(self._new_version(), roots=version.roots))
            _UNSHARED.append(version)
            return version
        snapshot.share_helpers(True)
        _LOADED[version.key] = compiled
        if _storing and linking.is_portable(compiled):
            store.save(version.key, compiled)
        return version


def _describe(roots: list[Any]) -> Description:
    return Description(roots, compiled=True)


def _converted(converters: list[Callable[[Any], Any]], values: tuple[Any, ...]) -> list[Any]:
    if len(values) != len(converters):
        raise TypeError(f"the kernel takes {len(converters)} arguments, and got {len(values)}")
    return [convert(value) for convert, value in zip(converters, values, strict=True)]


@cache
def announce() -> None:
    """Say, once, why the process is about to be slow."""
    logging.getLogger("mdbkit").info("compiling kernels; later runs reuse them")
