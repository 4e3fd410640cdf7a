"""Classes with named fields and methods that Python and compiled code both use."""

from __future__ import annotations

import functools
import inspect
import operator
import sys
import typing
from collections.abc import Callable
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    overload_attribute,
    overload_method,
    register_model,
)

from mdbkit.core.native.interpreted import Pointer, thread, wrapped
from mdbkit.core.native.linking import HELPER_OPTIONS
from mdbkit.core.native.pointers import (
    I64,
    AddressModel,
    AddressType,
    PointerType,
    address_of,
    offset,
    primitive,
    tagged,
)

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}
_CLASSES: dict[str, type[Struct]] = {}

S = TypeVar("S", bound="Struct")


class StructType(AddressType):
    """Each Struct class has a subclass of this, to carry its methods."""

    @property
    def python_class(self) -> type[Struct]:
        return _CLASSES[self.name]

    def __reduce__(self) -> Any:
        return _type_named, (self.name,)


def _type_named(name: str) -> StructType:
    return _CLASSES[name].native


def struct_named(name: str) -> type[Struct] | None:
    return _CLASSES.get(name)


def numba_type(annotation: Any) -> Any:
    """The Numba type of int, float, bool, a Struct class, or Words, Ids or Marks."""
    if annotation in _SCALARS:
        return _SCALARS[annotation]
    if isinstance(annotation, type) and issubclass(annotation, Struct):
        return annotation.native
    last = typing.get_args(annotation)[-1]
    return PointerType(np.dtype((typing.get_args(last) or (last,))[0]).name)


class Struct:
    """A C struct. Annotate the fields; methods and properties compile when a kernel uses them.

    `Struct.array(n)` makes n of them side by side, and `struct[i]` is the i-th from `struct` on.
    Python reads back only the arrays and structs that Python stored.
    """

    native: ClassVar[StructType]
    layout: ClassVar[dict[str, tuple[int, Any]]]

    def __init_subclass__(cls) -> None:
        name = f"{cls.__module__}.{cls.__name__}"
        _CLASSES[name] = cls
        own_type = type(f"{cls.__name__}Type", (StructType,), {})
        register_model(own_type)(AddressModel)
        cls.native = own_type(name)
        scope = vars(sys.modules[cls.__module__])
        fields = inspect.get_annotations(cls, globals=scope, eval_str=True)
        cls.layout = {key: (slot, numba_type(fields[key])) for slot, key in enumerate(fields)}
        for key, member in list(vars(cls).items()):
            if isinstance(member, property):
                overload_attribute(own_type, key, jit_options=HELPER_OPTIONS)(
                    _implemented_by(member.fget)
                )
            elif inspect.isfunction(member) and not key.startswith("__"):
                overload_method(own_type, key, jit_options=HELPER_OPTIONS)(_implemented_by(member))
        for key, (slot, kind) in cls.layout.items():
            make = _address_field if isinstance(kind, AddressType) else _number_field
            setattr(cls, key, make(slot, kind))

    def __init__(self, **values: Any) -> None:
        self._place(_Memory(len(self.layout)), 0)
        for key, value in values.items():
            setattr(self, key, value)

    @classmethod
    def array(cls, count: int) -> Self:
        return cls.__new__(cls)._place(_Memory(count * len(cls.layout)), 0)

    def _place(self, memory: _Memory, start: int) -> Self:
        self._memory, self._start = memory, start
        return self

    def __getitem__(self, index: int) -> Self:
        start, memory = self._start + int(index) * len(self.layout), self._memory
        if thread.call is None:
            return self.__new__(type(self))._place(memory, start)
        if start not in memory.structs:
            memory.structs[start] = self.__new__(type(self))._place(memory, start)
        return memory.structs[start]

    def __index__(self) -> int:
        """The struct's address."""
        return self._memory.address + 8 * self._start

    def _address_as(self, kind: StructType) -> int:
        if self.native is not kind:
            raise TypeError(f"expected a {kind.python_class.__name__}, got a {type(self).__name__}")
        return self.__index__()


class _Memory:
    """The memory of one or more structs. It keeps alive the objects that their fields point to."""

    def __init__(self, size: int) -> None:
        # The spare words keep two threads' structs off one cache line.
        words = np.zeros(size + 16, np.int64)[8:]
        self.views: dict[type, np.ndarray] = {np.int64: words, np.float64: words.view(np.float64)}
        self.address = words.ctypes.data
        self.held: dict[int, Any] = {}
        """By word index: the array or struct that Python stored in that field."""
        self.targets: dict[int, tuple[int, Any]] = {}
        """For kernels run as Python, by word index: the field's address value, and its object."""
        self.structs: dict[int, Any] = {}
        """For kernels run as Python: cached struct objects, by the index of their first word."""


