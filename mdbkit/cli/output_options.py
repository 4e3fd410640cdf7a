"""The flags that say where a result goes, and the writing of it."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterable
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

from mdbkit.core.errors import ConfigError, InputError

if TYPE_CHECKING:
    from mdbkit.core.config.run_config import Config
    from mdbkit.core.results.result import Result

EXIT_CODES = {"interrupt": 130, "terminated": 143}
"""The exit code for each stop reason that has its own."""

_TABLES = (".csv", ".json")
_FILES = {
    "output": ((".json", ".csv"), "save the result"),
    "vertex_table": (_TABLES, "save each vertex's number of blocks, and its largest"),
    "predicted_links": (_TABLES, "save the missing pairs, ranked"),
    "plot": ((".png", ".svg", ".pdf"), "draw {}"),
}


def add_output_options(parser: argparse.ArgumentParser, drawn: str = "the best block") -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print the result as JSON")
    group.add_argument(
        "--profile", action="store_true", default=None, help="add the time that each plugin took"
    )
    for key, (extensions, summary) in _FILES.items():
        text = f"{summary.format(drawn)} ({', '.join(extensions)})"
        group.add_argument(_flag(key), metavar="FILE", help=text)


def check_outputs(args: argparse.Namespace, config: Config) -> None:
    """Refuse, before any search, an output that could not be written or would destroy a file."""
    from mdbkit.io.saved.atomic import check_paths
    from mdbkit.io.saved.results import extension_of

    paths = {key: path for key in _FILES if (path := getattr(args, key, None)) is not None}
    for key, path in paths.items():
        extension_of(path, _FILES[key][0])
    if "plot" in paths and find_spec("matplotlib") is None:
        raise ConfigError("--plot needs matplotlib: pip install matplotlib")
    kept = [("the input", config.input.path), ("the checkpoint", config.run.checkpoint)]
    kept.append(("the --config file", getattr(args, "config", None)))
    check_paths({_flag(key): path for key, path in paths.items()}, kept)


def write_outputs(args: argparse.Namespace, result: Result) -> None:
    """Print the result, then write each file. One that fails stops none of the others."""
    from mdbkit.io.saved.results import json_text, save_result, save_table

    def show() -> None:
        sys.stdout.write(json_text(result.to_dict()) if args.json else f"{result}\n")
        sys.stdout.flush()

    def plot(path: str) -> None:
        from mdbkit.io.saved.plot import save_plot

        save_plot(result, path, getattr(args, "plot_kind", None) or "block")

    writers: dict[str, Callable[[str], None]] = {
        "output": lambda path: save_result(result, path),
        "vertex_table": lambda path: save_table(result.vertex_table(), path),
        "predicted_links": lambda path: save_table(result.predicted_links(), path),
        "plot": plot,
    }
    paths = {key: getattr(args, key, None) for key in writers}
    write_all([show, *(partial(writers[key], path) for key, path in paths.items() if path)])


def write_all(steps: Iterable[Callable[[], None]]) -> None:
    """Run every step, also after a closed pipe or a full disk, and then report the failures."""
    failures: list[str] = []
    closed = None
    for step in steps:
        try:
            step()
        except BrokenPipeError as error:
            closed = error
        except InputError as error:
            failures.append(str(error))
        except OSError as error:
            failures.append(f"Cannot write to standard output: {error.strerror}.")
    if failures:
        raise InputError("\n".join(failures))
    if closed:
        raise closed


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"
