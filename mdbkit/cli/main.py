"""The `mdbkit` command: picks a command's module, runs it, and turns errors into exit codes.

A command's module has `add_arguments(parser)` and `run(args) -> int`. Only the chosen one is
imported, and it keeps its heavy imports inside `run`, so that `--help` is quick.
"""

import argparse
import gc
import io
import logging
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module

from mdbkit.cli.parser import CommandParser
from mdbkit.core.errors import MdbkitError
from mdbkit.core.native import watching
from mdbkit.core.run.stops import Terminated
from mdbkit.core.version import __version__

COMMANDS = {
    "solve": "find the largest block with at most k missing pairs",
    "frontier": "list the largest shapes that a block can have",
    "dropna": "keep the largest part of a table with at most k missing cells",
    "info": "show a graph's size and how it was read",
    "grid": "solve several inputs for several k and theta, into one table",
    "config": "print an editable configuration, or its JSON Schema",
    "compile": "compile the search now, so that later runs need not",
    "plugins": "list the plugins, presets and readers",
    "check": "test a plugin against its kind's contract",
    "audit": "name the plugin that cuts off the optimum of a small graph",
    "compare": "run pipelines side by side, on one graph or on a suite",
    "verify": "check a saved result against its graph",
    "fuzz": "compare the presets with brute force on random problems",
    "export": "write the problem as a MILP (.lp or .mps)",
    "generate": "write a seeded random graph",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. Without `argv`, assume the process ends next."""
    if argv is None:
        gc.set_threshold(100_000)  # Imports make many objects and little garbage.
    with _terminable() as terminations:
        code = _run(list(sys.argv[1:] if argv is None else argv))
    if code == 130 and terminations:
        code = 143
    if argv is None and any(thread.name.startswith("mdbkit") for thread in threading.enumerate()):
        # A stopped run may leave a thread in a kernel or in the compiler. An orderly exit would
        # wait for it, or free what it is using.
        if background := sys.modules.get("mdbkit.core.native.background"):
            background.stop_children()
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                stream.flush()
        os._exit(code)
    if argv is None:
        gc.freeze()  # Spares the interpreter a last garbage collection at exit.
    return code


@contextmanager
def _terminable() -> Iterator[list[int]]:
    """Let SIGTERM stop a command as Ctrl-C does. Yields a list of the signals received."""
    received: list[int] = []

    def terminate(number: int, _frame: object) -> None:
        received.append(number)
        raise Terminated

    if threading.current_thread() is not threading.main_thread():
        yield received
        return
    previous = signal.signal(signal.SIGTERM, terminate)
    try:
        yield received
    finally:
        signal.signal(signal.SIGTERM, previous)


def _run(arguments: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    logging.basicConfig(format="mdbkit: %(message)s")
    logging.getLogger("mdbkit").setLevel(logging.INFO)
    try:
        args = _parser(arguments[0] if arguments else "").parse_args(arguments)
        if sys.stderr.isatty():
            from mdbkit.cli.progress import compiling_line

            watching.watcher = compiling_line
        code = int(args.run(args))
        sys.stdout.flush()
        return code
    except MdbkitError as error:
        print(f"mdbkit: error: {error}", file=sys.stderr)
        return error.exit_code
    except MemoryError:
        print("mdbkit: error: out of memory.", file=sys.stderr)
        return 1
    except KeyboardInterrupt as error:
        word = "terminated" if isinstance(error, Terminated) else "interrupted"
        print(f"mdbkit: {word}.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = CommandParser(prog="mdbkit", description="Exact maximum-edge k-defective bicliques.")
    parser.add_argument("--version", action="version", version=f"mdbkit {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            module = import_module(f"mdbkit.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
