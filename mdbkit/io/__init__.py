"""Readers and writers. Names load on first use, to keep start-up quick."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_HOMES = {
    "Reader": "reader",
    "Source": "source",
    "as_graph": "objects",
    "load_result": "results",
    "read_graph": "reading",
    "save_plot": "plot",
    "save_result": "results",
    "save_table": "results",
}

__all__ = [
    "Reader",
    "Source",
    "as_graph",
    "load_result",
    "read_graph",
    "save_plot",
    "save_result",
    "save_table",
]

if TYPE_CHECKING:
    from mdbkit.io.objects import as_graph
    from mdbkit.io.plot import save_plot
    from mdbkit.io.reader import Reader
    from mdbkit.io.reading import read_graph
    from mdbkit.io.results import load_result, save_result, save_table
    from mdbkit.io.source import Source


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mdbkit.io' has no attribute {name!r}")
    return getattr(import_module(f"mdbkit.io.{_HOMES[name]}"), name)
