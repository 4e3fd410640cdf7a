"""Compiled primitives against plain Python."""

import numba
import numpy as np
import pytest

from mdbkit.core.native.bits import count_and, members, transpose_block, words_for
from mdbkit.core.native.tally import MOST_TALLIED, PLANES, tallied_below, tally_columns
from mdbkit.sdk import Words, helper, kernel, sort

RNG = np.random.default_rng(0)


def packed(bits):
    padded = np.zeros((*bits.shape[:-1], 64 * words_for(bits.shape[-1])), bool)
    padded[..., : bits.shape[-1]] = bits
    return np.packbits(padded, axis=-1, bitorder="little").view(np.int64)


def unpacked(words):
    return np.unpackbits(words.view(np.uint8), axis=-1, bitorder="little").astype(bool)


@kernel
def intersect(first: Words, second: Words, words: int, listed: Words) -> int:
    for index, member in enumerate(members(first, words)):
        listed[index] = member
    return count_and(first, second, words)


@kernel
def transpose_and_sort(block: Words, values: Words, count: int) -> None:
    transpose_block(block)
    sort(values, count)


@kernel
def below(
    matrix: Words, starts: Words, count: int, words: int, planes: Words, limit: int, out: Words
) -> None:
    tally_columns(matrix, starts, count, words, planes)
    tallied_below(planes, words, limit, out)


@pytest.mark.parametrize("size", [1, 63, 64, 65, 128, 129, 256, 700])
def test_counts_and_members(size):
    first, second = RNG.random((2, size)) < 0.6
    first[-1] = True
    listed = np.zeros(first.sum(), np.int64)
    assert intersect(packed(first), packed(second), words_for(size), listed) == sum(first & second)
    assert listed.tolist() == np.flatnonzero(first).tolist()


@pytest.mark.parametrize("count", [0, 1, 2, 7, 1000])
def test_transposing_and_sorting(count):
    bits, values = RNG.random((64, 64)) < 0.5, RNG.integers(-50, 50, count)
    block, expected = packed(bits).ravel(), sorted(values)
    transpose_and_sort(block, values, count)
    assert np.array_equal(unpacked(block.reshape(64, 1)), bits.T) and values.tolist() == expected


@pytest.mark.parametrize("rows", [0, 1, 2, 33, MOST_TALLIED])
@pytest.mark.parametrize("size", [5, 100, 600])
def test_column_tallies(rows, size):
    bits, words = RNG.random((rows, size)) < RNG.random(size), words_for(size)
    bits[:, 0] = True
    matrix = np.concatenate([packed(bits).ravel(), np.zeros(4, np.int64)])
    planes, out = np.zeros(PLANES * (words + 3), np.int64), np.zeros(words + 3, np.int64)
    for limit in (0, 1, rows // 2, rows):
        below(matrix, np.arange(rows) * words, rows, words, planes, limit, out)
        assert np.array_equal(unpacked(out)[:size], bits.sum(axis=0) < limit)


def test_a_kernel_refuses_an_array_of_another_type():
    with pytest.raises(TypeError, match="int64"):
        transpose_and_sort(np.zeros(64, np.int32), np.zeros(1, np.int64), 1)


@helper
def _halved(value):
    if value < 0:
        raise ValueError("negative", value)
    print("halving", value)
    return value // 2


@numba.njit
def _steps(value):
    if value == 0:
        return 0
    return 1 + _steps(_halved(value))


@helper
def _quartered(value):
    return _halved(_halved(value))


@numba.njit
def _jitted(value):
    return _quartered(value) + _steps(value)


@kernel
def _mixed(value: int) -> int:
    return 100 * _jitted(value) + _quartered(value)


def test_helpers_may_print_and_raise_and_be_called_by_recursive_njit_functions(capfd):
    assert _mixed(9) == 100 * (2 + 4) + 2
    assert capfd.readouterr().out.count("halving") == 8
    with pytest.raises(ValueError, match="negative"):
        _mixed(-1)
