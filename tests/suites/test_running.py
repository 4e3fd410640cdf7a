"""Real runs: their table, faulty plugins, Ctrl-C, and going on from an earlier call."""

import csv
import json
import re
from pathlib import Path

import pytest

import mdbkit
from mdbkit import run_suite
from mdbkit.generate import renumber, uniform
from mdbkit.suites.running import timing, worker

GRAPH = uniform(12, 12, density=0.6, seed=1)
SUITE = ("compare", "--config", "suite.toml")
needs_fork = pytest.mark.skipif(not worker.CAN_FORK, reason="runs are made in this process")


def column(result, name):
    return [row[name] for row in result.table()]


def reused(**settings):
    """The pipeline and k of each run that a call takes from an earlier one."""
    runs = run_suite("suite.toml", output="table.csv", **settings).run_table()
    return sorted((run["pipeline"], "k=1" in run["case"]) for run in runs if run["reused"])


def test_the_command_writes_the_table_and_the_plot(cli):
    flags = "--pipeline", "auto", "--pipeline", "mdbp", "--numberings", 2, "--repeats", 2
    code, out, err = cli(*SUITE, *flags, "--output", "table.csv", "--plot", "profile.svg")
    assert code == 0 and out.startswith("No run refutes another.") and "[16/16]" in err
    rows = list(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert [(row["k"], row["pipeline"], int(row["edges"]), row["solved"]) for row in rows] == [
        (str(k), name, mdbkit.solve(GRAPH, k).edges, "4")
        for k in (0, 1)
        for name in ("auto", "mdbp")
    ]
    assert all(float(row["seconds"]) > 0 < float(row["cpu_seconds"]) for row in rows)
    assert "Performance profile" in Path("profile.svg").read_text()


@pytest.mark.parametrize("can_fork", {worker.CAN_FORK, False})
def test_each_numbering_is_the_solve_of_a_renumbered_graph(monkeypatch, can_fork):
    monkeypatch.setattr(worker, "CAN_FORK", can_fork)
    runs = run_suite("suite.toml", k=1, pipelines=["mdbp"], numberings=3).run_table()
    graphs = [GRAPH, renumber(GRAPH, seed=1), renumber(GRAPH, seed=2)]
    nodes = [mdbkit.solve(x, 1, preset="mdbp", threads=1).stats["nodes"] for x in graphs]
    assert [run["nodes"] for run in runs] == nodes and len(set(nodes)) > 1


def test_a_pipeline_skips_the_cases_that_it_cannot_take():
    result = run_suite("suite.toml", pipelines=["mbc"], time_limit=1e12)
    assert (column(result, "status"), result.exit_code) == (["optimal", "skipped"], 0)


def test_a_refuted_run_is_reported_first(cli, plugin):
    wrong = plugin("return Keep(rows=np.zeros(stage.graph.count(ROWS), bool))")
    Path("cold.toml").write_text('preset = "mdbp"\n[pipeline]\nheuristics = []')
    for _ in ("measured", "reused"):
        flags = "--pipeline", "cold.toml", "--plugin", wrong, "--output", "table.csv"
        code, out, _ = cli(*SUITE, *flags)
        verdict, first = out.splitlines()[:2]
        assert (code, verdict) == (1, "The runs DISAGREE.")
        assert "cold.toml claims that no block exists, but cold.toml without mine found" in first


@pytest.mark.parametrize(
    ("key", "more", "conflicts"),
    [("optimum", 0, 0), ("optimum", 1, 1), ("optimum", -1, 1), ("best_known", -1, 0)],
)
def test_what_the_suite_knows_is_a_claim_too(key, more, conflicts):
    case = {"k": 1, key: mdbkit.solve(GRAPH, 1).edges + more}
    case["input"] = {"generator": "uniform", "left": 12, "right": 12, "density": 0.6, "seed": 1}
    assert len(run_suite(cases=[case]).conflicts) == conflicts


@needs_fork
@pytest.mark.parametrize(
    ("fault", "status", "note"),
    [
        ("os.kill(os.getpid(), signal.SIGSEGV)", "crashed", "Segmentation"),
        ("os._exit(3)", "crashed", "exit code 3"),
        ("1 / 0", "error", "Plugin 'mine' failed"),
        ("os.kill(os.getpid(), signal.SIGSTOP)", "hung", "no answer"),
        ("time.sleep(600)", "feasible", timing.STUCK),
    ],
)
def test_a_faulty_plugin_costs_only_its_own_run(plugin, monkeypatch, fault, status, note):
    monkeypatch.setattr(worker, "GRACE_SECONDS", 0 if status == "hung" else 600)
    monkeypatch.setattr(timing, "_WIND_DOWN", 0.1 if status == "feasible" else 60)
    monkeypatch.setattr(timing, "_WARM_UP", 0)
    plugins = [plugin(f"if stage.k == 0: {fault}")]
    limit = 0.5 if status in ("hung", "feasible") else None
    case = {"generator": "uniform", "left": 12, "right": 12, "density": 0.6, "seed": 1}
    cases = [{"input": case, "k": 0, "time_limit": limit}, {"input": case, "k": 1}]
    result = run_suite("suite.toml", inputs=[], cases=cases, plugins=plugins)
    faulty, _, *later = result.table()
    assert (faulty["status"], [row["status"] for row in later]) == (status, ["optimal"] * 2)
    assert note in faulty["note"] and note in str(result)
    assert result.exit_code == int(status != "feasible")


@needs_fork
@pytest.mark.parametrize(("name", "exit_code"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_an_interrupted_suite_goes_on_where_it_stopped(cli, plugin, name, exit_code):
    stopping = plugin(f"""
        if stage.k == 1 and not os.path.exists("stopped"):
            open("stopped", "w").close()
            os.kill(os.getppid(), signal.{name})
            while not stage.stopped:
                time.sleep(0.01)
    """)
    code, out, _ = cli(*SUITE, "--plugin", stopping, "--output", "table.csv", "--json")
    *done, last = sorted(json.loads(out)["rows"], key=lambda row: -row["solved"])
    assert (code, last["pipeline"], last["k"], last["solved"]) == (exit_code, "cold", 1, 0)
    assert len(Path("table.csv").read_text().splitlines()) == 1 + 4
    assert len(reused(plugins=[stopping])) == len(done) == 3
    assert len(reused(plugins=[stopping])) == 4


def test_runs_of_edited_code_are_not_reused(plugin):
    without = [("cold without mine", False), ("cold without mine", True)]
    assert reused(plugins=[plugin("len('a')")]) == []
    assert len(reused(plugins=[plugin("len('a')")])) == 4
    assert reused(plugins=[plugin("len('b')")]) == without
    for _ in range(2):  # Nothing tells what such a plugin runs.
        assert reused(plugins=[plugin("eval('1')")]) == without


def test_an_edit_during_the_suite_changes_none_of_its_runs(plugin):
    result = run_suite("suite.toml", plugins=[plugin()], progress=lambda _: plugin("1 / 0"))
    assert column(result, "status") == ["optimal"] * 4


def test_runs_of_other_graphs_or_settings_are_not_reused():
    Path("graph.csv").write_text("left,right\na,x\na,y\nb,x\nb,y\n")
    own = {"inputs": ["graph.csv"]}
    assert [len(reused(**own, repeats=n)) for n in (1, 2, 2)] == [0, 2, 4]
    assert reused(**own, time_limit=9) == reused(**own, fresh=True) == []
    Path("graph.csv").write_text("left,right\na,x\na,y\nb,x\nb,z\n")
    assert reused(**own) == []


def test_a_line_that_was_cut_short_is_run_again():
    reused()
    journal = Path("table.runs.jsonl")
    journal.write_bytes(journal.read_bytes()[:-20])
    assert [len(reused()), len(reused())] == [1, 2]


def test_names_stay_text(cli):
    Path("suite.toml").write_text("""
        [grid]
        pipelines = [{ name = "=1+1" }, { name = '_$\\nope$' }]
        cases = [{ name = "@SUM(A1)\\u001b[2J", input = "-a.csv", k = 0 }]
    """)
    Path("-a.csv").write_text("left,right\na,x\na,y\nb,x\nb,y\n")
    code, out, err = cli(*SUITE, "--output", "table.csv", "--plot", "plot.svg")
    row = next(csv.DictReader(Path("table.csv").read_text().splitlines()))
    assert (code, row["pipeline"], row["case"][:5]) == (0, "'=1+1", "'@SUM")
    assert "\x1b" not in out + err and r"_$\nope$ (1 of 1)" in Path("plot.svg").read_text()


def test_grid_takes_cases_and_pipelines(cli):
    code, out, _ = cli("grid", "suite.toml", "--json")
    rows = [(row["pipeline"], row["edges"]) for row in json.loads(out)["rows"]]
    assert (code, rows) == (0, [("cold", mdbkit.solve(GRAPH, k).edges) for k in (0, 1)])


def test_a_profile_adds_each_plugins_time(cli, plugin):
    code, out, _ = cli(*SUITE, "--plugin", plugin("time.sleep(0.01)"), "--profile")
    calls, _, _, seconds = re.search(r"^ +mine +(.*)", out, re.M)[1].split()
    assert code == 0 and float(seconds) >= 0.009 * int(calls) > 0


def test_runs_with_an_edited_table_function_are_not_reused():
    source = """
from mdbkit.sdk import bound
@bound("tabled", table=lambda stage: [{}])
def tabled(node):
    return node.table()[0]
"""
    counts = []
    for value in (1000, 1000, 2000):
        Path("tabled.py").write_text(source.format(value))
        counts.append(len(reused(plugins=["tabled.py"], k=1)))
    assert counts == [0, 2, 1]


def test_the_table_has_the_effort_of_the_search():
    (row,) = run_suite("suite.toml", k=1, pipelines=["mdbp"]).table()
    assert row["effort"] == mdbkit.solve(GRAPH, 1, preset="mdbp", threads=1).stats["effort"] > 0
