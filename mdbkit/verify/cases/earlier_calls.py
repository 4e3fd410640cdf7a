"""Builds a slightly different node, on which a plugin is called just before a trial.

A grid of runs makes such calls too. A plugin that caches an answer under an incomplete key then
reuses it in the trial, where it is wrong.
"""

from __future__ import annotations

from dataclasses import replace

from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.node_case import NodeCase


def earlier_node(node: NodeCase, optimum: int) -> NodeCase:
    """`node` with the one change that `node.after` names. Most changes make it stricter."""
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
    """`graph` with both sides numbered backwards, which keeps its shape and its edge count."""
    left, right = (graph.edge_count - offsets[::-1] for offsets in graph.offsets)
    lefts, rights = (graph.shape[1 - s] - 1 - graph.targets[s][::-1] for s in (LEFT, RIGHT))
    return Graph((left, right), (lefts, rights), graph.labels)
