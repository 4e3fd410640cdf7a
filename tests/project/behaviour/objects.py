"""Frames, Series, arrays, sparse matrices, networks and pairs, as `solve` takes them."""

import datetime
import decimal
import uuid

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from scipy import sparse

from mdbkit.io import as_graph
from tests.project.behaviour.samples import (
    DAYS,
    ITEMS,
    LEFTS,
    RATINGS,
    RIGHTS,
    SHOPS,
    USERS,
    counts,
    log,
    marks,
    network,
)


def given(make, **options):
    """A case. `make` gives the object."""
    return lambda: as_graph(make(), **options)


def polars(*columns):
    return pl.DataFrame(log(*columns).to_dict("list"))


def arrow(*columns):
    return pa.table(log(*columns).to_dict("list"))


PAIRS = list(zip(USERS, ITEMS, strict=True))
NUMBERS = list(zip(LEFTS, RIGHTS, strict=True))
COLUMNS = {
    "pairs": ("user", "item"),
    "numbers": ("u", "v"),
    "text and numbers": ("user", "v"),
    "rated pairs": ("user", "item", "rating"),
    "rated numbers": ("u", "v", "rating"),
    "priced numbers": ("u", "v", "price"),
    "pairs and a third label": ("user", "item", "shop"),
    "pairs and many facts": ("user", "item", "rating", "date", "shop", "price"),
    "pairs after an id": ("id", "user", "item"),
    "pairs after a date": ("date", "user", "item"),
}
INDEXES = {
    "a shuffled index": [3, 9, 0, 4, 7, 1, 8, 2, 6, 5],
    "an index that repeats after concat": [0, 1, 2, 3, 4] * 2,
    "a constant index": [0] * 10,
    "a text index": [f"t{i}" for i in range(10)],
    "a named index of ids": pd.Index(range(100, 110), name="order_id"),
    "a named text index": pd.Index([f"t{i}" for i in range(10)], name="order"),
    "an index of floats": np.linspace(0, 1, 10),
    "an index of times": pd.to_datetime(DAYS),
    "an index of times that repeat": pd.to_datetime(DAYS[:5] * 2).rename("date"),
    "an index of periods": pd.period_range("2020-01", periods=10, freq="M"),
    "a third label as the index": pd.Index(SHOPS, name="shop"),
    "a MultiIndex from concat": pd.MultiIndex.from_product([["old", "new"], range(5)]),
}
UNUSED = {
    "lists": [[x] for x in RATINGS],
    "dictionaries": [{"n": x} for x in RATINGS],
    "nothing": [None] * 10,
    "truth values": [True] * 10,
    "durations": [datetime.timedelta(x) for x in RATINGS],
    "decimals": [decimal.Decimal(x) for x in RATINGS],
    "bytes": [x.encode() for x in SHOPS],
}
LABELS = {
    "floats": [x + 0.5 for x in LEFTS],
    "whole floats": [float(x) for x in LEFTS],
    "large numbers": [2**62 + x for x in LEFTS],
    "negative numbers": [-x for x in LEFTS],
    "dates": [datetime.date(2020, 1, x) for x in LEFTS],
    "times": [datetime.datetime(2020, 1, x, 12) for x in LEFTS],
    "decimals": [decimal.Decimal(x) for x in LEFTS],
    "bytes": [x.encode() for x in USERS],
    "padded text": [f" {x} " for x in USERS],
    "digits": [f"00{x}" for x in LEFTS],
}
MAKERS = {"pandas": pd.DataFrame, "Polars": pl.DataFrame, "Arrow": pa.table}

