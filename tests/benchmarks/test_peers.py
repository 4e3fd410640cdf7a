import json
import shutil
import sys
from pathlib import Path

import pytest

import mdbkit
from benchmarks import tight_limit
from benchmarks.command import exit_code
from benchmarks.peers import __main__ as peers
from benchmarks.peers import program_solver
from mdbkit.suites.running.solvers import PipelineSolver
from mdbkit.suites.runs import Outcome


@pytest.fixture
def run(suite, capsys, monkeypatch):
    """Gives the exit code, the rows by solver and k, and standard error."""
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def run(*flags):
        arguments = ["--config", suite, "--json", "--output", suite.with_name("table.csv"), *flags]
        code = exit_code(lambda: peers.main(list(map(str, arguments))))
        out, err = capsys.readouterr()
        rows = json.loads(out)["rows"] if out else []
        return code, {(row["pipeline"], row["k"]): row for row in rows}, err

    return run


def calls(peer):
    return peer.with_suffix(".calls").read_text().splitlines()


def test_peers_join_the_table_and_run_again_only_once_they_change(run, fake_peer):
    peer = fake_peer()
    flags = "--peer", f"authors-mdbp={peer}", "--peer", f"imces={peer}"
    code, rows, _ = run(*flags)
    assert sorted(calls(peer)) == [
        "3 4 9 | -l 2 -r 2 -a 2",
        "9 3 4 | -k 0 -q 2 -a p",
        "9 3 4 | -k 1 -q 3 -a p",
    ]
    assert (code, [row["edges"] for row in rows.values()]) == (0, [6, 6, 6, 8, 8, None])
    theirs = rows["authors-mdbp", 1]
    assert (theirs["seconds"], theirs["nodes"], rows["imces", 0]["seconds"]) == (1.25, 12, 0.001)
    assert run(*flags)[1] == rows and len(calls(peer)) == 3
    fake_peer("edges += 1")
    code, _, err = run(*flags)
    assert code == 1 and "auto claims at most 6 edges, but authors-mdbp found 7" in err


def test_any_program_can_be_given_by_its_command(run, fake_peer):
    peer = fake_peer("print(f'edges={edges} secs=0.5'); sys.exit()")
    _, rows, _ = run("--peer", f"mine={peer} -d {{file}} -k {{k}} -q {{theta}}")
    assert [(rows["mine", k]["edges"], rows["mine", k]["seconds"]) for k in (0, 1)] == [
        (6, 0.5),
        (8, 0.5),
    ]


@pytest.mark.parametrize(
    ("behaviour", "status"),
    [("time.sleep(600)", "unknown"), ("os.abort()", "crashed"), ("sys.exit()", "crashed")],
)
def test_a_peer_without_an_answer(run, fake_peer, monkeypatch, behaviour, status):
    monkeypatch.setattr(program_solver, "_READ_SECONDS", 0 if status == "unknown" else 60)
    code, rows, _ = run("--peer", f"imces={fake_peer(behaviour)}", "--time-limit", 0.1)
    assert (code, rows["imces", 0]["status"]) == (int(status == "crashed"), status)


@pytest.mark.skipif(sys.platform != "linux", reason="it forks")
def test_another_checkout_runs_its_own_code(run, tmp_path):
    shutil.copytree(Path(mdbkit.__file__).parent, tmp_path / "other/mdbkit")
    with (tmp_path / "other/mdbkit/__init__.py").open("a") as file:
        file.write("import mdbkit.api\nsolve = lambda g, *_, **s: api.solve(g, **s | {'k': 0})\n")
    code, rows, err = run("--mdbkit", f"other={tmp_path / 'other'}")
    assert (code, rows["other", 0]["edges"], rows["other", 1]["status"]) == (1, 6, "infeasible")
    assert "other claims that no block exists" in err


def test_whole_processes(run):
    code, rows, _ = run("--whole-process", "--only", "k=1")
    assert (code, rows["auto", 1]["edges"], rows["auto", 1]["cpu_seconds"]) == (0, 8, None)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--peer", "imces=absent"], "not a program"),
        (["--peer", "mine=sh"], "give its whole command"),
        (["--peer", "auto=sh {file} {theta}"], "Two solvers are called 'auto'"),
        (["--mdbkit", "old=absent"], "neither a Python nor a checkout"),
    ],
)
def test_a_bad_solver_is_refused(run, flags, message):
    code, rows, err = run(*flags)
    assert (code, rows) == (2, {}) and message in err


def test_the_tight_limit_follows_the_first_run(suite, monkeypatch):
    limits = []

    def run(self, case, graph):
        limits.append(self._variant.config_for(case).limits.time_limit)
        return Outcome("optimal", "completed", 8, 8, seconds=2)

    monkeypatch.setattr(PipelineSolver, "run", run)
    flags = ["--only", "k=1", "--pipeline", "auto", "--time-limit", "9"]
    assert (tight_limit.main(["--config", str(suite), *flags]), limits) == (0, [None, 3])
