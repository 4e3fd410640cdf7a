import sys

import pytest

from benchmarks import confirm, frontier
from benchmarks.cluster import __main__ as cluster
from benchmarks.processes import process, scale, startup
from mdbkit import frontier as frontier_of
from mdbkit.generate import uniform, write_graph
from tests.benchmarks.printed import printed_rows


def test_peak_memory_is_the_childs_alone():
    ballast = b"x" * 100_000_000
    large = process.run([sys.executable, "-S", "-c", f"b'x' * {len(ballast)}"])
    small = process.run([sys.executable, "-S", "-c", "pass"])
    assert small.peak_mb < 50 and 100 < large.peak_mb < 150


def test_a_missing_program_is_named():
    assert "Cannot run absent-program" in process.run(["absent-program"]).failure


@pytest.mark.slow
def test_scale(tmp_path, suite, capsys):
    assert scale.main([str(tmp_path / "small.mtx.gz"), "--problems", "1,3"]) == 0
    (row,) = printed_rows(capsys.readouterr().out)
    assert (row["graph edges"], row["status"], row["edges"]) == ("9", "optimal", "8")


@pytest.mark.slow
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


@pytest.mark.slow
def test_confirm_judges_a_true_result_and_two_false_ones(tmp_path, capsys):
    write_graph(uniform(10, 12, edges=60), tmp_path / "g.mtx")
    (tmp_path / "s.toml").write_text('[grid]\ninputs = ["g.mtx"]\nk = [1]\n')
    assert confirm.main([str(tmp_path / "s.toml")]) == 0
    assert "low bound: 1 of 1 false" in capsys.readouterr().out


@pytest.mark.slow
def test_the_cluster_figures_say_what_they_are(tmp_path, capsys, monkeypatch):
    dask = pytest.importorskip("dask")
    monkeypatch.setattr(cluster, "_BATCHES", (1, 64))
    write_graph(uniform(30, 30, density=0.5), tmp_path / "g.mtx")
    with dask.config.set({"temporary-directory": str(tmp_path)}):
        assert cluster.main([str(tmp_path / "g.mtx"), "-k", "1", "--cores", "3"]) == 0
    printed = capsys.readouterr().out
    assert printed.count("optimal") == 3
    assert "ESTIMATE, not a measurement" in printed and "3 cores:" in printed
