import textwrap
from pathlib import Path

import pytest

from mdbkit.cli.main import main

SUITE = """
[limits]
threads = 1

[grid]
pipelines = [{ name = "cold", preset = "mdbp", improvers = [], provers = [] }]
inputs = [{ generator = "uniform", left = 12, right = 12, density = 0.6, seed = 1 }]
k = [0, 1]
"""


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_suite(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("suite.toml").write_text(SUITE)


@pytest.fixture
def cli(capsys):
    """Runs a command. Gives its exit code, standard output and standard error."""
    return lambda *words: (main([str(word) for word in words]), *capsys.readouterr())


@pytest.fixture
def plugin():
    """Writes a graph reduction in plain Python, which needs no compiling, and gives its file."""

    def write(body="pass", name="mine"):
        head = "import os, signal, time\nimport numpy as np\nfrom mdbkit.sdk import *\n"
        head += f"@graph_reduction({name!r})\ndef rule(stage):\n"
        Path(f"{name}.py").write_text(head + textwrap.indent(textwrap.dedent(body), "    "))
        return f"{name}.py"

    return write
