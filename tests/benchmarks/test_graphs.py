import gzip
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks import graphs
from mdbkit import read_graph
from mdbkit.generate import uniform
from mdbkit.suites.suite import plan_suite

SUITES = sorted(Path(graphs.__file__).with_name("suites").glob("*.toml"))


def test_every_suite_has_its_graphs_and_every_graph_its_credit(tmp_path):
    names = [f"{name}.mtx.gz" for name in (*graphs.GENERATED, *graphs.PUBLISHED, *graphs.SAMPLES)]
    shaham = re.findall(r"random\.m_.*\.txt", SUITES[0].with_name("shaham.toml").read_text())
    for name in (*names, *shaham):
        (tmp_path / name).touch()
    cases = {path.stem: len(plan_suite(path, {}, graphs=tmp_path).cases) for path in SUITES}
    assert [cases[name] for name in ("standard", "families", "shaham")] == [68, 108, 24]
    readme = Path(graphs.__file__).with_name("README.md").read_text("utf-8")
    assert [name for name in (*graphs.PUBLISHED, *cases) if name not in readme] == []


def test_the_generated_graphs_are_those_that_were_measured(shared):
    for name in graphs.GENERATED.keys() - {"uniform-70", "band-199", "band-302", "triangle-4000"}:
        measured = read_graph(shared / "graphs" / f"{name}.mtx.gz")
        assert np.array_equal(graphs.GENERATED[name]().edge_ids(), measured.edge_ids())


@pytest.mark.parametrize(
    ("name", "texts", "edges"),
    [
        ("amazon-games", ["10 5\n9 30\n9 5\n9 5\n"], [(0, 0), (0, 1), (1, 0)]),
        ("votes-1987", ["10,5,1\n9,30,1\n9,5,1\n"], [(0, 0), (1, 0), (1, 1)]),
        ("retail", ["30 5 \n30 \n"], [(0, 0), (0, 1), (1, 1)]),
        ("gowalla", ["0 30\n1 30\n", "0 5\n"], [(0, 0), (0, 1), (1, 1)]),
        (
            "sider",
            ["A\t-\t-\tPT\tx\t\nA\t-\t-\tLLT\tz\t\nB\t-\t-\tPT\ty\t\nB\t-\t-\tPT\tx\t\n"],
            [(0, 0), (1, 0), (1, 1)],
        ),
    ],
)
def test_a_download_is_converted_only_at_its_size(
    tmp_path, monkeypatch, capsys, name, texts, edges
):
    source, out = graphs.PUBLISHED[name], tmp_path / "out"
    for file, text in zip(source.files, texts, strict=True):
        packed = file.endswith(".gz")
        (tmp_path / file).write_bytes(gzip.compress(text.encode()) if packed else text.encode())
    monkeypatch.setattr(graphs, "GENERATED", {})
    arguments = ["--downloads", str(tmp_path), "--out", str(out)]
    assert graphs.main(arguments) == 2
    printed = capsys.readouterr()
    assert "is 2 x 2 with 3 edges, not" in printed.err and "marvel: needs" in printed.out
    assert list(out.iterdir()) == []
    monkeypatch.setitem(graphs.PUBLISHED, name, replace(source, size=(2, 2, 3)))
    assert graphs.main(arguments) == 0
    assert sorted(zip(*read_graph(out / f"{name}.mtx.gz").edge_ids(), strict=True)) == edges


def test_the_samples(tmp_path, monkeypatch):
    monkeypatch.setattr(graphs, "GENERATED", {"youtube": lambda: uniform(10, 20, edges=100)})
    assert graphs.main(["--out", str(tmp_path)]) == 0
    found = [read_graph(tmp_path / f"{name}.mtx.gz") for name in graphs.SAMPLES]
    assert [graph.shape for graph in found[:4]] == [(2, 4), (4, 8), (6, 12), (8, 16)]
    assert [graph.edge_count for graph in found[4:]] == [20, 40, 60, 80]
