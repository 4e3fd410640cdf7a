import pytest

from benchmarks import compare
from benchmarks.cases import Case
from benchmarks.command import exit_code
from benchmarks.results import Row, append, read_results

BICLIQUE, DEFECTIVE = Case("small", 0, 2), Case("small", 1, 3)


@pytest.fixture
def run(cases, monkeypatch):
    def run(*arguments, draw=False):
        if not draw:
            monkeypatch.setattr("benchmarks.plot.plot", lambda rows, path: None)
        argv = [cases, "--out", cases.parent / "out", *arguments]
        return exit_code(lambda: compare.main(list(map(str, argv))))

    return run


def results(folder):
    return read_results([folder / "out" / "results.jsonl"])


def calls(peer):
    return peer.with_suffix(".calls").read_text().splitlines()


def earlier(folder, **timeout):
    path = folder / "earlier.jsonl"
    common = {"version": 1, "graph": "small", "solver": "authors-mdbp"}
    append(Row(**common, k=0, theta=2, status="solved", limit=60, edges=6, solve_seconds=9), path)
    append(Row(**common, k=1, theta=3, status="timeout", **timeout), path)
    return path


def test_runs_us_and_the_peers_side_by_side(run, fake_peer, tmp_path):
    peer = fake_peer()
    assert run("--authors", peer, "--imces", peer, "--reference", "trial", draw=True) == 0
    assert calls(peer) == [
        "9 3 4 | -k 0 -q 2 -a p",
        "3 4 9 | -l 2 -r 2 -a 2",
        "9 3 4 | -k 1 -q 3 -a p",
    ]
    rows = results(tmp_path)
    assert [(row.solver, row.edges) for row in rows.values()] == [
        ("auto", 6),
        ("authors-mdbp", 6),
        ("imces", 6),
        ("auto", 8),
        ("authors-mdbp", 8),
    ]
    ours, theirs = rows[DEFECTIVE, "auto"], rows[DEFECTIVE, "authors-mdbp"]
    assert (theirs.solve_seconds, theirs.nodes) == (1.25, 12)
    assert ours.solve_seconds < ours.process_seconds and ours.peak_mb > theirs.peak_mb
    report = (tmp_path / "out" / "report.md").read_text()
    assert "| auto | authors-mdbp | it takes 1 s or more | 2 |" in report
    assert "| auto | reference | all | 2 |" in report
    assert (tmp_path / "out" / "solved.png").read_bytes().startswith(b"\x89PNG")


def test_a_wrong_optimum_fails_the_run(run, fake_peer, capsys):
    assert run("--authors", fake_peer("edges += 1"), "--solvers", "authors-mdbb") == 1
    assert "the cases file has 6; authors-mdbb proved 7" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("behaviour", "status", "note"),
    [
        ("time.sleep(600)", "timeout", ""),
        ("os.kill(os.getpid(), 9)", "crash", "signal 9"),
        ("sys.exit('no memory')", "crash", "exit code 1: no memory"),
        ("sys.exit()", "crash", "printed no answer"),
    ],
)
def test_a_peer_without_an_answer(run, fake_peer, tmp_path, behaviour, status, note):
    assert run("--imces", fake_peer(behaviour), "--solvers", "imces", "--timeout", 0.5) == 0
    (row,) = results(tmp_path).values()
    assert (row.status, row.note) == (status, note)


def test_subsets_add_up_and_resume(run, fake_peer, tmp_path):
    peer = fake_peer()
    options = "--authors", peer, "--solvers", "authors-mdbb:2"
    assert run(*options, "--only", "k=1", "--repeat", 3) == 0
    assert run(*options, "--resume") == 0
    assert calls(peer) == ["9 3 4 | -k 1 -q 3 -a b -j 2"] * 3 + ["9 3 4 | -k 0 -q 2 -a b -j 2"]
    assert [row.runs for row in results(tmp_path).values()] == [3, 1]


def test_reused_rows_need_no_program_and_are_marked(run, tmp_path):
    file = earlier(tmp_path, limit=60)
    assert run("--solvers", "authors-mdbp", "--reuse", file, "--timeout", 20) == 0
    report = (tmp_path / "out" / "report.md").read_text()
    assert "| 9.00 † |" in report and "| >20 † |" in report


@pytest.mark.parametrize(("limit", "reused"), [(60, [False, True]), (59, [False, False])])
def test_only_long_enough_timeouts_are_reused(run, fake_peer, tmp_path, limit, reused):
    options = "--solvers", "authors-mdbp", "--reuse-timeouts", earlier(tmp_path, limit=limit)
    assert run("--authors", fake_peer(), *options) == 0
    assert [row.reused for row in results(tmp_path).values()] == reused


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--solvers", "imces"], "Give --imces PATH"),
        (["--solvers", "auto:0"], "NAME:THREADS"),
        (["--solvers", "imces:2"], "one thread only"),
        (["--solvers", "mdpb"], "Did you mean 'mdb"),
        (["--only", "("], "not a regular expression"),
        (["--only", "large"], "No case matches"),
        (["--reference", "absent"], "column 'absent'"),
        (["--report-only"], "no row"),
    ],
)
def test_bad_options(run, capsys, arguments, message):
    assert run(*arguments) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph,k\nsmall,1\n", "no column 'theta'"),
        ("graph,k,theta\n", "no cases"),
        ("graph,k,theta\nsmall,one,2\n", "line 2: k must be a whole number"),
        ("graph,k,theta\nlarge,1,2\n", "no large.mtx.gz or large.mtx"),
    ],
)
def test_bad_cases_files(run, cases, capsys, text, message):
    cases.write_text(text)
    assert run() == 2
    assert message in capsys.readouterr().err
