"""The call that precedes a trial: the same graph under another problem, as in a grid.

A plugin that remembers an answer under too short a key then gives it again where it is wrong.
"""

from __future__ import annotations

from dataclasses import replace

from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.node_case import NodeCase


def earlier_node(node: NodeCase, optimum: int) -> NodeCase:
    """The node with the one change that its `after` names. Mostly it asks for more."""
    graph, problem = node.case.graph, node.case.problem
    if node.after == "k":
        problem = replace(problem, k=0 if problem.k else 1)
    elif node.after == "best":
        node = replace(node, best=optimum)
    elif node.after == "minimums":
        rows, cols = (
            min(low + 1, high) for low, high in zip(node.min_size, node.max_size, strict=True)
        )
        node, problem = (
            replace(node, min_size=(rows, cols)),
            replace(problem, min_size=(rows, cols)),
        )
    elif node.after == "maximums":
        node = replace(node, max_size=node.min_size)
    else:
        graph = _reversed(graph)
    return replace(node, case=Case(graph, problem), witness=None, after="")


def _reversed(graph: Graph) -> Graph:
    """With both sides numbered backwards, so that it has the same shape and number of edges."""
    left, right = (graph.edge_count - offsets[::-1] for offsets in graph.offsets)
    lefts, rights = (graph.shape[1 - s] - 1 - graph.targets[s][::-1] for s in (LEFT, RIGHT))
    return Graph((left, right), (lefts, rights), graph.labels)
