"""What a solve returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import LEFT, RIGHT, Graph

if TYPE_CHECKING:
    from mdbkit.core.config import Config

Status = Literal["optimal", "infeasible", "feasible", "unknown"]
StopReason = Literal["completed", "time_limit", "interrupt", "terminated", "target", "cluster_lost"]


class PluginStats(TypedDict):
    kind: str
    calls: int
    pruned: int
    """Nodes, subproblems or rounds that the plugin closed."""
    removed: int
    """Candidates that it decided; for a graph reduction, the edges that it removed."""


class Stats(TypedDict):
    solve_seconds: float
    nodes: int
    plugins: dict[str, PluginStats]


@dataclass(frozen=True, eq=False)
class Block:
    """A k-defective biclique of a graph."""

    graph: Graph = field(repr=False)
    ids: tuple[NDArray[np.int32], NDArray[np.int32]] = field(repr=False)
    """The sorted left and right vertex ids."""
    edges: int

    @cached_property
    def left(self) -> list[Any]:
        return _labels(self.graph.labels[LEFT], self.ids[LEFT])

    @cached_property
    def right(self) -> list[Any]:
        return _labels(self.graph.labels[RIGHT], self.ids[RIGHT])

    @cached_property
    def missing(self) -> list[tuple[Any, Any]]:
        """The absent (left, right) pairs."""
        side = int(len(self.ids[RIGHT]) < len(self.ids[LEFT]))
        pairs = []
        for vertex in self.ids[side].tolist():
            neighbours = self.graph.neighbours(side, vertex)
            for other in np.setdiff1d(self.ids[1 - side], neighbours, assume_unique=True).tolist():
                pairs.append((other, vertex) if side else (vertex, other))
        return [(self.graph.labels[LEFT][u], self.graph.labels[RIGHT][v]) for u, v in sorted(pairs)]


@dataclass(frozen=True, eq=False)
class Result:
    """The answer, with what is proved about it. `edges`, `left`, ... describe the first block."""

    status: Status
    stop_reason: StopReason
    upper_bound: int
    blocks: list[Block]
    """Best first. One block for `solve`, up to N for `top`, none without a solution."""
    stats: Stats
    graph: Graph = field(repr=False)
    config: Config = field(repr=False)
    """The full configuration, with the pipeline written out."""

    @property
    def edges(self) -> int:
        return self.blocks[0].edges if self.blocks else 0

    @property
    def left(self) -> list[Any]:
        return self.blocks[0].left if self.blocks else []

    @property
    def right(self) -> list[Any]:
        return self.blocks[0].right if self.blocks else []

    @property
    def missing(self) -> list[tuple[Any, Any]]:
        return self.blocks[0].missing if self.blocks else []


def _labels(labels: Sequence[Any], ids: NDArray[np.int32]) -> list[Any]:
    return [labels[vertex] for vertex in ids.tolist()]
