import pytest

from benchmarks.cases import Case
from benchmarks.ratios import comparisons
from benchmarks.report import report
from benchmarks.results import Row, append, disagreement, median_of, read_results
from mdbkit import InputError


def row(solver="auto", time=1.0, graph="g", **fields):
    outcome = {"status": "solved", "edges": 9, "solve_seconds": time}
    fields = ({"status": time} if isinstance(time, str) else outcome) | fields
    return Row(version=1, graph=graph, k=0, theta=2, solver=solver, limit=60, **fields)


def table(**times):
    """Cases and results from each solver's list of times."""
    rows = [
        row(solver.replace("_", "-"), time, f"g{number}")
        for solver, column in times.items()
        for number, time in enumerate(column)
    ]
    return list(dict.fromkeys(r.case for r in rows)), {(r.case, r.solver): r for r in rows}


def compared(**times):
    return {(c.ours, c.theirs, c.scope): c for c in comparisons(*table(**times))}


def test_ratios_count_timeouts_as_the_limit_and_leave_out_crashes():
    found = compared(
        auto=[0.5, 0.6, 1, 1], mdbp=[1, 1, "timeout", 1], authors_mdbp=[2, "timeout", 0.6, "crash"]
    )
    slow = found["auto", "authors-mdbp", "it takes 1 s or more"]
    assert (slow.ratio, slow.crashes, slow.losses) == (pytest.approx(20), 1, [])
    assert [pair.case.graph for pair in found["auto", "authors-mdbp", "all"].losses] == ["g2"]
    assert found["mdbp", "authors-mdbp", "it finishes"].ratio == pytest.approx(0.02**0.5)


def test_a_peers_zero_is_a_millisecond():
    assert compared(auto=[0.002], imces=[0])["auto", "imces", "all"].ratio == pytest.approx(0.5)


def test_threads_are_compared_on_long_cases():
    found = compared(**{"auto": [9, 4], "auto:2": [5, 4]})
    assert found["auto:2", "auto", "it takes over 5 s"].ratio == pytest.approx(1.8)


def test_the_report_lists_each_loss_once():
    page = report(*table(auto=[4, 1], authors_mdbp=[2, 3]), "solved.png")
    losses = page.split("## Where we lose")[1].split("##")[0].strip().splitlines()[2:]
    assert losses == ["| g0 k=0 theta=2 | auto | 4.00 | authors-mdbp | 2.00 | 0.500 |"]


@pytest.mark.parametrize(
    ("other", "agrees"),
    [
        (row("mdbp"), True),
        (row("mdbp", edges=8), False),
        (row("mdbp", "crash"), True),
        (row("mdbp", "timeout", edges=8, upper_bound=9), True),
        (row("mdbp", "timeout", edges=10, upper_bound=12), False),
        (row("mdbp", "timeout", edges=7, upper_bound=8), False),
    ],
)
def test_stopped_runs_must_bracket_the_optimum(other, agrees):
    assert (disagreement(Case("g", 0, 2), [row(), other]) is None) == agrees


def test_the_median_of_short_runs():
    def median(*rows):
        return median_of(iter(rows).__next__, 3)

    assert median(row(time=3), row(time=1), row(time=2)) == row(time=2, runs=3)
    assert median(row(time=30)) == row(time=30)
    assert median(row(), row(edges=8), row()).status == "crash"


def test_a_cut_run_loses_only_the_row_it_was_writing(tmp_path):
    path = tmp_path / "results.jsonl"
    append(row(time=5), path)
    append(row("mdbp"), path)
    append(row("mdbb"), path)
    path.write_text(path.read_text()[:-30])
    append(row(time=2), path)
    assert list(read_results([path]).values()) == [row(time=2), row("mdbp")]


def test_another_version_is_refused(tmp_path):
    path = tmp_path / "results.jsonl"
    path.write_text(row().model_dump_json().replace('"version":1', '"version":2'))
    with pytest.raises(InputError, match="line 1: version"):
        read_results([path])
