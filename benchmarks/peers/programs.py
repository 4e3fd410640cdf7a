"""Other programs: their command lines, their input files and their output."""

import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path

from mdbkit import ConfigError, Graph
from mdbkit.suites.runs import Outcome

_RESOLUTION = 0.001
"""The shortest time in seconds. The programs print whole milliseconds, and 0 counts as 1."""


@dataclass(frozen=True)
class Program:
    """How to run a program and read its output. The defaults are for a user's own command."""

    command: tuple[str, ...]
    """Its words may hold {file}, {k} and {theta}. Without {k}, the program takes only k = 0."""
    threads_flag: str | None = None
    header: str = "{edges} {left} {right}\n"
    edges: str = r"edges=(\d+)"
    time: str = r"secs=(\d+\.?\d*)"
    nodes: str = r"nodes=(\d+)"
    """`edges`, `time` and `nodes` are patterns to find in the output. The last match counts."""
    seconds_per_unit: float = 1

    @property
    def takes_k(self) -> bool:
        return any("{k}" in word for word in self.command)

    def arguments(self, file: Path, k: int, theta: int, threads: int) -> list[str]:
        values = {"{file}": file, "{k}": k, "{theta}": theta}
        words = [re.sub("{(file|k|theta)}", lambda x: str(values[x[0]]), w) for w in self.command]
        if self.threads_flag and threads > 1:
            words += [self.threads_flag, str(threads)]
        return words

    def write_input(self, graph: Graph, path: Path) -> None:
        """A line of sizes, then the edges as zero-based pairs."""
        import pyarrow
        from pyarrow import csv

        left, right = graph.shape
        pairs = pyarrow.table(list(graph.edge_ids()), names=["left", "right"])
        with path.open("wb") as file:
            file.write(self.header.format(left=left, right=right, edges=graph.edge_count).encode())
            csv.write_csv(pairs, file, csv.WriteOptions(include_header=False, delimiter=" "))

    def outcome_of(self, output: str) -> Outcome:
        """A program that ends by itself claims that its block is the optimum."""
        edges, time, nodes = (
            found[-1] if (found := re.findall(pattern, output)) else None
            for pattern in (self.edges, self.time, self.nodes)
        )
        if edges is None or time is None:
            return Outcome("crashed", note="it printed no answer", exit_code=1)
        return Outcome(
            "optimal" if int(edges) else "infeasible",
            "completed",
            edges=int(edges),
            upper_bound=int(edges),
            seconds=max(float(time) * self.seconds_per_unit, _RESOLUTION),
            nodes=None if nodes is None else int(nodes),
        )


def _authors(algorithm: str) -> Program:
    return Program(
        ("-d", "{file}", "-k", "{k}", "-q", "{theta}", "-a", algorithm),
        threads_flag="-j",
        edges=r"G\[S\*\] info: .*\|E\|=(\d+)",
        time=r"Searching done! Total time: (\d+) ms",
        nodes=r"branch num: (\d+)",
        seconds_per_unit=0.001,
    )


KNOWN = {
    "authors-mdbp": _authors("p"),
    "authors-mdbb": _authors("b"),
    "imces": Program(
        ("-f", "{file}", "-l", "{theta}", "-r", "{theta}", "-a", "2"),
        header="{left} {right} {edges}\n",
        edges=r"mSize=(\d+)",
        time=r"Total time:\s*(\d+)\s*ms",
        nodes=r"numbranches=(\d+)",
        seconds_per_unit=0.001,
    ),
}
"""The known programs. `program_named` puts a program's path in front of its command."""


def program_named(name: str, text: str) -> Program:
    """`text` is the path of a known program, or the whole command of any other."""
    if name in KNOWN:
        return replace(KNOWN[name], command=(text, *KNOWN[name].command))
    if "{file}" not in text or "{theta}" not in text:
        raise ConfigError(
            f"'{name}' is none of {', '.join(KNOWN)}, so give its whole command, "
            f"as in '{name}=PATH {{file}} {{k}} {{theta}}'."
        )
    try:
        return Program(tuple(shlex.split(text)))
    except ValueError as error:
        raise ConfigError(f"The command of '{name}' cannot be read: {error}.") from None
