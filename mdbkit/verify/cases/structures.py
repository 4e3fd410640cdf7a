"""Graphs of a dozen or two vertices a side, with structures that a small random graph lacks."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from mdbkit.verify.cases.random_cases import Matrix, Shape

_LEAST_SIDE, _MOST_SIDE = 9, 26


def structured_matrix(rng: Generator) -> Matrix:
    """A matrix whose edges or holes form one random pattern, sometimes with a few pairs flipped."""
    rows, columns = rng.integers(_LEAST_SIDE, _MOST_SIDE + 1, size=2).tolist()
    shape = (rows, rows if rng.random() < 0.5 else columns)
    matrix = _PATTERNS[rng.integers(len(_PATTERNS))](rng, shape)
    if rng.random() < 0.6:
        matrix = ~matrix
    if rng.random() < 0.3:
        matrix.flat[rng.integers(matrix.size, size=rng.integers(1, 4))] ^= True
    if rng.random() < 0.7:
        matrix = matrix[rng.permutation(shape[0])][:, rng.permutation(shape[1])]
    return matrix


def _matchings(rng: Generator, shape: Shape) -> Matrix:
    """One to three matchings: single pairs, paths and cycles, or degrees of at most three."""
    matrix, count = np.zeros(shape, bool), min(shape) - rng.choice((0, 0, 1, 3))
    for _ in range(rng.choice((1, 1, 2, 2, 3))):
        matrix[rng.permutation(shape[0])[:count], rng.permutation(shape[1])[:count]] = True
    return matrix


def _shifts(rng: Generator, shape: Shape) -> Matrix:
    """Each row is the one before it, shifted round, so the degrees are equal."""
    pattern = rng.permutation(shape[1]) < rng.integers(1, shape[1] // 2)
    return pattern[np.add.outer(np.arange(shape[0]), np.arange(shape[1])) % shape[1]]


def _intervals(rng: Generator, shape: Shape) -> Matrix:
    """Each row is a run of columns. The runs are nested, form a band, or lie anywhere."""
    rows, columns = shape
    slope = np.arange(rows) * columns // rows
    anywhere = np.sort(rng.integers(columns + 1, size=(2, rows)), axis=0)
    band = (slope, slope + rng.integers(2, columns))
    start, stop = ((0 * slope, slope + 1), (0 * slope, anywhere[1]), band, anywhere)[
        rng.integers(4)
    ]
    return (start[:, None] <= np.arange(columns)) & (np.arange(columns) < stop[:, None])


def _components(rng: Generator, shape: Shape) -> Matrix:
    """Separate parts, which are complete or random."""
    parts = rng.integers(2, min(shape) // 2 + 1)
    even = rng.random() < 0.5
    rows, columns = (np.arange(n) % parts if even else rng.integers(parts, size=n) for n in shape)
    return (rows[:, None] == columns) & (rng.random(shape) < rng.choice((1, 1, 0.7)))


def _product(rng: Generator, shape: Shape) -> Matrix:
    """The Kronecker product of two small random graphs, of which the inner may be complete."""
    inner = rng.random(rng.integers(2, 6, size=2)) < rng.choice((0.6, 0.8, 1))
    outer = rng.random((shape[0] // inner.shape[0] + 1, shape[1] // inner.shape[1] + 1)) < 0.6
    return np.kron(outer, inner)[: shape[0], : shape[1]]


def _noise(rng: Generator, shape: Shape) -> Matrix:
    return rng.random(shape) < rng.uniform(0.03, 0.5)


_PATTERNS = (_matchings, _matchings, _shifts, _intervals, _components, _product, _noise, _noise)
