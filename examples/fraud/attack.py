"""The camouflage attack. Users are the left side and products the right."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mdbkit import ConfigError, Graph

Vertices = tuple[NDArray[np.int32], NDArray[np.int32]]
"""Sorted ids of users, and of products."""


@dataclass(frozen=True)
class Attack:
    """The defaults are the paper's."""

    users: int = 500
    products: int = 500
    reviews: int = 10_000
    """By fake users, of fake products."""
    camouflage: int = 10_000
    """By fake users, of real products."""


def inject(graph: Graph, attack: Attack, seed: int) -> tuple[Graph, Vertices]:
    """The attacked graph and its fake vertices. Reviews are distinct pairs, drawn uniformly.

    All vertices are renumbered at random, so that a tie broken by id says nothing of the fakes.
    """
    users, products = graph.shape
    rng = np.random.default_rng(seed)
    lefts, rights = ([ends.astype(np.int64)] for ends in graph.edge_ids())
    for name, count, first, targets in (
        ("fake", attack.reviews, products, attack.products),
        ("camouflage", attack.camouflage, 0, products),
    ):
        if count > attack.users * targets:
            raise ConfigError(
                f"{count:,} {name} reviews do not fit between {attack.users:,} fake users "
                f"and {targets:,} products."
            )
        pairs = rng.choice(attack.users * targets, count, replace=False)
        lefts.append(users + pairs // targets)
        rights.append(first + pairs % targets)
    user_ids = rng.permutation(users + attack.users).astype(np.int32)
    product_ids = rng.permutation(products + attack.products).astype(np.int32)
    attacked = Graph.from_ids(
        user_ids[np.concatenate(lefts)],
        product_ids[np.concatenate(rights)],
        range(len(user_ids)),
        range(len(product_ids)),
    )
    return attacked, (np.sort(user_ids[users:]), np.sort(product_ids[products:]))
