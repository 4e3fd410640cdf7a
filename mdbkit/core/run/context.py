"""What every part of one run shares."""

from __future__ import annotations

import copy
import threading
from dataclasses import replace
from functools import cached_property

import numpy as np

from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.diagnosis.profile import Profile
from mdbkit.core.errors import PluginError
from mdbkit.core.framework.pipeline import Pipeline
from mdbkit.core.framework.plugin import Plugin
from mdbkit.core.framework.stage import Stage
from mdbkit.core.graph import Graph
from mdbkit.core.native.pointers import Ids
from mdbkit.core.problem import Problem
from mdbkit.core.results.answer import PluginStats, StopReason
from mdbkit.core.results.profile import DEGREES, SEARCH
from mdbkit.core.run.pool import BlockPool
from mdbkit.core.run.tactics import Tactics
from mdbkit.core.search.searcher import Outcome, Searcher
from mdbkit.core.search.sparse import view


class Stopped(BaseException):
    """The run was asked to stop, so the current step's result may be incomplete."""


class Context:
    def __init__(
        self, graph: Graph, problem: Problem, pipeline: Pipeline, limits: LimitsConfig,
        input_ids: tuple[Ids, Ids] | None = None, profile: bool = False,
    ) -> None:  # fmt: skip
        """If `graph` is a subgraph of the input, `input_ids` are its vertices' ids in the input."""
        self.graph, self.problem, self.pipeline, self.limits = graph, problem, pipeline, limits
        self.input_ids, self.profile = input_ids, Profile(profile)
        self.bound_by = DEGREES
        """What last lowered the upper bound."""
        self.tactics = Tactics()
        self.threads = limits.thread_count()
        self.pool = BlockPool(graph, problem, self._note_block, limits.gap or 0)
        self.stop_cell = np.zeros(1, np.int64)
        self.stop_reason: StopReason | None = None
        self.nodes = self.effort = 0
        self.plugin_stats = self._no_stats()
        self.reducing = threading.Lock()
        """Held while a graph reduction or a table runs, so that none need be thread-safe."""
        self._by_k: dict[int, Stage] = {}

    def _no_stats(self) -> dict[str, PluginStats]:
        return {
            use.plugin.name: PluginStats(kind=use.plugin.kind, calls=0, pruned=0, removed=0)
            for use in self.pipeline.uses
        }

    def variant(self, problem: Problem, best: int) -> Context:
        """A context for a separate search of `problem`, for blocks with more than `best` edges.

        It shares this run's stop flag, but has its own block pool and counters.
        """
        if problem.k not in self._by_k:
            stage = replace(self.whole, k=problem.k)
            stage.shapes  # noqa: B018
            self._by_k[problem.k] = stage
        other = copy.copy(self)
        other.problem, other.plugin_stats = problem, self._no_stats()
        other.pool = BlockPool(self.graph, problem, lambda _edges: None)
        other.pool.raise_threshold(best)
        other.whole = self._by_k[problem.k].but(
            min_size=problem.min_size,
            max_size=problem.max_size,
            required=_required(problem),
            _best=other.pool.threshold,
        )
        return other

    @cached_property
    def whole(self) -> Stage:
        """The stage for the input graph and the whole problem."""
        problem = self.problem
        return Stage(
            view(self.graph),
            problem.k,
            problem.min_size,
            problem.max_size,
            _required(problem),
            self.threads,
            self.stop_cell,
            self.pool.threshold,
            _input_ids=self.input_ids,
        )

    @property
    def informed(self) -> Stage:
        """`whole` plus `top` and the best blocks so far, for heuristics, improvers and provers."""
        return self.whole.but(
            top=self.problem.top,
            known=lambda: [(block.edges, block.ids) for block in self.pool.blocks()],
        )

    @property
    def threshold(self) -> int:
        """The number of edges that a block must exceed to enter the pool."""
        return int(self.pool.threshold[0])

    @property
    def goal(self) -> int:
        """The upper bound at which the run may end."""
        return int(self.pool.goal[0])

    def stop(self, reason: StopReason) -> None:
        """Ask the run to end. If asked more than once, keep the first reason."""
        self.stop_reason = self.stop_reason or reason
        self.stop_cell[0] = 1

    def check_stop(self) -> None:
        if self.stop_cell[0]:
            raise Stopped

    def searcher(self) -> Searcher:
        limit = max(1, int(self.limits.matrix_mb * 2**20 / 8))
        rules, best = self.pipeline.rules, self.pool.threshold
        return Searcher(rules, self.graph.shape, best, limit, self.profile)

    def found(self, left: Ids, right: Ids, source: str = SEARCH) -> None:
        """Take a block from the search. An invalid one means that the node was corrupted."""
        if not self.pool.offer(left, right, source):
            names = ", ".join(f"'{rule.plugin.name}'" for rule in self.pipeline.rules)
            raise PluginError(
                "The search produced a block that fails the check against the input graph. "
                f"Run `mdbkit check` on its plugins: {names}."
            )

    def count(self, plugin: Plugin, calls: int = 0, pruned: int = 0, removed: int = 0) -> None:
        stats = self.plugin_stats[plugin.name]
        stats["calls"] += calls
        stats["pruned"] += pruned
        stats["removed"] += removed

    def account(self, outcome: Outcome) -> None:
        self.nodes += outcome.nodes
        self.effort += outcome.effort
        if outcome.counters:  # A job that never ran, or was lost, has no counters to add.
            for rule, counters in zip(self.pipeline.rules, outcome.counters, strict=True):
                self.count(rule.plugin, *counters)

    def _note_block(self, edges: int) -> None:
        if self.limits.target is not None and edges >= self.limits.target:
            self.stop("target")


def _required(problem: Problem) -> tuple[Ids, Ids]:
    left, right = (np.array(ids, np.int32) for ids in problem.required)
    return left, right
