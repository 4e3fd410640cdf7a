"""The worker's side: holds a run's graph and plugins, and does the jobs that Dask brings.

A job reports its blocks and its leftover work in one message, and prunes only by its own blocks
and by values that the driver holds. So a job may be lost, or done twice, at no cost but time.
"""

from __future__ import annotations

import pickle
import random
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from mdbkit.cluster.payload import unpack
from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.diagnosis.profile import ENGINE, Times
from mdbkit.core.errors import MdbkitError, PluginError
from mdbkit.core.framework.windows import Round
from mdbkit.core.native.pointers import Words
from mdbkit.core.problem import Problem
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.jobs import OVERDUE, RoundSearch, SampleJob
from mdbkit.core.run.execution.runner import Runner, new_signal
from mdbkit.core.run.lifecycle.disjoint import without
from mdbkit.core.run.prepare import prepare_round
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.searcher import ABANDON, RETURN, Outcome
from mdbkit.core.search.units import Unit

_FORGOTTEN = 60.0
"""Seconds without a job after which a run is dropped. It is loaded again if it still lives."""
_KEPT_ROUNDS = 10
_WATCH = 0.02
_LEAST_SIZING, _MOST_SIZING = 15_000_000, 40_000_000
"""The effort of estimating the sizes of the units that a job leaves."""

RUNS: dict[str, LoadedRun] = {}
"""By run and worker, since several workers may share a process."""


@dataclass(frozen=True)
class Place:
    """All that a worker needs to make a round's graph for itself."""

    problem: Problem
    window: Round
    best: int
    digest: str
    first_only: bool


@dataclass(frozen=True)
class Order:
    """A job as sent to a worker: a sample, units to search in `place`, or an improver's turn."""

    removed: list[Sides]
    """The earlier disjoint blocks."""
    matrix_mb: float
    threshold: int
    quota: int
    place: Place | None = None
    units: list[Unit] = field(default_factory=list)
    improver: int = 0
    known: list[Sides] = field(default_factory=list)
    sample: Round | None = None
    profile: bool = False


@dataclass(frozen=True)
class Reply:
    """A worker's answer to an `Order`. With no outcome, refusal or error, the job was not done."""

    worker: str = ""
    outcome: Outcome | None = None
    blocks: list[Sides] = field(default_factory=list)
    times: Times | None = None
    """With a profile: what the worker has measured since its last reply."""
    refusal: str | None = None
    """Why this worker cannot take part."""
    error: MdbkitError | None = None
    """A fault that ends the run."""


def load(run: str, worker: str, payload: tuple[str, bytes], threads: int) -> str | None:
    """Unpack and compile. Returns why this worker cannot take part, if it cannot."""
    key = f"{run} {worker}"
    return RUNS.setdefault(key, LoadedRun(key, threads)).load(payload)


def work(
    run: str, worker: str, message: bytes, is_cancelled: Callable[[], bool] = lambda: False
) -> bytes:
    """A pickled Order in, and a pickled Reply out: the scheduler needs no mdbkit to pass them."""
    loaded, reply = RUNS.get(f"{run} {worker}"), Reply(worker)
    try:
        if loaded and loaded.is_ready:
            reply = Reply(worker, *loaded.do(pickle.loads(message), is_cancelled))
    except PluginError as error:
        reply = Reply(worker, error=PluginError(str(error)))
    except _OtherGraph:
        refusal = "its graph reductions leave another graph than the run's, or its tables differ"
        reply = Reply(worker, refusal=refusal)
    except Exception as error:
        reply = Reply(worker, refusal=f"it failed with {type(error).__name__}: {error}")
    return pickle.dumps(reply)


def forget(run: str) -> None:
    for key in list(RUNS):
        if key.startswith(run) and (loaded := RUNS.pop(key, None)):
            loaded.ended.set()


@contextmanager
def _watched(is_cancelled: Callable[[], bool]) -> Iterator[Words]:
    """A signal that ends a job once it is overdue, or nobody waits for it."""
    signal, ended, deadline = new_signal(), threading.Event(), time.monotonic() + OVERDUE

    def watch() -> None:
        while not ended.wait(_WATCH):
            if is_cancelled():
                signal[0] = ABANDON
            elif time.monotonic() > deadline:
                signal[0] = max(signal[0], RETURN)

    threading.Thread(target=watch, name="mdbkit", daemon=True).start()
    try:
        yield signal
    finally:
        ended.set()


