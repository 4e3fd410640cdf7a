"""`mdbkit compile`, and the line that shows its progress."""

import os
import subprocess
import sys

import pytest

from mdbkit.cli import progress
from mdbkit.cli.main import main
from mdbkit.core.native import store
from mdbkit.core.native.kernel import Kernel
from tests.long_runs import wait_until

RUNS = """
import logging, mdbkit, numpy as np
logging.basicConfig(level="INFO")
cells = np.random.default_rng(0).random((150, 150))
mdbkit.dropna(np.where(cells[:40, :9] < 0.1, np.nan, 1))
mdbkit.solve(cells < 0.5, 5, time_limit=0.5)
mdbkit.solve([(1, 2)], 0, preset="mdbp")
"""


def test_after_it_a_new_process_compiles_nothing(capsys):
    assert main(["compile", "--preset", "mdbp", "--preset", "cpsat"]) == 0
    assert str(store.folders()[0]) in capsys.readouterr().out
    done = subprocess.run([sys.executable, "-c", RUNS], capture_output=True, text=True, check=True)
    assert "compiling" not in done.stderr


def test_a_cache_that_cannot_be_written_is_an_error(tmp_path, monkeypatch, capsys):
    folders = [tmp_path / os.devnull / "cache", tmp_path]
    monkeypatch.setattr(store, "folders", lambda: folders)
    monkeypatch.setattr(Kernel, "is_ready", lambda _: False)
    assert main(["compile"]) != 0
    assert "cannot be written" in capsys.readouterr().err
    assert len(folders) == 2


@pytest.mark.parametrize("arguments", [["--preset", "nonesuch"], ["--plugin", "nonesuch.py"]])
def test_a_wrong_name_is_an_error(arguments, capsys):
    assert main(["compile", *arguments]) != 0
    assert "nonesuch" in capsys.readouterr().err


def test_the_line_counts_the_kernels_and_is_erased(monkeypatch):
    lines = []
    monkeypatch.setattr(progress, "_rewrite", lines.append)
    monkeypatch.setattr(progress, "_REDRAW_SECONDS", 0.001)
    with progress.compiling_line(lambda: 3, 21):
        wait_until(lambda: lines)
    assert lines[0].endswith("compiling: 3 of 21 kernels") and lines[-1] == ""
