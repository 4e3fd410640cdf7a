"""What the releases named and saved keeps working. Their files lie beside the checkout."""

import inspect
import json
import logging
import re
import shutil
import tomllib
from pkgutil import resolve_name

import pytest

import mdbkit
from mdbkit.cli.main import main
from mdbkit.io import load_result
from mdbkit.io.saved.checkpoint_format import read
from tests.project.surface import lists

CHECKPOINTS = {
    "pics-ut-k3-theta7": ("pics-ut", {"k": 3, "theta": 7}, 1782),
    "sider-k1-top500": ("sider", {"k": 1, "top": 500}, 2_537_706),
    "0.2.1/votes-1987-k5-theta6": ("votes-1987", {"k": 5, "theta": 6}, 1595),
}
"""Each one's graph and problem, and the edges of all the blocks of the answer."""


@pytest.fixture(params=[".", "0.2.1"], ids=["0.1.0", "0.2.1"])
def released(shared, request):
    return shared / "released" / request.param


def printed(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_every_name_argument_and_flag_is_there(released):
    ours = lists.current()
    names = {line.partition("(")[0] for line in ours}
    names |= {f"named {line.split()[1]}" for line in ours if line.count(" ") == 1}

    def is_kept(line):
        match = re.fullmatch(r"(.*)\((\w+)\)(?: at (\d+))?", line)
        if not match:
            return line in names
        path, name, position = match.groups()
        parameters = inspect.signature(resolve_name(path)).parameters
        if position is None:
            return name in parameters
        positions = [p.name for p in parameters.values() if p.kind <= p.POSITIONAL_OR_KEYWORD]
        return positions[int(position) :][:1] == [name]

    assert sorted(line for line in lists.read(released / "surface.txt") if not is_kept(line)) == []


def test_the_config_runs_its_own_pipeline(shared, released, capsys):
    result = printed(capsys, "solve", "--config", released / "auto.toml")
    optimum = load_result(shared / "released" / "marvel.json")["edges"]
    assert (result["status"], result["edges"]) == ("optimal", optimum)
    stored = tomllib.loads((released / "auto.toml").read_text("utf-8"))
    assert stored["pipeline"].items() <= result["config"]["pipeline"].items()


def test_the_result_opens_whole_and_serves_every_use(shared, capsys):
    path, graph = shared / "released" / "marvel.json", shared / "graphs" / "marvel.mtx.gz"
    stored = json.loads(path.read_text("utf-8"))
    assert stored.items() <= load_result(path).items()
    assert printed(capsys, "verify", graph, path)["status"] == "valid"
    again = printed(capsys, "solve", "--config", path)
    assert [b["edges"] for b in again["blocks"]] == [b["edges"] for b in stored["blocks"]]
    assert again["graph"]["fingerprint"] == stored["graph"]["fingerprint"]
    assert mdbkit.solve(graph, k=2, warm_start=path, time_limit=0).edges == stored["edges"]


def test_the_frontier_opens_whole_and_serves_every_use(shared, capsys):
    path = shared / "released" / "0.2.1" / "marvel-frontier.json"
    graph, stored = shared / "graphs" / "marvel.mtx.gz", json.loads(path.read_text("utf-8"))
    assert stored.items() <= load_result(path).items()
    assert printed(capsys, "verify", graph, path)["status"] == "valid"
    again = printed(capsys, "frontier", "--config", path)
    shapes = [
        [(len(b["left"]), len(b["right"]), b["edges"]) for b in x["blocks"]]
        for x in (again, stored)
    ]
    assert (again["status"], shapes[0]) == ("optimal", shapes[1])
    assert mdbkit.solve(graph, 1, 8, warm_start=path, time_limit=0).edges == stored["edges"]


def test_a_checkpoint_keeps_its_block_and_its_proved_bound(shared, tmp_path):
    stored = shared / "released" / "0.2.1" / "youtube-k20-theta10.checkpoint"
    graph, path = shared / "graphs" / "youtube.mtx.gz", shutil.copyfile(stored, tmp_path / "copy")
    result = mdbkit.solve(graph, k=20, theta=10, checkpoint=path, time_limit=0)
    assert result.edges == 270 <= result.upper_bound <= 1014


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_checkpoint_resumes_with_its_blocks_and_open_work(shared, tmp_path, caplog, name):
    graph_name, problem, edges = CHECKPOINTS[name]
    graph = mdbkit.read_graph(shared / "graphs" / f"{graph_name}.mtx.gz")
    path = shutil.copyfile(shared / "released" / f"{name}.checkpoint", tmp_path / "copy")
    (before,) = read(path).searches
    caplog.set_level(logging.INFO, "mdbkit")

    stopped = mdbkit.solve(graph, **problem, checkpoint=path, time_limit=0)
    (after,) = read(path).searches
    assert len(stopped.blocks) == len(before.blocks)
    assert sorted(after.blocks) == sorted(before.blocks)
    assert [(x.round, x.begun) for x in after.rounds] == [(x.round, x.begun) for x in before.rounds]

    result = mdbkit.solve(graph, **problem, checkpoint=path)
    assert (result.status, sum(block.edges for block in result.blocks)) == ("optimal", edges)
    assert f"after {before.nodes:,} nodes" in caplog.text
    assert [record.message for record in caplog.records if record.levelno > logging.INFO] == []
