"""Arrays as compiled code sees them: bare pointers whose items are read as 64-bit integers."""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.imputils import lower_builtin
from numba.core.typing.templates import AbstractTemplate, Signature, infer_global
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

JIT = not config.DISABLE_JIT
INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
"""Numba's options for code that only compiled code calls. Numba compiles a helper again for each
set of options among its callers, and each wrapper is another copy to optimise."""

Words = NDArray[np.int64]
Ids = NDArray[np.int32]
Marks = NDArray[np.uint8]

I8, I64 = ir.IntType(8), ir.IntType(64)
ADDRESS = I8.as_pointer()

F = TypeVar("F", bound=Callable[..., Any])
A = TypeVar("A", bound=np.ndarray)


class AddressType(types.Type):
    """A Numba type whose value is one address. Python passes it as an int."""


class PointerType(AddressType):
    def __init__(self, dtype: str) -> None:
        self.item = np.dtype(dtype)
        super().__init__(f"{dtype}_array")


@register_model(AddressType)
@register_model(PointerType)
class AddressModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, ADDRESS)


@unbox(AddressType)
def _unbox_address(_type: Any, obj: Any, c: Any) -> Any:
    return NativeValue(c.pyapi.long_as_voidptr(obj))


def primitive(twin: Any, typer: Callable[..., Any], *matches: Any) -> Callable[[F], F]:
    """Give a Python function or operator hand-written IR.

    `matches` has the Numba type class of each argument, and `typer` maps the argument types to the
    result type. The decorated function emits the IR. It gets (context, builder, signature,
    arguments), with integers widened to 64 bits.
    """

    def register(emit: F) -> F:
        class Typing(AbstractTemplate):
            def generic(self, args: Any, _keywords: Any) -> Any:
                fits = len(args) == len(matches) and all(map(isinstance, args, matches))
                return Signature(typer(*args), args, None) if fits else None

        def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            wide = [
                context.cast(builder, value, kind, types.int64)
                if isinstance(kind, types.Integer | types.Boolean)
                else value
                for value, kind in zip(args, signature.args, strict=True)
            ]
            result = emit(context, builder, signature, wide)
            return context.get_dummy_value() if result is None else result

        infer_global(twin)(Typing)
        lower_builtin(twin, *matches)(lower)
        return emit

    return register


def offset(builder: Any, address: Any, index: Any, size: int, item: Any = I8) -> Any:
    """`address + index * size`, as a pointer to `item`."""
    distance = builder.mul(index, I64(size), flags=["nsw"])
    return builder.bitcast(builder.gep(address, [distance], inbounds=True), item.as_pointer())


def tagged(builder: Any, access: Any, name: str) -> Any:
    """Tell LLVM that accesses with different names never overlap, so loads can leave loops."""
    add = builder.module.add_metadata
    kind = add([name, add(["mdbkit"]), I64(0)])
    access.set_metadata("tbaa", add([kind, kind, I64(0)]))
    return access


def item_address(builder: Any, pointer: PointerType, address: Any, index: Any) -> Any:
    size = pointer.item.itemsize
    return offset(builder, address, index, size, ir.IntType(8 * size))


def load_item(builder: Any, pointer: PointerType, address: Any, index: Any) -> Any:
    value = builder.load(item_address(builder, pointer, address, index))
    tagged(builder, value, pointer.name)
    return (builder.sext if pointer.item.kind == "i" else builder.zext)(value, I64)


@primitive(operator.getitem, lambda *_: types.int64, PointerType, types.Integer)
def _getitem(_context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return load_item(builder, signature.args[0], *args)


@primitive(operator.setitem, lambda *_: types.none, PointerType, types.Integer, types.Integer)
@primitive(operator.setitem, lambda *_: types.none, PointerType, types.Integer, types.Boolean)
def _setitem(_context: Any, builder: Any, signature: Any, args: Any) -> None:
    pointer = signature.args[0]
    value = builder.trunc(args[2], ir.IntType(8 * pointer.item.itemsize))
    store = builder.store(value, item_address(builder, pointer, args[0], args[1]))
    tagged(builder, store, pointer.name)


def part(array: np.ndarray, start: int, stop: int) -> np.ndarray:
    """`array[start:stop]`. Run as Python, it raises if out of bounds; compiled, it is unchecked."""
    if start < stop and (start < 0 or stop > len(array)):
        raise IndexError(f"items {start} to {stop - 1} are out of bounds for size {len(array)}")
    return array[start : max(start, stop)]


def shift(array: A, start: int) -> A:
    """The array from `start` on."""
    return array[start:]  # type: ignore[return-value]


@primitive(part, lambda pointer, *_: pointer, PointerType, types.Integer, types.Integer)
@primitive(shift, lambda pointer, _: pointer, PointerType, types.Integer)
def _shift(_context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return offset(builder, args[0], args[1], signature.args[0].item.itemsize)


def fresh(cell: Words) -> int:
    """Read `cell[0]` anew, because another thread may have written it."""
    return int(cell[0])


@primitive(fresh, lambda _: types.int64, PointerType)
def _fresh(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.load_atomic(builder.bitcast(args[0], I64.as_pointer()), "monotonic", 8)


def clear(array: np.ndarray, count: int) -> None:
    """Set the first `count` items to 0."""
    part(array, 0, count)[:] = 0


@primitive(clear, lambda *_: types.none, PointerType, types.Integer)
def _clear(_context: Any, builder: Any, signature: Any, args: Any) -> None:
    size = builder.mul(args[1], I64(signature.args[0].item.itemsize))
    memset = builder.module.declare_intrinsic("llvm.memset", [ADDRESS, I64])
    builder.call(memset, [args[0], I8(0), size, ir.IntType(1)(0)])


def address_of(item: np.dtype, array: np.ndarray) -> int:
    if not isinstance(array, np.ndarray):
        raise TypeError(f"expected a contiguous {item} array, got a {type(array).__name__}")
    if array.dtype != item or not array.flags.c_contiguous:
        raise TypeError(f"expected a contiguous {item} array, got {array.dtype}")
    return array.ctypes.data
