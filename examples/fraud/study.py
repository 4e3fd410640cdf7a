"""Runs every method at every parameter, and scores what it flags."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

import mdbkit
from examples.fraud.attack import Vertices
from examples.fraud.core import subgraph
from examples.fraud.methods import METHODS, MIN_USERS, Limits
from mdbkit import Block, Graph
from mdbkit.generate import uniform


@dataclass(frozen=True)
class Score:
    method: str
    parameter: int
    flagged: int
    precision: float
    recall: float
    f1: float
    modularity: float
    seconds: float
    complete: bool
    cut_edges: int | None


@dataclass(frozen=True)
class Study:
    name: str
    reviews: Graph
    """The graph before the attack."""
    scores: list[Score]
    largest_fake: dict[int, int]
    """For each parameter, the edges of the largest 2-MDB among the fake vertices alone."""


def sweep(
    graph: Graph, fake: Vertices, methods: Sequence[str], parameters: Sequence[int], limits: Limits
) -> Iterator[Score]:
    for name in methods:
        # Compile before the clock starts.
        METHODS[name](uniform(8, 8, density=0.7), 3, limits)
        for parameter in parameters:
            start = time.perf_counter()
            found = METHODS[name](graph, parameter, limits)
            seconds = time.perf_counter() - start
            yield Score(
                name,
                parameter,
                sum(map(len, found.flagged)),
                *accuracy(found.flagged, fake),
                Block(graph, found.flagged, subgraph(graph, found.flagged).edge_count).modularity,
                seconds,
                found.complete,
                found.cut_edges,
            )


def accuracy(flagged: Vertices, fake: Vertices) -> tuple[float, float, float]:
    """Precision, recall and F1, over users and products together."""
    hits = sum(len(np.intersect1d(*sides)) for sides in zip(flagged, fake, strict=True))
    if not hits:
        return 0.0, 0.0, 0.0
    precision, recall = hits / sum(map(len, flagged)), hits / sum(map(len, fake))
    return precision, recall, 2 * precision * recall / (precision + recall)


def largest_fake(
    graph: Graph, fake: Vertices, parameters: Sequence[int], limits: Limits
) -> dict[int, int]:
    """Leaves out the parameters that are not proved in time."""
    among, sizes = subgraph(graph, fake), {}
    for parameter in parameters:
        result = mdbkit.solve(
            among, 2, min_left=MIN_USERS, min_right=parameter, threads=1, time_limit=limits.seconds
        )
        if result.stop_reason == "interrupt":
            raise KeyboardInterrupt
        if result.status in ("optimal", "infeasible"):
            sizes[parameter] = result.edges
    return sizes
