"""The processes that share the compiling."""

import os
import subprocess
import sys
from contextlib import contextmanager

import pytest

from mdbkit.core.config.run_config import Config
from mdbkit.core.framework.pipeline import compose, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.native import background, store, watching
from mdbkit.missing.search.run import KERNELS
from tests.long_runs import wait_until

STUCK = """
import os, time
class Stuck:
    def load(self):
        with open("child.part", "w") as file:
            file.write(str(os.getpid()))
        os.rename("child.part", "child")
        time.sleep(600)
kernel = Stuck()
"""
PARENT = """
import time
from mdbkit.core.native import background
from tests.core.native.test_background import Fake
background.usable_cores = lambda: 2
with background.compiling([Fake("stuck:kernel") for _ in range(4)]):
    time.sleep(600)
"""


class Fake:
    """A kernel that is not in the cache."""

    def __init__(self, recipe):
        self.recipe, self.is_loaded = recipe, False

    def is_ready(self):
        return self.is_loaded

    is_stored = is_ready

    def load(self):
        self.is_loaded = True


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a module whose kernel never finishes compiling. Two cores."""
    (tmp_path / "stuck.py").write_text(STUCK)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(background, "usable_cores", lambda: 2)
    return tmp_path


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it ends after its present kernel")
def test_the_child_ends_when_its_parent_is_killed(folder):
    psutil = pytest.importorskip("psutil")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", PARENT], env=environment) as parent:
        try:
            wait_until((folder / "child").exists)
            child = psutil.Process(int((folder / "child").read_text()))
        finally:
            parent.kill()

    def has_ended():
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(has_ended)


@pytest.mark.parametrize("is_dead", [False, True])
def test_a_stuck_or_dead_child_is_not_waited_for(is_dead, folder):
    kernels = [Fake("stuck:kernel") for _ in range(4)]
    with background.compiling(kernels):
        (child,) = background._children
        if is_dead:
            child.kill()
    assert all(kernel.is_loaded for kernel in kernels)
    assert child.returncode is not None and not background._children


def test_an_error_ends_the_children(folder):
    with pytest.raises(KeyboardInterrupt), background.compiling([Fake("x") for _ in range(4)]):
        (child,) = background._children
        raise KeyboardInterrupt
    assert child.returncode is not None


def shares(monkeypatch, count=12):
    """What each child would be given, of so many kernels."""
    given = []

    def refuse(command, **_):
        given.append(command[4])
        raise OSError

    monkeypatch.setattr(subprocess, "Popen", refuse)
    background.load_all([Fake(str(number)) for number in range(count)])
    return given


@pytest.mark.parametrize(
    ("cores", "count", "expected"),
    [
        (1, 12, []),
        (2, 3, []),
        (2, 4, ["3 2 1"]),
        (64, 13, ["12 9 6 3", "11 8 5 2", "10 7 4 1"]),
    ],
)
def test_children_share_the_list_from_its_back(cores, count, expected, monkeypatch):
    monkeypatch.setattr(background, "usable_cores", lambda: cores)
    assert shares(monkeypatch, count) == expected


@pytest.mark.parametrize(
    ("owner", "name", "value", "starts"),
    [
        (sys, "frozen", False, 1),
        (sys, "frozen", True, 0),
        (sys, "executable", "/bin/uwsgi", 0),
        (sys, "executable", "", 0),
        (store, "writable_folder", lambda: None, 0),
    ],
)
def test_a_child_needs_an_interpreter_and_a_cache(owner, name, value, starts, folder, monkeypatch):
    monkeypatch.setattr(owner, name, value, raising=False)
    assert len(shares(monkeypatch)) == starts


def test_a_child_can_find_every_built_in_kernel():
    for preset in ("auto", "mdbp", "mdcadp"):
        config = Config().updated(preset=preset)
        pipeline = resolve(compose(config, installed()), None, installed())
        for kernel in (*pipeline.built_in_kernels(), *KERNELS):
            assert background._made_by(kernel.recipe) is kernel


def test_a_watcher_can_count_the_kernels(monkeypatch):
    seen = []

    @contextmanager
    def watcher(count_done, total):
        seen.append((count_done(), total))
        yield
        seen.append((count_done(), total))

    monkeypatch.setattr(watching, "watcher", watcher)
    with background.compiling([Fake("x") for _ in range(3)]):
        pass
    assert seen == [(0, 3), (3, 3)]
