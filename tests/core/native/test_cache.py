"""Whatever is edited, redefined or restarted, compiled code does what Python would do."""

import os
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.core.native import digest, store
from mdbkit.core.native.kernel import _UNSHARED
from mdbkit.core.search import node
from tests.core.native import sessions
from tests.core.native.sessions import SHOW

forking = pytest.mark.skipif(not hasattr(os, "fork"), reason="the sessions are forked")


def agree(all_sessions, folder):
    plain = sessions.run(all_sessions, folder, jit=False)
    assert sessions.run(all_sessions, folder, jit=True) == plain
    return plain


@forking
def test_random_sessions_behave_as_with_the_jit_off(tmp_path):
    seen = agree(sessions.sessions(seed=3, count=2, steps=3), tmp_path)
    assert len({*map(tuple, seen)}) > 2


@forking
def test_every_kind_of_change_is_seen_at_once_and_after_a_restart(tmp_path):
    def session(values):
        cells = [sessions.opening(), "second = lambda x: 0"]
        for at, (reading, change) in enumerate(sessions.READINGS.items()):
            leaf = sessions.LEAVES[at % len(sessions.LEAVES)].format(reading).replace("$", "0")
            cells += [leaf, "@kernel\ndef first(x: int) -> int:\n    return leaf(x)"]
            cells += [cell for value in values for cell in (change.replace("$", value), SHOW)]
        return cells

    seen = agree([session("01"), session("1")], tmp_path)
    assert all(seen[at] != seen[at + 1] for at in range(0, 2 * len(sessions.READINGS), 2))


@forking
def test_two_stored_versions_of_a_helper_do_not_share_a_symbol(tmp_path):
    def version(value):
        cells = ["leaf = helper(lambda x: 0)", sessions.MIDDLE, sessions.KERNEL.format("first", 0)]
        return [*(cell.replace("$", value) for cell in cells), "second = lambda x: 0", SHOW]

    start = [sessions.opening()]
    both = start + version("1") + version("2")
    one, two, *again = agree([start + version("1"), start + version("2"), both], tmp_path)
    assert again == [one, two] and one != two


@forking
def test_an_extension_that_the_code_does_not_name_is_not_stored(tmp_path):
    extend = (
        "slack = numba.njit(lambda: SLACK)\n"
        "numba.extending.overload_method(numba.types.Integer, 'more')"
        "(lambda x: lambda x: x + slack())\n"
        "leaf = helper(lambda x: x.more())\nsecond = lambda x: 0\n"
        "@kernel\ndef first(x: int) -> int:\n    return leaf(x)"
    )
    start = [sessions.opening(), extend]
    cells = [[*start, SHOW, "SLACK = 1", SHOW], [*start, "SLACK = 2", SHOW]]
    assert sessions.run(cells, tmp_path, jit=True) == [[11, 0], [12, 0], [13, 0]]


NOTEBOOK = """
import enum, numpy as np, mdbkit
from mdbkit.sdk import COLS, ROWS, bound, helper
GRAPH = np.random.default_rng(1).random((12, 12)) < 0.5
PIPELINE = dict(heuristics=[], schedule="single", graph_reductions=[], decomposition="whole",
                bounds=["mine"], node_reductions=[], branchings=["binary"])
Mode = enum.Enum("Mode", "FAST EXACT")
def edges():
    return mdbkit.solve(GRAPH, k=1, theta=2, plugins=[mine], pipeline=PIPELINE, threads=1).edges
"""
SHAVE = "@helper\ndef shave(edges):\n    return edges - {}"
MINE = (
    '@bound("mine")\ndef mine(node):\n    return shave(node.max_size(ROWS) * node.max_size(COLS))'
)


