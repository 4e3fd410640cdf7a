"""`mdbkit solve`."""

import argparse
import signal
from typing import Any

from mdbkit.cli.options import (
    add_limit_options,
    add_plugin_option,
    add_problem_options,
    config_from,
)
from mdbkit.cli.output_options import add_output_options, check_outputs, write_outputs

_EXIT_CODES = {"interrupt": 130, "terminated": 143}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="the graph; - is standard input")
    parser.add_argument("--preset", metavar="NAME", help="auto (default), mdbp, mdbb, cpsat, ...")
    add_plugin_option(parser)
    add_limit_options(parser)
    parser.add_argument("--target", type=int, metavar="EDGES", help="stop at a block this large")
    add_problem_options(parser)
    many = parser.add_argument_group("many blocks")
    many.add_argument("--top", type=int, metavar="N", help="the N largest maximal blocks")
    many.add_argument(
        "--disjoint",
        action="store_true",
        default=None,
        help="take the best block, remove its edges, and repeat (N times with --top N)",
    )
    add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    config = config_from(args)
    config.problem.limits()
    check_outputs(args, config)

    from mdbkit.api import solve
    from mdbkit.cli.progress import progress_line

    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        with progress_line() as progress:
            result = solve(config=config, plugins=args.plugin, progress=progress)
    finally:
        signal.signal(signal.SIGTERM, previous)
    write_outputs(args, result)
    return _EXIT_CODES.get(result.stop_reason, 0)


def _terminate(*_: Any) -> None:
    from mdbkit.core.run.monitor import Terminated

    raise Terminated
