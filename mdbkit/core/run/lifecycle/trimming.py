"""Shrinks a graph of mostly isolated vertices, keeping only as many of those as blocks can use."""

from __future__ import annotations

from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.config.run_config import Config
from mdbkit.core.graph import LEFT, RIGHT, Graph, HollowGraph
from mdbkit.core.native.pointers import Ids
from mdbkit.core.results.block import Block
from mdbkit.core.results.result import Result

R = TypeVar("R", bound=Result)


class Trimmed:
    """`graph` is the graph to search, and `restored` maps its result back to the whole graph.

    An isolated vertex misses a pair in any block, so a block holds at most k of them on a side, and
    they are interchangeable. Each side keeps k, plus one for each block asked for. The extra ones
    allow that many different blocks, and show which blocks are not maximal.
    """

    def __init__(self, whole: Graph, config: Config) -> None:
        self.graph = self._whole = whole
        self.ids: tuple[Ids, Ids] | None = None
        """The ids of `graph`'s vertices in the whole graph, or None if nothing was trimmed."""
        # A checkpoint names vertices by their ids in the whole graph.
        if isinstance(whole, HollowGraph) and config.run.checkpoint is None:
            problem = config.problem.resolve(whole)
            spare = problem.k + (problem.top or 1)
            left_ids, right_ids = (
                _with_spares(whole.used[side], problem.required[side], spare, whole.shape[side])
                for side in (LEFT, RIGHT)
            )
            self.ids = (left_ids, right_ids)
            left, right = map(np.searchsorted, self.ids, whole.edge_ids())
            lefts, rights = (
                [labels[vertex] for vertex in ids.tolist()]
                for labels, ids in zip(whole.labels, self.ids, strict=True)
            )
            self.graph = Graph.from_ids(left, right, lefts, rights)

    def restored(self, result: R) -> R:
        if self.graph is self._whole:
            return result
        return replace(result, graph=self._whole, blocks=list(map(self._block, result.blocks)))

    def _block(self, block: Block) -> Block:
        assert self.ids is not None
        graph, (lefts, rights) = self._whole, self.ids
        if block.graph is not self.graph:  # Earlier disjoint blocks' edges were removed from it.
            left, right = block.graph.edge_ids()
            graph = Graph.from_ids(lefts[left], rights[right], *graph.labels)
        return Block(graph, (lefts[block.ids[LEFT]], rights[block.ids[RIGHT]]), block.edges)


def _with_spares(
    used: NDArray[np.int32], required: tuple[int, ...], spare: int, count: int
) -> NDArray[np.int32]:
    needed = np.union1d(used, np.array(required, np.int32))
    others = np.setdiff1d(np.arange(min(count, len(needed) + spare), dtype=np.int32), needed)
    return np.union1d(needed, others[:spare])
