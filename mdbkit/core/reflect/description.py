"""Hashes some objects and all that they refer to. Equal objects hash alike in every process.

An object of an unknown type is described as `pickle` would take it apart. If that fails, the
description has a `fault` and must not be compared: nothing is silently skipped.
"""

import copyreg
import enum
import hashlib
import io
import os
import re
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from types import FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np
from numba.core.typing.templates import builtin_registry

from mdbkit.core.reflect import origin
from mdbkit.core.reflect.bytecode import (
    IMPORT,
    UNBOUND,
    Read,
    code_hash,
    codes,
    reads,
    source_of,
    through_modules,
    value_of,
)

Parts = tuple[str, list[Any]]
"""What identifies one object, and the objects that it leads to."""

PLAIN = (int, float, complex, bool, str, bytes, range, type(None), type(...), type(UNBOUND))
_STATELESS = (type(threading.Lock()), type(threading.RLock()))
_UNREADABLE = (globals, eval, exec, __import__, import_module)
"""Code that uses one of these may read anything."""
_MOST_ITEMS = 1_000_000
_IMMUTABLE_TYPE = 1 << 8


class Description:
    """A description of `roots` and all that they reach. `fault` says what it could not describe.

    Libraries and mdbkit's own framework are described by name, not by their code. What Python code
    uses from an installed package other than `home` is described by name and package version.
    Compiled code is always described in full, whichever package it is in.
    """

    def __init__(
        self, roots: Iterable[Any], home: str = "", compiled: bool = False,
        python_roots: Iterable[Any] = (),
    ) -> None:  # fmt: skip
        """`python_roots` run as Python even if the other roots are `compiled`."""
        self.fault: str | None = None
        self.items: list[Any] = []
        """Each object reached, except plain values and tuples. Holding them keeps ids unique."""
        self._home = home.partition(".")[0]
        self._entries: list[str | FunctionType] = []
        self._numbers: dict[int, int] = {}
        pending = [(root, False) for root in python_roots] + [(root, compiled) for root in roots]
        self._always_read = [root for root, _ in pending]
        while pending and len(self._entries) < _MOST_ITEMS:
            item, self._compiled = pending.pop()
            text, reached = self._visit(item)
            self._entries.append(f"{len(reached)} {text}")
            pending += [(other, self._compiled) for other in reached]
        if pending:
            self.fault = "it reaches too many objects"
        self._add_environment()

    @cached_property
    def bytecode(self) -> str:
        """A hash that identifies functions by their bytecode, which is what really runs."""
        return self._hash(lambda function: code_hash(function.__code__, function.__doc__))

    @cached_property
    def source(self) -> str:
        """A hash by source code, alike across Python versions; empty if some source is missing."""
        try:
            return self._hash(source_of)
        except Exception:  # A file that has been edited since may fail to parse in many ways.
            return ""

    def _hash(self, spell: Callable[[FunctionType], str]) -> str:
        texts = [entry if isinstance(entry, str) else spell(entry) for entry in self._entries]
        return hashlib.sha256(ascii(texts).encode()).hexdigest()[:32]

    def _visit(self, item: Any) -> Parts:
        if type(item) in PLAIN:
            return hex(item) if type(item) is int else repr(item), []
        if type(item) is tuple:
            return "tuple", list(item)
        if id(item) in self._numbers:
            return f"number {self._numbers[id(item)]}", []
        if callable(item) or isinstance(item, ModuleType) or _can_hold_itself(item):
            self._numbers[id(item)] = len(self._numbers)
        self.items.append(item)
        try:
            return self._parts(item)
        except Exception as error:
            self.fault = f"it uses a {type(item).__name__}, which cannot be compared ({error})"
            return "", []

    def _parts(self, item: Any) -> Parts:
        if any(item is function for function in _UNREADABLE):
            self.fault = f"it uses {item.__name__}(), so it may read anything"
        if name := self._name(item):
            return name, []
        if isinstance(item, ModuleType):
            return "module", _members(item)
        if isinstance(item, FunctionType):
            return self._function(item)
        if isinstance(item, enum.EnumType):
            values = {name: member.value for name, member in item.__members__.items()}  # type: ignore[var-annotated]
            methods = [x for x in _members(item) if not x[0].startswith("_") and x[0] not in values]
            return "enum", [item.__bases__, values, *methods]
        if isinstance(item, type):
            return "class", [item.__bases__, *_members(item)]
        if function := _compiled_function(item):
            self._compiled = True
            options = [getattr(item, key, None) for key in ("targetoptions", "locals")]
            fixed = not getattr(item, "_can_compile", True) and item.nopython_signatures
            return f"compiled {options} {fixed}", [function]
        return self._data(item)

    def _name(self, item: Any) -> str | None:
        """The name that describes `item`, or None if `item` must be described by its contents."""
        if isinstance(item, ModuleType):
            module, name = item.__name__, item.__name__
        elif callable(item) and isinstance(name := getattr(item, "__name__", ""), str) and name:
            module = origin.module_of(item)
            if held := origin.library_name(item):
                return name if module == "builtins" else f"{held.partition('.')[0]} {name}"
            if _is_built_in_type(item) and origin.is_library(module):
                return name
            if vars(sys.modules.get(module, sys)).get(name) is not item:
                return None
        else:
            return None
        if origin.is_library(module) or origin.is_framework(module) or module == "mdbkit":
            return name
        if module.partition(".")[0] in (self._home, "mdbkit"):
            return None
        if self._compiled and (not isinstance(item, FunctionType) or _numba_types(item)):
            return None
        if any(item is other for other in self._always_read):
            return None
        version = None if _compiled_function(item) else origin.installed_version(module)
        return version and f"{module} {name} {version}"

    def _function(self, function: FunctionType) -> Parts:
        self._entries.append(function)
        # One entry for each value, however often and in whatever way this Python loads it.
        values = dict(_resolved(function, read) for read in reads(function.__code__))
        attributes = [pair for pair in _members(function) if not pair[0].startswith("_mdbkit")]
        defaults = (function.__defaults__, function.__kwdefaults__)
        extensions = _extensions(function)
        self._always_read += extensions
        return "function", [defaults, *attributes, *values.items(), *extensions]

    def _data(self, item: Any) -> Parts:
        kind = type(item)
        if item is os.environ or isinstance(item, _STATELESS):
            return kind.__name__, []
        if isinstance(item, io.IOBase) and item in (sys.stdout, sys.stderr):
            return "stream", []
        if (kind is np.ndarray or isinstance(item, np.generic)) and not item.dtype.hasobject:
            return array_text(item), []
        if kind in (list, dict, MappingProxyType):
            return kind.__name__, list(item if kind is list else item.items())
        if kind in (set, frozenset):
            return "set", sorted(item, key=_place_in_set)
        if isinstance(item, property):
            return "property", [item.fget, item.fset]
        if isinstance(item, cached_property):
            return "property", [item.func]
        if isinstance(item, staticmethod | classmethod):
            return kind.__name__, [item.__func__]
        if hasattr(kind, "__pydantic_fields__") or hasattr(kind, "model_fields"):
            return "model", [kind, vars(item), item.__pydantic_private__, item.__pydantic_extra__]
        if origin.is_library(kind.__module__) and callable(item):
            # A wrapper around a function, such as `lru_cache`, `intrinsic` or `vectorize` makes.
            inner = getattr(item, "_dispatcher", None) or getattr(item, "__wrapped__", None)
            if inner is not None:
                return kind.__name__, [inner]
        reduce = copyreg.dispatch_table.get(kind)
        pieces = reduce(item) if reduce else item.__reduce_ex__(4)
        if isinstance(pieces, str):
            if not origin.is_library(kind.__module__):
                raise TypeError("it is known only by its name")
            return pieces, []
        contents = [tuple(piece or ()) for piece in pieces[3:5]]
        return "object", [kind, *pieces[:3], *contents]

    def _add_environment(self) -> None:
        """If the code reads the environment, add each variable whose name is a string in it."""
        if any(item is os.environ or item is os.getenv for item in self.items):
            words = {entry[3:-1] for entry in self._entries if isinstance(entry, str)}
            for entry in self._entries:
                if isinstance(entry, FunctionType):
                    constants = (x for code in codes(entry.__code__) for x in code.co_consts)
                    words |= {x for x in constants if isinstance(x, str)}
            self._entries += [f"{key}={os.environ[key]}" for key in sorted(words & {*os.environ})]


