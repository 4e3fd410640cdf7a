"""The errors that mdbkit raises on purpose. Each message names its cause."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from typing import Any


class MdbkitError(Exception):
    """Base class. The command line prints the message and exits with `exit_code`."""

    exit_code = 1


class InputError(MdbkitError, ValueError):
    """A graph, result or checkpoint that cannot be read, or a path that cannot be written."""

    exit_code = 2
    why: dict[str, dict[str, list[tuple[int, str]]]]
    """Set by a reader: the ways it tried to read a table, each with the signs for and against."""


class ConfigError(MdbkitError, ValueError):
    """A setting that is wrong, or a composition of plugins that cannot be exact."""

    exit_code = 2


class PluginError(MdbkitError):
    """A plugin that failed while it ran. The run claims nothing."""


class PluginLoadError(PluginError):
    """A plugin that cannot be imported, registered or compiled."""

    exit_code = 2


def nearest(word: str, choices: Iterable[str]) -> str:
    """A hint to end an error message: the choice closest to `word`, or else all the choices."""
    known = sorted(choices)
    close = get_close_matches(word, known, n=1, cutoff=0.5)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(known)}."


def optional_library(name: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise ConfigError(f"This needs {name}: pip install {name}") from None
