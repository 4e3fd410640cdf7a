"""Times the whole frontier of some graphs.

python -m benchmarks.frontier GRAPH... -k 2 --threads 2
"""

from __future__ import annotations

import statistics
import sys

import mdbkit
from benchmarks.command import count, duration, existing_file, exit_code, parser_for


def main(arguments: list[str] | None = None) -> int:
    parser = parser_for("frontier", __doc__)
    parser.add_argument("graphs", nargs="+", type=existing_file, metavar="GRAPH")
    parser.add_argument("-k", type=int, default=2)
    parser.add_argument("--theta", type=count)
    parser.add_argument("--threads", type=count, default=2)
    parser.add_argument("--time-limit", type=duration, metavar="SECONDS")
    parser.add_argument("--repeat", type=count, default=3, help="runs; the median counts")
    args = parser.parse_args(arguments)
    print("| graph | shapes | nodes | solve seconds |\n|---|---|---|---|")
    for path in args.graphs:
        graph = mdbkit.read_graph(path)
        runs = [
            mdbkit.frontier(
                graph, args.k, args.theta, threads=args.threads, time_limit=args.time_limit
            )
            for _ in range(args.repeat)
        ]
        if any(run.stop_reason not in ("completed", "time_limit") for run in runs):
            return 130
        seconds = statistics.median(run.stats["solve_seconds"] for run in runs)
        name, last = path.name.partition(".")[0], runs[-1]
        print(f"| {name} | {len(last.blocks)} | {last.stats['nodes']:,} | {seconds:.2f} |")
    return 0


if __name__ == "__main__":
    sys.exit(exit_code(main))
