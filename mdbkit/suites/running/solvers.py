"""What the runner needs of a solver, and the solver that runs one of mdbkit's pipelines."""

from __future__ import annotations

from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any, Protocol

from mdbkit import api
from mdbkit.core.config.pipeline_config import KIND_KEYS, SINGLE_KINDS
from mdbkit.core.config.run_config import Config
from mdbkit.core.diagnosis import crash
from mdbkit.core.errors import ConfigError, MdbkitError
from mdbkit.core.framework.pipeline import Pipeline, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.framework.solvers import whole_solver
from mdbkit.core.graph import Graph
from mdbkit.core.problem import Problem
from mdbkit.core.reflect import origin
from mdbkit.core.run.stops import reason_for
from mdbkit.suites.plan.cases import Case
from mdbkit.suites.plan.pipelines import Variant
from mdbkit.suites.running import worker
from mdbkit.suites.running.identity import code_identity, settings_identity
from mdbkit.suites.running.timing import STUCK, fields_of, timed
from mdbkit.suites.runs import Outcome


class Solver(Protocol):
    name: str
    whole: str | None
    """If this solver is another with some plugins left out, the name of that other."""

    def prepare(self) -> None:
        """Do what must not be timed, such as compiling. An error here ends the suite."""

    def identity(self, case: Case) -> str | None:
        """Text that changes with the solver's code and settings, or None to forbid reuse."""

    def run(self, case: Case, graph: Graph) -> Outcome: ...

    def close(self) -> None: ...


class PipelineSolver:
    """Runs in a child process of its own, so that a faulty plugin can harm no other pipeline."""

    def __init__(self, variant: Variant, is_timed: bool = True) -> None:
        """Unless `is_timed`, each case is solved exactly once, and no run is given up as hung."""
        self.name, self.whole, self._is_timed = variant.name, variant.whole, is_timed
        self._variant = _with_loaded_plugins(variant)
        self._worker = worker.Worker(self._serve)
        self._graph: Graph | None = None
        self._code: str | None = None
        self._is_first = True

    def prepare(self) -> None:
        if pipeline := self._loaded(None):
            self._code = code_identity(pipeline.uses)
        else:
            solver = whole_solver(self._variant.config.preset, installed())
            is_ours = origin.is_ours(origin.module_of(solver))
            self._code = code_identity(()) if is_ours else None

    def identity(self, case: Case) -> str | None:
        return self._code and self._code + settings_identity(self._variant.config_for(case))

    def run(self, case: Case, graph: Graph) -> Outcome:
        config = self._variant.config_for(case)
        try:
            self._loaded(config.problem.resolve(graph))
        except ConfigError as error:
            return Outcome("skipped", note=str(error))
        except MdbkitError as error:
            return Outcome(**_failure(error))
        # Send the graph only to a running child that lacks it. A new child inherits it.
        is_known = graph is self._graph or not self._worker.is_running
        self._graph, request = graph, (None if is_known else graph, config)
        if not worker.CAN_FORK:
            return Outcome(**self._solve(request, lambda _: None))
        return outcome_from(self._worker, request)

    def close(self) -> None:
        self._worker.close()
        self._graph = None

    def _loaded(self, problem: Problem | None) -> Pipeline | None:
        """Compile the pipeline in the parent, so that compiling is not mistaken for a hang.

        Returns None if the preset is a whole solver, which has no pipeline.
        """
        config, registry = self._variant.config, installed().extended(self._variant.plugins)
        if whole_solver(config.preset, registry):
            return None
        pipeline = resolve(config.pipeline, problem, registry)
        pipeline.load()
        return pipeline

    def _serve(self, connection: Connection) -> None:
        crash.silence()
        worker.serve(connection, self._solve)

    def _solve(
        self, request: tuple[Graph | None, Config], set_limit: worker.SetLimit
    ) -> dict[str, Any]:
        graph, config = request
        self._graph = graph or self._graph
        is_first, self._is_first = self._is_first, False

        def solve() -> Any:
            return api.solve(self._graph, config=config, plugins=self._variant.plugins)

        try:
            if self._is_timed:
                return timed(solve, config.limits.time_limit, set_limit, is_first)
            return fields_of(solve())
        except MdbkitError as error:
            return _failure(error)


def outcome_from(child: worker.Worker, request: Any) -> Outcome:
    """Ask a worker that answers with the fields of an Outcome."""
    try:
        outcome = Outcome(**child.ask(request))
    except worker.Died as death:
        return Outcome(death.status, note=str(death), exit_code=1)
    except worker.Interrupted as stop:
        return replace(Outcome(**stop.answer), stop_reason=reason_for(stop.cause))
    if outcome.note == STUCK or outcome.status == "error":
        child.close()  # Its threads may still be running.
    return outcome


def _failure(error: MdbkitError) -> dict[str, Any]:
    return {"status": "error", "note": str(error), "exit_code": error.exit_code}


def _with_loaded_plugins(variant: Variant) -> Variant:
    """The variant with plugin objects in place of files.

    `solve` reads a plugin's file at each call, so an edit during the suite would change its runs.
    """
    if not variant.plugins:
        return variant
    pipeline = variant.config.pipeline
    for kind in KIND_KEYS.keys() - SINGLE_KINDS:
        pipeline = pipeline.with_steps(kind, pipeline.steps(kind))
    # The preset may come from a plugin file too. With every key set, any preset will do.
    config = variant.config.model_copy(update={"preset": Config().preset, "pipeline": pipeline})
    return replace(variant, config=config, plugins=installed().extended(variant.plugins).extras)
