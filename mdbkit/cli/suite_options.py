"""The flags that run a suite, and the writing of its results."""

from __future__ import annotations

import argparse
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from mdbkit.cli.options import config_from
from mdbkit.cli.output_options import write_all
from mdbkit.core.errors import MdbkitError

if TYPE_CHECKING:
    from mdbkit.suites.running.solvers import Solver
    from mdbkit.suites.suite import Suite

_FLAGS: dict[str, dict[str, Any]] = {
    "output": {"metavar": "FILE", "help": "save the table (.csv, .json), and go on from it later"},
    "plot": {"metavar": "FILE", "help": "draw the solved cases by time (.png, .svg, .pdf)"},
    "pipeline": {
        "action": "append",
        "dest": "chosen",
        "metavar": "CONFIG",
        "help": "a preset or a TOML file, in place of the suite's pipelines (repeatable)",
    },
    "repeats": {"type": int, "metavar": "N", "help": "make each run N times"},
    "numberings": {"type": int, "metavar": "N", "help": "put the vertices in N orders"},
    "only": {"metavar": "REGEX", "help": "run the cases whose names match, as in 'band.* k=2'"},
    "graphs": {
        "action": "append",
        "metavar": "FOLDER",
        "help": "also look here for the inputs (repeatable)",
    },
    "profile": {"action": "store_const", "const": True, "help": "also print each plugin's time"},
    "fresh": {"action": "store_const", "const": True, "help": "reuse no run of an earlier call"},
}
_SHOWN_COLUMNS = ("case", "pipeline", "status", "edges", "upper_bound", "seconds", "nodes")
_ERASE = "\x1b[K"


def add_suite_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("suites")
    for name, options in _FLAGS.items():
        group.add_argument(f"--{name}", **options)


def has_suite_options(args: argparse.Namespace) -> bool:
    return any(getattr(args, own.get("dest", name)) is not None for name, own in _FLAGS.items())


def flags_of(args: argparse.Namespace) -> dict[str, Any]:
    """The settings that were given as flags, as keywords."""
    flags = config_from(argparse.Namespace(**vars(args) | {"config": None}))
    flat: dict[str, Any] = {}
    for key, value in flags.model_dump(exclude_unset=True, exclude_none=True).items():
        flat |= value if isinstance(value, dict) else {key: value}
    return flat


def planned_suite(args: argparse.Namespace) -> Suite:
    from mdbkit.suites.suite import plan_suite

    pipelines = [*(getattr(args, "pipelines", None) or ()), *(args.chosen or ())] or None
    grid = {"pipelines": pipelines, "repeats": args.repeats, "numberings": args.numberings}
    settings = flags_of(args) | grid
    return plan_suite(args.config, settings, args.plugin, args.ablate, args.graphs or (), args.only)


def run_and_write(
    suite: Suite, args: argparse.Namespace, solvers: Sequence[Solver] | None = None
) -> int:
    """Run the suite, print its summary and write its files. Returns the exit code."""
    from mdbkit.core.text import aligned
    from mdbkit.io.saved.results import json_text, save_table

    journal = suite.open_outputs(args.output, args.plot, bool(args.fresh))
    with _progress() as progress:
        result = suite.run(journal, progress, solvers)
    table = result.table()

    def show() -> None:
        parts = [str(result), *([result.details()] if args.details or args.profile else [])]
        if args.output is None and args.plot is None:
            rows = [[row[name] for name in _SHOWN_COLUMNS] for row in table]
            parts.append("\n".join(aligned(_SHOWN_COLUMNS, rows)))
        sys.stdout.write(json_text(result.to_dict()) if args.json else "\n\n".join(parts) + "\n")
        sys.stdout.flush()

    steps: list[Callable[[], None]] = [show]
    if table and args.output:
        steps.append(partial(save_table, table, args.output))
    if table and args.plot:
        steps.append(partial(result.save_plot, args.plot))
    write_all(steps)
    if result.conflicts:
        raise MdbkitError(f"The runs DISAGREE. {result.conflicts[0]}")
    return result.exit_code


@contextmanager
def _progress() -> Iterator[Callable[[str], None]]:
    """Yield a writer to standard error: one changing line on a terminal, else a line per run."""
    write = partial(print, file=sys.stderr, flush=True)
    if not sys.stderr.isatty():
        yield write
        return
    try:
        yield lambda line: write(_ERASE + line[: shutil.get_terminal_size().columns - 1], end="\r")
    finally:
        write(_ERASE, end="")
