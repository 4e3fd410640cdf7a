import numpy as np
import pytest

from mdbkit import Block, Config, Graph, Result, read_graph
from mdbkit.cli.main import main


@pytest.fixture(scope="session")
def pairs():
    """A graph's edges, as a set of pairs of labels."""
    return lambda graph: {
        (graph.labels[0][u], graph.labels[1][v]) for u, v in zip(*graph.edge_ids(), strict=True)
    }


@pytest.fixture
def read(tmp_path):
    """Write text or bytes to a file, and read it as a graph."""

    def read(content, name="graph.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_graph(path, **options)

    return read


@pytest.fixture
def cli(capsys):
    """Run a command. Gives its exit code, standard output and standard error."""
    return lambda *words: (main([str(word) for word in words]), *capsys.readouterr())


@pytest.fixture(scope="session")
def result_of():
    """A result made without a search, from the labels of its blocks."""

    def block(graph, lefts, rights):
        ids = tuple(
            np.array(sorted(graph.find(side, label) for label in labels), np.int32)
            for side, labels in enumerate((lefts, rights))
        )
        edges = sum(int(np.isin(graph.neighbours(0, u), ids[1]).sum()) for u in ids[0])
        return Block(graph, ids, edges)

    def result_of(edges, *blocks, status="optimal", stop="completed", bound=None, **settings):
        graph = edges if isinstance(edges, Graph) else Graph.from_edges(edges)
        found = [block(*x) if len(x) == 3 else block(graph, *x) for x in blocks]
        bound = bound or (found[0].edges if found else 0)
        stats = {"solve_seconds": 0.25, "nodes": 3, "plugins": {}}
        config = Config().updated(**{"k": 1, **settings})
        return Result(status, stop, bound, found, stats, graph, config)

    return result_of
