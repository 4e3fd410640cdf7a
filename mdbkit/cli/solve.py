"""`mdbkit solve`."""

import argparse

from mdbkit.cli.options import (
    add_limit_options,
    add_plugin_option,
    add_problem_options,
    config_from,
)
from mdbkit.cli.output_options import add_output_options, check_outputs, write_outputs
from mdbkit.cli.verify import add_verify_options, check_verify_options, exit_code, run_progress
from mdbkit.core.errors import ConfigError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="the graph; - is standard input")
    parser.add_argument("--preset", metavar="NAME", help="auto (default), mdbp, mdbb, cpsat, ...")
    add_plugin_option(parser)
    add_limit_options(parser)
    parser.add_argument("--target", type=int, metavar="EDGES", help="stop at a block this large")
    parser.add_argument(
        "--gap", type=float, metavar="SHARE", help="stop once proved within this share, as in 0.05"
    )
    add_problem_options(parser)
    many = parser.add_argument_group("many blocks")
    many.add_argument("--top", type=int, metavar="N", help="the N largest maximal blocks")
    many.add_argument(
        "--disjoint",
        action="store_true",
        default=None,
        help="take the best block, remove its edges, and repeat (N times with --top N)",
    )
    long = parser.add_argument_group("long runs")
    long.add_argument("--checkpoint", metavar="FILE", help="save the run here, and resume from it")
    long.add_argument(
        "--checkpoint-interval", type=float, metavar="SECONDS", help="between saves (default: 60)"
    )
    long.add_argument("--warm-start", metavar="RESULT.json", help="start from a result's blocks")
    long.add_argument("--scheduler", metavar="ADDRESS", help="search on this Dask cluster")
    add_verify_options(parser)
    add_output_options(parser)
    parser.add_argument(
        "--plot-kind",
        choices=("block", "progress"),
        help="what --plot draws: the block (default), or block and bound against time",
    )


def run(args: argparse.Namespace) -> int:
    config = config_from(args)
    check_verify_options(args, config)
    if config.grid is not None:
        from mdbkit.cli.grid import run_grid

        return run_grid(config, args)
    if args.checkpoint_interval is not None and config.run.checkpoint is None:
        raise ConfigError("--checkpoint-interval needs --checkpoint FILE.")
    if args.plot_kind and args.plot is None:
        raise ConfigError("--plot-kind needs --plot FILE.")
    config.problem.limits()
    check_outputs(args, config)

    from mdbkit.api import solve

    with run_progress("round") as progress:
        result = solve(config=config, plugins=args.plugin, progress=progress)
    write_outputs(args, result)
    return exit_code(result)
