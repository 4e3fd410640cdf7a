"""The tutorial's files and commands, the example package, and the reference's coverage."""

import dataclasses
import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from mdbkit import sdk
from mdbkit.verify.conformance import check as runner

ROOT = Path(__file__).resolve().parents[3]
PAGES = ("plugins.md", "plugin-packages.md")
TUTORIAL = "".join((ROOT / "docs" / name).read_text("utf-8") for name in PAGES)


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", TUTORIAL, re.S | re.M)


def commands(block):
    return [shlex.split(line)[1:] for line in block.splitlines()]


@pytest.mark.slow
def test_the_tutorial(cli, python, install, monkeypatch, tmp_path):
    monkeypatch.setitem(runner.CASES, "node", 500)
    Path("my_bound.py").write_text(blocks("python")[0])
    *unpackaged, packaged = blocks("sh")
    for arguments in (arguments for block in unpackaged for arguments in commands(block)):
        fewer = ["--only", "seed=1 k=1"] if "starter" in arguments else []
        assert cli(*arguments, *fewer).code == 0, arguments
    assert Path("profile.png").read_bytes().startswith(b"\x89PNG")
    assert Path("table.csv").read_text().count('"mdbp without my-bound","optimal"') == 4
    namespace = {}
    for block in blocks("python"):
        exec(block, namespace)
    namespace["test_my_bound"]()

    project, config = blocks("toml")
    Path("run.toml").write_text(config)
    site = install("my-bound", tomllib.loads(project)["project"]["entry-points"]["mdbkit"])
    for arguments in commands(packaged):
        run = python("-m", "mdbkit", *arguments, site=[site, tmp_path])
        assert run.code == 0 and "my-bound" in run.out, run.err


def test_the_tutorials_mistake_prints_what_it_shows(cli):
    Path("my_bound.py").write_text(blocks("python")[0].replace(" - node.size(COLS)", ""))
    run = cli("check", "my-bound", "--plugin", "my_bound.py")
    assert run.code == 1
    fixed = re.compile(r"^(?:The bound.*|Expected: a bound|Happened: it returned|Replay.*)", re.M)
    assert fixed.findall(run.out) == fixed.findall(blocks("text")[1]) != []


@pytest.mark.slow
def test_the_example_package_through_its_entry_point(python, install, graph_file):
    example = ROOT / "examples/plugin"
    project = tomllib.loads((example / "pyproject.toml").read_text())["project"]
    site = [install(project["name"], project["entry-points"]["mdbkit"]), example / "src"]
    script = """
import json, sys, mdbkit
from mdbkit.verify import check_plugin
reports = [check_plugin(f"demo-{name}", cases=400) for name in ("staircase", "forced", "weakest")]
runs = [mdbkit.solve(sys.argv[1], k=2, preset=preset) for preset in ("demo", "auto")]
print(json.dumps([[r.passed and r.exercised for r in reports], *(r.to_dict() for r in runs)]))
"""
    passed, demo, auto = json.loads(python("-c", script, graph_file, site=site).out)
    assert passed == [True] * 3
    assert (demo["status"], demo["edges"]) == ("optimal", auto["edges"])
    stats = demo["stats"]["plugins"]
    assert stats["demo-staircase"]["pruned"] and stats["demo-forced"]["removed"]


@pytest.mark.parametrize("owner", [sdk, sdk.Node, sdk.Subproblem, sdk.SparseGraph, sdk.Stage])
def test_the_reference_names_the_whole_sdk(owner):
    text = (ROOT / "docs/plugin-reference.md").read_text("utf-8")
    names = set(sdk.__all__ if owner is sdk else vars(owner)) - {"native", "layout"}
    if dataclasses.is_dataclass(owner):
        names |= {field.name for field in dataclasses.fields(owner)}
    assert {n for n in names if n[0] != "_" and not re.search(rf"`{n}\b", text)} == set()