def converter(kind: Any) -> Callable[[Any], Any]:
    """A function that turns a Python value into the number that compiled code takes for `kind`."""
    if isinstance(kind, PointerType):
        return functools.partial(address_of, kind.item)
    if isinstance(kind, StructType):
        return operator.methodcaller("_address_as", kind)
    return {types.float64: float, types.boolean: bool}.get(kind, operator.index)


def twin_converter(kind: Any) -> Callable[[Any], Any]:
    """As `converter`, for a kernel that runs as Python. It refuses the same values."""
    convert = converter(kind)
    if not isinstance(kind, AddressType):
        return convert

    def checked(value: Any) -> Any:
        convert(value)
        return value.reshape(-1).view(Pointer) if isinstance(kind, PointerType) else value

    return checked


def _number_field(slot: int, kind: Any) -> property:
    convert = converter(kind)
    dtype = np.float64 if kind == types.float64 else np.int64
    cast = (lambda value: wrapped(int(value))) if kind == types.int64 else convert

    def read(self: Struct) -> Any:
        if call := thread.call:
            call.step()
        return convert(self._memory.views[dtype].item(self._start + slot))

    def write(self: Struct, value: Any) -> None:
        if call := thread.call:
            call.write(self._memory.views[dtype], self._start + slot, cast(value))
        else:
            self._memory.views[dtype][self._start + slot] = convert(value)

    return property(read, write)


def _address_field(slot: int, kind: Any) -> property:
    """A field for an array or a struct. To a kernel, one that was never set is 0."""
    address_in, as_twin = converter(kind), twin_converter(kind)

    def read(self: Struct) -> Any:
        memory, at = self._memory, self._start + slot
        if (call := thread.call) is None:
            return memory.held[at]
        call.step()
        address = memory.views[np.int64].item(at)
        known, target = memory.targets.get(at, (0, 0))
        if address != known:
            if at not in memory.held or address != address_in(memory.held[at]):
                raise LookupError("Python cannot follow an address that compiled code stored")
            _, target = memory.targets[at] = address, as_twin(memory.held[at])
        return target

    def write(self: Struct, value: Any) -> None:
        memory, at = self._memory, self._start + slot
        if call := thread.call:
            address = 0 if type(value) is int else address_in(value)
            call.write(memory.views[np.int64], at, address)
            memory.targets[at] = address, value
        else:
            memory.views[np.int64][at] = address_in(value)
            memory.held[at] = value
            memory.targets.pop(at, None)

    return property(read, write)


def _implemented_by(function: Any) -> Callable[..., Any]:
    """A Numba overload that has the function's signature and always picks the function."""
    return functools.wraps(function)(lambda *_args, **_keywords: function)


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        return struct.python_class.layout.get(name, (0, None))[1]


def _slot(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    slot, kind = struct.python_class.layout[name]
    stored = I64 if kind == types.boolean else context.get_value_type(kind)
    return offset(builder, value, I64(slot), 8, stored), kind, f"{struct.name}.{name}"


@lower_getattr_generic(StructType)
def read_field(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    address, kind, tag = _slot(context, builder, struct, value, name)
    loaded = tagged(builder, builder.load(address), tag)
    return builder.trunc(loaded, ir.IntType(1)) if kind == types.boolean else loaded


@lower_setattr_generic(StructType)
def _write_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    address, kind, tag = _slot(context, builder, signature.args[0], args[0], name)
    value = context.cast(builder, args[1], signature.args[1], kind)
    value = builder.zext(value, I64) if kind == types.boolean else value
    tagged(builder, builder.store(value, address), tag)


@primitive(operator.getitem, lambda struct, _: struct, StructType, types.Integer)
def _sibling(_context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return offset(builder, args[0], args[1], 8 * len(signature.args[0].python_class.layout))


def assign(target: S, source: S) -> None:
    """Copy every field."""
    for key in source.layout:
        setattr(target, key, getattr(source, key))


@primitive(assign, lambda *_: types.none, StructType, StructType)
def _assign(_context: Any, builder: Any, signature: Any, args: Any) -> None:
    size = 8 * len(signature.args[0].python_class.layout)
    cgutils.raw_memcpy(builder, args[0], args[1], I64(size), 1, align=8)
