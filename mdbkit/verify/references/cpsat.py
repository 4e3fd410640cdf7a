"""The CP-SAT oracle. Only CP-SAT's OPTIMAL and INFEASIBLE count as proof."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TYPE_CHECKING, Any

from mdbkit.core.config.pipeline_config import KIND_KEYS
from mdbkit.core.config.problem_settings import problem_settings
from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import ConfigError, MdbkitError
from mdbkit.core.graph import Graph
from mdbkit.core.problem import Problem
from mdbkit.core.results.answer import Stats, Status, StopReason
from mdbkit.core.results.result import Result
from mdbkit.verify.references.search_space import Scope, Sides

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

PRESET = "cpsat"
_POLL_SECONDS = 0.05
_STATUSES: dict[str, Status] = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
    "FEASIBLE": "feasible",
    "UNKNOWN": "unknown",
}


def solve_cpsat(
    graph: Graph,
    problem: Problem | None = None,
    *,
    fixed: Sides | None = None,
    free: Sides | None = None,
    **settings: Any,
) -> Result:
    """Solve with CP-SAT. Give a `Problem`, or the settings of `mdbkit.solve` (`k=1, theta=3`).

    With `fixed` and `free`, solve the node that holds all of S = `fixed` and otherwise only
    vertices of C = `free`. After `time_limit`, `target` or Ctrl-C the status is `feasible` or
    `unknown`. Raises TooLargeError for a graph that is beyond the oracle.
    """
    config = Config.parse({"preset": PRESET})
    if problem is not None:
        config = config.updated(**problem_settings(graph, problem))
    return solve_config(graph, config.updated(**settings), fixed=fixed, free=free)


def solve_config(
    graph: Graph, config: Config, *, fixed: Sides | None = None, free: Sides | None = None
) -> Result:
    """The `cpsat` preset."""
    unsupported = {
        "top": config.problem.top,
        "disjoint": config.problem.disjoint,
        "checkpoint": config.run.checkpoint,
        "warm_start": config.run.warm_start,
        "scheduler": config.run.scheduler,
        "a pipeline of plugins": any(config.pipeline.steps(kind) for kind in KIND_KEYS),
    }
    if used := [name for name, value in unsupported.items() if value]:
        raise ConfigError(
            f"The preset '{PRESET}' does not support {' or '.join(used)}. Use another preset."
        )
    problem = config.problem.resolve(graph)
    return search(Scope.of(graph, problem, fixed, free), problem, config)


def search(
    scope: Scope,
    problem: Problem,
    config: Config,
    at_least: int = 0,
    outside: Sequence[Sequence[set[int]]] = (),
    watch: Callable[[], object] = lambda: None,
) -> Result:
    """The best block of `at_least` edges or more that is no part of a block in `outside`.

    `watch` is called now and then, on this thread.
    """
    from ortools.sat.python import cp_model

    from mdbkit.verify.references.cpsat_model import Model

    start, limits = time.perf_counter(), config.limits
    model = Model(scope, problem, at_least)
    model.leave_out(outside)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = limits.thread_count()
    solver.parameters.linearization_level = 0  # The relaxation is too weak to pay for itself.
    solver.parameters.catch_sigint_signal = False
    if limits.time_limit is not None:
        spent = time.perf_counter() - start
        solver.parameters.max_time_in_seconds = max(0.0, limits.time_limit - spent)
    name, interrupted = _run(solver, model.cp, limits.target, watch)
    if name not in _STATUSES:
        raise MdbkitError(f"CP-SAT answered {name}: {solver.solution_info()}")
    status = _STATUSES[name]
    blocks = [model.block(solver)] if status in ("optimal", "feasible") else []
    if blocks and blocks[0].edges != round(solver.objective_value):
        raise MdbkitError("CP-SAT's objective is not the number of edges in its block.")
    reason: StopReason = "interrupt" if interrupted else "time_limit"
    if status in ("optimal", "infeasible"):
        bound = blocks[0].edges if blocks else 0
        reason = "interrupt" if interrupted else "completed"
    elif blocks:
        bound = min(model.bound, round(solver.best_objective_bound))
        if not interrupted and limits.target is not None and blocks[0].edges >= limits.target:
            reason = "target"
    else:
        bound = model.bound  # CP-SAT reports a bound of 0 if it stops before its search starts.
    seconds = time.perf_counter() - start
    stats = Stats(solve_seconds=seconds, nodes=solver.num_branches, plugins={})
    return Result(status, reason, bound, blocks, stats, scope.graph, config)


def _run(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    target: int | None,
    watch: Callable[[], object],
) -> tuple[str, bool]:
    """CP-SAT's status, and whether Ctrl-C came. CP-SAT gets a thread, so this one sees Ctrl-C."""
    from ortools.sat.python import cp_model

    class StopAtTarget(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            if target is not None and self.objective_value >= target:
                self.stop_search()

    interrupted = False
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.solve, model, StopAtTarget() if target else None)
        while not future.done():
            try:
                if interrupted:  # Repeated, since a stop before the search starts is lost.
                    solver.stop_search()
                wait([future], _POLL_SECONDS)
                watch()
            except KeyboardInterrupt:
                interrupted = True
            except BaseException:
                solver.stop_search()
                raise
    return solver.status_name(future.result()), interrupted