@pytest.mark.usefixtures("_compiled")
def test_a_sound_plugin_gives_the_optimum_in_a_real_ipython_kernel(tmp_path, monkeypatch):
    manager = pytest.importorskip("jupyter_client.manager")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    kernel, client = manager.start_new_kernel(cwd=str(tmp_path), startup_timeout=120)

    def edges(*cells):
        for cell in cells:
            reply = client.execute_interactive(cell, timeout=300)["content"]
            assert reply["status"] == "ok", reply
        reply = client.execute_interactive("", user_expressions={"it": "edges()"}, timeout=300)
        return int(reply["content"]["user_expressions"]["it"]["data"]["text/plain"])

    graph = np.random.default_rng(1).random((12, 12)) < 0.5
    truth = mdbkit.solve(graph, k=1, theta=2).edges
    try:
        assert edges(NOTEBOOK, "SLACK = 99", SHAVE.format("SLACK"), MINE) < truth
        assert edges("SLACK = 0") == truth
        assert edges("MODE = Mode.FAST", SHAVE.format("99 * (MODE == Mode.FAST)")) < truth
        assert edges("MODE = Mode.EXACT", MINE) == truth
        kernel.restart_kernel(now=True)
        client.wait_for_ready(120)
        assert edges(NOTEBOOK, "SLACK = 0", SHAVE.format("SLACK"), MINE) == truth
    finally:
        client.stop_channels()
        kernel.shutdown_kernel(now=True)


SCRIPT = """
import logging
from mdbkit.sdk import kernel
from other import step
logging.basicConfig(level="INFO")

@kernel
def run(value: int) -> int:
    return step(value)

print(run(10))
"""


@pytest.fixture
def run_kernel(tmp_path):
    """Runs a kernel whose helper is in another file. Gives its value, and whether it compiled."""

    def run(step, cache="cache"):
        helper = f"from mdbkit.sdk import helper\n@helper\ndef step(x):\n    return x + {step}\n"
        (tmp_path / "other.py").write_text(helper)
        (tmp_path / "script.py").write_text(SCRIPT)
        folders = {"MDBKIT_CACHE_DIR": str(tmp_path / cache), "TMPDIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, "-B", tmp_path / "script.py"],
            env=os.environ | folders,
            capture_output=True,
            text=True,
            check=True,
        )
        return int(done.stdout), "compiling" in done.stderr

    return run


def test_the_cache_sees_an_edit_in_another_file_and_survives_damage(run_kernel, tmp_path):
    assert [run_kernel(1), run_kernel(1), run_kernel(2)] == [(11, True), (11, False), (12, True)]
    for path in (tmp_path / "cache").iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert run_kernel(2) == (12, True)


def test_an_unwritable_cache_falls_back_to_the_temporary_folder(run_kernel):
    unwritable = "script.py/cache"
    assert [run_kernel(1, unwritable), run_kernel(1, unwritable)] == [(11, True), (11, False)]


