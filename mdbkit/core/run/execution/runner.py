"""Does the work of a job, on whichever thread or worker it was sent to."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mdbkit.core.native import clock
from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.run.context import Context, Stopped
from mdbkit.core.run.execution import sampling
from mdbkit.core.run.execution.jobs import RoundSearch, SampleJob, all_roots
from mdbkit.core.run.execution.steps import Steps
from mdbkit.core.run.prepare import prepare_round, preparing_effort
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.searcher import ABANDON, RETURN, Estimate, Outcome, Searcher
from mdbkit.core.search.units import Unit

_OFFERING = 30_000
"""The effort of checking a block that an improver proposes."""


def new_signal() -> Words:
    """A cell for requests to a job, on a cache line of its own."""
    return np.zeros(16, np.int64)[8:]


class Runner:
    """Any number of threads may use it at once. It keeps their workspaces between jobs."""

    def __init__(self, context: Context, first_seed: int = 0) -> None:
        self.context = context
        self._idle: list[Searcher] = []
        self._busy: dict[Searcher, RoundSearch] = {}
        self._improvers: dict[int, list[Steps]] = defaultdict(list)
        self._seeds = itertools.count(first_seed)

    def search(
        self, search: RoundSearch, units: list[Unit], quota: int, signal: Words,
        donate: Callable[[Unit], object],
    ) -> Outcome:  # fmt: skip
        context, started = search.context, clock.now()

        def found(left: Ids, right: Ids) -> None:
            context.found(left, right)
            if search.first_only and context.pool.edges >= 0:
                signal[0] = ABANDON

        searcher = self._searcher(search.graph, context.pool.goal, search)
        self._busy[searcher] = search
        total = Outcome(list(units))
        counters = np.zeros((len(context.pipeline.rules), 3), np.int64)
        while total.leftover and total.effort < quota and signal[0] < RETURN:
            unit = total.leftover.pop(0)
            outcome = searcher.run(unit, signal, found, donate, quota - total.effort)
            total.leftover[:0] = outcome.leftover
            total.nodes += outcome.nodes
            total.effort += outcome.effort
            counters += outcome.counters
        del self._busy[searcher]
        self._idle.append(searcher)
        total.counters = [(calls, pruned, removed) for calls, pruned, removed in counters.tolist()]
        total.seconds = clock.now() - started
        return total

    def improve(self, index: int, quota: int, signal: Words) -> Outcome:
        """Run an improver for `quota` effort. Its blocks go to the pool, which checks them."""
        context, outcome = self.context, Outcome()
        try:
            steps = self._improvers[index].pop()
        except IndexError:
            stage = context.informed.but(seed=next(self._seeds), threads=1)
            steps = Steps(context.pipeline.of("improver")[index], stage, context.profile)
        while outcome.effort < quota and signal[0] < RETURN and not steps.has_ended:
            block, effort = steps.advance()
            outcome.effort += effort
            if block is not None:
                outcome.effort += _OFFERING
                with steps.use.blamed():
                    left, right = block
                    context.pool.offer(left, right, steps.use.plugin.name)
        self._improvers[index].append(steps)
        outcome.has_ended = steps.has_ended
        return outcome

    def sample(self, job: SampleJob, signal: Words) -> Outcome:
        """Estimate the effort of the job's units, or of its whole round if it has no search.

        A whole round is prepared here, and is sampled under every tactic if it has none.
        """
        own, setup = self.context.variant(self.context.problem, job.best), 0
        if job.search:
            graph, units = replace(job.search.graph, tactic=job.window.tactic), job.units
        else:
            try:
                prepared, setup = prepare_round(own, job.window, job.best), preparing_effort(own)
            except Stopped:
                return Outcome()
            if prepared is None:
                return Outcome(effort=setup, estimate=Estimate())
            graph, units = prepared[0], all_roots(prepared[0])
        graphs = [graph]
        if graph.tactics and not (job.search or graph.tactic):
            graphs = [replace(graph, tactic=x) for x in range(1, graph.tactics + 1)]
        searcher = self._searcher(graph, own.pool.goal)
        found = sampling.estimate(searcher, graphs, units, job.quota, signal)
        self._idle.append(searcher)
        return Outcome(effort=setup + found.cost, estimate=found)

    def sized(
        self, search: RoundSearch, units: list[Unit], quota: int, signal: Words
    ) -> list[Unit]:
        searcher = self._searcher(search.graph, search.context.pool.goal)
        units = sampling.sized(searcher, units, quota, signal)
        self._idle.append(searcher)
        return units

    def running_nodes(self) -> int:
        busy = list(self._busy.items())
        return sum(searcher.work.nodes for searcher, search in busy if not search.first_only)

    def _searcher(
        self, graph: RoundGraph, best: Words, search: RoundSearch | None = None
    ) -> Searcher:
        """A searcher set to `graph`. Samples omit `search`, to stay apart from its plugin words."""
        try:
            searcher = self._idle.pop()
        except IndexError:
            searcher = self.context.searcher()
        searcher.work.best = best
        searcher.enter(graph, search)
        return searcher
