"""Test nodes for a check, taken from the open nodes of a real search that is stopped early."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.problem import Problem
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.subproblem import CANDIDATE, CHOSEN, FLAGGED, PASSED
from mdbkit.core.search.units import Subtree
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.mutations import Sketch, with_maximal_witness
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.cases.witnesses import peeled
from mdbkit.verify.conformance.contracts.referee import reference, search_above

_LETTERS = np.full(256, b".", "S1")
_LETTERS[[CHOSEN, CANDIDATE, CHOSEN | FLAGGED, CANDIDATE | FLAGGED, PASSED]] = list("SCscp")


def real_nodes(case: Case, best: int, effort: int) -> Iterator[NodeCase]:
    """The open nodes of a search above `best` after `effort`, shallowest first.

    `case` must have no maximums and no required vertices.
    """
    found = search_above(case, reference(case.problem), best, math.inf, effort=effort)
    for round_graph, unit in found.unfinished:
        if isinstance(unit, Subtree) and (node := _on_its_own(case, round_graph, unit)):
            yield node


def _on_its_own(case: Case, round_graph: RoundGraph, subtree: Subtree) -> NodeCase | None:
    """The node in the graph of its own vertices, with its rows as the left side.

    A real node seldom holds a better block. So `best` and the limits are set to admit a good one.
    """
    matrix = case.matrix.T if round_graph.row_side else case.matrix
    matrix = matrix[np.ix_(*map(np.take, round_graph.origin, subtree.vertices))]
    problem = Problem(case.problem.k, round_graph.problem_min)
    allowed = [roles & PASSED == 0 for roles in subtree.roles]
    ids = peeled(matrix, problem, allowed, [roles & CHOSEN != 0 for roles in subtree.roles])
    if ids is None:
        return None
    rows, cols = (_LETTERS[roles].tobytes().decode() for roles in subtree.roles)
    low, high = (
        (pick(limits[LEFT], len(ids[LEFT])), pick(limits[RIGHT], len(ids[RIGHT])))
        for pick, limits in ((min, subtree.min_size), (max, subtree.max_size))
    )
    edges = int(matrix[np.ix_(*ids)].sum())
    node = NodeCase(Case.from_matrix(matrix, problem), edges - 1, low, high, (rows, cols))
    return with_maximal_witness(Sketch.of(node, ids))
