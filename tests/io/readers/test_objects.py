import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

from mdbkit import Graph, InputError
from mdbkit.io import as_graph

MATRIX = np.array([[1, 0, 2], [0, 0, 0], [0, 5, 0]])
EDGES = [("b", 7), ("a", 7), ("b", 1), ("b", 7)]
COLUMNS = {"who": [u for u, _ in EDGES], "what": [v for _, v in EDGES], "stars": [5, 4, 3, 2]}


@pytest.mark.parametrize(
    "make", [np.array, sparse.csr_array, sparse.coo_matrix, sparse.dok_array, lambda x: x > 0]
)
def test_matrices_keep_their_positions(pairs, make):
    graph = as_graph(make(MATRIX))
    assert (graph.shape, pairs(graph)) == ((3, 3), {(0, 0), (0, 2), (2, 1)})


def test_stored_zeros_are_no_edges_and_the_matrix_is_left_alone(pairs):
    matrix = sparse.coo_array(([0, 1, -1, 3], ([0, 1, 1, 1], [0, 0, 0, 1])))
    assert pairs(as_graph(matrix)) == {(1, 1)}
    assert matrix.nnz == 4


@pytest.mark.parametrize(
    "data",
    [
        EDGES,
        np.array(EDGES, object),
        pd.DataFrame(COLUMNS),
        pd.DataFrame(COLUMNS).astype({"who": "category"}),
        pd.DataFrame({"target": COLUMNS["what"], "source": COLUMNS["who"]}),
        pl.DataFrame(COLUMNS),
        pl.LazyFrame(COLUMNS).cast({"who": pl.Categorical}),
    ],
)
def test_edge_tables_keep_their_labels_in_order(pairs, data):
    graph = as_graph(data)
    assert (graph.labels, graph.merged, pairs(graph)) == ((["b", "a"], [7, 1]), 1, set(EDGES))
    assert type(graph.labels[1][0]) is int


def test_networkx_sides_come_from_the_attribute(pairs):
    network = nx.Graph([("x", "a"), ("b", "x")])
    network.add_nodes_from("abc", bipartite=0)
    with pytest.raises(InputError, match="'x' has no side"):
        as_graph(network)
    network.add_node("x", bipartite=1)
    graph = as_graph(network)
    assert (graph.shape, pairs(graph)) == ((3, 1), {("a", "x"), ("b", "x")})
    assert as_graph(network.edges()).edge_count == 2
    network.add_edge("a", "b")
    with pytest.raises(InputError, match="one side"):
        as_graph(network)


def test_a_graph_is_passed_through_and_a_path_is_read(tmp_path):
    graph = Graph.from_edges(EDGES)
    assert as_graph(graph) is graph
    (tmp_path / "g").write_text("1 2\n")
    assert as_graph(tmp_path / "g").labels == (["1"], ["2"])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (3, "Cannot make a graph"),
        ({"ab": "cd"}, "Cannot make a graph"),
        (["ab"], "not a pair"),
        ([(1, 2, 3)], "not a pair"),
        ([(1, None)], "missing label"),
        ([(float("nan"), 1)], "missing label"),
        (np.ones(3), "2 dimensions"),
        (np.array([[1, 5], [2, 7]]), "a matrix or a list of pairs"),
        (np.array([[np.nan, 1, 1]]), "NaN"),
        (pd.DataFrame({"a": [1]}), "two columns"),
        (pd.DataFrame({"a": [1, 2], "b": ["x", None]}), "'b' has a missing label at position 1"),
        (pl.DataFrame({"a": [1, 2], "b": ["x", None]}), "'b' has a missing label at position 1"),
        (pd.DataFrame(np.eye(3)), "for a matrix"),
        (pl.DataFrame({"a": [1], "b": [[1]]}), "no labels"),
    ],
)
def test_what_is_no_graph_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        as_graph(data)