FRAMES = {}
for library, make in MAKERS.items():
    tables = {name: log(*columns).to_dict("list") for name, columns in COLUMNS.items()}
    tables |= {f"unused {x}": {"user": USERS, "item": ITEMS, "x": y} for x, y in UNUSED.items()}
    tables |= {f"{x} as labels": {"user": y, "item": ITEMS} for x, y in LABELS.items()}
    tables |= {
        "target before source": {"target": ITEMS, "source": USERS},
        "source and target after others": {"kind": SHOPS, "source": USERS, "target": ITEMS},
        "a weight between the sides": {"user": USERS, "weight": RATINGS, "item": ITEMS},
        "a constant first column": {"year": [2020] * 10, "user": USERS, "item": ITEMS},
        "a weight of zero": {"user": USERS, "item": ITEMS, "weight": [0, *RATINGS[1:]]},
        "a matching": {"a": [1, 2, 3, 4], "b": [5, 6, 7, 8]},
        "a star": {"a": [1, 2, 3, 4], "b": [5, 5, 5, 5]},
        "pairs of zeros and ones": {"a": [0, 0, 1], "b": [0, 1, 1]},
        "one row": {"user": ["ann"], "item": ["tea"]},
        "no rows": {"user": [], "item": []},
        "marks beside labels": marks().reset_index().to_dict("list"),
        "counts beside labels": counts().reset_index().to_dict("list"),
        "marks without labels": marks().to_dict("list"),
    }
    for name, table in tables.items():
        FRAMES[f"{library}, {name}"] = given(lambda make=make, table=table: make(table))
for name, index in INDEXES.items():
    for kind in ("pairs", "numbers", "rated numbers"):
        FRAMES[f"pandas, {kind} under {name}"] = given(
            lambda kind=kind, index=index: log(*COLUMNS[kind]).set_axis(index)
        )
for dtype in ("object", "string", "category", "string[pyarrow]"):
    FRAMES[f"pandas, text as {dtype}"] = given(lambda dtype=dtype: log().astype(dtype))
for dtype in ("int8", "uint64", "Int64", "float32", "object", "category", "int32[pyarrow]"):
    FRAMES[f"pandas, numbers as {dtype}"] = given(lambda dtype=dtype: log("u", "v").astype(dtype))
for dtype in ("bool", "float64", "boolean", "Int8", "Sparse[int]"):
    FRAMES[f"pandas, marks as {dtype}"] = given(lambda dtype=dtype: marks().astype(dtype))

