"""Bitsets: rows of 64-bit words, padded with zeros to 1, 2 or a multiple of 4 words."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numba import types

from mdbkit.core.native.kernel import helper
from mdbkit.core.native.lanes import LANES, add_counts, fill_lanes, load_lanes, sum_lanes
from mdbkit.core.native.loops import select
from mdbkit.core.native.pointers import Words, primitive

_ONE = np.int64(1)


def popcount(word: int) -> int:
    """The number of set bits in a 64-bit word."""
    return (int(word) % 2**64).bit_count()


@primitive(popcount, lambda _: types.int64, types.Integer)
def _popcount(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
    return builder.ctpop(args[0])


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
    total, at = fill_lanes(0), 0
    while at < words:
        total = add_counts(total, load_lanes(first, at) & load_lanes(second, at))
        at += LANES
    return sum_lanes(total)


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
def remove_bits(bits: Words, leaving: Words, words: int) -> None:
    for word in range(words):
        bits[word] &= ~leaving[word]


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
