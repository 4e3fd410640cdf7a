"""The cost of listing the top N blocks, as a multiple of the single solve."""

import argparse
import sys
from collections.abc import Sequence

from benchmarks import ours
from benchmarks.cases import Case
from benchmarks.command import count, duration, existing_file, exit_code, parser_for
from benchmarks.report import time_cell
from benchmarks.results import Row, disagreement, median_of
from benchmarks.solvers import Solver, row_of
from benchmarks.text import figure, line, machine, table

_HEADER = ["run", "best edges", "solve s", "whole process s", "nodes", "peak MB"]
_HEADER += ["solve ratio", "whole-process ratio"]


def main(argv: Sequence[str] | None = None) -> int:
    parser = parser_for("top", __doc__)
    add = parser.add_argument
    add("graph", type=existing_file, metavar="GRAPH")
    add("-k", type=int, default=2, help="default: 2")
    add("--theta", type=count, default=5, help="default: 5")
    add("--top", type=count, nargs="+", default=[2000], metavar="N", help="default: 2000")
    add("--preset", default="auto")
    add("--threads", type=count, default=1, help="default: 1")
    add("--repeat", type=count, default=3, metavar="N", help="the median of N runs (default: 3)")
    add("--timeout", type=duration, default=60.0, metavar="SECONDS", help="default: 60")
    args = parser.parse_args(argv)
    case, solver = Case(args.graph.name, args.k, args.theta), Solver(args.preset, args.threads)
    ours.warm([case.k], *solver.options, "--top", 2)
    rows = [_measure(args, case, solver)]
    print(
        f"{case}, {solver}; {machine()}\n\n{table(_HEADER, [_cells('single', rows[0], rows[0])])}"
    )
    for top in args.top:
        rows.append(_measure(args, case, solver, "--top", top))
        print(line(_cells(f"top {top:,}", rows[-1], rows[0])), flush=True)
    if wrong := disagreement(case, rows):
        print(f"The optima disagree on {wrong}.", file=sys.stderr)
    return int(bool(wrong) or any(row.status == "crash" for row in rows))


def _measure(args: argparse.Namespace, case: Case, solver: Solver, *options: object) -> Row:
    def once() -> Row:
        problem = args.graph, case.k, case.theta, args.timeout
        finished = ours.solve(*problem, *solver.options, *options)
        return row_of(
            finished if finished.timed_out else finished.checked(), solver, case, args.timeout
        )

    return median_of(once, args.repeat)


def _cells(name: str, row: Row, single: Row) -> list[object]:
    pairs = (row.seconds, single.seconds), (row.process_seconds, single.process_seconds)
    ratios = (figure(many / one) if many and one else "" for many, one in pairs)
    times = time_cell(row), figure(row.process_seconds)
    return [
        name,
        f"{row.edges or 0:,}",
        *times,
        f"{row.nodes or 0:,}",
        figure(row.peak_mb),
        *ratios,
    ]


if __name__ == "__main__":
    sys.exit(exit_code(main))
