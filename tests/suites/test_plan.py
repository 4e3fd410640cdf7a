"""From a suite's file to its cases and pipelines."""

import re
import tomllib
from pathlib import Path

import pytest

from mdbkit import Config
from mdbkit.io.saved.config_file import dump_config, load_config
from mdbkit.suites.suite import plan_suite

BAND = '{ family = "band" }'


def planned(grid, plugins=(), **settings):
    Path("sub").mkdir(exist_ok=True)
    Path("sub/a.csv").touch()
    Path("sub/suite.toml").write_text(f"[grid]\n{grid}")
    return plan_suite("sub/suite.toml", settings, plugins)


def names(items):
    return [item.name for item in items]


def test_the_product_comes_first_and_cases_take_what_they_lack_from_the_lists():
    suite = planned(f"""
        inputs = [{BAND}]
        seeds = [1, 2]
        problems = [{{ k = 0, theta = 3 }}, {{ k = 2, theta = 4 }}]
        cases = [{{ input = "a.csv", k = 5, theta = 6, top = 2 }}, {{ input = "a.csv", k = 1 }}]
    """)
    assert names(suite.cases) == [
        "band seed=1 k=0 theta=3",
        "band seed=1 k=2 theta=4",
        "band seed=2 k=0 theta=3",
        "band seed=2 k=2 theta=4",
        "a.csv k=5 theta=6 top=2",
        "a.csv k=1 theta=3",
        "a.csv k=1 theta=4",
    ]
    assert len({case.source for case in suite.cases}) == 3
    config = load_config("sub/suite.toml")
    assert Config.parse(tomllib.loads(dump_config(config))).grid == config.grid


def test_a_flag_wins_and_drops_the_optimum_of_another_problem():
    grid = 'cases = [{ input = "a.csv", k = 1, optimum = 9, time_limit = 5 }]'
    (case,) = planned(grid, time_limit=2).cases
    assert (case.optimum, case.config.limits.time_limit) == (9, 2)
    (case,) = planned(grid, k=3).cases
    assert (case.optimum, case.config.problem.k) == (None, 3)


def test_only_the_chosen_cases_need_their_files(tmp_path):
    Path("far").mkdir()
    Path("far/b.csv").touch()
    suite = {"grid": {"inputs": ["b.csv", "absent.csv"], "k": [1, 2]}}
    (case,) = plan_suite(suite, {}, graphs="far", only="b.csv k=2").cases
    assert case.source.path == Path("far/b.csv")


def test_several_plugins_are_dropped_one_by_one_and_together(plugin):
    suite = planned(f"inputs = [{BAND}]\nk = [1]", [plugin(name="a"), plugin(name="b")])
    assert {
        x.name: [step.name for step in x.config.pipeline.graph_reductions if step.name in "ab"]
        for x in suite.variants
    } == {
        "auto": ["a", "b"],
        "auto without a": ["b"],
        "auto without b": ["a"],
        "auto without a, b": [],
    }


def test_ablation_drops_each_plugin_of_each_pipeline():
    found = names(plan_suite("suite.toml", {"pipelines": ["mdbp", "cpsat"]}, ablate=True).variants)
    assert {"mdbp", "mdbp without core", "mdbp without vertex"} < set(found)
    assert [name for name in found if "cpsat" in name] == ["cpsat"]


def test_a_pipeline_is_a_preset_a_file_or_a_table():
    Path("sub").mkdir()
    Path("sub/bare.toml").write_text('preset = "mdbp"\n[pipeline]\nbounds = []')
    tables = '"mdbp", "bare.toml", { name = "two", preset = "mdbp", threads = 2 }'
    suite = planned(f"inputs = [{BAND}]\nk = [1]\npipelines = [{tables}]")
    assert names(suite.variants) == ["mdbp", "bare.toml", "two"]
    whole, bare, two = (variant.config_for(suite.cases[0]) for variant in suite.variants)
    assert (bare.pipeline.bounds, two.pipeline, two.limits.threads) == ([], whole.pipeline, 2)


@pytest.mark.parametrize(
    ("grid", "message"),
    [
        ("k = [1]", "No graph"),
        (f"inputs = [{BAND}]", "k is not set"),
        ('inputs = ["absent.csv"]\nk = [1]', "Cannot read .*absent.csv"),
        ('inputs = [{ family = "bnad" }]\nk = [1]', "Unknown family 'bnad'.*band"),
        ('inputs = [{ family = "band", left = 3 }]\nk = [1]', "takes only a seed"),
        ('inputs = [{ generator = "uniform", left = 3 }]\nk = [1]', "needs `right`"),
        ("inputs = [3]\nk = [1]", "inputs.0"),
        (f"cases = [{{ input = {BAND}, kk = 1 }}]", "unknown key 'kk'"),
        (f"cases = [{{ input = {BAND}, optimum = 4 }}]\nk = [1, 2]", "must set its own k"),
        (f"cases = [{{ input = {BAND}, k = 1, theta = 5, max_left = 2 }}]", "max_left is 2"),
        (f'inputs = [{BAND}]\nk = [1]\npipelines = ["mdpb"]', "mdpb"),
        (f'inputs = [{BAND}]\nk = [1]\npipelines = ["no.toml"]', "no.toml"),
        (f'inputs = [{BAND}]\nk = [1]\npipelines = ["auto", "auto"]', "Two pipelines"),
        (f'inputs = [{BAND}]\nk = [1]\npipelines = [{{ preset = "auto" }}]', "name"),
        (f'inputs = [{BAND}]\nk = [1]\npipelines = [{{ name = "x", bounds = ["y"] }}]', "'y'"),
        (f"inputs = [{BAND}]\nk = [1]\nrepeats = 0", "repeats"),
        (f'inputs = [{BAND}]\nk = [1]\n[run]\ncheckpoint = "x"', "belongs to one solve"),
    ],
)
def test_a_bad_suite_is_refused_before_any_run(cli, grid, message):
    Path("bad.toml").write_text(f"[grid]\n{grid}")
    code, out, err = cli("compare", "--config", "bad.toml", "--output", "table.csv")
    assert (code, out, list(Path().glob("table*"))) == (2, "", [])
    assert re.search(message, err), err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--output", "table.txt"], "must end in"),
        (["--output", "absent/table.csv"], "Cannot write"),
        (["--plot", "plot.csv"], "must end in"),
        (["--output", "mine.csv"], "is not a suite's file of runs"),
        (["graph.csv", "--output", "graph.csv"], "would overwrite an input"),
        (["--only", "("], "not a regular expression"),
        (["--only", "k=9"], "No case matches"),
    ],
)
def test_bad_flags_are_refused_before_any_run(cli, flags, message):
    for name in ("mine.runs.jsonl", "graph.csv"):
        Path(name).write_text("a,b\n")
    code, out, err = cli("compare", "--config", "suite.toml", *flags)
    assert (code, out) == (2, "") and message in err
    assert Path("mine.runs.jsonl").read_text() == Path("graph.csv").read_text() == "a,b\n"
