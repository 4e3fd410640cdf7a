"""The driver of `solve`: heuristics and the schedule, and then the proof with its side work."""

from __future__ import annotations

from dataclasses import replace

from mdbkit.core.framework.windows import Round
from mdbkit.core.native import clock
from mdbkit.core.results.profile import CHECKPOINT
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.executor import Executor
from mdbkit.core.run.lifecycle.loop import Loop
from mdbkit.core.run.record.proof import Proof
from mdbkit.core.run.record.snapshot import OpenRound, OpenWork, Snapshot
from mdbkit.core.run.record.standing import Standing
from mdbkit.core.run.sharing import shares
from mdbkit.core.run.sharing.exact_search import ExactSearch
from mdbkit.core.run.sharing.planner import Planner
from mdbkit.core.run.sharing.sampler import Sampler
from mdbkit.core.run.sharing.shares import Outlook
from mdbkit.core.run.sharing.side_work import Improving, Proving
from mdbkit.core.run.sharing.source import Source
from mdbkit.core.run.sharing.trials import Trials

_WITH_SIDE_WORK = 1.1
"""The ratio of a whole run's time, side work included, to that of its exact search."""


class Driver(Loop):
    def __init__(self, context: Context, executor: Executor, resumable: bool = False) -> None:
        super().__init__(context, executor, resumable)
        self._proof: Proof | None = None
        self._started = clock.now()
        self._quick = shares.quick_effort(context.graph.edge_count, context.limits.slice_scale)
        self._publish(Standing(context.graph.edge_count))

    def restore(self, snapshot: Snapshot) -> str | None:
        context = self.context
        if not all(context.pool.offer(*block, CHECKPOINT) for block in snapshot.blocks):
            return "one of its blocks is not valid"
        for item in snapshot.open_work.rounds or ():
            if item.begun and item.begun.best > max(context.threshold, item.begun.gap_floor):
                return "its open round counts on a block that it does not hold"
        context.nodes = snapshot.nodes
        for name, stats in context.plugin_stats.items():
            counters = snapshot.counters.get(name, (0, 0, 0))
            stats["calls"], stats["pruned"], stats["removed"] = counters
        if snapshot.open_work.rounds is not None:
            self._open(snapshot.open_work)
            context.bound_by = CHECKPOINT
        self._publish(self._settle())
        return None

    def read(self) -> Standing:
        """The standing, with the pool's blocks.

        The blocks are read after the standing. A job adds its blocks before its work is closed, so
        this order misses no block of the work that the standing counts as done.
        """
        standing = self.standing
        blocks = self.context.pool.blocks()
        to_beat = blocks[-1].edges if len(blocks) == (self.context.problem.top or 1) else -1
        return replace(standing, blocks=blocks, proved=standing.bound <= to_beat)

    def _start(self) -> None:
        if self._proof:
            return
        context = self.context
        self._publish(Standing(prepare.round_ceiling(context, Round()).edges))
        context.check_stop()
        prepare.run_heuristics(context)
        self.on_step()
        self._open(OpenWork(tuple(map(OpenRound, prepare.make_schedule(context)))))

    def _open(self, work: OpenWork) -> None:
        """Make the proof, and the sources of jobs that work on it."""
        context, pipeline = self.context, self.context.pipeline
        self._proof = proof = Proof(context, work)
        context.tactics.usual = 1 if pipeline.tactical else 0
        costs = self.executor.costs
        trials = Trials(context, proof, costs.round_trip)
        self._search = ExactSearch(context, proof, trials, costs.rounds_at_once)
        self._always: list[Source] = [self._search, Sampler(context, trials.next_study)]
        planner = Planner(context, self._search, self._dispatcher)
        self._forecast = planner.forecast
        self._others: list[Source] = [
            Sampler(context, planner.next_study),
            *(Improving(context, index) for index in range(len(pipeline.of("improver")))),
            *(Proving(context, use, proof) for use in pipeline.of("prover")),
        ]

    def _sources(self) -> list[Source]:
        is_quick = self._search.effort < self._quick
        return self._always if is_quick else [*self._always, *self._others]

    def _settle(self) -> Standing:
        proof = self._proof
        if proof is None:
            return self.standing
        proof.close_rounds()
        return Standing(
            proof.bound(),
            complete=not proof.parts,
            round=proof.done + bool(proof.parts),
            rounds=proof.done + len(proof.parts),
            remaining_seconds=self._remaining_seconds(),
            open_work=proof.open_work() if self._resumable else OpenWork(),
        )

    def _remaining_seconds(self) -> float | None:
        search, effort = self._search, self._forecast.remaining()
        if not (effort and search.seconds):
            return None
        return _WITH_SIDE_WORK * effort * search.seconds / search.effort / self.executor.cores()

    def _will_be_stopped(self) -> bool:
        limit, seconds = self.context.limits.time_limit, clock.now() - self._started
        if limit is None or seconds < shares.LAST_STRETCH * limit:
            return False
        return seconds + (self._remaining_seconds() or limit) > limit

    def _outlook(self) -> Outlook:
        limits, cores = self.context.limits, self.executor.cores()
        total, searched = self._dispatcher.effort, self._search.effort
        expected = self._forecast.expected()
        limit = None if limits.time_limit is None else limits.time_limit * 1e9 * cores
        # Checks lower `slice_scale` to test side work on small graphs, so it gets its full share.
        is_lost = limits.slice_scale < 1 or self._will_be_stopped()
        return Outlook(
            total,
            searched,
            expected,
            at_risk=total if is_lost else shares.at_risk(total, expected, limit),
            delay=self.executor.costs.dealing * (cores - 1) * limits.slice_scale,
            uncontested=max(0, self._quick - searched),
        )
