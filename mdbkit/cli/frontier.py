"""`mdbkit frontier`."""

import argparse

from mdbkit.cli.options import (
    add_limit_options,
    add_plugin_option,
    add_problem_options,
    config_from,
)
from mdbkit.cli.output_options import add_output_options, check_outputs, write_outputs
from mdbkit.cli.verify import add_verify_options, check_verify_options, exit_code, run_progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="the graph; - is standard input")
    parser.add_argument("--preset", metavar="NAME", help="auto (default), mdbp, mdbb, ...")
    add_plugin_option(parser)
    add_limit_options(parser)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="search on this Dask cluster")
    add_problem_options(parser)
    add_verify_options(parser)
    add_output_options(parser, "the staircase of shapes")


def run(args: argparse.Namespace) -> int:
    config = config_from(args)
    check_verify_options(args, config)
    config.problem.limits()
    check_outputs(args, config)

    from mdbkit.api import frontier

    with run_progress("shape") as progress:
        result = frontier(config=config, plugins=args.plugin, progress=progress)
    write_outputs(args, result)
    return exit_code(result)
