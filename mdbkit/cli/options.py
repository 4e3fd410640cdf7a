"""The flags that several commands share, and the configuration that they add up to."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from mdbkit.cli.input_options import add_input_options, input_settings

if TYPE_CHECKING:
    from mdbkit.core.config.run_config import Config


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    """The input flags, `--config`, and the flags that define a valid block."""
    parser.add_argument("--config", metavar="RUN.toml", help="settings; flags win over them")
    add_input_options(parser)
    group = parser.add_argument_group("problem")
    group.add_argument("-k", type=int, help="the most missing pairs (0 to 2,000)")
    group.add_argument(
        "--theta", type=int, metavar="T", help="both minimums (default: max(2, k + 1))"
    )
    for side in ("left", "right"):
        group.add_argument(f"--min-{side}", type=int, metavar="N", help=f"fewest {side} vertices")
        group.add_argument(f"--max-{side}", type=int, metavar="N", help=f"most {side} vertices")
        group.add_argument(
            f"--require-{side}",
            action="append",
            metavar="LABEL",
            help=f"a {side} vertex that the block must hold (repeatable)",
        )


def add_limit_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, metavar="N", help="default: the cores available")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="stop after this long")


def add_plugin_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--plugin",
        action="append",
        default=[],
        metavar="FILE.py",
        help="run this Python file and use the plugins in it (repeatable)",
    )


def config_from(args: argparse.Namespace) -> Config:
    """The `--config` file with the flags laid over it. `args.file` is the graph's path."""
    from mdbkit.core.config.problem_config import ProblemConfig
    from mdbkit.core.config.run_config import Config, LimitsConfig, RunConfig
    from mdbkit.io.saved.config_file import load_config

    config = load_config(args.config) if args.config else Config()
    keys = ["preset", *ProblemConfig.model_fields, *LimitsConfig.model_fields]
    flags = {key: getattr(args, key, None) for key in (*keys, *RunConfig.model_fields)}
    return config.updated(path=getattr(args, "file", None), **input_settings(args), **flags)
