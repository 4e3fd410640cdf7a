"""Four words of a bitset as one vector, with `&`, `|` and `^`."""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model

from mdbkit.core.native.loops import WORDS
from mdbkit.core.native.pointers import I64, PointerType, Words, offset, primitive, tagged

LANES = 4
_VECTOR = ir.VectorType(I64, LANES)


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_TYPE = LanesType()


def load_lanes(words: Words, at: int) -> Words:
    return words[at : at + LANES].copy()


@primitive(load_lanes, lambda *_: _TYPE, PointerType, types.Integer)
def _load(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    address = offset(builder, args[0], args[1], 8, _VECTOR)
    return tagged(builder, builder.load(address, align=8), WORDS.name)


def store_lanes(words: Words, at: int, lanes: Words) -> None:
    words[at : at + LANES] = lanes


@primitive(store_lanes, lambda *_: types.none, PointerType, types.Integer, LanesType)
def _store(_context: Any, builder: Any, _signature: Any, args: Any) -> None:
    address = offset(builder, args[0], args[1], 8, _VECTOR)
    tagged(builder, builder.store(args[2], address, align=8), WORDS.name)


def fill_lanes(word: int) -> Words:
    return np.full(LANES, word, np.int64)


@primitive(fill_lanes, lambda _: _TYPE, types.Integer)
def _fill(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    lanes = _VECTOR(None)
    for lane in range(LANES):
        lanes = builder.insert_element(lanes, args[0], I64(lane))
    return lanes


def add_counts(total: Words, lanes: Words) -> Words:
    """Add each lane's number of set bits to that lane of `total`."""
    return total + np.bitwise_count(lanes.view(np.uint64))


@primitive(add_counts, lambda *_: _TYPE, LanesType, LanesType)
def _add_counts(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.add(args[0], _llvm(builder, "llvm.ctpop.v4i64", _VECTOR, args[1]))


def sum_lanes(lanes: Words) -> int:
    return int(lanes.sum())


@primitive(sum_lanes, lambda _: types.int64, LanesType)
def _sum(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return _llvm(builder, "llvm.vector.reduce.add.v4i64", I64, args[0])


def _llvm(builder: Any, name: str, result: Any, lanes: Any) -> Any:
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(result, [_VECTOR]), name
    )
    return builder.call(function, [lanes])


def _bitwise(python: Any, instruction: str) -> None:
    @primitive(python, lambda *_: _TYPE, LanesType, LanesType)
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args)


_bitwise(operator.and_, "and_")
_bitwise(operator.or_, "or_")
_bitwise(operator.xor, "xor")
