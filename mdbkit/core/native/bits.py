"""Bitsets: rows of 64-bit words, padded with zeros to 1, 2 or a multiple of 4 words."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from mdbkit.core.native.kernel import helper
from mdbkit.core.native.loops import WORDS, select
from mdbkit.core.native.pointers import I64, PointerType, Words, offset, primitive, tagged

_ONE = np.int64(1)
_LANES = 4
_BLOCK = ir.VectorType(I64, _LANES)


def popcount(word: int) -> int:
    """The number of set bits in a 64-bit word."""
    return (int(word) % 2**64).bit_count()


@primitive(popcount, lambda _: types.int64, types.Integer)
def _popcount(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.ctpop(args[0])


def _count_blocks(first: Words, second: Words, words: int) -> int:
    return int(np.bitwise_count((first[:words] & second[:words]).view(np.uint64)).sum())


@primitive(_count_blocks, lambda *_: types.int64, PointerType, PointerType, types.Integer)
def _count_blocks_in_vectors(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    def call(name: str, result: Any, value: Any) -> Any:
        kind = ir.FunctionType(result, [_BLOCK])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])

    total = cgutils.alloca_once_value(builder, _BLOCK(None))
    with cgutils.for_range_slice(builder, I64(0), args[2], I64(_LANES)) as (at, _):
        first, second = (
            tagged(builder, builder.load(offset(builder, row, at, 8, _BLOCK), align=8), WORDS.name)
            for row in args[:2]
        )
        counts = call("llvm.ctpop.v4i64", _BLOCK, builder.and_(first, second))
        builder.store(builder.add(builder.load(total), counts), total)
    return call("llvm.vector.reduce.add.v4i64", I64, builder.load(total))


@helper
def words_for(bits: int) -> int:
    """The length of a bitset of so many bits."""
    words = max(1, (bits + 63) >> 6)
    return words if words <= 2 else (words + 3) & -4


@helper
def count_and(first: Words, second: Words, words: int) -> int:
    """The size of the intersection."""
    if words == 1:
        return popcount(first[0] & second[0])
    if words == 2:
        return popcount(first[0] & second[0]) + popcount(first[1] & second[1])
    return _count_blocks(first, second, words)


@helper
def members(bits: Words, words: int) -> Iterable[int]:
    return select(bits, bits, 0, words)


@helper
def has_bit(bits: Words, index: int) -> int:
    return (bits[index >> 6] >> (index & 63)) & 1


@helper
def set_bit(bits: Words, index: int) -> None:
    bits[index >> 6] |= _ONE << (index & 63)


@helper
def clear_bit(bits: Words, index: int) -> None:
    bits[index >> 6] &= ~(_ONE << (index & 63))


@helper
def _swap_quarters(block: Words, size: int, mask: int) -> None:
    for base in range(0, 64, 2 * size):
        for low in range(base, base + size):
            moved = ((block[low] >> size) ^ block[low + size]) & mask
            block[low] ^= moved << size
            block[low + size] ^= moved


@helper
def transpose_block(block: Words) -> None:
    """Transpose 64 x 64 bits in place, by swapping ever smaller off-diagonal quarters."""
    _swap_quarters(block, 32, 0x00000000FFFFFFFF)
    _swap_quarters(block, 16, 0x0000FFFF0000FFFF)
    _swap_quarters(block, 8, 0x00FF00FF00FF00FF)
    _swap_quarters(block, 4, 0x0F0F0F0F0F0F0F0F)
    _swap_quarters(block, 2, 0x3333333333333333)
    _swap_quarters(block, 1, 0x5555555555555555)
