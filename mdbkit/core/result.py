"""What a solve returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from mdbkit.core import result_document, result_tables, result_text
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
    whole: Graph | None = field(default=None, repr=False)
    """The input graph, where `graph` is what earlier disjoint blocks left of it."""

    @cached_property
    def left(self) -> list[Any]:
        return _labels(self.graph.labels[LEFT], self.ids[LEFT])

    @cached_property
    def right(self) -> list[Any]:
        return _labels(self.graph.labels[RIGHT], self.ids[RIGHT])

    @cached_property
    def missing_ids(self) -> list[tuple[int, int]]:
        """The absent pairs as vertex ids, sorted."""
        if self.edges == len(self.ids[LEFT]) * len(self.ids[RIGHT]):
            return []
        side = int(len(self.ids[RIGHT]) < len(self.ids[LEFT]))
        pairs = []
        for vertex in self.ids[side].tolist():
            neighbours = self.graph.neighbours(side, vertex)
            for other in np.setdiff1d(self.ids[1 - side], neighbours, assume_unique=True).tolist():
                pairs.append((other, vertex) if side else (vertex, other))
        return sorted(pairs)

    @cached_property
    def missing(self) -> list[tuple[Any, Any]]:
        """The absent (left, right) pairs."""
        lefts, rights = self.graph.labels
        return [(lefts[u], rights[v]) for u, v in self.missing_ids]

    @property
    def density(self) -> float:
        """The share of the block's pairs that are edges."""
        return self.edges / (len(self.ids[LEFT]) * len(self.ids[RIGHT]))

    @property
    def modularity(self) -> float:
        """The sum over all the block's pairs of 1 - d(u) d(v) / 2m, divided by 2m.

        The degrees d and the edge count m are those of the input graph.
        """
        graph = self.whole or self.graph
        if not graph.edge_count:
            return 0.0
        left_sum, right_sum = (
            int((offsets[ids + 1] - offsets[ids]).sum())
            for offsets, ids in zip(graph.offsets, self.ids, strict=True)
        )
        twice = 2 * graph.edge_count
        return (len(self.ids[LEFT]) * len(self.ids[RIGHT]) - left_sum * right_sum / twice) / twice

    def to_graph(self) -> Graph:
        """The block as a graph of its own, with the same labels."""
        present = np.ones((len(self.left), len(self.right)), bool)
        for u, v in self.missing_ids:
            present[np.searchsorted(self.ids[LEFT], u), np.searchsorted(self.ids[RIGHT], v)] = False
        lefts, rights = np.nonzero(present)
        return Graph.from_ids(lefts, rights, self.left, self.right)

    def to_networkx(self) -> Any:
        """The block as a NetworkX graph. Its nodes are ("left", label) and ("right", label)."""
        network = result_tables.optional_library("networkx").Graph()
        lefts = [("left", label) for label in self.left]
        rights = [("right", label) for label in self.right]
        network.add_nodes_from(lefts, bipartite=LEFT)
        network.add_nodes_from(rights, bipartite=RIGHT)
        network.add_edges_from((u, v) for u in lefts for v in rights)
        network.remove_edges_from((("left", u), ("right", v)) for u, v in self.missing)
        return network

    def __repr__(self) -> str:
        left, right = map(len, self.ids)
        return f"Block({left} x {right}, edges={self.edges}, missing={left * right - self.edges})"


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

    def __post_init__(self) -> None:
        blocks = [b if b.graph is self.graph else replace(b, whole=self.graph) for b in self.blocks]
        object.__setattr__(self, "blocks", blocks)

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

    @property
    def is_list(self) -> bool:
        """Whether the run asked for a list of blocks rather than for one."""
        return self.config.problem.top is not None or self.config.problem.disjoint

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints and `--output` saves, in JSON's own types."""
        return result_document.document(self)

    def pair_table(self) -> result_tables.Table:
        """Every pair of every block: `block`, `left`, `right`, and whether it is `present`."""
        return result_tables.pair_table(self)

    def vertex_table(self) -> result_tables.Table:
        """For each vertex in a block: how many blocks hold it, and the largest of them."""
        return result_tables.vertex_table(self)

    def predicted_links(self) -> result_tables.Table:
        """The missing pairs, ranked by the number of blocks that miss them, then by the largest."""
        return result_tables.predicted_links(self)

    def to_pandas(self) -> Any:
        """`pair_table()` as a pandas data frame."""
        return self.pair_table().to_pandas()

    def to_polars(self) -> Any:
        """`pair_table()` as a Polars data frame."""
        return self.pair_table().to_polars()

    def to_graph(self) -> Graph:
        """The first block as a graph of its own; an empty graph if there is no block."""
        return self.blocks[0].to_graph() if self.blocks else Graph.from_edges([])

    def to_networkx(self) -> Any:
        """The first block as a NetworkX graph; an empty graph if there is no block."""
        if self.blocks:
            return self.blocks[0].to_networkx()
        return result_tables.optional_library("networkx").Graph()

    def __str__(self) -> str:
        return result_text.as_text(self)

    def __repr__(self) -> str:
        return (
            f"Result(status={self.status!r}, edges={self.edges}, upper_bound={self.upper_bound}, "
            f"blocks={len(self.blocks)})"
        )

    def _repr_html_(self) -> str:
        return result_text.as_html(self)


def _labels(labels: Sequence[Any], ids: NDArray[np.int32]) -> list[Any]:
    return [labels[vertex] for vertex in ids.tolist()]