def array_text(array: Any) -> str:
    data = hashlib.sha256(array.tobytes()).hexdigest()
    return f"{type(array).__name__} {array.dtype!r} {array.shape} {array.flags.fnc} {data}"


def _is_built_in_type(item: Any) -> bool:
    """Whether `item` is an immutable type. Its module may not hold it under any name."""
    return isinstance(item, type) and bool(item.__flags__ & _IMMUTABLE_TYPE)


def _compiled_function(item: Any) -> Any:
    """The function inside a kernel, or under @njit."""
    if type(item).__name__ == "Kernel":
        return item.function
    return getattr(item, "py_func", None)


def _place_in_set(item: Any) -> str:
    """A sort key that is alike in every process. Where it is not, equal sets only look unequal."""
    if type(item) in (tuple, frozenset):
        places = [*map(_place_in_set, item)]
        return str(places if type(item) is tuple else sorted(places))
    return repr(item) if type(item) in PLAIN else re.sub(r" at 0x\w+", "", repr(item))


def _can_hold_itself(item: Any) -> bool:
    """Whether to track `item` by identity, as is needed to follow a cycle.

    Other objects are described by value alone. Whether two equal ones are the same object differs
    between processes, and rarely matters.
    """
    return not isinstance(item, np.generic | np.dtype | frozenset)


def _resolved(function: FunctionType, read: Read) -> tuple[str, Any]:
    if read.scope == IMPORT:
        return f"import {read.name}", _imported(read.name, function.__globals__.get("__package__"))
    path = through_modules(value_of(function, read), read.attributes)
    value = path[-1]
    if len(path) > 1 and origin.is_library(path[-2].__name__):
        matters = (os.environ, os.getenv, sys.argv, *_UNREADABLE)
        value = value if any(value is other for other in matters) else path[-2]
    return ".".join([read.name, *read.attributes[: len(path) - 1]]), value


def _imported(name: str, package: str | None) -> Any:
    """Import `name`, which may be relative. Return UNBOUND if it fails, as optional imports may."""
    for candidate in (name, f".{name}"):
        with suppress(ImportError, TypeError, ValueError):
            return import_module(candidate, package)
    return UNBOUND


def _members(holder: Any) -> list[tuple[str, Any]]:
    """The attributes of `holder`, without those that Python and Pydantic keep for themselves."""
    return [
        (name, value)
        for name, value in sorted(vars(holder).items())
        if not name.startswith(("__", "_abc_")) or isinstance(value, FunctionType)
    ]


def _numba_types(function: FunctionType) -> list[Any]:
    """The Numba types registered for `function`; empty unless compiled code can call it."""
    return [kind for value, kind in builtin_registry.globals if value is function]


def _extensions(function: FunctionType) -> list[Any]:
    """What Numba compiles in the function's place, if `numba.extending.overload` named any."""
    templates = [x for kind in _numba_types(function) for x in getattr(kind, "templates", ())]
    choosers = [getattr(template, "_overload_func", None) for template in templates]
    return [x for x in choosers if x and not origin.is_library(origin.module_of(x))]
