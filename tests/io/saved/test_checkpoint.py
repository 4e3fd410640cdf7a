import base64
import errno
import hashlib
import json
import os
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.cli.main import main
from mdbkit.io.saved.checkpoint_format import read
from tests.long_runs import (
    ENDLESS,
    QUICK,
    WEAK,
    command,
    graph,
    optimum,
    saved_nodes,
    solve,
    stop_once,
)

DATA = Path(__file__).with_name("data")
FIXTURE_OPTIMUM = 55


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


def rewrite(path, change):
    """Change a checkpoint's JSON, and give it the right checksum."""
    data = json.loads(path.read_bytes().partition(b"\n")[2])
    change(data)
    body = json.dumps(data).encode()
    path.write_bytes(b"mdbkit-checkpoint 1 %s\n" % hashlib.sha256(body).hexdigest().encode() + body)


@pytest.fixture
def half_done(path):
    """The version-1 fixture: stopped inside a subproblem, before the optimum was found."""
    shutil.copy(DATA / "version-1.checkpoint", path)
    return path


def resume(path, **settings):
    settings = {"k": 2, "pipeline": WEAK, "checkpoint": path, "threads": 1, **settings}
    return mdbkit.solve(settings.pop("graph", DATA / "version-1.mtx"), **settings)


def refused(path, cause, **settings):
    before = path.read_bytes()
    with pytest.raises(mdbkit.InputError, match=cause):
        resume(path, **settings)
    assert path.read_bytes() == before


def test_version_1_opens(path):
    shutil.copy(DATA / "version-1.checkpoint", path)
    kept = resume(path, time_limit=0)
    assert (kept.status, kept.stats["nodes"]) == ("feasible", saved_nodes(path))
    assert 0 < kept.edges < FIXTURE_OPTIMUM <= kept.upper_bound
    result = resume(path)
    assert (result.status, result.edges) == ("optimal", FIXTURE_OPTIMUM)


def test_version_1_units_still_mean_the_same(half_done, caplog):
    before, whole = saved_nodes(half_done), resume(None)
    result = resume(half_done)
    assert "starts again" not in caplog.text
    assert (result.status, result.edges) == ("optimal", FIXTURE_OPTIMUM)
    assert 0 < result.stats["nodes"] - before < whole.stats["nodes"]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"pipeline": {**WEAK, "decomposition": "whole"}},
        {"pipeline": {**WEAK, "schedule": "progressive"}},
        {"top": 12},
        {"top": 4, "disjoint": True},
    ],
    ids=["best", "one subproblem", "many rounds", "top", "disjoint"],
)
def test_short_runs_add_up_to_the_whole(path, settings):
    # Ties could send two disjoint runs different ways, unless both search in the same order.
    threads = [1] if "disjoint" in settings else [1, 3, 2]
    whole, nodes, limit = solve(30, threads=1, **settings), [], 0.004
    while True:
        count = threads[len(nodes) % len(threads)]
        result = solve(30, checkpoint=path, time_limit=limit, threads=count, **settings)
        nodes.append(saved_nodes(path))
        if result.stop_reason == "completed":
            break
        assert result.edges <= whole.edges <= result.upper_bound
        limit *= 1.2
    assert result.status == "optimal"
    assert [block.edges for block in result.blocks] == [block.edges for block in whole.blocks]
    assert len(nodes) > 1
    assert nodes == sorted(nodes)
    assert result.stats["nodes"] == nodes[-1]


@pytest.mark.parametrize("settings", [{}, {"top": 3}, {"disjoint": True}, {"theta": 20}])
def test_a_finished_run_answers_without_searching(path, settings):
    first = solve(16, checkpoint=path, **settings)
    written = path.stat().st_ino, path.read_bytes()
    again = solve(16, checkpoint=path, time_limit=0, **settings)
    assert (again.status, again.stop_reason) == (first.status, "completed")
    assert [(b.left, b.right) for b in again.blocks] == [(b.left, b.right) for b in first.blocks]
    assert again.stats["nodes"] == first.stats["nodes"]
    assert again.stats["plugins"] == first.stats["plugins"]
    assert (path.stat().st_ino, path.read_bytes()) == written


def test_an_error_in_the_callback_saves_the_run(path):
    with pytest.raises(ZeroDivisionError):
        solve(ENDLESS, checkpoint=path, progress=lambda progress: progress.edges and 1 / 0)
    assert read(path).searches[0].blocks


