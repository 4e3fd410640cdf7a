"""`mdbkit verify`, which checks a saved result, and `--verify`, which checks a fresh one."""

from __future__ import annotations

import argparse
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mdbkit.cli.options import add_plugin_option, add_problem_options, config_from
from mdbkit.cli.output_options import EXIT_CODES as STOP_CODES
from mdbkit.core.errors import ConfigError

if TYPE_CHECKING:
    from mdbkit.core.config.run_config import Config
    from mdbkit.core.results.progress import Progress
    from mdbkit.core.results.result import Result

EXIT_CODES = {"valid": 0, "proved": 0, "false": 1, "inconclusive": 3}
JSON_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The problem and the input settings are the result's own; --config and flags win over "
        "them. Exit codes: 0 nothing false, 1 a false claim, 2 bad input, 3 inconclusive."
    )
    parser.add_argument("file", metavar="FILE", help="the graph")
    parser.add_argument("result", metavar="RESULT.json", help="what `solve` saved or printed")
    add_problem_options(parser)
    add_plugin_option(parser)
    parser.add_argument("--top", type=int, metavar="N", help="the result lists the N best blocks")
    parser.add_argument(
        "--disjoint", action="store_true", default=None, help="the result lists disjoint blocks"
    )
    parser.add_argument(
        "--optimal",
        action="store_true",
        help="let an independent solver check the status and the upper bound",
    )
    parser.add_argument(
        "--time-limit", type=float, default=60, metavar="SECONDS", help="for that (default: 60)"
    )
    parser.add_argument("--threads", type=int, metavar="N", help="default: the cores available")
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")


def run(args: argparse.Namespace) -> int:
    from dataclasses import asdict

    from mdbkit.cli.progress import progress_line
    from mdbkit.io.arguments import load_graph
    from mdbkit.io.saved.results import load_result
    from mdbkit.verify.results.verdict import saved_config, verify_document

    document = load_result(args.result)
    given = config_from(args)
    tables = (given.input, given.problem, given.limits)
    settings = {k: v for table in tables for k, v in table.model_dump(exclude_unset=True).items()}
    config = saved_config(document).updated(**settings)
    graph = load_graph(None, config, args.plugin)
    with progress_line("verifying") as progress:
        verdict = verify_document(graph, document, config, args.optimal, progress)
    print(json.dumps({"version": JSON_VERSION, **asdict(verdict)}) if args.json else verdict)
    return EXIT_CODES[verdict.status]


def add_verify_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("verification")
    group.add_argument(
        "--verify",
        action="store_true",
        default=None,
        help="let an independent solver check the result; exits with 1 if false, 3 if inconclusive",
    )
    group.add_argument(
        "--verify-time-limit", type=float, metavar="SECONDS", help="for that check (default: 60)"
    )


def check_verify_options(args: argparse.Namespace, config: Config) -> None:
    if args.verify_time_limit is not None and not config.run.verify:
        raise ConfigError("--verify-time-limit needs --verify.")
    if config.run.verify and config.grid is not None:
        raise ConfigError("`verify` checks one result, so it cannot go with a [grid].")


@contextmanager
def run_progress(step: str) -> Iterator[Callable[[Progress], None] | None]:
    """A `progress_line` that goes on through the verification."""
    from mdbkit.cli.progress import progress_line

    with progress_line(step) as running, progress_line("verifying") as verifying:
        if running is None or verifying is None:
            yield None
        else:
            yield lambda progress: (verifying if progress.verifying else running)(progress)


def exit_code(result: Result) -> int:
    """The exit code of a run, with or without a verification."""
    verdict = result.verification
    return STOP_CODES.get(result.stop_reason, 0 if verdict is None else EXIT_CODES[verdict.status])
