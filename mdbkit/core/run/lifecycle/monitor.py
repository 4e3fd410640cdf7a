"""Runs the driver on a thread, while the caller's watches the clock and Ctrl-C, and saves."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Protocol, cast

from mdbkit.core.config.run_config import Config
from mdbkit.core.diagnosis.profile import ENGINE
from mdbkit.core.results.answer import Stats, Status
from mdbkit.core.results.profile import WARM_START, add_times
from mdbkit.core.results.progress import Progress
from mdbkit.core.results.result import Result
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.executor import Executor
from mdbkit.core.run.lifecycle.driver import Driver
from mdbkit.core.run.lifecycle.history import History
from mdbkit.core.run.record.snapshot import Journal, Sides, Snapshot
from mdbkit.core.run.stops import reason_for

_REPORT_EVERY = 0.25
_GRACE = 0.4
"""Seconds to wait for a step that does not poll the stop flag, before answering without it."""
_SHORTEST_NAP = 0.005


class Watched(Protocol):
    """What the monitor needs of a driver. With a journal, it needs a `Driver`."""

    context: Context
    executor: Executor
    complete: bool
    on_step: Callable[[], object]

    def run(self) -> None: ...

    def open_bound(self) -> int: ...

    def rounds(self) -> tuple[int, int]: ...

    def remaining_seconds(self) -> float | None: ...


class Monitor:
    def __init__(
        self,
        driver: Watched,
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

    def run(self, config: Config) -> Result:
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
            self._wind_down()
        if self._error:
            raise self._error
        return self._result(config)

    def _work(self, start: Snapshot | None) -> None:
        driver, context = self._driver, self._context
        try:
            if self._journal and start and (fault := cast(Driver, driver).restore(start)):
                raise self._journal.refusal(fault)
            if not (start and start.open_work.is_done):
                for block in self._warm_blocks:
                    context.pool.offer(*block, WARM_START)
                context.pipeline.load()
            self._started = time.perf_counter()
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
                self._journal.record(cast(Driver, self._driver).snapshot())
            if self._seconds() >= report_at:
                report_at = self._seconds() + _REPORT_EVERY
                if self._progress:
                    self._progress(self._report())

    def _nap(self, until: float) -> float:
        save_in = max(_SHORTEST_NAP, self._journal.due_in()) if self._journal else math.inf
        return max(0, min(until - self._seconds(), save_in))

    def _note(self) -> None:
        self._history.note(self._seconds(), *self._standing())

    def _standing(self) -> tuple[int, int]:
        """The best block's edges, and the upper bound."""
        bound, edges = self._driver.open_bound(), max(0, self._context.pool.edges)
        return edges, max(bound, edges)

    def _wind_down(self) -> None:
        with suppress(KeyboardInterrupt):  # A second Ctrl-C: answer at once.
            self._ended.wait(_GRACE)
        if self._journal and self._started is not None:
            with suppress(KeyboardInterrupt):
                self._journal.record(cast(Driver, self._driver).snapshot())

    def _seconds(self) -> float:
        return 0.0 if self._started is None else time.perf_counter() - self._started

    def _report(self) -> Progress:
        driver = self._driver
        nodes = self._context.nodes + driver.executor.running_nodes()
        (edges, bound), (number, rounds) = self._standing(), driver.rounds()
        left = driver.remaining_seconds()
        return Progress(self._seconds(), edges, bound, nodes, number, rounds, left)

    def _result(self, config: Config) -> Result:
        context = self._context
        # Read in this order: work closes only after its blocks are in the pool.
        complete, bound = self._driver.complete, self._driver.open_bound()
        threshold = int(context.pool.threshold[0])
        blocks = context.pool.blocks()
        proved = complete or bound <= threshold
        edges = blocks[0].edges if blocks else 0
        status: Status
        if proved:
            status = "optimal" if blocks else "infeasible"
        else:
            status = "feasible" if blocks else "unknown"
        plugins = {name: stats.copy() for name, stats in context.plugin_stats.items()}
        reason = context.stop_reason or "completed"
        seconds, bound = self._seconds(), edges if proved else max(edges, bound)
        history = [*self._history.points, (round(seconds, 4), edges, bound)]
        stats = Stats(solve_seconds=seconds, nodes=context.nodes, plugins=plugins, history=history)
        stats["effort"] = int(context.effort)
        if not proved and (remaining := self._driver.remaining_seconds()):
            stats["remaining_seconds"] = remaining
        if context.profile.is_on:
            add_times(stats, context.profile.take())
            stats["bound_by"] = context.bound_by
            if context.pool.found_by:
                stats["found_by"] = context.pool.found_by
        if complete and reason in ("time_limit", "target", "gap"):
            reason = "completed"
        return Result(status, reason, bound, blocks, stats, context.graph, config)
