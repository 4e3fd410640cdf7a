"""Shares an executor between the exact search and the work beside it, until the run ends."""

from __future__ import annotations

import math
from collections.abc import Callable

from mdbkit.core.framework.windows import Round
from mdbkit.core.results.profile import CHECKPOINT
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context, Stopped
from mdbkit.core.run.execution.dispatch import Dispatcher
from mdbkit.core.run.execution.executor import Executor
from mdbkit.core.run.record.proof import Proof
from mdbkit.core.run.record.snapshot import OpenRound, OpenWork, Snapshot
from mdbkit.core.run.sharing.forecast import Forecast
from mdbkit.core.run.sharing.shares import Outlook, at_risk
from mdbkit.core.run.sharing.side_work import Improving, Proving, SideWork
from mdbkit.core.search.searcher import ABANDON, RETURN

QUICK, QUICK_PER_EDGE = 100_000_000, 20
"""A run is quick, and does nothing but search, until the search has taken this much effort."""
_OVERDUE = 5.0
"""Seconds after which a job is called back, so that a checkpoint can hold what it has done."""
_SIDE_WORK = 1.1
_TOLL = 1_000_000
"""The effort of passing a job through Dask, as far as it keeps other cores waiting."""


class Driver:
    """`restore` and `run` belong to one thread. Any thread may use the rest, at any time."""

    def __init__(self, context: Context, executor: Executor, resumable: bool = False) -> None:
        """Only a `resumable` driver takes the trouble to get its work back when it stops."""
        self.context, self.executor, self._resumable = context, executor, resumable
        self.complete = False
        self.on_step: Callable[[], object] = lambda: None
        """Called on the driver's thread whenever the block or the bound may have changed."""
        self._first_bound = context.graph.edge_count
        self._proof: Proof | None = None
        self._forecast: Forecast | None = None

    def open_bound(self) -> int:
        """No block that is still unseen has more edges."""
        return self._proof.bound() if self._proof else self._first_bound

    def rounds(self) -> tuple[int, int]:
        """The round in hand, counted from 1, and how many there are; zeros before the schedule."""
        proof = self._proof
        if proof is None:
            return 0, 0
        return proof.done + bool(proof.parts), proof.done + len(proof.parts)

    def remaining_seconds(self) -> float | None:
        proof, effort = self._proof, self._forecast and self._forecast.remaining()
        if not (proof and effort and proof.seconds):
            return None
        return _SIDE_WORK * effort * proof.seconds / proof.effort / self.executor.cores()

    def restore(self, snapshot: Snapshot) -> str | None:
        """Go on from a snapshot. Returns what is wrong with it, if anything is."""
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
            self._proof = Proof(context, snapshot.open_work)
            context.bound_by = CHECKPOINT
        return None

    def snapshot(self) -> Snapshot:
        # Read in this order: work closes only after its blocks are in the pool.
        context = self.context
        open_work = self._proof.open_work() if self._proof else OpenWork()
        blocks = [block.ids for block in context.pool.blocks()]
        counters = {
            name: (int(stats["calls"]), int(stats["pruned"]), int(stats["removed"]))
            for name, stats in context.plugin_stats.items()
        }
        return Snapshot(open_work, blocks, context.nodes, counters)

    def run(self) -> None:
        scale, profile = self.context.limits.slice_scale, self.context.profile
        dispatcher = Dispatcher(self.executor, scale, profile)
        try:
            try:
                self._proof = self._proof or self._begin()
                self._search(self._proof, dispatcher)
            except Stopped:
                pass
            dispatcher.drain(RETURN if self._resumable else ABANDON)
            if self._proof:
                self._proof.close_rounds()
                self.complete = not self._proof.parts
        finally:
            self.executor.close()

    def _begin(self) -> Proof:
        context = self.context
        self._first_bound = prepare.round_ceiling(context, Round()).edges
        context.check_stop()
        prepare.run_heuristics(context)
        self.on_step()
        return Proof(context, OpenWork(tuple(map(OpenRound, prepare.make_schedule(context)))))

    def _search(self, proof: Proof, dispatcher: Dispatcher) -> None:
        context, executor, pipeline = self.context, self.executor, self.context.pipeline
        self._forecast = forecast = Forecast(context, proof)
        quick = int(
            (QUICK + QUICK_PER_EDGE * context.graph.edge_count) * context.limits.slice_scale
        )
        side_work: list[SideWork] = [
            *(Improving(context, index) for index in range(len(pipeline.of("improver")))),
            *(Proving(context, use, proof) for use in pipeline.of("prover")),
        ]
        while self._is_open(proof):
            if proof.effort >= quick:
                samples = forecast.deal(dispatcher.free(), dispatcher.effort, executor.cores())
                dispatcher.submit(samples, forecast.take)
                outlook = self._outlook(proof, forecast, dispatcher.effort)
                for work in sorted(side_work, key=lambda work: -work.credit(outlook)):
                    self._serve(work, dispatcher, work.credit(outlook))
            quota = dispatcher.quota()
            if not executor.is_remote:
                quota = max(quota, quick - proof.effort)
            dispatcher.submit(
                proof.deal(dispatcher.free(), quota, dispatcher.packing()), proof.take
            )
            executor.expect(max(forecast.expected() - proof.effort, dispatcher.left))
            if self._is_open(proof):
                if self._resumable and not executor.is_remote:
                    dispatcher.recall(_OVERDUE)
                dispatcher.wait()

    def _is_open(self, proof: Proof) -> bool:
        context = self.context
        proof.close_rounds()
        self.on_step()
        if not proof.parts:
            return False
        if context.limits.gap and proof.bound() <= context.goal:
            context.stop("gap")
        context.check_stop()
        return True

    def _outlook(self, proof: Proof, forecast: Forecast, total: int) -> Outlook:
        seconds, expected = self.context.limits.time_limit, forecast.expected()
        limit = None if seconds is None else seconds * 1e9 * self.executor.cores()
        risk = at_risk(total, expected, forecast.remaining(), limit)
        risk = total if self.context.limits.slice_scale < 1 else risk
        toll = _TOLL * (self.executor.cores() - 1) if self.executor.is_remote else 0
        return Outlook(total, proof.effort, expected, risk, toll * self.context.limits.slice_scale)

    def _serve(self, work: SideWork, dispatcher: Dispatcher, credit: float) -> None:
        free, quota = dispatcher.free(), dispatcher.quota()
        if credit > 0 and free > 0:
            slots = min(free, math.ceil(credit / quota))
            dispatcher.submit(work.deal(slots, quota, dispatcher.packing()), work.take)
