"""The contracts of the compiled kinds: bound, node reduction, branching and decomposition."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mdbkit.core.errors import PluginError
from mdbkit.core.framework.stage import Stage
from mdbkit.core.native.pointers import Ids, Marks, Words
from mdbkit.core.search.convert import GONE
from mdbkit.core.search.probe import Probe
from mdbkit.core.search.restrict import Keep, restrict
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.sparse import SparseGraph, view
from mdbkit.core.search.subproblem import CANDIDATE, CHOSEN, FLAGGED, PASSED
from mdbkit.core.search.units import Subtree
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.cases.witnesses import dense_graph
from mdbkit.verify.conformance.contracts.overruns import watched_arrays
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault, Outcome, Subject, raised
from mdbkit.verify.conformance.contracts.stepper import Bench, Move

_ROLES = np.full(128, GONE, np.uint8)
_ROLES[list(b"SCscp")] = CHOSEN, CANDIDATE, CHOSEN | FLAGGED, CANDIDATE | FLAGGED, PASSED
_TABLE_GUARD = 1024
_FILLERS = (0, 1 << 40, -(1 << 40))
"""Values that take turns to pad a plugin's table, so that a read out of bounds misleads it."""


class CompiledContract:
    def __init__(self, subject: Subject) -> None:
        self._plugin, self._rules = subject.plugin, subject.alone().rules
        self._probe, self._use = Probe(self._rules), subject.use
        if self._plugin.table or self._plugin.kind == "decomposition":
            subject.alone().load()  # Preparing a round's graph for these plugins needs kernels.

    def __call__(self, node: NodeCase, table: BlockTable) -> Outcome | None:
        """None if the engine would not call the plugin here."""
        try:
            move = self._move(node, table)
        except (PluginError, MemoryError) as error:
            self._probe = Probe(self._rules)
            return raised(error)
        if self._probe.is_large:
            self._probe = Probe(self._rules)
        if move is None:
            return None
        reach = {"children": move.children, "repacked": move.repacked}
        return Outcome(move.acted, move.fault, reach, move.slack)

    def _move(self, node: NodeCase, table: BlockTable) -> Move | None:
        raise NotImplementedError

    def _in_round(
        self, round_graph: RoundGraph, best: int, table: BlockTable,
        act: Callable[[Bench], Move | None],
    ) -> Move | None:  # fmt: skip
        """Call `act` on a `Bench` for the round.

        If the plugin has a table of its own, two builds of it must be equal, and `act` must leave
        it unchanged.
        """
        if self._plugin.tactics:  # The case picks the tactic, so that a failure can be replayed.
            count = self._use.count_tactics(_stage(round_graph, best, 1))
            round_graph = replace(
                round_graph, tactic=(round_graph.graph.edges + best) % (count + 1)
            )
        if self._plugin.table is None:
            return act(Bench(self._probe, round_graph, table))
        with watched_arrays(round_graph.graph.edges + sum(table.shape)):
            made = self._make_table(round_graph, best, threads=1)
        again = self._make_table(round_graph, best, threads=2)
        if not np.array_equal(made, again):
            expected = "the same table on every call, since checkpoints and clusters rebuild it"
            return Move(True, Fault(expected, "it made another in a second call, on 2 threads"))
        filler = _FILLERS[round_graph.graph.edges % len(_FILLERS)]
        expected_words = np.pad(made, _TABLE_GUARD, constant_values=filler)
        words = expected_words.copy()
        tables = {len(self._rules) - 1: words[_TABLE_GUARD:-_TABLE_GUARD]}
        move = act(Bench(self._probe, replace(round_graph, tables=tables), table))
        if not np.array_equal(words, expected_words):
            return Move(True, Fault("it only reads its table", "it wrote to the table"))
        return move

    def _make_table(self, own: RoundGraph, best: int, threads: int) -> Words:
        stage = _stage(own, best, threads)
        sides = [own.graph.sides[side] for side in range(2)]
        shared = [*own.input_ids, *(x for side in sides for x in (side.offsets, side.targets))]
        saved = [array.copy() for array in shared]
        made = self._use.table(stage)
        with self._use.blamed():
            if not all(map(np.array_equal, shared, saved)):
                raise ValueError("it wrote to an array of the stage, which is only to be read")
        return made


