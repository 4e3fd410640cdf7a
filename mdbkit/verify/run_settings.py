"""The graph and the settings that an audit or a comparison starts from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

from mdbkit.core.config import Config
from mdbkit.core.errors import ConfigError
from mdbkit.core.graph import Graph
from mdbkit.core.plugin import Plugin
from mdbkit.io import as_graph, read_graph
from mdbkit.io.config_file import load_config


def plain_config(config: Any, graph: Any = None, **settings: Any) -> Config:
    """As `solve` reads them, less what would let a run skip work: checkpoints and warm starts."""
    if isinstance(config, str | PathLike):
        config = load_config(config)
    config = Config.parse(dict(config) if isinstance(config, Mapping) else config or {})
    if isinstance(graph, str | PathLike):
        settings["path"] = graph
    data = config.updated(**settings).model_dump(exclude_unset=True, exclude={"run", "grid"})
    return Config.parse(data)


def plugin_list(plugins: Iterable[Any]) -> list[Any]:
    return [plugins] if isinstance(plugins, Plugin | str | PathLike) else list(plugins)


def graph_of(graph: Any, config: Config, plugins: list[Any]) -> Graph:
    if graph is not None and not isinstance(graph, str | PathLike):
        return as_graph(graph)
    if config.input.path is None:
        raise ConfigError("No graph: give one, or `path` under [input].")
    return read_graph(**config.input.model_dump(), plugins=plugins)
