"""Picks the reader for a file, and runs it."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Any

from mdbkit.core.config.input_config import InputConfig
from mdbkit.core.errors import ConfigError, MdbkitError, PluginError, PluginLoadError
from mdbkit.core.framework.registry import Registry, installed
from mdbkit.core.graph import Graph
from mdbkit.io.edges.alike import settle_alike
from mdbkit.io.readers.plugin import COMMON_OPTIONS, Reader
from mdbkit.io.source.source import Source, open_source

log = logging.getLogger("mdbkit")


def read_graph(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    plugins: Iterable[Any] = (),
    **options: Any,
) -> Graph:
    """Read a graph from a file, or from standard input if the path is '-'.

    `options` are the keys of `[input]`, such as `left_column`, `min_weight` and `encoding`.
    `plugins` are Python files or modules that offer more readers.
    `graph.source` tells what was detected and assumed.
    """
    settings = InputConfig.parse({"path": path, "format": format, **options})
    if settings.path is None:
        raise ConfigError("No graph: give FILE, or `path` under [input].")
    registry = installed().extended([plugins] if isinstance(plugins, str | Path) else plugins)
    reader = None if format is None else registry.get("reader", format)
    with open_source(settings) as source:
        reader = reader or _detect(source, registry)
        graph = settle_alike(source, _run(reader, source))
    given = settings.model_dump(exclude_none=True)
    if str(settings.path) != "-":
        given["path"] = os.path.abspath(os.path.expanduser(settings.path))
    graph.source = {**source.facts(reader.name), "input": given}
    return graph


def _detect(source: Source, registry: Registry) -> Reader:
    readers = [entry.item for entry in registry.entries("reader") if isinstance(entry.item, Reader)]
    readers.sort(key=lambda reader: -reader.priority)
    for _, peers in groupby(readers, key=lambda reader: reader.priority):
        claims = [reader for reader in peers if _claims(reader, source)]
        if len(claims) == 1:
            return claims[0]
        if claims:
            flags = " or ".join(f"--format {reader.name}" for reader in claims)
            raise source.error(f"it fits several formats. Give {flags}.")
    raise source.error("no reader knows its format. `mdbkit plugins` lists the readers.")


def _claims(reader: Reader, source: Source) -> bool:
    """Whether `reader` detects its format. A crash is logged, so other readers are still tried."""
    try:
        return bool(reader.detect and reader.detect(source))
    except (MdbkitError, MemoryError):
        raise
    except Exception as error:
        log.warning("Reader '%s' failed to look at %s: %r", reader.name, source.name, error)
        return False


def _run(reader: Reader, source: Source) -> Graph:
    if not isinstance(reader, Reader):
        raise PluginLoadError(f"Reader '{reader.name}' must be an mdbkit.io.Reader.")
    source.refuse_options({*COMMON_OPTIONS, *reader.options}, f"the format '{reader.name}'")
    options = source.options
    if options.weight_column is not None and options.min_weight is options.present is None:
        raise ConfigError("--weight-column has no effect without --min-weight.")
    try:
        graph = reader.read(source)
    except (MdbkitError, MemoryError, OSError):
        raise
    except Exception as error:
        raise PluginError(f"Reader '{reader.name}' failed on {source.name}: {error!r}") from error
    if not isinstance(graph, Graph):
        raise PluginError(f"Reader '{reader.name}' returned {type(graph).__name__}, not a Graph.")
    return graph
