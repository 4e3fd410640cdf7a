"""Runs the driver on a thread, while the caller's thread watches the clock and Ctrl-C."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable

from mdbkit.core.config import Config
from mdbkit.core.progress import Progress
from mdbkit.core.result import Result, Stats, Status
from mdbkit.core.run.driver import Driver

_REPORT_EVERY = 0.25
_GRACE = 0.5
"""Seconds to wait for a step that does not poll the stop flag, before answering without it."""
_GRACE_TO_SAVE = 30.0


class Terminated(KeyboardInterrupt):
    """Raise it from a SIGTERM handler to stop a run as Ctrl-C does."""


class Monitor:
    def __init__(self, driver: Driver, progress: Callable[[Progress], object] | None) -> None:
        self._driver, self._context, self._progress = driver, driver.context, progress
        self._loaded, self._ended = threading.Event(), threading.Event()
        self._started: float | None = None
        self._error: BaseException | None = None

    def run(self, config: Config) -> Result:
        try:
            threading.Thread(target=self._work, name="mdbkit", daemon=True).start()
            self._watch()
        except KeyboardInterrupt as error:
            self._context.stop("terminated" if isinstance(error, Terminated) else "interrupt")
        except BaseException:
            self._context.stop("interrupt")
            raise
        self._wind_down()
        if self._error:
            raise self._error
        return self._result(config)

    def _work(self) -> None:
        try:
            self._context.pipeline.load()
            self._started = time.perf_counter()
            if self._context.limits.time_limit == 0:
                self._context.stop("time_limit")
            self._loaded.set()
            self._driver.run()
        except BaseException as error:
            self._error = error
        finally:
            self._loaded.set()
            self._ended.set()

    def _watch(self) -> None:
        while not self._loaded.wait(_REPORT_EVERY):
            pass
        limit = self._context.limits.time_limit
        limit = math.inf if limit is None else limit
        while not self._ended.wait(max(0, min(_REPORT_EVERY, limit - self._seconds()))):
            if self._seconds() >= limit:
                self._context.stop("time_limit")
            if self._context.stop_reason:
                return
            if self._progress:
                self._progress(self._snapshot())

    def _wind_down(self) -> None:
        saving = self._driver.journal is not None and self._loaded.is_set()
        try:
            self._ended.wait(_GRACE_TO_SAVE if saving else _GRACE)
        except KeyboardInterrupt:  # A second Ctrl-C: answer at once.
            return

    def _seconds(self) -> float:
        return 0.0 if self._started is None else time.perf_counter() - self._started

    def _snapshot(self) -> Progress:
        context, agenda = self._context, self._driver.agenda
        bound, edges = self._driver.open_bound(), max(0, context.ledger.edges)
        rounds = len(agenda.rounds or ())
        nodes = context.nodes + self._driver.executor.running_nodes()
        number = min(agenda.index + 1, rounds)
        return Progress(self._seconds(), edges, max(bound, edges), nodes, number, rounds)

    def _result(self, config: Config) -> Result:
        context = self._context
        # Read in this order: work closes only after its blocks are in the ledger.
        complete, bound = self._driver.complete, self._driver.open_bound()
        threshold = int(context.ledger.threshold[0])
        blocks = context.ledger.blocks()
        proved = complete or bound <= threshold
        edges = blocks[0].edges if blocks else 0
        status: Status
        if proved:
            status = "optimal" if blocks else "infeasible"
        else:
            status = "feasible" if blocks else "unknown"
        plugins = {name: stats.copy() for name, stats in context.plugin_stats.items()}
        reason = context.stop_reason or "completed"
        return Result(
            status,
            "completed" if complete and reason in ("time_limit", "target") else reason,
            edges if proved else max(edges, bound),
            blocks,
            Stats(solve_seconds=self._seconds(), nodes=context.nodes, plugins=plugins),
            context.graph,
            config,
        )