def _carry_out(
    order: Order, runner: Runner, search: RoundSearch | None, signal: Words
) -> tuple[Outcome, list[Sides]]:
    if order.sample:
        job = SampleJob(order.sample, order.threshold, order.quota, search, order.units)
        return runner.sample(job, signal), []
    if search:
        pool = search.context.pool
        outcome = runner.search(search, order.units, order.quota, signal, lambda _: None)
        if outcome.leftover:
            quota = min(max(order.quota // 12, _LEAST_SIZING), _MOST_SIZING, 2 * order.quota)
            outcome.leftover = runner.sized(search, outcome.leftover, quota, signal)
    else:
        pool = runner.context.pool
        for block in order.known:
            pool.offer(*block)
        pool.raise_threshold(order.threshold)
        outcome = runner.improve(order.improver, order.quota, signal)
    return outcome, [block.ids for block in pool.blocks() if block.edges > order.threshold]


class _OtherGraph(Exception):
    pass


class LoadedRun:
    def __init__(self, key: str, threads: int) -> None:
        self._key, self._threads = key, threads
        self.is_ready = False
        self.ended = threading.Event()
        self._lock = threading.Lock()
        self._used = time.monotonic()
        self._runner: Runner | None = None
        self._removed = 0
        self._rounds: dict[Place, RoundGraph] = {}

    def load(self, payload: tuple[str, bytes]) -> str | None:
        with self._lock:
            if not self.is_ready:
                try:
                    self._graph, self._problem, self._pipeline, self._input_ids = unpack(payload)
                    self._pipeline.load()
                except MdbkitError as error:
                    forget(self._key)
                    return str(error).rstrip(".")
                self.is_ready = True
                threading.Thread(target=self._expire, name="mdbkit", daemon=True).start()
            self._used = time.monotonic()
        return None

    def do(
        self, order: Order, is_cancelled: Callable[[], bool]
    ) -> tuple[Outcome | None, list[Sides], Times | None]:
        self._used = time.monotonic()
        with self._lock:
            if len(order.removed) < self._removed:  # A late copy, from an earlier disjoint search.
                return None, [], None
            runner = self._runner_for(order)
            context, place = runner.context, order.place
            with context.profile.timing(ENGINE):
                search = self._search_for(context, place, order.threshold) if place else None
        with _watched(is_cancelled) as signal, context.profile.timing(ENGINE):
            outcome, blocks = _carry_out(order, runner, search, signal)
        return outcome, blocks, context.profile.take() if order.profile else None

    def _runner_for(self, order: Order) -> Runner:
        """The runner for the graph less `order.removed`.

        That list only grows, since the driver ends one disjoint search before it begins the next.
        """
        for block in order.removed[self._removed :]:
            self._graph, self._runner, self._rounds = without(self._graph, block), None, {}
            self._removed += 1
        if self._runner is None:
            limits = LimitsConfig.parse({"threads": self._threads, "matrix_mb": order.matrix_mb})
            context = Context(
                self._graph, self._problem, self._pipeline, limits, self._input_ids, order.profile
            )
            self._runner = Runner(context, random.SystemRandom().getrandbits(48))
        return self._runner

    def _search_for(self, context: Context, place: Place, threshold: int) -> RoundSearch:
        """A search with its own block pool, since other jobs' blocks may never reach the driver."""
        own = context.variant(place.problem, threshold)
        graph = self._rounds.pop(place, None)
        if graph is None:
            prepared = prepare_round(own, place.window, place.best)
            if prepared is None or prepared[0].digest != place.digest:
                raise _OtherGraph
            graph = prepared[0]
        self._rounds = dict([*self._rounds.items(), (place, graph)][-_KEPT_ROUNDS:])
        return RoundSearch(own, place.window, place.best, graph, [], place.first_only)

    def _expire(self) -> None:
        while not self.ended.wait(_FORGOTTEN / 4):
            if time.monotonic() - self._used > _FORGOTTEN:
                forget(self._key)
