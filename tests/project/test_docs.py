"""The manual's examples run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from mdbkit import Config
from mdbkit.api import written_out
from mdbkit.core.framework.registry import installed

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ("plugins.md", "plugin-packages.md")  # Their examples have a test of their own.


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def commands(page):
    """The commands that need only what ships in `examples`, or what an earlier one wrote."""
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    foreign = re.compile(r"graph\.mtx|GRAPHS|my_bound|large\.mtx|fuzz|mdbkit check|\\$")
    return [x for x in lines if re.search(r"(^|\| )mdbkit ", x) and not foreign.search(x)]


@pytest.fixture
def run(tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(*command):
        options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "text": True}
        done = subprocess.run(command, capture_output=True, **options)
        assert done.returncode == 0, f"{command[-1]}\n{done.stderr}"
        return done.stdout

    return run


def pages_with(find):
    return pytest.mark.parametrize(
        "page", [p for p in PAGES if p.name not in TUTORIAL and find(p)], ids=lambda page: page.name
    )


@pytest.mark.slow
@pages_with(lambda page: blocks(page, "python"))
def test_the_python_runs(page, run, tmp_path):
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")) + "\nprint('ran')")
    assert run(sys.executable, "page.py").endswith("ran\n")


@pytest.mark.slow
@pages_with(commands)
def test_the_commands_run(page, run):
    assert "".join(run("sh", "-c", line) for line in commands(page))


@pages_with(lambda page: blocks(page, "toml"))
def test_the_config_files_are_valid(page):
    for block in blocks(page, "toml"):
        assert written_out(Config.parse(tomllib.loads(block))).pipeline.decomposition


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_built_in_plugin_has_its_argument():
    text = (ROOT / "docs/algorithms.md").read_text("utf-8")
    entries = [entry for group in ("plugin", "preset") for entry in installed().entries(group)]
    names = [entry.item.name for entry in entries if entry.origin.split()[0] == "mdbkit"]
    assert [name for name in names if f"`{name}`" not in text] == []
