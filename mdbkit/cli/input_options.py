"""The flags that say how to read a graph, for every command that reads one."""

import argparse
from typing import Any


def add_input_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument("--format", metavar="NAME", help="the file's format (default: detected)")


def input_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The flags as keys of `[input]`; None where a flag was not given."""
    return {"format": args.format}
