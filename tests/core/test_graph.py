"""The constructors that do not guess, and graphs that are nearly all isolated vertices."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from mdbkit import Graph, InputError, read_graph, solve
from mdbkit.core import graph as graph_module
from mdbkit.core.graph import HollowGraph
from mdbkit.io.edges.labels import NumberLabels
from mdbkit.verify import verify_result

VALUES = [[2, 0, 1], [0, np.nan, 5]]
LOG = {"n": [2, 0, 1, None], "what": ["x", "y", "z", "y"], "who": [7, 8, 7, 9]}


def pairs(graph):
    lefts, rights = graph.labels
    return [(lefts[u], rights[v]) for u, v in zip(*graph.edge_ids(), strict=True)]


@pytest.mark.parametrize("make", [list, np.array, sparse.csc_array, pd.DataFrame])
def test_from_matrix_takes_every_row_and_column(make):
    graph = Graph.from_matrix(make(VALUES), "ab", np.array([10, 11, 12]))
    assert (graph.shape, pairs(graph)) == ((2, 3), [("a", 10), ("a", 12), ("b", 12)])
    assert pairs(Graph.from_matrix(make(VALUES), min_weight=2)) == [(0, 0), (1, 2)]


def test_from_matrix_keeps_the_labels_of_a_frame_and_its_totals():
    frame = pd.DataFrame({"x": [1, 0, 1], "Total": [1, 0, 1]}, ["a", "b", "All"])
    assert Graph.from_matrix(frame).labels == (["a", "b", "All"], ["x", "Total"])


@pytest.mark.parametrize(
    "make", [pd.DataFrame, pl.DataFrame, pa.table, lambda x: pd.DataFrame(x).set_index("who")]
)
def test_from_table_takes_the_named_columns(make):
    assert Graph.from_table(make(LOG), "who", "what").labels == ([7, 8, 9], ["x", "y", "z"])
    graph = Graph.from_table(make(LOG), "who", "what", weight="n")
    assert (graph.shape, pairs(graph)) == ((1, 2), [(7, "x"), (7, "z")])
    assert pairs(Graph.from_table(make(LOG), "who", "what", weight="n", min_weight=2)) == [(7, "x")]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Graph.from_matrix(VALUES, "abc"), "3 left labels for 2 vertices"),
        (lambda: Graph.from_matrix(VALUES, None, "xyx"), "Two right vertices are called 'x'"),
        (lambda: Graph.from_matrix([[1], [1, 0]]), "one length"),
        (lambda: Graph.from_matrix(pl.DataFrame(LOG)), "'what' does not hold numbers"),
        (lambda: Graph.from_table(pa.table(LOG), "wh0", "what"), "Did you mean 'who'"),
        (lambda: Graph.from_table(pa.table(LOG), "n", "what"), "missing label at position 3"),
        (lambda: Graph.from_table(LOG, "who", "what"), "not a pandas, Polars or Arrow table"),
    ],
)
def test_bad_arguments_name_their_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    "numbers", [range(10_001), range(1, 20_000), range(1, 120_007), range(7, 30_000)]
)
def test_a_long_range_has_the_fingerprint_of_its_list(numbers):
    ends = np.zeros(1, np.int32)
    spellings = numbers, list(numbers), NumberLabels(numbers)
    assert len({Graph.from_ids(ends, ends, x, "y").fingerprint for x in spellings}) == 1


def twins(seed, monkeypatch):
    """One graph, stored in full and stored hollow."""
    rng = np.random.default_rng(seed)
    left, right = (rng.choice(60, 4, replace=False)[rng.integers(0, 4, 11)] for _ in range(2))
    full = Graph.from_ids(left, right, range(1, 61), range(1, 61))
    with monkeypatch.context() as patch:
        patch.setattr(graph_module, "_FREE_VERTICES", 0)
        patch.setattr(graph_module, "_CHUNK", 7)
        hollow = Graph.from_ids(left, right, *full.labels)
        assert hollow.fingerprint == full.fingerprint
    assert isinstance(hollow, HollowGraph)
    return full, hollow


def test_a_hollow_graph_is_the_same_graph(monkeypatch):
    full, hollow = twins(0, monkeypatch)
    hollow = pickle.loads(pickle.dumps(hollow))
    assert (repr(hollow), hollow.merged, pairs(hollow)) == (repr(full), full.merged, pairs(full))
    for side in (0, 1):
        assert np.array_equal(hollow.offsets[side], full.offsets[side])
        for vertex in range(60):
            assert np.array_equal(hollow.neighbours(side, vertex), full.neighbours(side, vertex))


@pytest.mark.parametrize(
    "settings",
    [
        {"k": 1},
        {"k": 3, "min_left": 5, "min_right": 1},
        {"k": 4, "theta": 1, "require_left": [60]},
        {"k": 2, "theta": 1, "top": 12},
        {"k": 1, "theta": 1, "top": 3, "disjoint": True},
    ],
)
def test_a_hollow_graph_has_the_same_optima(monkeypatch, settings):
    for seed in range(4):
        full, hollow = twins(seed, monkeypatch)
        found, expected = (solve(graph, threads=1, **settings) for graph in (hollow, full))
        count = 1 if settings.get("disjoint") else None  # later ones depend on how ties fell
        edges = ([block.edges for block in x.blocks[:count]] for x in (found, expected))
        assert (found.status, next(edges)) == (expected.status, next(edges))
        assert found.graph is hollow
        assert verify_result(full, found.to_dict())


def test_memory_follows_the_entries_and_not_the_header(tmp_path):
    size, path = 250_000_000, tmp_path / "g.mtx"
    banner = "%%MatrixMarket matrix coordinate pattern general"
    path.write_text(f"{banner}\n{size} {size} 3\n1 1\n1 {size}\n{size} 1\n")
    solve([(1, 2)], k=0)
    tracemalloc.start()
    try:
        result = solve(read_graph(path), k=1)
        text, peak = str(result), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (result.edges, result.missing, peak < 100e6) == (3, [(size, size)], True)
    assert "Read 250,000,000 left x 250,000,000 right, 3 edges" in text
