"""Runs the driver on a new thread. The caller's thread watches the clock and Ctrl-C, and saves."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress

from mdbkit.core.config.run_config import Config
from mdbkit.core.diagnosis.profile import ENGINE
from mdbkit.core.native import clock
from mdbkit.core.results.answer import Stats, Status
from mdbkit.core.results.profile import WARM_START, add_times
from mdbkit.core.results.progress import Progress
from mdbkit.core.results.result import Result
from mdbkit.core.run.lifecycle.history import History
from mdbkit.core.run.lifecycle.loop import Loop
from mdbkit.core.run.record.snapshot import Journal, Sides, Snapshot
from mdbkit.core.run.record.standing import Standing
from mdbkit.core.run.stops import reason_for

_REPORT_EVERY = 0.25
_GRACE = 0.4
"""Seconds to wait for a step that does not poll the stop flag, before answering without it."""
_SHORTEST_NAP = 0.005


class Monitor:
    def __init__(
        self,
        driver: Loop,
        progress: Callable[[Progress], object] | None = None,
        journal: Journal | None = None,
        warm_blocks: Sequence[Sides] = (),
    ) -> None:
        self._driver, self._context, self._progress = driver, driver.context, progress
        self._journal, self._warm_blocks = journal, warm_blocks
        self._loaded, self._ended = threading.Event(), threading.Event()
        self._started: float | None = None
        self._history = History()
        driver.on_step = self._note
        self._error: BaseException | None = None

    def run(self) -> Standing:
        """Run the driver to its end or a stop. Returns the last standing, as the journal got it."""
        start = self._journal.restore() if self._journal else None
        try:
            threading.Thread(target=self._work, args=[start], name="mdbkit", daemon=True).start()
            self._watch()
        except KeyboardInterrupt as error:
            self._context.stop(reason_for(error))
        except BaseException:
            self._context.stop("interrupt")
            raise
        finally:
            last = self._wind_down()
        if self._error:
            raise self._error
        return last

    def _work(self, start: Snapshot | None) -> None:
        driver, context = self._driver, self._context
        try:
            if not context.profile.is_on:
                context.pipeline.defer(context.graph.edge_count)
            if self._journal and start and (fault := driver.restore(start)):
                raise self._journal.refusal(fault)
            if not (start and start.open_work.is_done):
                for block in self._warm_blocks:
                    context.pool.offer(*block, WARM_START)
                if context.profile.is_on:  # Compile first, so that the profile excludes compiling.
                    context.pipeline.load()
                context.pipeline.prepare()
            self._started = clock.now()
            if context.limits.time_limit == 0:
                context.stop("time_limit")
            self._loaded.set()
            with context.profile.timing(ENGINE):
                driver.run()
        except BaseException as error:
            self._error = error
        finally:
            driver.on_step = lambda: None  # A cycle would keep the run's memory alive.
            self._loaded.set()
            self._ended.set()

    def _watch(self) -> None:
        while not self._loaded.wait(_REPORT_EVERY):
            pass
        limit = self._context.limits.time_limit
        limit = math.inf if limit is None else limit
        report_at = _REPORT_EVERY
        while not self._ended.wait(self._nap(min(report_at, limit))):
            if self._seconds() >= limit:
                self._context.stop("time_limit")
            if self._context.stop_reason:
                return
            if self._journal and self._journal.due_in() <= 0:
                self._journal.record(self._driver.read().snapshot())
            if self._seconds() >= report_at:
                report_at = self._seconds() + _REPORT_EVERY
                if self._progress:
                    self._progress(self._report())

    def _nap(self, until: float) -> float:
        save_in = self._journal.due_in() if self._journal else math.inf
        return max(_SHORTEST_NAP, min(until - self._seconds(), save_in))

    def _note(self) -> None:
        self._history.note(self._seconds(), *self._edges_and_bound(self._driver.standing))

    def _edges_and_bound(self, standing: Standing) -> tuple[int, int]:
        edges = max(0, self._context.pool.edges)
        return edges, max(standing.bound, edges)

    def _wind_down(self) -> Standing:
        with suppress(KeyboardInterrupt):  # A second Ctrl-C: answer at once.
            self._ended.wait(_GRACE)
        last = self._driver.read()
        if self._journal and self._started is not None:
            with suppress(KeyboardInterrupt):
                self._journal.record(last.snapshot())
        return last

    def _seconds(self) -> float:
        return 0.0 if self._started is None else clock.now() - self._started

    def _report(self) -> Progress:
        now = self._driver.standing
        nodes = now.nodes + self._driver.executor.running_nodes()
        edges, bound = self._edges_and_bound(now)
        left = now.remaining_seconds
        return Progress(self._seconds(), edges, bound, nodes, now.round, now.rounds, left)

    def result(self, last: Standing, config: Config) -> Result:
        context, blocks, seconds = self._context, last.blocks, self._seconds()
        edges = max((block.edges for block in blocks), default=0)
        status: Status
        if last.proved:
            status, bound = "optimal" if blocks else "infeasible", edges
        else:
            status, bound = "feasible" if blocks else "unknown", max(edges, last.bound)
        history = [*self._history.points, (round(seconds, 4), edges, bound)]
        stats = Stats(
            solve_seconds=seconds, nodes=last.nodes, plugins=last.plugins, history=history
        )
        stats["effort"] = int(last.effort)
        if not last.proved and last.remaining_seconds:
            stats["remaining_seconds"] = last.remaining_seconds
        if context.profile.is_on:
            add_times(stats, context.profile.take())
            stats["bound_by"] = context.bound_by
            if context.pool.found_by:
                stats["found_by"] = context.pool.found_by
        reason = context.stop_reason or "completed"
        if last.complete and reason in ("time_limit", "target", "gap"):
            reason = "completed"
        return Result(status, reason, bound, blocks, stats, context.graph, config)