@sdk.kernel
def seven() -> int:
    return 7


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Machine code to store, and an empty cache."""
    monkeypatch.setattr(store, "folders", lambda: [tmp_path])
    fresh = sdk.kernel(seven.function)
    version = fresh._new_version()
    fresh._compile(version)
    for path in tmp_path.iterdir():
        path.unlink()
    return version.compiled


def test_a_file_of_the_first_release_or_of_another_key_is_not_loaded(compiled, tmp_path):
    store.save("a" * 32, compiled)
    (path,) = tmp_path.iterdir()
    assert store.load("a" * 32)
    path.with_stem("b" * 32).write_bytes(path.read_bytes())
    path.rename(path.with_suffix(".kernel"))
    assert store.load("a" * 32) is None and store.load("b" * 32) is None


@pytest.mark.parametrize(("umask", "folder", "file"), [(0, 0o755, 0o644), (0o077, 0o700, 0o600)])
def test_the_umask_says_whether_others_can_read_a_chosen_cache(
    umask, folder, file, compiled, tmp_path, monkeypatch
):
    chosen = tmp_path / "shared"
    monkeypatch.setenv("MDBKIT_CACHE_DIR", str(chosen))
    monkeypatch.setattr(store, "folders", lambda: [chosen])
    before = os.umask(umask)
    try:
        store.save("a" * 32, compiled)
    finally:
        os.umask(before)
    assert [x.stat().st_mode & 0o777 for x in (chosen, *chosen.iterdir())] == [folder, file]


def test_a_read_only_cache_is_read(compiled, tmp_path):
    store.save("a" * 32, compiled)
    (path,) = tmp_path.iterdir()
    path.chmod(0o444)
    tmp_path.chmod(0o555)
    try:
        assert store.load("a" * 32)
    finally:
        tmp_path.chmod(0o755)


def test_a_file_that_others_may_change_or_that_is_no_plain_file_is_not_loaded(
    compiled, tmp_path, caplog
):
    store.save("a" * 32, compiled)
    (path,) = tmp_path.iterdir()
    for mode in (0o664, 0o646):
        path.chmod(mode)
        assert store.load("a" * 32) is None
    assert caplog.text.count("are ignored") == 1
    path.chmod(0o644)
    path.symlink_to(path.rename(tmp_path / "elsewhere"))
    assert store.load("a" * 32) is None
    path.unlink()
    os.mkfifo(path)
    assert store.load("a" * 32) is None


@pytest.mark.parametrize(
    ("file_owner", "is_chosen", "is_trusted"),
    [(0, False, True), (7, False, True), (8, False, False), (8, True, True), (9, True, False)],
)
def test_user_7_trusts_the_owner_8_of_a_folder_only_by_naming_it(
    file_owner, is_chosen, is_trusted, monkeypatch
):
    folder = SimpleNamespace(stat=lambda: SimpleNamespace(st_uid=8))
    monkeypatch.setattr(store, "_user", lambda: 7)
    monkeypatch.setattr(store, "_chosen", lambda: folder if is_chosen else None)
    file = SimpleNamespace(st_uid=file_owner, st_mode=0o100644)
    assert store._is_trusted(file, folder) == is_trusted


def test_the_cache_keeps_what_was_used_last_within_its_limit(compiled, tmp_path, monkeypatch):
    (tmp_path / "notes.kernel").write_bytes(bytes(10**5))
    (tmp_path / f"{'0' * 32}.kernel").write_bytes(bytes(100))
    store.save("a" * 32, compiled)
    store.save("b" * 32, compiled)
    for age, path in enumerate(sorted(tmp_path.iterdir(), reverse=True)):
        os.utime(path, (time.time() - 100 - age,) * 2)
    size = next(tmp_path.glob("a*")).stat().st_size
    monkeypatch.setattr(store, "_limit", lambda: 2.5 * size)
    assert store.load("a" * 32)
    store.save("c" * 32, compiled)
    assert sorted(path.name[0] for path in tmp_path.iterdir()) == ["a", "c", "n"]


@pytest.mark.parametrize(("text", "megabytes"), [("0.5", 0.5), ("lots", 256), ("-1", 256)])
def test_the_limit_can_be_set(text, megabytes, monkeypatch, caplog):
    monkeypatch.setenv("MDBKIT_CACHE_MB", text)
    assert store._limit.__wrapped__() == megabytes * 2**20
    assert ("MDBKIT_CACHE_MB must" in caplog.text) == (megabytes == 256)


def test_a_rebound_constant_of_the_engine_is_noticed(monkeypatch):
    digest.digest(node.Node)
    assert digest.is_intact()
    monkeypatch.setattr(node, "REST", -2)
    assert not digest.is_intact()


@pytest.mark.usefixtures("_compiled")
def test_every_built_in_kernel_can_be_stored():
    for preset in ("auto", "mdbp"):
        mdbkit.solve([(1, 2)], k=0, preset=preset)
    modules = [version.snapshot.function.__module__ for version in _UNSHARED]
    assert [name for name in modules if name.startswith("mdbkit.")] == []
