"""`mdbkit check`: test a plugin against its kind's contract, inside the presets, and at scale."""

from __future__ import annotations

import argparse
import shlex
import sys
import time
import tomllib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from mdbkit.cli.options import add_plugin_option
from mdbkit.cli.progress import live_line
from mdbkit.core.errors import ConfigError

if TYPE_CHECKING:
    from mdbkit.verify.conformance.report import Tally

_LOGGED_SECONDS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit codes: 0 it passes, 1 it fails, 2 bad input or it does not load, "
        "3 it was never exercised (with --require-exercised)."
    )
    parser.add_argument(
        "name", nargs="?", metavar="NAME", help="default: every plugin in the --plugin files"
    )
    add_plugin_option(parser)
    parser.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="one of the plugin's options (repeatable)",
    )
    parser.add_argument(
        "--cases",
        type=int,
        metavar="N",
        help="for the contract (default: 6000 nodes, or 2100 graphs); a preset gets a fiftieth",
    )
    parser.add_argument(
        "--large",
        type=int,
        metavar="N",
        help="large graphs (default: 300, or in proportion to --cases)",
    )
    parser.add_argument(
        "--require-exercised", action="store_true", help="exit with 3 if a plugin never acted"
    )
    parser.add_argument("--seed", type=int, metavar="S", help="default: 0")
    parser.add_argument(
        "--patience", type=float, metavar="SECONDS", help="a slower case is a hang (default: 20)"
    )
    parser.add_argument("--save", metavar="FILE", help="for a failure (default: NAME.failure.json)")
    parser.add_argument("--replay", metavar="FILE", help="run only this saved failure")


def run(args: argparse.Namespace) -> int:
    options = dict(map(_option, args.option))

    from mdbkit.core.framework.registry import installed
    from mdbkit.io.saved.atomic import check_writable
    from mdbkit.verify.conformance.check import check_plugin, replay, save_failure

    if args.replay:
        settings = _given(args, "patience")
        report = replay(args.replay, args.name, options, plugins=args.plugin, **settings)
        print(report if report.failure else f"'{report.plugin}' passes the saved case.")
        return int(not report.passed)

    names = [args.name] if args.name else [p.name for p in installed().extended(args.plugin).extras]
    if not names:
        raise ConfigError("Give a plugin's NAME, or --plugin FILE.py. `mdbkit plugins` lists them.")
    if len(names) > 1 and (options or args.save):
        raise ConfigError(f"--option and --save need one NAME. Choose from: {', '.join(names)}.")
    if args.save:
        check_writable(args.save)
    flags = "".join(f" --plugin {shlex.quote(path)}" for path in args.plugin)
    code = 0
    for name in names:
        settings = _given(args, "cases", "large", "seed", "patience")
        with check_progress(name) as progress:
            report = check_plugin(name, options, plugins=args.plugin, progress=progress, **settings)
        print(report, flush=True)
        if not report.passed:
            print(f"\n{save_failure(report, args.save, flags)}")
            code = 1
        elif args.require_exercised and not report.exercised:
            code = code or 3
    return code


@contextmanager
def check_progress(name: str) -> Iterator[Callable[[Tally], None]]:
    """Show a phase's progress on standard error: live on a terminal, else in occasional lines."""
    due = time.monotonic() + _LOGGED_SECONDS

    def log(line: str) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _LOGGED_SECONDS
            print(line, file=sys.stderr, flush=True)

    with live_line() as rewrite:
        write = rewrite or log
        yield lambda tally: write(f"{name}, {tally.progress()}")


def _given(args: argparse.Namespace, *keys: str) -> dict[str, Any]:
    return {key: getattr(args, key) for key in keys if getattr(args, key) is not None}


def _option(text: str) -> tuple[str, Any]:
    """The value is read as in a TOML file, or else as plain text."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise ConfigError(f"--option takes KEY=VALUE, got {text!r}.")
    try:
        return key.strip(), tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError:
        return key.strip(), value