class NodeContract(CompiledContract):
    def _move(self, node: NodeCase, table: BlockTable) -> Move | None:
        assert node.roles is not None
        roles = [_ROLES[np.frombuffer(letters.encode(), np.uint8)] for letters in node.roles]
        lay_out = _by_degree if self._plugin.table else _spaced
        round_graph, subtree = lay_out(node, roles)
        return self._in_round(
            round_graph,
            node.best,
            table,
            lambda bench: bench.step(1, self._plugin, subtree, node.best, node.repack),
        )


class DecompositionContract(CompiledContract):
    def _move(self, node: NodeCase, table: BlockTable) -> Move | None:
        window = table.within(node.min_size, node.max_size, node.best)

        def act(bench: Bench) -> Move | None:
            if not window.any():
                return None
            move = bench.decompose(self._plugin, [node.best], window)
            highest = int(table.edges[window].max()) - 1
            if move.fault is None and highest > node.best:
                return bench.decompose(self._plugin, [node.best, highest], window)
            return move

        graph, origin = restrict(view(node.case.graph), Keep())
        round_graph = _round(node, graph, origin, node.case.problem.required)
        return self._in_round(round_graph, node.best, table, act)


def _stage(own: RoundGraph, best: int, threads: int) -> Stage:
    limits = (own.k, own.min_size, own.max_size, own.required)
    return Stage(own.graph, *limits, threads, _best=np.array([best]), _input_ids=own.input_ids)


def _spaced(node: NodeCase, roles: list[Marks]) -> tuple[RoundGraph, Subtree]:
    """The node with dropped copies between its vertices, as its `spacing` says."""
    origin, vertices, spread = [], [], []
    for own, spacing in zip(roles, node.spacing, strict=True):
        vertices.append(np.arange(len(own) * spacing, dtype=np.int32))
        origin.append(vertices[-1] // spacing)
        spread.append(np.full(len(vertices[-1]), GONE, np.uint8))
        spread[-1][::spacing] = own
    if node.spacing == (1, 1):
        graph = node.case.graph
    else:
        graph = dense_graph(node.case.matrix[origin[0]][:, origin[1]])
    limits = (node.min_size, node.max_size)
    subtree = Subtree((vertices[0], vertices[1]), (spread[0], spread[1]), *limits)
    return _round(node, view(graph), (origin[0], origin[1]), ((), ())), subtree


def _by_degree(node: NodeCase, roles: list[Marks]) -> tuple[RoundGraph, Subtree]:
    """The node laid out for a plugin with a table: with no spacing, and numbered by degree."""
    graph, origin = restrict(view(node.case.graph), Keep())
    rows, cols = (np.argsort(ids).astype(np.int32) for ids in origin)
    subtree = Subtree((rows, cols), (roles[0], roles[1]), node.min_size, node.max_size)
    return _round(node, graph, origin, node.case.problem.required), subtree


def _round(
    node: NodeCase, graph: SparseGraph, origin: tuple[Ids, Ids], required: Sequence[Sequence[int]]
) -> RoundGraph:
    problem = node.case.problem
    rows, cols = (
        np.flatnonzero(np.isin(ids, held) if held else ()).astype(np.int32)
        for ids, held in zip(origin, required, strict=True)
    )
    return RoundGraph(
        graph=graph,
        row_side=0,
        origin=origin,
        k=problem.k,
        min_size=node.min_size,
        max_size=node.max_size,
        problem_min=problem.min_size,
        problem_max=problem.max_size,
        required=(rows, cols),
        listing=problem.top is not None,
        input_ids=origin,
    )
