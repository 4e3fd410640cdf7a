"""Runs a suite as `mdbkit compare` does, with other programs and other versions of mdbkit too."""

import argparse
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.command import exit_code, suite_parser
from benchmarks.peers.command_solver import CommandSolver
from benchmarks.peers.program_solver import ProgramSolver
from benchmarks.peers.programs import KNOWN, program_named
from benchmarks.peers.release_solver import ReleaseSolver
from mdbkit import ConfigError
from mdbkit.cli.suite_options import planned_suite, run_and_write
from mdbkit.suites.plan.pipelines import Variant
from mdbkit.suites.running.solvers import PipelineSolver, Solver


def main(argv: Sequence[str] | None = None) -> int:
    parser = suite_parser("peers", __doc__)
    add = parser.add_argument_group("peers").add_argument
    many = {"type": _named, "action": "append", "default": [], "metavar": "NAME=PATH"}
    add("--peer", **many, help=f"{', '.join(KNOWN)}, or 'NAME=PATH {{file}} {{k}} {{theta}}'")
    add("--mdbkit", **many, help="a Python that has another mdbkit, or a checkout")
    add("--whole-process", action="store_true", help="time starting and reading too")
    args = parser.parse_args(argv)
    if args.whole_process and args.mdbkit:
        raise ConfigError("--whole-process cannot go with --mdbkit.")
    suite = planned_suite(args)
    with tempfile.TemporaryDirectory() as folder:
        return run_and_write(suite, args, _solvers(args, suite.variants, Path(folder)))


def _solvers(args: argparse.Namespace, variants: list[Variant], folder: Path) -> list[Solver]:
    is_whole = args.whole_process
    solvers: list[Solver] = [
        *(CommandSolver(x, folder) if is_whole else PipelineSolver(x) for x in variants),
        *(ReleaseSolver(name, Path(path), variants[0]) for name, path in args.mdbkit),
        *(
            ProgramSolver(name, program_named(name, text), folder / f"{place}.txt", is_whole)
            for place, (name, text) in enumerate(args.peer)
        ),
    ]
    names = [solver.name for solver in solvers]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ConfigError(f"Two solvers are called '{twice[0]}'.")
    return solvers


def _named(text: str) -> tuple[str, str]:
    name, _, path = text.partition("=")
    if not (name and path):
        raise argparse.ArgumentTypeError(f"expected NAME=PATH, got {text!r}")
    return name, os.path.expanduser(path)


if __name__ == "__main__":
    sys.exit(exit_code(main))
