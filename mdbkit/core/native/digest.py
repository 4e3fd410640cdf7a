"""The cache key of a kernel: a hash of all that its machine code depends on.

Numba's own cache looks only at the kernel's file, and so runs stale code after an edit to a
helper elsewhere. This follows every function, struct and constant that the kernel can reach.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.registry import cpu_target

from mdbkit.core.native.struct import Struct, StructType

_VERSIONED = ("numba", "numpy", "llvmlite", *sys.stdlib_module_names)


def digest(function: Callable[..., Any], structs: Iterable[type[Struct]], extra: str) -> str:
    hashed = hashlib.sha256(f"{_environment()} {extra}".encode())
    seen: dict[int, Any] = {}
    pending: list[Any] = [function, *structs]
    while pending:
        item = pending.pop()
        item = getattr(item, "py_func", item)
        describe: Callable[[Any], tuple[str, list[Any]]] = _describe
        if inspect.isfunction(item) or inspect.isclass(item):
            if id(item) in seen or _is_versioned(item.__module__):
                continue
            seen[id(item)] = item
            if (item.__module__ or "").startswith("mdbkit.core."):
                describe = _describe_once
        text, reached = describe(item)
        hashed.update(text.encode() + b"\0")
        pending.extend(reached)
    return hashed.hexdigest()[:32]


def _describe(item: Any) -> tuple[str, list[Any]]:
    """What identifies one object, and the objects that it leads to."""
    if inspect.isfunction(item):
        text, names = _code(item.__code__)
        cells = [cell.cell_contents for cell in item.__closure__ or ()]
        named = [item.__globals__[name] for name in names if name in item.__globals__]
        reached = [item.__defaults__, *_through_modules([*named, *cells], names, set())]
        return text + _file(item.__code__.co_filename), reached
    if inspect.isclass(item) and issubclass(item, Struct):
        kinds = [kind for _, kind in item.layout.values()]
        members = [value for key, value in vars(item).items() if key not in item.layout]
        methods = [getattr(value, "fget", value) for value in members]
        linked = [kind.python_class for kind in kinds if isinstance(kind, StructType)]
        return str(item.layout), [*filter(inspect.isfunction, methods), *linked]
    if inspect.isclass(item):
        return item.__qualname__, [v for key, v in vars(item).items() if not key.startswith("_")]
    if isinstance(item, tuple):
        return f"tuple of {len(item)}", list(item)
    if isinstance(item, np.ndarray):
        return f"{item.dtype} {item.shape} {hashlib.sha256(item.tobytes()).hexdigest()}", []
    if isinstance(item, int | float | complex | str | bytes | np.generic | None):
        return repr(item), []
    inner = getattr(item, "__wrapped__", None)
    return type(item).__qualname__ + getattr(item, "__name__", ""), [inner] if inner else []


_describe_once = cache(_describe)
"""For the core, which most kernels reach and nobody rebinds."""


def _through_modules(values: list[Any], names: tuple[str, ...], seen: set[str]) -> Iterator[Any]:
    """The values, each module replaced by those of its attributes that the code names."""
    for value in values:
        if not isinstance(value, ModuleType):
            yield value
        elif value.__name__ not in seen and not _is_versioned(value.__name__):
            seen.add(value.__name__)
            inside = [vars(value)[name] for name in names if name in vars(value)]
            yield from _through_modules(inside, names, seen)


def _is_versioned(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _VERSIONED


@cache
def _code(code: CodeType) -> tuple[str, tuple[str, ...]]:
    """The hash of some bytecode with the functions nested in it, and the names that it uses."""
    parts, names = [code.co_code.hex(), repr(code.co_names)], list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            text, inner = _code(constant)
            parts.append(text)
            names += inner
        else:
            parts.append(repr(sorted(constant) if isinstance(constant, frozenset) else constant))
    return hashlib.sha256(" ".join(parts).encode()).hexdigest(), tuple(names)


@cache
def _file(name: str) -> str:
    try:
        return hashlib.sha256(Path(name).read_bytes()).hexdigest()
    except OSError:
        return ""


@cache
def _environment() -> str:
    ours = [_file(str(path)) for path in sorted(Path(__file__).parent.glob("*.py"))]
    machine = cpu_target.target_context.codegen().magic_tuple()
    switches = (numba.config.BOUNDSCHECK, numba.config.OPT, numba.config.DEBUGINFO_DEFAULT)
    return f"{sys.version} {numba.__version__} {np.__version__} {machine} {switches} {ours}"
