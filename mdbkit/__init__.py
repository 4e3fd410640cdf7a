"""Exact maximum-edge k-defective bicliques. Names load on first use, to keep start-up quick."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mdbkit.core.version import __version__ as __version__

_HOMES = {
    "Block": "mdbkit.core.results.block",
    "Config": "mdbkit.core.config.run_config",
    "ConfigError": "mdbkit.core.errors",
    "Frontier": "mdbkit.core.results.frontier",
    "Graph": "mdbkit.core.graph",
    "InputError": "mdbkit.core.errors",
    "MdbkitError": "mdbkit.core.errors",
    "PluginError": "mdbkit.core.errors",
    "Progress": "mdbkit.core.results.progress",
    "Result": "mdbkit.core.results.result",
    "dropna": "mdbkit.missing.api",
    "frontier": "mdbkit.api",
    "read_graph": "mdbkit.io",
    "run_suite": "mdbkit.suites.api",
    "solve": "mdbkit.api",
    "solve_top": "mdbkit.api",
}

__all__ = [
    "Block",
    "Config",
    "ConfigError",
    "Frontier",
    "Graph",
    "InputError",
    "MdbkitError",
    "PluginError",
    "Progress",
    "Result",
    "dropna",
    "frontier",
    "read_graph",
    "run_suite",
    "solve",
    "solve_top",
]

if TYPE_CHECKING:
    from mdbkit.api import frontier, solve, solve_top
    from mdbkit.core.config.run_config import Config
    from mdbkit.core.errors import ConfigError, InputError, MdbkitError, PluginError
    from mdbkit.core.graph import Graph
    from mdbkit.core.results.block import Block
    from mdbkit.core.results.frontier import Frontier
    from mdbkit.core.results.progress import Progress
    from mdbkit.core.results.result import Result
    from mdbkit.io import read_graph
    from mdbkit.missing.api import dropna
    from mdbkit.suites.api import run_suite


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mdbkit' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
