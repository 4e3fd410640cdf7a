"""Asks CP-SAT whether a plugin that lost an optimum has left another in its place."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.verify.cases.block_table import Region
from mdbkit.verify.cases.case import Case
from mdbkit.verify.conformance.contracts.plugin_under_test import Remainder
from mdbkit.verify.references.search_space import Scope

if TYPE_CHECKING:
    from mdbkit.verify.references.cpsat_model import Model

JUDGED_VERTICES = 64
"""CP-SAT is asked about graphs of up to this many vertices."""
_WORK = 0.5
"""The limit on one question, in CP-SAT's deterministic time, which is roughly seconds."""


def has_block(case: Case, edges: int, remainder: Remainder | None = None) -> bool | None:
    """Whether a valid block has `edges` edges or more: in `remainder`, or else anywhere.

    None if CP-SAT does not settle it in time.
    """
    from ortools.sat.python import cp_model

    from mdbkit.verify.references.cpsat_model import Model

    model = Model(Scope.of(case.graph, case.problem), case.problem, edges)
    model.cp.clear_objective()
    if remainder:
        _Places(model).confine(remainder)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 0
    solver.parameters.max_deterministic_time = _WORK
    solver.parameters.catch_sigint_signal = False
    return {"OPTIMAL": True, "INFEASIBLE": False}.get(solver.status_name(solver.solve(model.cp)))


class _Places:
    """Conditions on where the model's block lies. A vertex is its bit, as in a `Region`."""

    def __init__(self, model: Model) -> None:
        self._cp, graph = model.cp, model.scope.graph
        self._graph, self._sizes = graph, [sum(own) for own in model.chosen]
        self._chosen: list[Any] = [self._cp.new_constant(0)] * sum(graph.shape)
        for side in (LEFT, RIGHT):
            for vertex, literal in zip(model.scope.ids[side], model.chosen[side], strict=True):
                self._chosen[vertex + side * graph.shape[LEFT]] = literal

    def confine(self, remainder: Remainder) -> None:
        for left, right in remainder.cut_edges:
            self._cp.add_bool_or(
                ~self._chosen[left], ~self._chosen[right + self._graph.shape[LEFT]]
            )
        places = [self._held(node) for node in remainder.nodes]
        if remainder.given:
            places += self._covered_elsewhere(remainder.given)
        self._cp.add_bool_or(places)

    def _held(self, node: Region) -> Any:
        """A literal that implies that `node` holds the block, as in `BlockTable.held`."""
        place = self._between(node.chosen, node.chosen | node.candidates)
        for side, size in enumerate(self._sizes):
            limits = (node.min_size[side], node.max_size[side])
            self._cp.add_linear_constraint(size, *limits).only_enforce_if(place)
        for bit in self._bits(node.flagged):
            strangers = (self._chosen[other] for other in self._bits(self._strangers(bit)))
            self._cp.add_bool_or(~self._chosen[bit], *strangers).only_enforce_if(place)
        return place

    def _covered_elsewhere(self, node: Region) -> Iterator[Any]:
        """Literals that each imply that `node` may leave the block to other nodes.

        They mirror `BlockTable.covered_elsewhere`.
        """
        most = node.chosen | node.candidates | node.passed
        for bit in self._bits(node.passed):
            yield self._between(node.chosen | 1 << bit, most)
        for bit in self._bits(node.flagged):
            yield self._between(node.chosen | 1 << bit, most & ~self._strangers(bit))

    def _between(self, least: int, most: int) -> Any:
        place = self._cp.new_bool_var("")
        inside = [self._chosen[bit] for bit in self._bits(least)]
        outside = [~self._chosen[bit] for bit in self._bits(~most)]
        self._cp.add_bool_and(inside + outside).only_enforce_if(place)
        return place

    def _strangers(self, bit: int) -> int:
        """The mask of the vertices that a vertex misses."""
        lefts = self._graph.shape[LEFT]
        side = int(bit >= lefts)
        neighbours = self._graph.neighbours(side, bit - side * lefts)
        others = np.delete(np.arange(self._graph.shape[1 - side]), neighbours)
        return sum(1 << other + (1 - side) * lefts for other in others.tolist())

    def _bits(self, mask: int) -> list[int]:
        return [bit for bit in range(len(self._chosen)) if mask >> bit & 1]
