"""`solve` and `solve_top`: where reading, configuration and the run meet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from mdbkit.core.config import Config
from mdbkit.core.errors import ConfigError
from mdbkit.core.graph import Graph
from mdbkit.core.pipeline import compose, resolve
from mdbkit.core.plugin import Plugin
from mdbkit.core.progress import Progress
from mdbkit.core.registry import installed
from mdbkit.core.result import Result
from mdbkit.core.run.context import Context
from mdbkit.core.run.disjoint import solve_disjoint
from mdbkit.core.run.driver import Driver
from mdbkit.core.run.monitor import Monitor
from mdbkit.core.run.threads import ThreadExecutor
from mdbkit.io import as_graph, read_graph

ORACLE_PRESET = "cpsat"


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
    **settings: Any,
) -> Result:
    """Find the block with the most edges among those that miss at most `k` pairs.

    `graph` is a Graph, a path, a matrix, an edge table, a NetworkX graph or a list of pairs; if
    None, the config's input is read. `config` is a Config, a dict or a TOML file's path. Every
    key of its tables can also be a keyword (`max_left=12`, `top=5`), and keywords win.

    `plugins` are plugin objects, modules or Python files, which join the pipeline. `progress` is
    called a few times a second. Ctrl-C returns the best so far, with stop_reason "interrupt".
    """
    config = _as_config(config).updated(
        k=k,
        theta=theta,
        min_left=min_left,
        min_right=min_right,
        preset=preset,
        threads=threads,
        time_limit=time_limit,
        path=graph if isinstance(graph, str | PathLike) else settings.pop("path", None),
        **settings,
    )
    config.problem.limits()
    extras = [plugins] if isinstance(plugins, Plugin | str | Path) else list(plugins)
    if config.preset == ORACLE_PRESET:
        from mdbkit.verify.oracle import solve_config

        return solve_config(_load(graph, config, extras), config)

    config = written_out(config, extras)
    graph = _load(graph, config, extras)
    problem = config.problem.resolve(graph)
    pipeline = resolve(config.pipeline, problem, installed().extended(extras))

    def solve_one(graph: Graph, config: Config) -> Result:
        context = Context(graph, problem, pipeline, config.limits)
        return Monitor(Driver(context, ThreadExecutor(context)), progress).run(config)

    if config.problem.disjoint:
        return solve_disjoint(graph, config, solve_one)
    return solve_one(graph, config)


def solve_top(graph: Any = None, n: int | None = None, **settings: Any) -> Result:
    """Find the `n` maximal blocks with the most edges; they are the result's `blocks`.

    Takes the keywords of `solve`. With `disjoint=True` the blocks share no edge.
    """
    config = _as_config(settings.pop("config", None)).updated(top=settings.pop("top", n))
    if config.problem.top is None:
        raise ConfigError("solve_top needs n, the number of blocks.")
    return solve(graph, config=config, **settings)


def written_out(config: Config, plugins: Iterable[Any] = ()) -> Config:
    """The config with every key of its pipeline filled in, and its names and options checked."""
    if config.preset == ORACLE_PRESET:
        return config
    registry = installed().extended(plugins)
    pipeline = compose(config, registry)
    resolve(pipeline, None, registry)
    return config.model_copy(update={"pipeline": pipeline})


def _as_config(config: Any) -> Config:
    if config is None:
        return Config()
    if isinstance(config, str | PathLike):
        from mdbkit.io.config_file import load_config

        return load_config(config)
    return Config.parse(dict(config) if isinstance(config, Mapping) else config)


def _load(graph: Any, config: Config, plugins: list[Any]) -> Graph:
    if graph is not None and not isinstance(graph, str | PathLike):
        return as_graph(graph)
    if config.input.path is None:
        raise ConfigError("No graph: pass one, or set `path` under [input].")
    return read_graph(**config.input.model_dump(), plugins=plugins)
