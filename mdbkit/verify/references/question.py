"""The one question that settles every claim of a result: is there a block like this?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.problem import Problem


@dataclass(frozen=True)
class Question:
    """Has `graph` a valid block of `min_edges` or more that is no part of one in `listed`?"""

    graph: Graph
    problem: Problem
    min_edges: int
    listed: Sequence[Sequence[set[int]]] = ()
    """The left and the right ids of each block."""


def compacted(question: Question) -> tuple[Question, list[NDArray[np.int64]]]:
    """The question without its surplus isolated vertices, and the old id of each vertex.

    Memory is then proportional to the edges. A block has at most k isolated vertices on a side.
    Those that are neither required nor in a listed block are all alike, so k of them are enough.
    """
    graph, problem = question.graph, question.problem
    if max(graph.shape) <= graph.edge_count:
        return question, [np.arange(size) for size in graph.shape]
    kept, ends = [], graph.edge_ids()
    for side in (LEFT, RIGHT):
        named = set(problem.required[side]).union(*(block[side] for block in question.listed))
        used = np.union1d(ends[side], np.array(list(named), np.int64))
        others = np.setdiff1d(np.arange(min(graph.shape[side], len(used) + problem.k)), used)
        kept.append(np.union1d(used, others[: problem.k]))

    def renumbered(sides: Sequence[Iterable[int]]) -> list[list[int]]:
        return [np.searchsorted(kept[side], list(sides[side])).tolist() for side in (LEFT, RIGHT)]

    lefts, rights = (np.searchsorted(kept[side], ends[side]) for side in (LEFT, RIGHT))
    graph = Graph.from_ids(lefts, rights, range(len(kept[LEFT])), range(len(kept[RIGHT])))
    left, right = renumbered(problem.required)
    problem = replace(problem, required=(tuple(left), tuple(right)))
    listed = [[set(ids) for ids in renumbered(block)] for block in question.listed]
    return Question(graph, problem, question.min_edges, listed), kept
