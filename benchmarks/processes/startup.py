"""Start-up times: `--help`, and a small solve with a full kernel cache and with an empty one."""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.command import count, exit_code, parser_for
from benchmarks.processes import process
from benchmarks.processes.process import MDBKIT
from benchmarks.text import figure, line, machine, table

_SMALL = Path(__file__).resolve().parents[2] / "examples" / "purchases.csv"


def main(argv: Sequence[str] | None = None) -> int:
    parser = parser_for("processes.startup", __doc__)
    add = parser.add_argument
    add("--repeat", type=count, default=5, metavar="N", help="the median of N runs (default: 5)")
    add("--warm-only", action="store_true", help="leave out the runs with an empty cache")
    args = parser.parse_args(argv)
    solve = [*MDBKIT, "solve", _SMALL, "-k", 1]
    print(f"{machine()}\n\n{table(['command', 'whole process s', 'peak MB'])}", flush=True)
    for name, command in (("--help", [*MDBKIT, "--help"]), ("small solve, warm", solve)):
        process.run(command).checked()
        runs = [process.run(command).checked() for _ in range(args.repeat)]
        _show(name, sorted(runs, key=lambda run: run.seconds)[len(runs) // 2])
    if not args.warm_only:
        _show("small solve, empty cache", _with_empty_cache(solve, may_interpret=True))
        _show("small solve, made to compile", _with_empty_cache(solve, may_interpret=False))
    return 0


def _with_empty_cache(command: Sequence[object], may_interpret: bool) -> process.Finished:
    with tempfile.TemporaryDirectory() as empty:
        folders = {"MDBKIT_CACHE_DIR": empty, "TMPDIR": empty}  # Kernels are looked for in both.
        env = {**folders, "MDBKIT_INTERPRET": str(int(may_interpret))}
        return process.run(command, env=env).checked()


def _show(name: str, finished: process.Finished) -> None:
    print(line([name, figure(finished.seconds), figure(finished.peak_mb)]), flush=True)


if __name__ == "__main__":
    sys.exit(exit_code(main))
