"""`mdbkit audit`: name the plugin that cuts off the optimum of a graph."""

import argparse
import json

from mdbkit.cli.options import (
    add_limit_options,
    add_plugin_option,
    add_problem_options,
    config_from,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit codes: 0 nothing is lost, 1 a plugin or the result is wrong, 2 bad input."
    parser.add_argument("file", nargs="?", metavar="FILE", help="the graph")
    parser.add_argument("--preset", metavar="NAME", help="default: auto")
    add_plugin_option(parser)
    add_limit_options(parser)
    parser.add_argument("--target", type=int, metavar="EDGES", help="stop at a block this large")
    parser.add_argument(
        "--gap", type=float, metavar="SHARE", help="stop once proved within this share, as in 0.05"
    )
    parser.add_argument(
        "--reference",
        choices=("auto", "second-solver"),
        default="auto",
        help="who says what the optimum is (default: brute force, or beyond it the preset auto)",
    )
    add_problem_options(parser)
    parser.add_argument("--top", type=int, metavar="N", help="the N largest maximal blocks")
    parser.add_argument("--json", action="store_true", help="print a JSON object")


def run(args: argparse.Namespace) -> int:
    config = config_from(args)

    from mdbkit.verify.conformance.audit import audit

    report = audit(config=config, plugins=args.plugin, reference=args.reference)
    print(json.dumps(report.to_dict(), indent=2) if args.json else report)
    return int(not report.passed)
