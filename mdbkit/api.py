"""`solve`, `solve_top` and `frontier`: where reading, configuration and the run meet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from importlib.metadata import entry_points
from os import PathLike
from typing import Any, TypeVar

from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import ConfigError
from mdbkit.core.framework.pipeline import Pipeline, compose, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.framework.solvers import whole_solver
from mdbkit.core.frontier.driver import FrontierDriver, as_frontier
from mdbkit.core.graph import Graph
from mdbkit.core.problem import Problem
from mdbkit.core.results.frontier import Frontier
from mdbkit.core.results.progress import Progress
from mdbkit.core.results.result import Result
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.executor import Executor
from mdbkit.core.run.execution.threads import ThreadExecutor
from mdbkit.core.run.lifecycle.disjoint import solve_disjoint
from mdbkit.core.run.lifecycle.driver import Driver
from mdbkit.core.run.lifecycle.monitor import Monitor
from mdbkit.core.run.lifecycle.trimming import Trimmed
from mdbkit.core.run.lifecycle.warm import Labelled, usable_blocks
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.io.arguments import as_config, load_graph, plugin_list

R = TypeVar("R", bound=Result)

_NOT_FOR_FRONTIER = ("top", "disjoint", "target", "gap", "checkpoint", "warm_start", "grid")


def solve(
    graph: Any = None,
    k: int | None = None,
    theta: int | None = None,
    *,
    min_left: int | None = None,
    min_right: int | None = None,
    preset: str | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    config: Config | Mapping[str, Any] | str | PathLike[str] | None = None,
    plugins: Iterable[Any] = (),
    progress: Callable[[Progress], object] | None = None,
    warm_start: Result | str | PathLike[str] | None = None,
    client: Any = None,
    **settings: Any,
) -> Result:
    """Find the block with the most edges among those that miss at most `k` pairs.

    `graph` is a Graph, a path, a matrix, an edge table, a NetworkX graph or a list of pairs; if
    None, the config's input is read. `config` is a Config, a dict or a TOML file's path. Every
    key of its tables can also be a keyword (`max_left=12`, `top=5`), and keywords win.

    `plugins` are plugin objects, modules or Python files, which join the pipeline. `progress` is
    called a few times a second. Ctrl-C returns the best so far, with stop_reason "interrupt".

    `verify=True` lets an independent solver check the result, within `verify_time_limit` seconds.
    Its verdict is the result's `verification`; a refuted result keeps its blocks and no claim.

    `profile=True` adds each plugin's seconds to the result's `stats`, and to its printed form.

    `checkpoint=PATH` saves the run and resumes it. `warm_start` is an earlier result, or its saved
    file. `client` (a `distributed.Client`) or `scheduler=ADDRESS` searches on a Dask cluster;
    `client` wins over the address.
    """
    config = as_config(config).updated(
        k=k,
        theta=theta,
        min_left=min_left,
        min_right=min_right,
        preset=preset,
        threads=threads,
        time_limit=time_limit,
        path=graph if isinstance(graph, str | PathLike) else settings.pop("path", None),
        warm_start=None if isinstance(warm_start, Result) else warm_start,
        **settings,
    )
    setup = _Setup(config, plugins, progress, client)
    if solver := whole_solver(config.preset, setup.registry):
        if setup.registry.extras or config.run.profile:
            profile = ", so it has no profile" if config.run.profile else ""
            raise ConfigError(
                f"The preset '{config.preset}' runs no plugin{profile}. Use another preset."
            )
        if client is not None or warm_start is not None:
            raise ConfigError(
                f"The preset '{config.preset}' does not support warm_start or a cluster. "
                "Use another preset."
            )
        return setup.finish(solver(setup.read(graph), config))

    if graph is None or isinstance(graph, str | PathLike):
        setup.pipeline(None)  # Report a typo before a long read.
    earlier = _earlier_blocks(warm_start if isinstance(warm_start, Result) else config)
    graph = setup.read(graph)
    problem = config.problem.resolve(graph)
    warm = [] if earlier is None else usable_blocks(graph, problem, earlier)
    return setup.finish(_run(setup, graph, problem, warm))


def solve_top(graph: Any = None, n: int | None = None, **settings: Any) -> Result:
    """Find the `n` maximal blocks with the most edges; they are the result's `blocks`.

    Takes the keywords of `solve`. With `disjoint=True` the blocks share no edge.
    """
    config = as_config(settings.pop("config", None)).updated(top=settings.pop("top", n))
    if config.problem.top is None:
        raise ConfigError("solve_top needs n, the number of blocks.")
    return solve(graph, config=config, **settings)


def frontier(
    graph: Any = None,
    k: int | None = None,
    theta: int | None = None,
    *,
    config: Config | Mapping[str, Any] | str | PathLike[str] | None = None,
    plugins: Iterable[Any] = (),
    progress: Callable[[Progress], object] | None = None,
    client: Any = None,
    **settings: Any,
) -> Frontier:
    """Find every shape a x b that no other valid shape contains, each with a block.

    Takes the arguments of `solve`, except `top`, `disjoint`, `target`, `gap`, `checkpoint`,
    `warm_start` and a config's `grid`.
    """
    path = graph if isinstance(graph, str | PathLike) else settings.pop("path", None)
    config = as_config(config).updated(k=k, theta=theta, path=path, **settings)
    flat = {**dict(config), **dict(config.problem), **dict(config.limits), **dict(config.run)}
    if unfit := [key for key in _NOT_FOR_FRONTIER if flat[key]]:
        raise ConfigError(f"A frontier does not support {' or '.join(unfit)}.")
    setup = _Setup(config, plugins, progress, client)
    if whole_solver(config.preset, setup.registry):
        raise ConfigError(f"The preset '{config.preset}' cannot give a frontier. Use another.")
    setup.pipeline(None)  # Report a typo before a long read.
    graph = setup.read(graph)
    problem = config.problem.resolve(graph)
    pipeline = setup.pipeline(problem)
    config = config.model_copy(update={"pipeline": pipeline.config})
    with setup.executors(problem, pipeline) as executor_for:
        context = setup.context(graph, problem, pipeline, config)
        monitor = Monitor(FrontierDriver(context, executor_for(context, [])), progress)
        last = monitor.run()
        result = as_frontier(monitor.result(last, config), last)
    return setup.finish(result)


def written_out(config: Config, plugins: Iterable[Any] = ()) -> Config:
    """The config with every key of its pipeline filled in, and its names and options checked."""
    registry = installed().extended(plugins)
    if whole_solver(config.preset, registry):
        return config
    pipeline = compose(config, registry)
    resolve(pipeline, None, registry)
    return config.model_copy(update={"pipeline": pipeline})


class _Setup:
    """The steps that `solve` and `frontier` share, from the plugins to the checked result."""

    def __init__(
        self, config: Config, plugins: Iterable[Any], progress: Callable[[Progress], object] | None,
        client: Any,
    ) -> None:  # fmt: skip
        config.problem.limits()
        self.config, self.progress = config, progress
        self.remote = client if client is not None else config.run.scheduler
        self._verified = _verifier(config, progress)
        self._extras = plugin_list(plugins)
        self.registry = installed().extended(self._extras)

    def read(self, graph: Any) -> Graph:
        """The graph to search, which may lack the user's isolated vertices."""
        self._trimmed = Trimmed(load_graph(graph, self.config, self._extras), self.config)
        return self._trimmed.graph

    def pipeline(self, problem: Problem | None) -> Pipeline:
        return resolve(compose(self.config, self.registry), problem, self.registry)

    def context(
        self, graph: Graph, problem: Problem, pipeline: Pipeline, config: Config
    ) -> Context:
        return Context(
            graph, problem, pipeline, config.limits, self._trimmed.ids, config.run.profile
        )

    @contextmanager
    def executors(
        self, problem: Problem, pipeline: Pipeline
    ) -> Iterator[Callable[[Context, list[Sides]], Executor]]:
        """Yield a function that makes an executor from a context and the blocks removed so far."""
        if self.remote is None:
            yield lambda context, _removed: ThreadExecutor(context)
        else:
            from mdbkit.cluster import open_cluster

            graph, ids = self._trimmed.graph, self._trimmed.ids
            with open_cluster(self.remote, graph, problem, pipeline, ids) as executor_for:
                yield executor_for

    def finish(self, result: R) -> R:
        """The result in terms of the user's graph, and verified if that was asked for."""
        return self._verified(self._trimmed.restored(result))


