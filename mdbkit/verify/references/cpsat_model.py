"""The problem as a CP-SAT model.

A block of a x b vertices that misses m pairs has a b - m edges. Each vertex has a variable for
its own misses, so the model needs none for a pair, and it counts m from both sides.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.problem import Problem
from mdbkit.core.results.block import Block
from mdbkit.verify.references.search_space import Scope, TooLargeError

MAX_VERTICES = 4_000
MAX_EDGES = 100_000
_PEELING_ROUNDS = 50

_total = cp_model.LinearExpr.sum


class Model:
    """`cp` maximises the edges over the valid blocks of `scope` with `at_least` edges or more."""

    def __init__(self, scope: Scope, problem: Problem, at_least: int = 0) -> None:
        self.scope = scope = _peeled(scope, problem)
        self.matrix = scope.matrix()
        self.cp = cp = cp_model.CpModel()
        self.chosen = [[cp.new_bool_var("") for _ in ids] for ids in scope.ids]
        longest = [self._longest(side, problem) for side in (LEFT, RIGHT)]
        self.bound = min(int(self.matrix.sum()), longest[LEFT] * longest[RIGHT])
        """No block has more edges than this."""
        sizes = [cp.new_int_var(0, length, "") for length in longest]
        missing = cp.new_int_var(0, problem.k, "")
        for side in (LEFT, RIGHT):
            cp.add(_total(self.chosen[side]) == sizes[side])
            cp.add(sizes[side] >= problem.min_size[side])
            cp.add_bool_and([self.chosen[side][v] for v in np.flatnonzero(scope.fixed[side])])
            cp.add(_total(self._misses(side, sizes[1 - side], problem.k)) == missing)
        pairs = cp.new_int_var(0, longest[LEFT] * longest[RIGHT], "")
        cp.add_multiplication_equality(pairs, sizes)
        edges = cp.new_int_var(0, self.bound, "")
        cp.add(edges == pairs - missing)
        cp.add(edges >= min(at_least, self.bound + 1))
        cp.maximize(edges)

    def leave_out(self, blocks: Iterable[Sequence[set[int]]]) -> None:
        """Forbid the blocks with these left and right ids, and every part of one."""
        for block in blocks:
            self.cp.add_bool_or(
                self.chosen[side][v]
                for side in (LEFT, RIGHT)
                for v in np.flatnonzero(~np.isin(self.scope.ids[side], list(block[side])))
            )

    def block(self, solver: cp_model.CpSolver) -> Block:
        """The solver's block, with its edges counted in the graph."""
        left, right = (np.flatnonzero([solver.value(x) for x in side]) for side in self.chosen)
        return self.scope.block(left, right, int(self.matrix[np.ix_(left, right)].sum()))

    def _longest(self, side: int, problem: Problem) -> int:
        """A limit on a block's size on `side`: at most the other side's highest degree plus k."""
        degree = int(self.matrix.sum(axis=side).max(initial=0))
        return min(self.scope.shape[side], problem.max_size[side], degree + problem.k)

    def _misses(self, side: int, across: cp_model.IntVar, k: int) -> list[cp_model.IntVar]:
        """For each vertex, the chosen vertices that it misses; 0 if it is not chosen itself."""
        cp, others = self.cp, self.chosen[1 - side]
        rows = self.matrix.T if side else self.matrix
        counts = [cp.new_int_var(0, k, "") for _ in rows]
        for chosen, row, count in zip(self.chosen[side], rows, counts, strict=True):
            neighbours = [others[v] for v in np.flatnonzero(row)]
            cp.add(count == 0).only_enforce_if(~chosen)
            cp.add(_total(neighbours) + count == across).only_enforce_if(chosen)
            if len(row) <= max(200, 4 * len(neighbours)):  # Implied, but it propagates sooner.
                strangers = [others[v] for v in np.flatnonzero(~row)]
                cp.add(_total(strangers) == count).only_enforce_if(chosen)
        return counts


def _peeled(scope: Scope, problem: Problem) -> Scope:
    """Drop the free vertices with fewer neighbours than the other side's minimum less k."""
    graph = scope.graph
    alive = [np.zeros(size, bool) for size in graph.shape]
    for side in (LEFT, RIGHT):
        alive[side][scope.ids[side]] = True
    ends = _among(alive, *graph.edge_ids())
    for _ in range(_PEELING_ROUNDS):
        for side in (LEFT, RIGHT):
            degrees = np.bincount(ends[side], minlength=graph.shape[side])
            alive[side] &= degrees >= problem.min_size[1 - side] - problem.k
            alive[side][scope.ids[side][scope.fixed[side]]] = True
        before, ends = len(ends[LEFT]), _among(alive, *ends)
        if len(ends[LEFT]) == before:
            break
    left, right = (alive[side][scope.ids[side]] for side in (LEFT, RIGHT))
    if left.sum() + right.sum() > MAX_VERTICES or len(ends[LEFT]) > MAX_EDGES:
        raise TooLargeError(
            f"The graph is too large for the CP-SAT oracle: {left.sum():,} x {right.sum():,} "
            f"vertices and {len(ends[LEFT]):,} edges could be in a block, and its limits are "
            f"{MAX_VERTICES:,} vertices and {MAX_EDGES:,} edges."
        )
    return Scope(
        graph,
        (scope.ids[LEFT][left], scope.ids[RIGHT][right]),
        (scope.fixed[LEFT][left], scope.fixed[RIGHT][right]),
    )


def _among(
    alive: list[NDArray[np.bool_]], lefts: NDArray[np.int32], rights: NDArray[np.int32]
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    kept = alive[LEFT][lefts] & alive[RIGHT][rights]
    return lefts[kept], rights[kept]
