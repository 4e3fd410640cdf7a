"""A sealed copy of a function, which is what Numba compiles.

The copy has globals of its own, with only the values that the code reads, and with copies in place
of its helpers, arrays and modules. One walk makes the copy and its hash, so the compiler cannot see
anything that the hash does not describe, nor reuse a helper compiled with outdated values.

A value of a type that cannot be copied is passed on as it is. The hash is then random, so it
matches nothing in any cache.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import njit, types
from numba.core.registry import CPUDispatcher
from numba.extending import register_jitable

from mdbkit.core.native import extensions
from mdbkit.core.native.digest import digest, text_hash
from mdbkit.core.native.linking import HELPER_OPTIONS
from mdbkit.core.native.struct import Struct
from mdbkit.core.reflect import bytecode, origin
from mdbkit.core.reflect.bytecode import UNBOUND, Read
from mdbkit.core.reflect.description import PLAIN, array_text

Frozen = tuple[str, Any]
"""A value's description, and its copy."""


@dataclass
class _Helper:
    """A copy of a helper, and what is left to do before compiled code can call it."""

    callee: Any
    register: Callable[[], object] | None


_HELPERS: dict[str, _Helper] = {}
"""Helpers by hash, so that a helper that several kernels call is compiled once."""


class Snapshot:
    def __init__(self, function: FunctionType) -> None:
        self.is_closed = True
        """Whether `hash` describes all that the copy reaches."""
        self._watched: list[tuple[Callable[[], Any], Any]] = []
        self._arrays: list[tuple[np.ndarray, str]] = []
        self._seen: dict[Any, Frozen] = {}
        self._helpers: dict[str, _Helper] = {}
        self.hash, self.function = self._framework(function) or self._copy(function)

    def is_current(self) -> bool:
        """Whether all that the function reads is unchanged. This is quick enough for every call."""
        for look, value in self._watched:
            if look() is not value:
                return False
        return all(array_text(array) == text for array, text in self._arrays)

    def register_helpers(self) -> None:
        for item in self._helpers.values():
            if item.register:
                item.register()
                item.register = None

    def share_helpers(self, shared: bool) -> None:
        """Offer this snapshot's helpers to other kernels, or withdraw them.

        Share them only if their machine code depends on nothing that their hashes leave out.
        """
        for key, item in self._helpers.items():
            if shared:
                _HELPERS.setdefault(key, item)
            else:
                _HELPERS.pop(key, None)

    def _watch(self, look: Callable[..., Any], *arguments: Any) -> Any:
        value = look(*arguments)
        self._watched.append((partial(look, *arguments), value))
        return value

    def _freeze(self, value: Any) -> Frozen:
        kind = type(value)
        if kind in PLAIN:
            return ascii(value), value
        if kind is tuple:
            frozen = [self._freeze(item) for item in value]
            return str([text for text, _ in frozen]), tuple(copy for _, copy in frozen)
        if kind is np.ndarray and not value.dtype.hasobject:
            self._arrays.append((value, array_text(value)))
            copy = value.copy("K")
            return array_text(copy), copy
        if isinstance(value, np.number | np.bool_) and origin.library_name(kind):
            return array_text(value), value
        if isinstance(value, np.dtype) and value.isbuiltin == 1:
            return repr(value), value
        if kind in (types.Integer, types.Float, types.Boolean):
            return f"numba {value}", value
        if name := origin.library_name(value):
            return name, value
        if found := self._framework(value):
            return found
        if kind is CPUDispatcher or (kind is FunctionType and extensions.is_helper(value)):
            text, copy = self._seen.get(value) or self._helper(value)
            return (text, copy) if text else self._unknown(copy)
        return self._unknown(value)

    def _unknown(self, value: Any) -> Frozen:
        self.is_closed = False
        return os.urandom(16).hex(), value

    def _framework(self, value: Any) -> Frozen | None:
        if type(value) is FunctionType:
            ours = origin.is_framework(value.__globals__.get("__name__") or "")
        else:
            is_struct = isinstance(value, type) and issubclass(value, Struct)
            ours = is_struct and origin.is_ours(value.__module__)
        return (digest(value), value) if ours else None

    def _helper(self, original: Any) -> Frozen:
        jitted = isinstance(original, CPUDispatcher)
        source = original.py_func if jitted else original
        blank = self._blank(source)
        if jitted:
            options = {**original.targetoptions, "locals": original.locals}
            del options["nopython"]
            fixed = [] if original._can_compile else original.nopython_signatures
            callee = njit(**options)(blank)
            item, how = _Helper(callee, partial(_fix, callee, fixed)), f"{options} {fixed}"
        else:
            item, how = _Helper(blank, partial(register_jitable(**HELPER_OPTIONS), blank)), ""
        self._seen[original] = ("", item.callee)  # A recursive helper finds this empty hash.
        key = text_hash(how + self._copy(source, blank)[0])
        # Numba names a function's Python environment after the function, in a shared namespace.
        blank.__qualname__ = f"{source.__name__}_{key}"
        item = self._helpers.setdefault(key, _HELPERS.get(key, item))
        self._seen[original] = (key, item.callee)
        return key, item.callee

    def _blank(self, source: FunctionType) -> FunctionType:
        code = self._watch(getattr, source, "__code__")
        scope = {"__name__": source.__globals__.get("__name__")}
        cells = tuple(CellType() for _ in code.co_freevars)
        blank = FunctionType(code, scope, source.__name__, None, cells)
        setattr(blank, extensions.COPY, True)
        return blank

    def _copy(self, source: FunctionType, blank: FunctionType | None = None) -> Frozen:
        copy = blank or self._blank(source)
        code = copy.__code__
        text, copy.__defaults__ = self._freeze(self._watch(getattr, source, "__defaults__"))
        texts = [bytecode.code_hash(code), str(copy.__module__), text]
        if keywords := self._watch(getattr, source, "__kwdefaults__"):
            text, copy.__kwdefaults__ = self._unknown(keywords)
            texts.append(text)
        chains: dict[Read, list[tuple[str, ...]]] = {}
        for read in bytecode.reads(code):
            if read.scope != bytecode.IMPORT:  # Numba refuses imports in a function.
                chains.setdefault(read._replace(attributes=()), []).append(read.attributes)
        cells = dict(zip(code.co_freevars, copy.__closure__ or (), strict=True))
        for read, attributes in chains.items():
            text, value = self._read(self._watch(bytecode.value_of, source, read), attributes)
            texts.append(f"{read.name} {text}")
            if value is not UNBOUND and read.scope == bytecode.CELL:
                cells[read.name].cell_contents = value
            elif value is not UNBOUND:
                copy.__globals__[read.name] = value
        return text_hash("\0".join(texts)), copy

    def _read(self, value: Any, chains: list[tuple[str, ...]]) -> Frozen:
        """Freeze `value`. Of a module, freeze only the attribute `chains` that the code reads."""
        if not isinstance(value, ModuleType):
            return self._freeze(value)
        if () in chains:  # The module itself is handed on, so anything in it may be read.
            return self._unknown(value)
        copy, texts = ModuleType(value.__name__), [value.__name__]
        unchanged = origin.is_library(value.__name__)  # Numba knows some modules by identity.
        for name in dict.fromkeys(chain[0] for chain in chains):
            member = self._watch(getattr, value, name, UNBOUND)
            text, frozen = self._read(member, [chain[1:] for chain in chains if chain[0] == name])
            texts.append(f"{name} {text}")
            unchanged = unchanged and frozen is member
            if frozen is not UNBOUND:
                setattr(copy, name, frozen)
        return str(texts), value if unchanged else copy


def _fix(dispatcher: Any, signatures: list[Any]) -> None:
    for signature in signatures:
        dispatcher.compile(signature)
    if signatures:
        dispatcher.disable_compile()
