"""`mdbkit compare`: run pipelines side by side, on one graph or on a suite."""

import argparse
import json

from mdbkit.cli.options import (
    add_limit_options,
    add_plugin_option,
    add_problem_options,
    config_from,
)
from mdbkit.cli.suite_options import (
    add_suite_options,
    has_suite_options,
    planned_suite,
    run_and_write,
)
from mdbkit.core.errors import ConfigError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Without FILE, --config is a suite: a file with a [grid] table, or 'starter'. "
        "Exit codes: 0 no conflict, 1 a run refutes another or fails, 2 bad input."
    )
    add = parser.add_argument
    graph = add("file", metavar="FILE", help="the graph; - is standard input")
    pipelines = add("pipelines", nargs="+", metavar="CONFIG", help="a preset, or a TOML file")
    # With nargs of "?" and "*", argparse would refuse a flag between FILE and the pipelines.
    graph.required = pipelines.required = False
    parser.usage = "%(prog)s [options] (FILE CONFIG [CONFIG ...] | --config SUITE.toml)"
    add_comparison_options(parser)


def add_comparison_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--ablate", action="store_true", help="also drop one plugin at a time")
    add_plugin_option(parser)
    add_limit_options(parser)
    add_problem_options(parser)
    add("--top", type=int, metavar="N", help="the N largest maximal blocks")
    add("--details", action="store_true", help="also print each plugin's calls and prunes")
    add("--json", action="store_true", help="print a JSON object")
    add_suite_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.config is None and not (args.file and (args.pipelines or args.chosen)):
        raise ConfigError("Give FILE and the pipelines to compare, or a suite as --config.")
    if not args.pipelines or has_suite_options(args):
        return run_and_write(planned_suite(args), args)
    return _run_once(args)


def _run_once(args: argparse.Namespace) -> int:
    config = config_from(args)

    from mdbkit.verify.conformance.compare import Comparison, ConflictError, compare

    def show(comparison: Comparison) -> None:
        text = f"{comparison}\n\n{comparison.details()}" if args.details else comparison
        print(json.dumps(comparison.to_dict(), indent=2) if args.json else text, flush=True)

    try:
        comparison = compare(
            None, args.pipelines, ablate=args.ablate, config=config, plugins=args.plugin
        )
    except ConflictError as error:
        show(error.comparison)
        raise
    show(comparison)
    return 130 if comparison.interrupted else 0
