"""The other programs: their command lines, their input files and their output."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mdbkit import Graph


@dataclass(frozen=True)
class Peer:
    program: str
    """The option of `compare` that gives its path."""
    header: str
    arguments: Callable[[Path, int, int, int], list[object]]
    """From the input file, k, theta and the number of threads."""
    edges: str
    milliseconds: str
    nodes: str
    """Patterns of the output. The last match counts."""
    has_threads: bool

    def write_input(self, graph: Graph, path: Path) -> None:
        """A line of sizes, then the edges as zero-based pairs."""
        import pyarrow
        from pyarrow import csv

        left, right = graph.shape
        pairs = pyarrow.table(list(graph.edge_ids()), names=["left", "right"])
        with path.open("wb") as file:
            file.write(self.header.format(left=left, right=right, edges=graph.edge_count).encode())
            csv.write_csv(pairs, file, csv.WriteOptions(include_header=False, delimiter=" "))

    def fields_of(self, output: str) -> dict[str, Any]:
        """The part of a result's row that the program printed."""
        edges, milliseconds, nodes = (
            int(found[-1]) if (found := re.findall(pattern, output)) else None
            for pattern in (self.edges, self.milliseconds, self.nodes)
        )
        if edges is None or milliseconds is None:
            return {"status": "crash", "note": "printed no answer"}
        seconds = milliseconds / 1000
        return {"status": "solved", "edges": edges, "solve_seconds": seconds, "nodes": nodes}


def _authors(algorithm: str) -> Peer:
    def arguments(path: Path, k: int, theta: int, threads: int) -> list[object]:
        parallel = ["-j", threads] if threads > 1 else []
        return ["-d", path, "-k", k, "-q", theta, "-a", algorithm, *parallel]

    return Peer(
        program="authors",
        header="{edges} {left} {right}\n",
        arguments=arguments,
        edges=r"G\[S\*\] info: .*\|E\|=(\d+)",
        milliseconds=r"Searching done! Total time: (\d+) ms",
        nodes=r"branch num: (\d+)",
        has_threads=True,
    )


PEERS = {
    "authors-mdbp": _authors("p"),
    "authors-mdbb": _authors("b"),
    "imces": Peer(
        program="imces",
        header="{left} {right} {edges}\n",
        arguments=lambda path, k, theta, threads: ["-f", path, "-l", theta, "-r", theta, "-a", 2],
        edges=r"mSize=(\d+)",
        milliseconds=r"Total time:\s*(\d+)\s*ms",
        nodes=r"numbranches=(\d+)",
        has_threads=False,
    ),
}
