"""Constructors, solving, `dropna`, generators and checks. No case depends on a tie or on time."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from scipy import sparse

import mdbkit
from mdbkit import Graph, generate, io, verify
from tests.project.behaviour.samples import ITEMS, USERS, counts, log

ROWS = "11110010 11110100 11011001 11110000 01101110 10010111 00101111 01001011 10000110 00011001"
GAPS = {
    "a": [1.0, 2.0, None, 4.0, 5.0, 6.0],
    "b": ["p", "q", "r", "s", "t", "u"],
    "c": [None, None, 1.5, None, 2.5, None],
    "d": [0, 1, 2, 3, 4, 5],
}


def small():
    """Its best block with one missing pair is the only one of its size."""
    return Graph.from_edges(zip(USERS, ITEMS, strict=True))


def larger():
    rows = enumerate(ROWS.split())
    return Graph.from_edges((u, f"v{v}") for u, x in rows for v in range(8) if x[v] == "1")


def values(result):
    blocks = [block.edges for block in result.blocks]
    return [result.status, result.stop_reason, result.edges, result.upper_bound, blocks]


def solved(**settings):
    return lambda: values(mdbkit.solve(larger(), **settings))


def best():
    return mdbkit.solve(small(), 1, min_left=3, min_right=2, max_right=2, require_left=["di"])


def shapes(**settings):
    def case():
        result = mdbkit.frontier(larger(), **settings)
        return [result.status, sorted([*block.shape, block.edges] for block in result.blocks)]

    return case


def years():
    return pd.DataFrame(GAPS, pd.RangeIndex(2001, 2007, name="year"))


def kept(make, **settings):
    def case():
        table = mdbkit.dropna(make(), **settings)
        if isinstance(table, pd.DataFrame):
            return table.to_csv(lineterminator=" ")
        cells = table.tolist() if isinstance(table, np.ndarray) else pa.table(table).to_pydict()
        return [type(table).__name__, repr(cells)]

    return case


def error_of(call):
    """For mistakes, where the class of the error is what a program relies on."""

    def case():
        try:
            call()
        except mdbkit.MdbkitError as error:
            return [type(error).__name__, error.exit_code]
        return "no error"

    return case


def saved(save, value, name):
    save(value, name)
    return Path(name).read_text("utf-8")


def reloaded():
    io.save_result(best(), "result.json")
    stored = io.load_result("result.json")
    return {key: stored[key] for key in ("version", "status", "edges", "left", "right", "graph")}


def resumed():
    mdbkit.solve(larger(), 1, checkpoint="run.checkpoint")
    return values(mdbkit.solve(larger(), 1, checkpoint="run.checkpoint"))


def base():
    return generate.uniform(30, 20, edges=90, seed=1)


GRAPHS = {
    "from_edges": small,
    "from_ids": lambda: Graph.from_ids(np.array([0, 2, 0]), np.array([1, 0, 1]), "abc", ["x", "y"]),
    "from_matrix": lambda: Graph.from_matrix(counts().to_numpy()),
    "from_matrix with labels": lambda: Graph.from_matrix(
        counts().to_numpy(), counts().index, counts().columns, min_weight=4
    ),
    "from_matrix of two columns": lambda: Graph.from_matrix(np.array([[2, 0], [3, 4]])),
    "from_matrix, sparse": lambda: Graph.from_matrix(sparse.csc_array(counts()), min_weight=3),
    "from_table": lambda: Graph.from_table(log("shop", "item", "user"), "user", "item"),
    "from_table with weights": lambda: Graph.from_table(
        log("u", "v", "rating"), "v", "u", weight="rating", min_weight=4
    ),
    "from_table of Polars": lambda: Graph.from_table(pl.from_pandas(log()), "item", "user"),
    "degrees": lambda: [small().degrees(0), small().degrees(1)],
    "neighbours": lambda: [small().neighbours(0, 2), small().neighbours(1, 1)],
    "edge_ids": lambda: small().edge_ids(),
    "find": lambda: [small().find(0, "cy"), small().find(1, "oat"), larger().find(0, "3")],
    "fingerprint": lambda: [small().fingerprint, larger().fingerprint],
    "merged": lambda: Graph.from_edges([(1, 2), (1, 2), (1, 3)]).merged,
}
SOLVING = {
    **{f"solve, k {k}": solved(k=k) for k in range(5)},
    **{f"solve, k 2, theta {theta}": solved(k=2, theta=theta) for theta in (1, 2, 4, 5)},
    "solve with minimums": solved(k=1, min_left=5, min_right=2),
    "solve with maximums": solved(k=1, max_left=3, max_right=3),
    "solve with required vertices": solved(k=1, require_left=[6], require_right=["v7"]),
    "solve with top": solved(k=1, theta=3, top=6),
    "solve with disjoint": solved(k=1, theta=3, top=1, disjoint=True),
    "solve with two threads": solved(k=2, threads=2),
    "solve with a time limit": solved(k=2, time_limit=300),
    "solve with a config": solved(config={"problem": {"k": 2, "theta": 4}}),
    "solve with a keyword over a config": solved(k=0, config={"problem": {"k": 2, "theta": 3}}),
    "solve with mdbb": solved(k=2, preset="mdbb"),
    "solve with mdbp": solved(k=2, preset="mdbp"),
    "solve with a warm start": lambda: values(
        mdbkit.solve(larger(), 2, 3, warm_start=mdbkit.solve(larger(), 1, 3))
    ),
    "solve from a checkpoint": resumed,
    "solve without edges": lambda: values(mdbkit.solve([], 1)),
    "solve a frame with options": lambda: values(mdbkit.solve(counts(), 1, min_weight=3)),
    "solve_top": lambda: values(mdbkit.solve_top(larger(), 8, k=0, theta=2)),
    "solve_top beyond all blocks": lambda: values(mdbkit.solve_top(small(), 50, k=1)),
    "frontier, k 0": shapes(k=0),
    "frontier, k 2": shapes(k=2, theta=3),
    "frontier with a required vertex": shapes(k=1, require_left=[6]),
}
RESULTS = {
    "result's labels": lambda: [best().left, best().right, best().missing],
    "block's measures": lambda: [best().blocks[0].density, best().blocks[0].modularity],
    "block's ids": lambda: [best().blocks[0].ids, best().blocks[0].missing_ids],
    "to_graph": lambda: best().to_graph(),
    "to_networkx": lambda: sorted(map(sorted, best().to_networkx().edges())),
    "to_pandas": lambda: best().to_pandas().to_csv(lineterminator=" "),
    "to_polars": lambda: best().to_polars().write_csv(line_terminator=" "),
    "to_dict": lambda: dict.fromkeys(json.loads(json.dumps(best().to_dict()))),
    "pair_table": lambda: list(best().pair_table()),
    "vertex_table": lambda: list(best().vertex_table()),
    "predicted_links": lambda: list(best().predicted_links()),
    "save_result as CSV": lambda: saved(io.save_result, best(), "result.csv"),
    "save_table": lambda: saved(io.save_table, best().vertex_table(), "vertices.csv"),
    "load_result": reloaded,
    "Config's problem": lambda: mdbkit.Config().updated(k=2, min_left=4).problem.model_dump(),
}
DROPNA = {
    "dropna of pandas": kept(lambda: pd.DataFrame(GAPS)),
    "dropna of pandas with an index": kept(lambda: pd.DataFrame(GAPS, list("uvwxyz"))),
    "dropna of Polars": kept(lambda: pl.DataFrame(GAPS)),
    "dropna of Arrow": kept(lambda: pa.table(GAPS)),
    "dropna of an array": kept(lambda: pd.DataFrame(GAPS)[["a", "c", "d"]].to_numpy()),
    "dropna with k": kept(lambda: pd.DataFrame(GAPS), k=1),
    "dropna with a required column": kept(lambda: pd.DataFrame(GAPS), require_columns=["c"]),
    "dropna with a required row": kept(lambda: pd.DataFrame(GAPS), require_rows=[2]),
    "dropna with min_columns": kept(lambda: pd.DataFrame(GAPS), min_columns=4),
    "dropna with nothing missing": kept(log),
    "dropna of Arrow with an index of years": lambda: (
        mdbkit.dropna(pa.Table.from_pandas(years())).to_pandas().to_csv(lineterminator=" ")
    ),
    "dropna of Polars' categories through Arrow": kept(
        lambda: pa.table(pl.DataFrame(GAPS).cast({"b": pl.Categorical}))
    ),
    "dropna's result": lambda: values(mdbkit.dropna(pd.DataFrame(GAPS), return_result=True)[1]),
}
GENERATORS = {
    "uniform": base,
    "uniform by density": lambda: generate.uniform(30, 20, density=0.7, seed=2),
    "normal": lambda: generate.normal(30, 20, edges=90, spread=0.4, seed=3),
    "power_law": lambda: generate.power_law(300, 200, edges=900),
    "power_law with an exponent": lambda: generate.power_law(300, 200, edges=900, exponent=2.1),
    "plant_block": lambda: generate.plant_block(base(), 4, 5, holes=2, seed=4).graph,
    "add_hubs": lambda: generate.add_hubs(base(), 2, 15, seed=5),
    "sample_edges": lambda: generate.sample_edges(base(), 0.5, seed=6),
    "sample_vertices": lambda: generate.sample_vertices(base(), 0.8, seed=7),
    "write_graph as CSV": lambda: saved(generate.write_graph, small(), "graph.csv"),
    "write_graph as Matrix Market": lambda: saved(generate.write_graph, small(), "graph.mtx"),
}
CHECKS = {
    "verify_result": lambda: verify.verify_result(small(), best().to_dict()).status,
    "verify_result of a false claim": lambda: (
        verify.verify_result(small(), best().to_dict() | {"edges": 9}).status
    ),
    "error for a negative k": error_of(solved(k=-1)),
    "error for an unknown setting": error_of(solved(k=1, colour=2)),
    "error for an unknown preset": error_of(solved(k=1, preset="none such")),
    "error for an unknown label": error_of(solved(k=1, require_left=["nobody"])),
    "error for an absent file": error_of(lambda: mdbkit.read_graph("absent.csv")),
    "error for a missing label": error_of(lambda: Graph.from_edges([("a", None)])),
    "error for a number as a graph": error_of(lambda: mdbkit.solve(3, 1)),
}
CASES = GRAPHS | SOLVING | RESULTS | DROPNA | GENERATORS | CHECKS
