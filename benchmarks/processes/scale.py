"""How time and memory grow with the graph: one process for each file and each (k, theta)."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.command import count, duration, existing_file, exit_code, k_and_theta, parser_for
from benchmarks.processes import process
from benchmarks.text import figure, line, machine, table

_HEADER = ["file", "graph edges", "k", "theta", "status", "edges", "read s", "solve s"]
_HEADER += ["whole process s", "peak MB", "bytes per edge"]
_SCRIPT = Path(__file__).with_name("read_and_solve.py")


def main(argv: Sequence[str] | None = None) -> int:
    parser = parser_for("processes.scale", __doc__)
    add = parser.add_argument
    add("files", nargs="+", type=existing_file, metavar="GRAPH")
    add("--problems", type=k_and_theta, nargs="+", default=[(1, 2), (3, 7)], metavar="K,THETA")
    add("--preset", default="auto")
    add("--threads", type=count, default=2, help="default: 2")
    add("--timeout", type=duration, default=600.0, metavar="SECONDS", help="default: 600")
    args = parser.parse_args(argv)
    print(f"{args.preset}, threads: {args.threads}; {machine()}\n\n{table(_HEADER)}", flush=True)
    failed = False
    for path in args.files:
        for k, theta in args.problems:
            settings = k, theta, args.preset, args.threads, args.timeout
            finished = process.run_compiled([sys.executable, "-P", _SCRIPT, path, *settings])
            failed |= finished.code != 0
            print(line(_cells(path, k, theta, finished)), flush=True)
    return int(failed)


def _cells(path: Path, k: int, theta: int, finished: process.Finished) -> list[object]:
    whole = figure(finished.seconds), figure(finished.peak_mb)
    if finished.code:
        return [path.name, "", k, theta, finished.failure, "", "", "", *whole, ""]
    answer = json.loads(finished.output)
    size = answer["graph_edges"]
    found = answer["status"], f"{answer['edges']:,}"
    times = figure(answer["read_seconds"]), figure(answer["solve_seconds"])
    per_edge = figure(finished.peak_bytes / size) if size else ""
    return [path.name, f"{size:,}", k, theta, *found, *times, *whole, per_edge]


if __name__ == "__main__":
    sys.exit(exit_code(main))
