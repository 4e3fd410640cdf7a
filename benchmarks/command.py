"""What the benchmark commands share: arguments, and errors as exit codes."""

import argparse
import math
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from mdbkit.cli.compare import add_comparison_options
from mdbkit.core.errors import MdbkitError


def parser_for(name: str, doc: str) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        prog=f"python -m benchmarks.{name}", description=doc.splitlines()[0]
    )


def suite_parser(name: str, doc: str) -> argparse.ArgumentParser:
    """A parser with the flags that `mdbkit compare` has for a suite."""
    parser = parser_for(name, doc)
    parser.add_argument("file", nargs="?", metavar="FILE", help="in place of the suite's inputs")
    add_comparison_options(parser)
    return parser


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, got {text!r}")
    return int(text)


def duration(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError(f"expected a number above 0, got {text!r}")
    return float(text)


def k_and_theta(text: str) -> tuple[int, int]:
    k, _, theta = text.partition(",")
    if not (k.isdecimal() and theta.isdecimal() and int(theta)):
        raise argparse.ArgumentTypeError(f"expected K,THETA such as 1,2, got {text!r}")
    return int(k), int(theta)


def existing_file(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"no such file: {text}")
    return Path(text).absolute()


def exit_code(main: Callable[[], int]) -> int:
    """Run a command. SIGTERM stops it as Ctrl-C does, so that no solver is left running."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    os.environ["MDBKIT_INTERPRET"] = "0"  # A small case must not be timed as Python.
    try:
        return main()
    except (MdbkitError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return getattr(error, "exit_code", 2)
    except KeyboardInterrupt:
        print("interrupted.", file=sys.stderr)
        return 130
