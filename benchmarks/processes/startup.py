"""Start-up times: `--help`, a small solve, and the first solve, which compiles the kernels."""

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
    add("--warm-only", action="store_true", help="leave out the first solve")
    args = parser.parse_args(argv)
    solve = [*MDBKIT, "solve", _SMALL, "-k", 1]
    print(f"{machine()}\n\n{table(['command', 'whole process s', 'peak MB'])}", flush=True)
    for name, command in (("--help", [*MDBKIT, "--help"]), ("small solve, warm", solve)):
        process.run(command).checked()
        runs = [process.run(command).checked() for _ in range(args.repeat)]
        _show(name, sorted(runs, key=lambda run: run.seconds)[len(runs) // 2])
    if not args.warm_only:
        with tempfile.TemporaryDirectory() as empty:
            # Kernels are also looked for in the temporary folder.
            first = process.run(solve, env={"MDBKIT_CACHE_DIR": empty, "TMPDIR": empty})
        _show("small solve, empty cache", first.checked())
    return 0


def _show(name: str, finished: process.Finished) -> None:
    print(line([name, figure(finished.seconds), figure(finished.peak_mb)]), flush=True)


if __name__ == "__main__":
    sys.exit(exit_code(main))
