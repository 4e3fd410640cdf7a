"""Twelve seeded graphs of fixed sizes, each with a different structure.

Measurements name them by family and seed, so the order of the random draws must not change.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mdbkit.core.errors import ConfigError, nearest
from mdbkit.core.graph import Graph
from mdbkit.generate.arguments import require_seed

Matrix = NDArray[np.bool_]


def _band(count: int, width: int) -> Matrix:
    places = np.arange(count)
    return abs(places[:, None] - places) <= width


def _nested(rng: Generator) -> Matrix:
    strength = rng.random((400, 1)) + rng.random(300)
    return strength + 0.08 * rng.standard_normal((400, 300)) > 1.2


def _geometric(rng: Generator) -> Matrix:
    apart = rng.random((2000, 1, 2)) - rng.random((2000, 2))
    return (apart**2).sum(2) < 0.08**2


def _intervals(rng: Generator) -> Matrix:
    start, places = rng.integers(0, 300, (2000, 1)), np.arange(300)
    return (places >= start) & (places < start + rng.integers(5, 80, (2000, 1)))


def _communities(rng: Generator) -> Matrix:
    same = rng.integers(0, 20, (1500, 1)) == rng.integers(0, 20, 1000)
    return rng.random(same.shape) < np.where(same, 0.55, 0.01)


def _low_rank(rng: Generator) -> Matrix:
    tiles = (rng.random((1000, 12)) < 0.15).astype(int) @ (rng.random((12, 400)) < 0.15) > 0
    return tiles ^ (rng.random(tiles.shape) < 0.02)


def _one_hot(rng: Generator) -> Matrix:
    answers = np.minimum(rng.geometric(0.5, (5000, 22, 1)) - 1, 4)
    return (answers == np.arange(5)).reshape(5000, -1)


def _twins(rng: Generator) -> Matrix:
    small = rng.random((60, 50)) < 0.4
    return small.repeat(rng.integers(1, 30, 60), 0).repeat(rng.integers(1, 30, 50), 1)


FAMILIES: dict[str, Callable[[Generator], Matrix]] = {
    "uniform": lambda rng: rng.random((4000, 600)) < 0.03,
    "uniform-sparse": lambda rng: rng.random((5000, 5000)) < 0.004,
    "tall": lambda rng: rng.random((30000, 40)) < 0.25,
    "band": lambda rng: _band(400, 20),
    "noisy-band": lambda rng: _band(600, 30) & (rng.random((600, 600)) < 0.85),
    "nested": _nested,
    "geometric": _geometric,
    "intervals": _intervals,
    "communities": _communities,
    "low-rank": _low_rank,
    "one-hot": _one_hot,
    "twins": _twins,
}


def require_family(name: str) -> None:
    if name not in FAMILIES:
        raise ConfigError(f"Unknown family '{name}'. {nearest(str(name), FAMILIES)}")


def family(name: str, *, seed: int = 0) -> Graph:
    """The graph of a family, such as "band" or "low-rank". Both sides are labelled from 1."""
    require_family(name)
    require_seed(seed)
    matrix = FAMILIES[name](np.random.default_rng(seed))
    lefts, rights = (ids.astype(np.int32) for ids in np.nonzero(matrix))
    return Graph.from_ids(lefts, rights, *(range(1, size + 1) for size in matrix.shape))
