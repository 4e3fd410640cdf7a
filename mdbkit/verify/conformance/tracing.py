"""Retraces a run step by step, along only the paths that lead to some given blocks."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np

from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.framework.pipeline import Pipeline, Use
from mdbkit.core.framework.plugin import Plugin
from mdbkit.core.framework.windows import Round
from mdbkit.core.graph import SIDE_NAMES
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.search.node import REST
from mdbkit.core.search.oversize import is_indivisible, split_oversize
from mdbkit.core.search.probe import Probe
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.subproblem import CHOSEN, PASSED
from mdbkit.core.search.units import Subtree
from mdbkit.core.search.workspace import matrix_words
from mdbkit.verify.cases.block_table import (
    BlockTable,
    Picks,
    describe_limits,
    describe_region,
)
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault, loss
from mdbkit.verify.conformance.contracts.stepper import Bench, Move


@dataclass(frozen=True)
class Finding:
    plugin: str
    kind: str
    place: str
    fault: Fault

    @property
    def culprit(self) -> str:
        return f"{self.kind.replace('_', ' ')} '{self.plugin}'"

    def __str__(self) -> str:
        return f"The {self.culprit} is at fault {self.place}\n{self.fault}"


class Tracer:
    """Retraces a run. A step that loses a block is noted and skipped, so later ones are judged."""

    def __init__(
        self, table: BlockTable, pipeline: Pipeline, limits: LimitsConfig, seconds: float
    ) -> None:
        self.findings: dict[str, Finding] = {}
        self.doubts: dict[str, Finding] = {}
        """Losses that a block outside a partial table might excuse."""
        self.cut_short = False
        """Whether the retrace left nodes unvisited after `seconds` of CPU time."""
        self._table, self._pipeline, self._limits = table, pipeline, limits
        self._probe, self._seconds = Probe(pipeline.rules), seconds
        self._rules = list(enumerate(rule.plugin for rule in pipeline.rules))

    def warm_start(self) -> int:
        """The value to beat once the heuristics have run."""
        context = self._context(self._pipeline)
        prepare.run_heuristics(context)
        return int(context.pool.threshold[0])

    def follow(self, begun: int, best: int) -> None:
        """The schedule and the reductions see `begun` as the best value, and the search `best`."""
        table, context = self._table, self._context(self._pipeline)
        context.pool.threshold[0] = begun
        rounds = prepare.make_schedule(context)
        windows = [table.within(item.min_size, item.max_size, best) for item in rounds]
        covered = np.any([np.zeros(len(table.masks), bool), *windows], axis=0)
        (use,) = self._pipeline.of("schedule")
        place = f"with best = {begun}:"
        self._keeps(use.plugin, table.edges > best, covered, place, "no round has its shape")
        for item, window in zip(rounds, windows, strict=True):
            if window.any():
                round_graph, live = self._reduce(item, window, begun)
                if round_graph and live.any():
                    self._search(Bench(self._probe, round_graph, table, live), _place(item), best)

    def _context(self, pipeline: Pipeline) -> Context:
        return Context(self._table.case.graph, self._table.case.problem, pipeline, self._limits)

    def _reduce(self, item: Round, window: Picks, best: int) -> tuple[RoundGraph | None, Picks]:
        """The round's reduced graph, and the blocks of `window` that are whole in it.

        If a block is lost, the reductions are added one at a time, to see which loses it.
        """

        def prepared(uses: list[Use]) -> tuple[RoundGraph | None, Picks]:
            context = self._context(
                Pipeline((*uses, *self._pipeline.compiled), self._pipeline.config)
            )
            found = prepare.prepare_round(context, item, best)
            return (
                (found[0], window & self._whole_in(found[0])) if found else (None, window & False)
            )

        reductions = self._pipeline.of("graph_reduction")
        sound: list[Use] = []
        round_graph, live = prepared(reductions)
        if (live == window).all():
            return round_graph, live
        round_graph, live = prepared([])
        place = f"{_place(item)}, with best = {best}:"
        for use in reductions:
            smaller, left = prepared([*sound, use])
            if self._keeps(use.plugin, live, left, place, "it removed a vertex or an edge of it"):
                round_graph, live = smaller, left
                sound.append(use)
        return round_graph, live

    def _whole_in(self, round_graph: RoundGraph) -> Picks:
        lists, turn = round_graph.graph.sides[0], round_graph.row_side
        rows, cols = origin = round_graph.origin
        ends = (np.repeat(rows, np.diff(lists.offsets)), cols[lists.targets])
        return self._table.intact((origin[turn], origin[1 - turn]), (ends[turn], ends[1 - turn]))

    def _keeps(self, plugin: Plugin, before: Picks, after: Picks, place: str, how: str) -> bool:
        lost = self._table.lost(plugin.keeps, before, after, None)
        if lost is not None:
            self._note(plugin, place, loss(plugin.keeps, self._table.describe(lost), how))
        return lost is None

    def _note(self, plugin: Plugin, place: str, fault: Fault) -> None:
        notes = self.doubts if fault.excusable and self._table.partial else self.findings
        notes.setdefault(plugin.name, Finding(plugin.name, plugin.kind, place, fault))

    def _search(self, bench: Bench, place: str, best: int) -> None:
        plugin = self._rules[0][1]
        move = bench.decompose(plugin, [best], bench.live)
        if move.fault:
            self._note(plugin, f"{place}:", move.fault)
        stack, start = list(move.nodes), time.process_time()
        while stack and time.process_time() - start < self._seconds:
            node = stack.pop()
            if not bench.held(bench.region(node), best).any():
                continue
            megabytes = 8 * matrix_words(*map(len, node.vertices)) / 2**20
            if megabytes > self._limits.matrix_mb and not is_indivisible(node):
                stack += split_oversize(bench.round, node, best)
            else:
                stack += self._expand(bench, node, best)
        self._seconds -= time.process_time() - start
        self.cut_short |= bool(stack)

    def _expand(self, bench: Bench, node: Subtree, best: int) -> list[Subtree]:
        """The node's children, after its bounds and reductions have run until they do no more."""
        candidates = None
        while candidates != (now := [len(_candidates(node, side)) for side in range(2)]):
            candidates = now
            if not (any(now) if bench.round.listing else all(now)):
                return []
            for index, plugin in self._rules[1:]:
                if plugin.kind != "branching":
                    if not (nodes := self._step(bench, index, node, best).nodes):
                        return []
                    (node,) = nodes
        for index, plugin in self._rules:
            if plugin.kind == "branching":
                move = self._step(bench, index, node, best)
                if move.children or not move.nodes:
                    return move.nodes
                (node,) = move.nodes
        # The engine's own split: take the first candidate, or pass it over.
        side = int(len(_candidates(node, 0)) == 0)
        moves = [4 * int(place) + side for place in _candidates(node, side)[:1]]
        if not moves:
            return []
        return self._probe.children(replace(node, moves=np.array([*moves, REST])), range(2))

    def _step(self, bench: Bench, index: int, node: Subtree, best: int) -> Move:
        plugin = self._rules[index][1]
        move = bench.step(index, plugin, node, best)
        if move and move.fault:
            region = describe_region(self._table.case, bench.region(node))
            self._note(plugin, f"on this node:\n{region}\nbest = {best}", move.fault)
            return Move(False, None, [node])
        return move or Move(False, None)


def _candidates(node: Subtree, side: int) -> np.ndarray:
    return np.flatnonzero(node.roles[side] & (CHOSEN | PASSED) == 0)


def _place(item: Round) -> str:
    limits = describe_limits(item.min_size, item.max_size)
    return f"in the round of {limits}, with the {SIDE_NAMES[item.row_side]} side as the rows"
