import sys

import pytest

from benchmarks import cluster, experiments, frontier, process, scale, startup, top
from benchmarks.cases import read_cases
from mdbkit import frontier as frontier_of
from mdbkit import read_graph
from mdbkit.generate import uniform, write_graph
from tests.benchmarks.printed import printed_rows


def written(folder, name, *arguments):
    assert experiments.main([name, *map(str, arguments), "--out", str(folder)]) == 0
    return read_cases([folder / f"{name}.csv"])


def test_peak_memory_is_the_childs_alone():
    ballast = b"x" * 100_000_000
    large = process.run([sys.executable, "-S", "-c", f"b'x' * {len(ballast)}"])
    small = process.run([sys.executable, "-S", "-c", "pass"])
    assert small.peak_mb < 50 and 100 < large.peak_mb < 150


def test_a_missing_program_is_named():
    assert "Cannot run absent-program" in process.run(["absent-program"]).failure


def test_the_synthetic_table(tmp_path):
    cases = written(tmp_path, "synthetic", "--size", 20)
    assert len(cases) == 24
    assert [read_graph(case.path()).edge_count for case in cases[::3]] == [80, 120, 160, 200] * 2


def test_the_sweeps_keep_theta_above_k(tmp_path, cases):
    found = written(tmp_path, "sweep", tmp_path / "small.mtx.gz")
    assert all(case.theta > case.k and case.path().exists() for case in found)
    assert {case.k for case in found if case.theta == 7} == set(range(7))
    assert {case.theta for case in found if case.k == 2} == set(range(3, 11))


def test_the_samples(tmp_path):
    write_graph(uniform(10, 20, edges=100), tmp_path / "g.mtx")
    cases = written(tmp_path / "out", "sampling", tmp_path / "g.mtx")
    graphs = [read_graph(case.path()) for case in cases]
    assert [graph.shape for graph in graphs[:4]] == [(2, 4), (4, 8), (6, 12), (8, 16)]
    assert [graph.edge_count for graph in graphs[4:]] == [20, 40, 60, 80, 100]


def test_scale(tmp_path, cases, capsys):
    assert scale.main([str(tmp_path / "small.mtx.gz"), "--problems", "1,3"]) == 0
    (row,) = printed_rows(capsys.readouterr().out)
    assert (row["graph edges"], row["status"], row["edges"]) == ("9", "optimal", "8")


def test_top(tmp_path, cases, capsys):
    path = str(tmp_path / "small.mtx.gz")
    assert top.main([path, "-k", "1", "--theta", "2", "--top", "3", "--repeat", "1"]) == 0
    single, many = printed_rows(capsys.readouterr().out)
    assert (single["solve ratio"], many["run"], many["best edges"]) == ("1.00", "top 3", "8")


def test_startup(capsys):
    assert startup.main(["--repeat", "1", "--warm-only"]) == 0
    assert [row["command"] for row in printed_rows(capsys.readouterr().out)] == [
        "--help",
        "small solve, warm",
    ]


def test_the_frontier_counts_its_shapes(tmp_path, capsys):
    graph = uniform(12, 15, edges=110)
    write_graph(graph, tmp_path / "g.mtx")
    assert frontier.main([str(tmp_path / "g.mtx"), "-k", "1", "--repeat", "1"]) == 0
    assert f"| g | {len(frontier_of(graph, 1).shapes)} |" in capsys.readouterr().out


def test_the_cluster_figures_say_what_they_are(tmp_path, capsys, monkeypatch):
    dask = pytest.importorskip("dask")
    monkeypatch.setattr(cluster, "_BATCHES", (1, 64))
    write_graph(uniform(30, 30, density=0.5), tmp_path / "g.mtx")
    with dask.config.set({"temporary-directory": str(tmp_path)}):
        assert cluster.main([str(tmp_path / "g.mtx"), "-k", "1", "--cores", "3"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("optimal") == 3
    assert "ESTIMATE, not a measurement" in printed and "3 cores:" in printed
