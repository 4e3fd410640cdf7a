"""The process that `scale.py` measures: reads a graph, solves it, and prints both times as JSON.

python read_and_solve.py FILE K THETA PRESET THREADS SECONDS
"""

import json
import logging
import sys
import time

from mdbkit import MdbkitError, read_graph, solve


def main(path: str, k: str, theta: str, preset: str, threads: str, limit: str) -> None:
    start = time.perf_counter()
    graph = read_graph(path)
    read_seconds = time.perf_counter() - start
    result = solve(
        graph, int(k), int(theta), preset=preset, threads=int(threads), time_limit=float(limit)
    )
    answer = {
        "graph_edges": graph.edge_count,
        "status": result.status,
        "edges": result.edges,
        "read_seconds": read_seconds,
        "solve_seconds": result.stats["solve_seconds"],
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO)  # So that `scale.py` can tell whether it compiled.
    try:
        main(*sys.argv[1:])
    except MdbkitError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)
