import argparse
import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import mdbkit
from mdbkit.cli import output_options
from mdbkit.cli.input_options import add_input_options, input_settings
from mdbkit.core.config.input_config import InputConfig

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "data").mkdir()
    for name in ("purchases.csv", "grid.toml"):
        shutil.copy(EXAMPLES / name, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_every_reading_option_is_a_flag():
    parser = argparse.ArgumentParser()
    add_input_options(parser)
    assert input_settings(parser.parse_args([])) == InputConfig().model_dump(exclude={"path"})


def test_info_tells_what_was_assumed(cli, tmp_path):
    (tmp_path / "g").write_text("user;item\n\x1b;x\n\x1b;x\nb;x\n")
    code, out, _ = cli("info", tmp_path / "g")
    lines = {" ".join(line.split()) for line in out.splitlines()}
    assert code == 0
    assert {"edges: 2", "repeated pairs: 1 merged", "delimiter: semicolon", "header: yes"} <= lines
    assert "\x1b" not in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--output none/r.json", "does not exist"),
        ("--output r.txt", "must end in .json or .csv"),
        ("--plot r.gif", "must end in .png"),
        ("--output data/../data/purchases.csv", "would overwrite the input"),
        ("--output r.csv --vertex-table r.csv", "would overwrite the file of --output"),
        ("--plot r.png", "needs matplotlib"),
    ],
)
def test_a_bad_output_is_refused_before_the_search(cli, folder, monkeypatch, flags, message):
    monkeypatch.setattr(output_options, "find_spec", lambda name: None)
    code, out, err = cli("solve", "data/purchases.csv", "-k", 2, *flags.split())
    assert (code, out) == (2, "")
    assert message in err


def test_a_failed_file_loses_nothing_else(result_of, tmp_path, capsys):
    args = argparse.Namespace(
        json=True, output=tmp_path / "gone/r.json", vertex_table=tmp_path / "v.json"
    )
    with pytest.raises(mdbkit.InputError, match="gone"):
        output_options.write_outputs(args, result_of([("a", "x")], ("a", "x")))
    assert json.loads(capsys.readouterr().out)["edges"] == 1
    assert len(json.loads(args.vertex_table.read_text())["rows"]) == 2


def test_a_saved_run_can_be_repeated(cli, folder):
    flags = "-k 2 --theta 3 --min-weight 4 --json --output r.json --predicted-links links.csv"
    code, out, _ = cli("solve", "data/purchases.csv", *flags.split())
    first = json.loads(out)
    assert (code, first["edges"], first) == (0, 18, json.loads(Path("r.json").read_text()))
    with open("links.csv") as file:
        assert [[row["left"], row["right"]] for row in csv.DictReader(file)] == first["missing"]
    again = json.loads(cli("solve", "--config", "r.json", "--json")[1])
    assert again | {"stats": None} == first | {"stats": None}


def test_the_grid_solves_every_cell(cli, folder):
    code, out, _ = cli("grid", "data/grid.toml", "--json", "--output", "table.csv")
    rows = json.loads(out)["rows"]
    assert (code, len(rows), len(Path("table.csv").read_text().splitlines())) == (0, 12, 13)
    assert [(row["k"], row["theta"], row["edges"]) for row in rows[:6]] == [
        (0, 3, 12),
        (0, 4, 0),
        (1, 3, 15),
        (1, 4, 15),
        (2, 3, 18),
        (2, 4, 18),
    ]
    assert rows[-1]["input"].endswith("(min_weight=5.0)")
    assert rows[-1]["edges"] < 18


def test_an_interrupt_ends_the_grid_with_the_rows_so_far(cli, folder, monkeypatch, result_of):
    done = result_of([("a", "x")], ("a", "x"))
    answers = [done, replace(done, status="feasible", stop_reason="interrupt"), done]
    monkeypatch.setattr("mdbkit.api.solve", lambda graph, **_: answers.pop(0))
    code, out, _ = cli("grid", "data/grid.toml", "--json")
    assert (code, [row["status"] for row in json.loads(out)["rows"]]) == (
        130,
        ["optimal", "feasible"],
    )


def test_a_bad_input_costs_the_grid_only_its_own_rows(cli, folder):
    Path("run.toml").write_text('[grid]\ninputs = ["bad.csv", "data/purchases.csv"]\nk = [2]\n')
    code, out, err = cli("grid", "run.toml")
    assert (code, out, "bad.csv" in err) == (2, "", True)
    Path("bad.csv").touch()
    code, out, _ = cli("grid", "run.toml", "--json")
    assert (code, [row["status"] for row in json.loads(out)["rows"]]) == (2, ["error", "optimal"])
