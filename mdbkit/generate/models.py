"""Random graphs with an exact number of edges. Both sides are labelled from 1.

Each vertex gets a weight, and distinct pairs are drawn in proportion to their ends' weights.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mdbkit.core.errors import ConfigError
from mdbkit.core.graph import MAX_VERTICES, Graph
from mdbkit.generate.arguments import require_count, require_number, seeded

Weights = NDArray[np.float64]
Keys = NDArray[np.int64]
"""Pairs, each as its left id times the number of right vertices, plus its right id."""

MAX_EDGES = 2**31 - 1
_FEW_PAIRS = 1 << 20
_MAX_BATCH = 1 << 24


def power_law(
    left: int,
    right: int,
    *,
    edges: int | None = None,
    density: float | None = None,
    exponent: float = 2.5,
    seed: int = 0,
) -> Graph:
    """The share of vertices with degree d falls as d ** -exponent, until the other side is full."""
    require_number("exponent", exponent, 2, 100)

    def weigh(rng: Generator, size: int) -> Weights:
        return (rng.permutation(size) + 1.0) ** (-1 / (exponent - 1))

    return _graph(left, right, edges, density, seed, weigh)


def normal(
    left: int,
    right: int,
    *,
    edges: int | None = None,
    density: float | None = None,
    spread: float = 0.2,
    seed: int = 0,
) -> Graph:
    """The weights are normal, with a standard deviation of `spread` times their mean."""
    require_number("spread", spread, 0, 1)

    def weigh(rng: Generator, size: int) -> Weights:
        return np.maximum(rng.normal(1, spread, size), 0.01)

    return _graph(left, right, edges, density, seed, weigh)


def uniform(
    left: int, right: int, *, edges: int | None = None, density: float | None = None, seed: int = 0
) -> Graph:
    """Every pair is as likely as any other."""
    return normal(left, right, edges=edges, density=density, spread=0, seed=seed)


def _graph(
    left: int,
    right: int,
    edges: int | None,
    density: float | None,
    seed: int,
    weigh: Callable[[Generator, int], Weights],
) -> Graph:
    require_count("left", left, 1, MAX_VERTICES)
    require_count("right", right, 1, MAX_VERTICES)
    pairs = int(left) * int(right)
    if edges is None and density is not None:
        require_number("density", density, 0, 1)
        edges = round(density * pairs)
    elif edges is None or density is not None:
        raise ConfigError("Give either edges or density.")
    require_count("edges", edges, 0, min(pairs, MAX_EDGES))
    rng = seeded(seed, "edges")
    draw = _draw_from_all if pairs <= max(_FEW_PAIRS, 8 * edges) else _draw_until_enough
    keys = draw(rng, weigh(rng, left), weigh(rng, right), edges)
    lefts, rights = (keys // right).astype(np.int32), (keys % right).astype(np.int32)
    del keys
    return Graph.from_ids(lefts, rights, range(1, left + 1), range(1, right + 1))


def _draw_from_all(rng: Generator, left: Weights, right: Weights, edges: int) -> Keys:
    """Each pair waits an exponential time at the rate of its weight; the earliest are taken."""
    waits = rng.standard_exponential((len(left), len(right)))
    waits /= left[:, None]
    waits /= right
    return np.argpartition(waits.ravel(), max(edges - 1, 0))[:edges]


def _draw_until_enough(rng: Generator, left: Weights, right: Weights, edges: int) -> Keys:
    """Draw batches of pairs and keep the new ones. For graphs with too many pairs to list."""
    keys, new_share = np.empty(0, np.int64), 1.0
    while lacking := edges - len(keys):
        count = min(int(lacking / new_share * 1.02) + 16, max(edges, _MAX_BATCH))
        batch = _ends(rng, right, count)
        rng.shuffle(batch)
        batch += _ends(rng, left, count) * len(right)
        batch.sort()
        new = np.append(True, batch[1:] != batch[:-1])
        if len(keys):
            new &= keys[np.searchsorted(keys, batch).clip(max=len(keys) - 1)] != batch
        batch = batch[new]
        new_share = max(len(batch), 1) / count
        if len(batch) > lacking:
            batch = np.delete(batch, rng.choice(len(batch), len(batch) - lacking, replace=False))
        keys = np.concatenate([keys, batch])
        keys.sort(kind="stable")
    return keys


def _ends(rng: Generator, weights: Weights, count: int) -> Keys:
    """`count` vertices drawn by weight, in ascending order."""
    return np.repeat(np.arange(len(weights)), rng.multinomial(count, weights / weights.sum()))
