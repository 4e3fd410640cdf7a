"""Leaving rows and columns out, and finding the sides: alike for every origin of a table."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest

from mdbkit import InputError, solve
from mdbkit.io import as_graph
from mdbkit.io.edges import edge_builder
from mdbkit.io.tables import scan

PURCHASES = Path(__file__).parents[3] / "examples/purchases.csv"


@pytest.fixture(params=["frame", "polars", "parquet", "jsonl", "csv", "fast csv"])
def table(request, tmp_path, monkeypatch):
    def make(**columns):
        frame, path = pd.DataFrame(columns), tmp_path / "table"
        if request.param == "fast csv":
            monkeypatch.setattr(scan, "FAST_BYTES", 0)
            monkeypatch.setattr(edge_builder, "PLAIN_LABELS", 0)
        if request.param in ("frame", "polars"):
            return frame if request.param == "frame" else pl.DataFrame(columns)
        if request.param == "jsonl":
            frame.to_json(path, orient="records", lines=True)
        else:
            (frame.to_parquet if request.param == "parquet" else frame.to_csv)(path, index=False)
        return path

    return make


def test_named_rows_and_columns_are_left_out(table, pairs):
    data = table(shop=list("sstt"), user=list("abac"), item=list("xxyz"))
    graph = as_graph(data, ignore_columns="shop", ignore_rows=["b", "z"])
    assert (graph.shape, pairs(graph)) == ((1, 2), {("a", "x"), ("a", "y")})
    assert graph.source["summary"] == "pairs of user and item, without row b, row z"
    with pytest.raises(InputError, match="no row has the label 'q'"):
        as_graph(data, ignore_rows="q")
    data = table(name=list("abc"), s1=[1, 0, 1], s2=[0, 1, 1], s3=[1, 1, 0], s4=[0, 0, 1])
    graph = as_graph(data, ignore_columns=["s2", 5], ignore_rows="b")
    assert [list(labels) for labels in graph.labels] == [["a", "c"], ["s1", "s3"]]
    assert pairs(graph) == {("a", "s1"), ("a", "s3"), ("c", "s1")}


def test_blank_labels_are_refused_skipped_or_filled(table, pairs):
    data = table(user=["a", None, "b"], item=list("xyx"))
    with pytest.raises(InputError, match=r"blank.labels.+skip.+fill"):
        as_graph(data)
    assert pairs(as_graph(data, blank_labels="skip")) == {("a", "x"), ("b", "x")}
    assert pairs(as_graph(data, blank_labels="fill")) == {("a", "x"), ("a", "y"), ("b", "x")}


def test_totals_are_left_out_unless_they_are_kept(table):
    data = table(name=["a", "b", "Total"], s1=[1, 0, 1], s2=[2, 1, 3], s3=[0, 4, 4])
    graph = as_graph(data)
    assert (graph.shape, graph.source["warnings"]) == ((2, 3), [])
    assert graph.source["summary"] == "a matrix with a row for each name, without row Total"
    assert as_graph(data, keep_totals=True).shape == (3, 3)


def test_a_vertex_that_only_looks_like_a_total_stays(table):
    ones = {"s1": [1, 0, 0, 1], "s2": [0, 1, 0, 1], "s3": [0, 0, 1, 1], "s4": [0, 0, 1, 1]}
    graph = as_graph(table(name=["wren", "jay", "owl", "crow"], **ones))
    assert (graph.shape, graph.source["warnings"]) == ((4, 4), [])
    graph = as_graph(table(name=["All", "Tide", "Persil", "Omo"], **ones))
    assert (graph.shape, graph.source["warnings"]) == ((4, 4), [])


def test_marks_that_the_user_names(table, pairs):
    data = table(mp=list("aab"), bill=["b1", "b2", "b1"], vote=["yea", "nay", "yea"])
    assert pairs(as_graph(data, present="yea")) == {("a", "b1"), ("b", "b1")}
    data = table(mp=list("ab"), b1=["yea", "yea"], b2=["nay", "nay"], b3=["nay", "pair"])
    assert pairs(as_graph(data, present=["yea", "pair"])) == {("a", "b1"), ("b", "b1"), ("b", "b3")}


def test_a_zero_far_down_is_reported(table, caplog):
    count = 400
    data = table(
        user=[f"u{i // 4}" for i in range(count)],
        item=[f"p{i % 4}" for i in range(count)],
        rating=[2] * (count - 1) + [0],
    )
    with caplog.at_level(logging.WARNING, "mdbkit"):
        assert as_graph(data).edge_count == count
    assert "rating says 0 or 'no' in 1 row of 400" in caplog.text
    assert as_graph(data, min_weight=1).edge_count == count - 1


def test_a_column_is_constant_only_if_it_is_so_to_the_end(table):
    users = ["a"] * 300 + ["b"]
    graph = as_graph(
        table(user=users, item=[f"p{i % 300}" for i in range(301)], shop=list("st") * 150 + ["s"])
    )
    assert graph.shape == (2, 300)


def test_two_colouring(table, pairs):
    data = table(source=["u1", "p2", "p1", "p9"], target=["p1", "u1", "u2", "u7"])
    assert "two" in as_graph(data).source["warnings"][0]
    assert as_graph(data, two_colour=False).source["warnings"] == []
    graph = as_graph(data, two_colour=True)
    assert pairs(graph) == {("u1", "p1"), ("u1", "p2"), ("u2", "p1"), ("u7", "p9")}
    assert graph.source["warnings"] == []
    apart = as_graph(table(source=["u1", "u1", "zed"], target=["p1", "p2", "q"]), two_colour=True)
    assert "1 separate part" in apart.source["warnings"][0]
    triangle = table(source=["a", "b", "c"], target=["b", "c", "a"])
    assert as_graph(triangle).source["warnings"] == []
    with pytest.raises(InputError, match="odd length"):
        as_graph(triangle, two_colour=True)


def test_sides_that_are_numbered_alike_draw_no_warning():
    rng = np.random.default_rng(0)
    lists = [rng.integers(0, rng.integers(3, 40), (rng.integers(3, 60), 2)) for _ in range(200)]
    assert [x for x in lists if as_graph(x.tolist()).source["warnings"]] == []


def test_solve_reads_a_frame_as_its_file_and_obeys_the_same_options():
    log = pd.read_csv(PURCHASES)
    wide = log.pivot_table(index="user", columns="product", values="rating", fill_value=0)
    result = solve(wide, k=2)
    assert (result.status, result.edges) == ("optimal", 18)
    assert str(result).splitlines()[1].endswith("as a matrix with a row for each user")
    sizes = {solve(x, k=2, min_weight=5).graph.edge_count for x in (log, wide, PURCHASES)}
    assert sizes == {(log.rating >= 5).sum()}


@pytest.mark.parametrize("make", [np.array, pd.DataFrame])
def test_an_edge_index_is_not_taken_for_a_matrix(make):
    ends = [[0, 0, 1, 2, 2], [0, 1, 1, 0, 3]]
    with pytest.raises(InputError, match=r"edge.index"):
        as_graph(make(ends))
    assert as_graph(make(ends), format="matrix").shape == (2, 5)


def test_an_array_of_triples_is_doubted():
    triples = np.array([(u, v, 1 + u % 3) for u in range(4) for v in range(3)])
    assert "array[:, :2].tolist()" in as_graph(triples).source["warnings"][0]
    assert as_graph(triples, format="matrix").source["warnings"] == []


def test_no_vertex_of_a_small_random_matrix_is_lost_as_a_total():
    rng, warned = np.random.default_rng(1), 0
    for _ in range(400):
        height, width = rng.integers(3, 7, 2)
        values = rng.integers(rng.integers(2), rng.integers(2, 6), (height, width))
        frame = pd.DataFrame(values, list("abcdef")[:height], list("uvwxyz")[:width])
        graph = as_graph(frame)
        assert graph.shape == (height, width), frame
        warned += any("totals" in warning for warning in graph.source["warnings"])
    assert warned <= 6