def _verifier(config: Config, progress: Callable[[Progress], object] | None) -> Callable[[R], R]:
    """The verifier, or the identity. It is an entry point, since `verify` imports this module."""
    if not config.run.verify:
        return lambda result: result
    for point in entry_points(group="mdbkit.verifiers", name="independent"):
        return partial(point.load(), progress=progress)
    raise ConfigError(
        "`verify` needs an entry point that this install lacks. Install mdbkit again."
    )


def _run(setup: _Setup, graph: Graph, problem: Problem, warm: list[Sides]) -> Result:
    config, journal = setup.config, None
    if setup.remote is None and config.run.checkpoint is None:
        pipeline = setup.pipeline(problem)
    else:
        from mdbkit.io.saved.checkpoint import Checkpoint

        journal = Checkpoint(graph, problem, config, setup.registry)
        pipeline = journal.pipeline
        if journal.finished:
            setup.remote = None  # Nothing is left to search, so no cluster is needed.
    config = config.model_copy(update={"pipeline": pipeline.config})

    def solve_one(graph: Graph, config: Config, removed: list[Sides]) -> Result:
        context = setup.context(graph, problem, pipeline, config)
        driver = Driver(context, executor_for(context, removed), resumable=journal is not None)
        monitor = Monitor(driver, setup.progress, journal, warm)
        return monitor.result(monitor.run(), config)

    result = None
    with setup.executors(problem, pipeline) as executor_for:
        try:
            if config.problem.disjoint:
                result = solve_disjoint(graph, config, solve_one)
            else:
                result = solve_one(graph, config, [])
        finally:
            if journal:
                journal.close(result.stop_reason if result else None)
    return result


def _earlier_blocks(source: Result | Config) -> list[Labelled] | None:
    """The labels of a warm start's blocks, or None if there is no warm start."""
    if isinstance(source, Result):
        return [(block.left, block.right) for block in source.blocks]
    if source.run.warm_start is None:
        return None
    from mdbkit.io.saved.results import load_result

    saved = load_result(source.run.warm_start)
    blocks = saved.get("blocks") or [saved]
    return [(block["left"], block["right"]) for block in blocks if block["left"] or block["right"]]