def test_a_failed_last_save_keeps_the_answer_and_the_old_file(half_done, monkeypatch, caplog):
    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = half_done.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    result = resume(half_done, checkpoint_interval=0.01)
    assert (result.status, result.edges) == ("optimal", FIXTURE_OPTIMUM)
    assert "No space left on device" in caplog.text
    assert half_done.read_bytes() == before
    assert list(half_done.parent.iterdir()) == [half_done]


@pytest.mark.parametrize("name", ["absent/run.checkpoint", "."])
def test_an_unwritable_path_is_refused_before_the_search(tmp_path, name):
    with pytest.raises(mdbkit.InputError, match="Cannot write"):
        solve(ENDLESS, checkpoint=tmp_path / name, progress=stop_once(bool))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "is empty"),
        (lambda data: b"left,right\n1,2\n", "not an mdbkit checkpoint"),
        (lambda data: data[:30], "first line is damaged"),
        (lambda data: data[:-9], "checksum"),
        (lambda data: data.replace(b'"index":0', b'"index":1'), "checksum"),
        (lambda data: data.replace(b"checkpoint 1", b"checkpoint 9"), "has version 9"),
    ],
)
def test_a_damaged_file_is_refused(half_done, damage, cause):
    half_done.write_bytes(damage(half_done.read_bytes()))
    refused(half_done, cause)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"graph": graph(QUICK)}, "another graph"),
        ({"k": 1, "theta": 3}, "another problem: it has k = 2, and this run 1"),
        ({"max_left": 9}, "another problem: it has max_left"),
        ({"require_right": 1}, "another problem: it has required_right"),
        ({"top": 2}, "another problem: it has top"),
        ({"disjoint": True}, "another problem: it has disjoint"),
        ({"pipeline": {**WEAK, "bounds": ["edge"]}}, "another pipeline: it has bounds"),
        ({"pipeline": None, "preset": "mdbb"}, "another pipeline"),
    ],
)
def test_another_run_is_refused(half_done, settings, cause):
    refused(half_done, cause, **settings)


def first_item(text, kind, value):
    array = np.frombuffer(base64.b64decode(text), kind).copy()
    array[0] = array[1] if value is None else value
    return base64.b64encode(array.tobytes()).decode()


def set_first(pair, kind, value):
    pair[0] = first_item(pair[0], kind, value)