FRAMES |= {
    "pandas, unnamed pairs": given(lambda: pd.DataFrame(PAIRS)),
    "pandas, unnamed numbers": given(lambda: pd.DataFrame(NUMBERS)),
    "pandas, unnamed rated numbers": given(lambda: pd.DataFrame(np.c_[NUMBERS, RATINGS])),
    "pandas, columns of one name": given(lambda: log().set_axis(["id", "id"], axis=1)),
    "pandas, two levels of column names": given(lambda: pd.concat({"edge": log()}, axis=1)),
    "pandas, filtered rows": given(lambda: log("user", "item", "rating").query("rating > 2")),
    "pandas, after reset_index": given(lambda: log().reset_index()),
    "pandas, unused categories": given(lambda: log().astype("category").iloc[2:]),
    "pandas, mixed labels": given(lambda: log().assign(user=[1, 1, "1", "1", *USERS[4:]])),
    "pandas, tuples as labels": given(lambda: log().assign(user=[(x, 0) for x in LEFTS])),
    "pandas, UUIDs as labels": given(lambda: log().assign(user=[uuid.UUID(int=x) for x in LEFTS])),
    "pandas, a side as the index": given(lambda: log("user", "item", "rating").set_index("user")),
    "pandas, a side as the index of one column": given(lambda: log().set_index("user")),
    "pandas, a side as index and column": given(lambda: log().set_index("user", drop=False)),
    "pandas, both sides as the index": given(
        lambda: log("user", "item", "rating").set_index(["user", "item"])
    ),
    "pandas, an exploded list": given(lambda: log().groupby("user").agg(list).explode("item")),
    "pandas, NetworkX's edge list": given(lambda: nx.to_pandas_edgelist(network())),
    "pandas, marks": given(marks),
    "pandas, counts": given(counts),
    "pandas, counts with gaps": given(lambda: counts().replace(0, np.nan)),
    "pandas, counts under numbers": given(lambda: pd.crosstab(log("u").u, log("v").v) * 2),
    "pandas, a crosstab with margins": given(
        lambda: pd.crosstab(log().user, log().item, margins=True)
    ),
    "pandas, dummies": given(lambda: pd.get_dummies(log().item)),
    "pandas, unnamed marks": given(lambda: pd.DataFrame(marks().to_numpy())),
    "pandas, with min_weight": given(lambda: log("user", "item", "rating"), min_weight=4),
    "pandas, counts with min_weight": given(counts, min_weight=4),
    "pandas, with columns": given(
        lambda: log("shop", "item", "user"), left_column="user", right_column="item"
    ),
    "pandas, with weight_column": given(
        lambda: log("user", "item", "id", "price"), weight_column="id", min_weight=4
    ),
    "pandas, as a matrix": given(lambda: log("u", "v"), format="matrix"),
    "pandas, as baskets": given(lambda: pd.DataFrame([["a", "b"], ["b", None]]), format="baskets"),
    "Polars, lazy": given(lambda: polars().lazy()),
    "Polars, categories": given(lambda: polars().cast(pl.Categorical)),
    "Polars, an enum": given(lambda: polars().cast({"item": pl.Enum(sorted(set(ITEMS)))})),
    "Polars, small numbers": given(lambda: polars("u", "v").cast(pl.UInt8)),
    "Polars, unused Int128": given(lambda: polars("u", "v", "rating").cast({"rating": pl.Int128})),
    "Polars, unused objects": given(
        lambda: polars().with_columns(x=pl.Series([object()] * 10, dtype=pl.Object))
    ),
    "Polars, objects as labels": given(
        lambda: polars("user", "item", "shop").with_columns(
            user=pl.Series([uuid.UUID(int=x) for x in LEFTS], dtype=pl.Object)
        )
    ),
    "Polars, after with_row_index": given(lambda: polars().with_row_index()),
    "Polars, with min_weight": given(lambda: polars("user", "item", "rating"), min_weight=4),
    "Arrow, a batch": given(lambda: arrow().to_batches()[0]),
    "Arrow, in chunks": given(lambda: pa.concat_tables([arrow()[:4], arrow()[4:]])),
    "Arrow, dictionaries": given(lambda: pa.Table.from_pandas(log().astype("category"))),
    "Arrow, with pandas' index": given(lambda: pa.Table.from_pandas(counts())),
    "Arrow, from Polars": given(lambda: polars().to_arrow()),
}
SERIES = {
    "Series of pairs": given(lambda: pd.Series(PAIRS)),
    "Series of lists of two": given(lambda: pd.Series([list(pair) for pair in PAIRS])),
    "Series of pairs under a text index": given(lambda: pd.Series(PAIRS, DAYS)),
    "Series of pairs under a MultiIndex": given(
        lambda: pd.Series(NUMBERS, INDEXES["a MultiIndex from concat"])
    ),
    "Series of sizes from groupby": given(lambda: log().groupby(["user", "item"]).size()),
    "Series from stack": given(lambda: counts().stack()),
    "Series from Polars": given(lambda: pl.Series([list(pair) for pair in PAIRS])),
    "MultiIndex": given(lambda: pd.MultiIndex.from_tuples(PAIRS)),
}
ARRAYS = {
    "array of marks": given(lambda: marks().to_numpy()),
    "array of truth values": given(lambda: marks().to_numpy() > 0),
    "array of counts": given(lambda: counts().to_numpy()),
    "array of signed floats": given(lambda: counts().to_numpy() * -0.5),
    "array of complex numbers": given(lambda: counts().to_numpy() * 1j),
    "array of two rows of marks": given(lambda: np.array([[1, 0, 1], [1, 1, 0]])),
    "array of two rows of counts": given(lambda: np.array([[3, 0, 2], [1, 2, 0]])),
    "array of two rows of ends": given(lambda: np.array([LEFTS, RIGHTS])),
    "array of two columns of marks": given(lambda: np.array([[1, 0], [1, 1], [0, 1]])),
    "array of three columns": given(lambda: np.c_[NUMBERS, RATINGS]),
    "array of one row": given(lambda: np.array([[1, 0, 2]])),
    "array of zeros": given(lambda: np.zeros((2, 3))),
    "array of no rows": given(lambda: np.zeros((0, 3))),
    "array of text pairs": given(lambda: np.array(PAIRS)),
    "array of object pairs": given(lambda: log("user", "v").to_numpy()),
    "array with a mask": given(lambda: np.ma.masked_equal(counts().to_numpy(), 5)),
    "array with min_weight": given(lambda: counts().to_numpy(), min_weight=4),
    "array with NaN, as a matrix": given(lambda: np.array([[1, np.nan, 2]]), format="matrix"),
    "sparse, with a stored zero": given(lambda: sparse.coo_array(([1, 0], ([0, 1], [0, 2])))),
    "sparse, with entries that cancel": given(
        lambda: sparse.coo_array(([1, -1, 2], ([0, 0, 1], [0, 0, 2])))
    ),
    "sparse, of two columns": given(lambda: sparse.csr_array(np.array(NUMBERS))),
    "sparse, with min_weight": given(lambda: sparse.csr_array(counts()), min_weight=4),
}
for kind in (
    "csr_array",
    "csc_array",
    "coo_array",
    "lil_array",
    "dok_array",
    "dia_array",
    "csr_matrix",
):
    ARRAYS[f"sparse, {kind}"] = given(lambda kind=kind: getattr(sparse, kind)(counts().to_numpy()))

