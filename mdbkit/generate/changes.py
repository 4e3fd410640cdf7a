"""Seeded changes to any graph. Each returns a new graph with the old labels."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mdbkit.core.errors import ConfigError
from mdbkit.core.graph import LEFT, RIGHT, SIDE_NAMES, Graph
from mdbkit.core.results.block import Block
from mdbkit.generate.arguments import require_count, require_number, seeded

Ids = NDArray[np.int32]


def plant_block(graph: Graph, left: int, right: int, *, holes: int = 0, seed: int = 0) -> Block:
    """Make random vertices a `left` x `right` block that misses exactly `holes` pairs.

    The new graph is the returned block's `graph`. It may hold a larger block by chance.
    """
    require_count("The block's left size", left, 1, graph.shape[LEFT])
    require_count("The block's right size", right, 1, graph.shape[RIGHT])
    require_count("holes", holes, 0, left * right)
    rng = seeded(seed, "block")
    ids = _some(rng, graph.shape[LEFT], left), _some(rng, graph.shape[RIGHT], right)
    rows, columns = np.divmod(_some(rng, left * right, left * right - holes), right)
    lefts, rights = graph.edge_ids()
    inside = np.isin(lefts, ids[LEFT]) & np.isin(rights, ids[RIGHT])
    planted = _replaced(graph, inside, ids[LEFT][rows], ids[RIGHT][columns])
    return Block(planted, ids, left * right - holes)


def add_hubs(graph: Graph, count: int, degree: int, *, side: str = "left", seed: int = 0) -> Graph:
    """Give `count` random vertices of one side exactly `degree` random neighbours each."""
    if side not in SIDE_NAMES:
        raise ConfigError(f"side must be 'left' or 'right', got {side!r}.")
    near = SIDE_NAMES.index(side)
    require_count("The number of hubs", count, 0, graph.shape[near])
    require_count("The hubs' degree", degree, 0, graph.shape[1 - near])
    rng = seeded(seed, f"{side} hubs")
    hubs = _some(rng, graph.shape[near], count)
    far = np.array([_some(rng, graph.shape[1 - near], degree) for _ in hubs], np.int32).ravel()
    ends = np.repeat(hubs, degree), far
    return _replaced(graph, np.isin(graph.edge_ids()[near], hubs), ends[near], ends[1 - near])


def sample_edges(graph: Graph, fraction: float, *, seed: int = 0) -> Graph:
    """Keep every vertex and `fraction` of the edges. With one seed, the samples are nested."""
    kept = _share(seeded(seed, "edge sample"), graph.edge_count, fraction)
    lefts, rights = graph.edge_ids()
    return Graph.from_ids(lefts[kept], rights[kept], *graph.labels)


def sample_vertices(graph: Graph, fraction: float, *, seed: int = 0) -> Graph:
    """Keep `fraction` of each side, and the edges among them. With one seed, samples are nested."""
    rng = seeded(seed, "vertex sample")
    kept = [_share(rng, size, fraction) for size in graph.shape]
    ends = graph.edge_ids()
    inside = kept[LEFT][ends[LEFT]] & kept[RIGHT][ends[RIGHT]]
    lefts, rights = (kept[s].cumsum(dtype=np.int32)[ends[s][inside]] - 1 for s in (LEFT, RIGHT))
    labels = ([graph.labels[s][v] for v in np.flatnonzero(kept[s]).tolist()] for s in (LEFT, RIGHT))
    return Graph.from_ids(lefts, rights, *labels)


def renumber(graph: Graph, *, seed: int = 0) -> Graph:
    """The same graph with its vertices in a random order. Each keeps its label and neighbours."""
    rng = seeded(seed, "numbering")
    orders = [rng.permutation(size) for size in graph.shape]
    ends = graph.edge_ids()
    lefts, rights = (np.argsort(orders[s]).astype(np.int32)[ends[s]] for s in (LEFT, RIGHT))
    labels = ([graph.labels[s][v] for v in orders[s].tolist()] for s in (LEFT, RIGHT))
    return Graph.from_ids(lefts, rights, *labels)


def _some(rng: Generator, size: int, count: int) -> Ids:
    return np.sort(rng.choice(size, count, replace=False)).astype(np.int32)


def _share(rng: Generator, size: int, fraction: float) -> NDArray[np.bool_]:
    require_number("fraction", fraction, 0, 1)
    return rng.permutation(size) < round(fraction * size)


def _replaced(graph: Graph, dropped: NDArray[np.bool_], lefts: Ids, rights: Ids) -> Graph:
    """The graph without the `dropped` edges, and with the given ones."""
    old_lefts, old_rights = (ends[~dropped] for ends in graph.edge_ids())
    return Graph.from_ids(np.append(old_lefts, lefts), np.append(old_rights, rights), *graph.labels)