FORGERIES = {
    "vertex too high": lambda search, node: set_first(node["vertices"], "<i4", 30),
    "vertex negative": lambda search, node: set_first(node["vertices"], "<i4", -1),
    "vertex twice": lambda search, node: set_first(node["vertices"], "<i4", None),
    "role": lambda search, node: set_first(node["roles"], "u1", 3),
    "roles short": lambda search, node: node.update(roles=["AA==", "AA=="]),
    "not base 64": lambda search, node: node.update(moves="?"),
    "half a number": lambda search, node: node.update(moves="AAAA"),
    "move": lambda search, node: node.update(moves=first_item(node["moves"], "<i8", 4000)),
    "rest first": lambda search, node: node.update(moves=first_item(node["moves"], "<i8", -1)),
    "pending": lambda search, node: node.update(pending=[0, 3]),
    "minimum": lambda search, node: node.update(min_size=[0, 0]),
    "roots": lambda search, node: search["open"]["units"][-1].update(count=31),
    "step": lambda search, node: search["open"]["units"][-1].update(step=0),
    "round": lambda search, node: search.update(index=1),
    "row side": lambda search, node: search["rounds"][0].update(row_side=2),
    "block vertex": lambda search, node: search["blocks"][0][0].append(2**31 - 1),
    "block": lambda search, node: search.update(blocks=[[[*range(20)], [*range(20)]]]),
    "best": lambda search, node: search["open"].update(best=500),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_wrong_numbers_under_a_right_checksum_are_refused(half_done, name):
    def forge(data):
        (search,) = data["searches"]
        FORGERIES[name](search, search["open"]["units"][0])

    rewrite(half_done, forge)
    refused(half_done, "is damaged")


CHANGES = {
    "search engine has changed": lambda data: data.update(engine=0),
    "'ordering' has changed": lambda data: data["plugins"][2].update(revision=99),
    "'ordering' has": lambda data: data["plugins"][2].update(options='{"ascending": false}'),
    "'edge' has changed": lambda data: data["plugins"][4].update(revision=0),
    "too little of plugin 'core'": lambda data: data["plugins"][1].update(release="other 1.0"),
    "package of plugin 'core'": lambda data: data["plugins"][1].update(release="", revision=0),
    "pipeline has changed": lambda data: data["pipeline"].update(bounds=["withdrawn"]),
    "open round's graph": lambda data: data["searches"][0]["open"].update(digest="0"),
}


@pytest.mark.parametrize("warning", CHANGES)
def test_work_of_other_code_is_not_trusted(half_done, warning, caplog):
    def change(data):
        data["searches"][0]["open"]["units"] = []  # Trusted, this would be a false optimum.
        CHANGES[warning](data)
        if warning == "pipeline has changed":
            data["plugins"][3]["name"] = "withdrawn"
            data["request"]["pipeline"].update(improvers=[], provers=[])  # As WEAK asks.

    kept = resume(shutil.copy(half_done, half_done.with_name("copy")), time_limit=0).edges
    rewrite(half_done, change)
    assert resume(half_done, time_limit=0).edges == kept
    result = resume(half_done)
    assert warning in caplog.text
    assert (result.status, result.edges) == ("optimal", FIXTURE_OPTIMUM)


@pytest.mark.parametrize("change", [{"release": "mdbkit 0.0.1"}, {"python": "old", "bytecode": ""}])
def test_the_same_revision_in_another_release_resumes(half_done, change, caplog):
    rewrite(half_done, lambda data: [item.update(change) for item in data["plugins"]])
    assert resume(half_done).edges == FIXTURE_OPTIMUM
    assert "starts again" not in caplog.text


def test_a_changed_preset_resumes_with_the_stored_pipeline(half_done, caplog):
    request = {"preset": "auto", "pipeline": {}, "plugins": []}
    rewrite(half_done, lambda data: data.update(request=request))
    for _ in range(2):
        result = resume(half_done, pipeline=None)
        assert (result.status, result.edges) == ("optimal", FIXTURE_OPTIMUM)
        newer = {"improvers": ["annealing"], "provers": ["bicliques", "probes"]}
        assert result.config.pipeline == sdk.PipelineConfig.parse({**WEAK, **newer})
    assert "starts again" not in caplog.text


@pytest.mark.parametrize("settings", [{}, {"disjoint": True, "top": 3}])
def test_mending_a_plugins_helper_undoes_its_false_proof(path, tmp_path, settings):
    plugin = tmp_path / "cap.py"
    source = (
        "from mdbkit.sdk import bound, helper\n"
        "@helper\ndef most():\n    return {}\n"
        "@bound('cap')\ndef cap(node):\n    return most()\n"
    )
    settings = {"pipeline": {**WEAK, "bounds": ["edge", "cap"]}, "plugins": plugin, **settings}
    plugin.write_text(source.format(10))
    assert solve(QUICK, checkpoint=path, **settings).edges < optimum(QUICK)
    plugin.write_text(source.format(10**6))
    result = solve(QUICK, checkpoint=path, **settings)
    assert (result.status, result.edges) == ("optimal", optimum(QUICK))
    for block in result.blocks:
        assert block.edges == mdbkit.solve(block.graph, k=2).edges


def test_a_heuristic_is_no_part_of_the_proof(path):
    old = sdk.heuristic("guess")(lambda stage: [])
    new = replace(old, function=lambda stage: [([0], [0])])
    pipeline = {**WEAK, "heuristics": ["guess"]}
    for plugin, limit in ((old, None), (new, 0)):
        result = solve(QUICK, checkpoint=path, pipeline=pipeline, plugins=plugin, time_limit=limit)
        assert result.status == "optimal"


def test_the_command_refuses_with_code_2(tmp_path, path, capsys):
    path.write_text("notes\n")
    assert main(command(tmp_path, QUICK, "--checkpoint", path)) == 2
    assert "not an mdbkit checkpoint" in capsys.readouterr().err
    assert main(command(tmp_path, QUICK, "--checkpoint-interval", 5)) == 2
    assert "needs --checkpoint" in capsys.readouterr().err


def test_solve_runs_a_grid(tmp_path, capsys):
    arguments = command(tmp_path, QUICK)
    (tmp_path / "run.toml").write_text("[grid]\nk = [0, 2]\n")
    assert main(arguments) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert [row["k"] for row in rows] == [0, 2]
    assert rows[1]["edges"] == optimum(QUICK)