OTHERS = {
    "network": given(network),
    "network, directed": given(lambda: network(nx.DiGraph)),
    "network, directed from right to left": given(lambda: network(nx.DiGraph).reverse()),
    "network, directed without sides": given(lambda: network(nx.DiGraph, key=None)),
    "network, with repeated edges": given(lambda: nx.MultiGraph(network())),
    "network, with truth values as sides": given(lambda: network(sides=(True, False))),
    "network, with floats as sides": given(lambda: network(sides=(0.0, 1.0))),
    "network, with words as sides": given(lambda: network(sides=("user", "item"))),
    "network, with types": given(lambda: network(key="type", sides=(False, True))),
    "network, with min_weight": given(network, min_weight=4),
    "network, with two_colour": given(lambda: nx.path_graph(5), two_colour=True),
    "network, complete": given(lambda: nx.complete_bipartite_graph(2, 3)),
    "network, without edges": given(lambda: nx.create_empty_copy(network())),
    "network, empty": given(nx.Graph),
    "network, its edges": given(lambda: network().edges()),
    "network, Davis": given(nx.davis_southern_women_graph),
    "pairs in a list": given(lambda: PAIRS),
    "pairs as lists": given(lambda: [list(pair) for pair in NUMBERS]),
    "pairs of zeros and ones": given(lambda: [[0, 1], [1, 1], [1, 0]]),
    "pairs from an iterator": given(lambda: iter(PAIRS)),
    "pairs in a set": given(lambda: {(1, 2)}),
    "pairs from a dictionary": given(lambda: {"a": "x", "b": "x"}.items()),
    "pairs from itertuples": given(lambda: log().itertuples(index=False)),
    "pairs as rows of an array": given(lambda: list(np.array(NUMBERS))),
    "pairs that repeat": given(lambda: PAIRS * 2),
    "pairs in either order": given(lambda: [("a", "x"), ("x", "b"), ("b", "y"), ("y", "a")]),
    "pairs of mixed labels": given(lambda: [(1, "1"), ("1", 1), ((1, 2), 1.5)]),
    "no pairs": given(list),
}
CASES = FRAMES | SERIES | ARRAYS | OTHERS
