"""The command as a real process: stopped, killed, and short of disk."""

import random
import signal
import time

import pytest

from mdbkit.io.saved.checkpoint_format import read
from tests.long_runs import (
    ENDLESS,
    LONG,
    QUICK,
    command,
    graph,
    optimum,
    saved_nodes,
    solve,
    wait_until,
)

SIGNALS = [(signal.SIGINT, 130, "interrupt"), (signal.SIGTERM, 143, "terminated")]
STUCK = """
import pathlib
import numpy as np
from mdbkit.sdk import Words, fresh, heuristic, kernel

@kernel
def spin(cell: Words) -> None:
    while not fresh(cell):
        pass

@heuristic("stuck")
def stuck(stage):
    yield {block}
    pathlib.Path("stuck").touch()
    stage.parallel(lambda *_: spin(np.zeros(1, np.int64)))
"""


def stuck_command(folder, *flags):
    """A run that finds the optimum and then enters a kernel that never returns."""
    block = tuple(ids.tolist() for ids in solve(QUICK).blocks[0].ids)
    (folder / "stuck.py").write_text(STUCK.format(block=block))
    flags = ("--plugin", "stuck.py", "--threads", 2, *flags)
    return command(folder, QUICK, *flags, heuristics=["stuck"])


@pytest.mark.parametrize(("number", "code", "reason"), SIGNALS)
def test_a_signal_prints_and_saves_the_best_block(processes, tmp_path, number, code, reason):
    path = tmp_path / "run.checkpoint"
    flags = ("--checkpoint", path, "--checkpoint-interval", 0.05)
    process = processes.start(command(tmp_path, ENDLESS, *flags))
    wait_until(lambda: path.exists() and read(path).searches[0].blocks, process)
    process.popen.send_signal(number)
    status, result = process.finish()
    assert (status, result["status"], result["stop_reason"]) == (code, "feasible", reason)
    present = sum(
        graph(ENDLESS).has_edge(u - 1, v - 1) for u in result["left"] for v in result["right"]
    )
    assert 0 < present == result["edges"] < result["upper_bound"]
    (search,) = read(path).searches
    assert [vertex + 1 for vertex in search.blocks[0][0]] == result["left"]
    assert search.rounds[0].begun.units


@pytest.mark.parametrize(("number", "code", "reason"), SIGNALS)
def test_a_signal_ends_a_run_that_is_stuck_in_a_kernel(processes, tmp_path, number, code, reason):
    process = processes.start(stuck_command(tmp_path))
    wait_until((tmp_path / "stuck").exists, process)
    process.popen.send_signal(number)
    status, result = process.finish()
    assert (status, result["stop_reason"], result["edges"]) == (code, reason, optimum(QUICK))
    assert result["status"] == "feasible"


def test_a_stuck_run_is_still_saved(processes, tmp_path):
    path = tmp_path / "run.checkpoint"
    flags = ("--checkpoint", path, "--checkpoint-interval", 0.05)
    process = processes.start(stuck_command(tmp_path, *flags))
    wait_until(lambda: path.exists() and read(path).searches[0].blocks, process)
    assert read(path).searches[0].rounds is None


def test_ctrl_c_during_the_first_compilation(processes, tmp_path):
    empty = tmp_path / "cache"
    empty.mkdir()
    process = processes.start(
        command(tmp_path, ENDLESS), MDBKIT_CACHE_DIR=str(empty), TMPDIR=str(empty)
    )
    wait_until(lambda: "compiling" in process.errors, process)
    process.popen.send_signal(signal.SIGINT)
    status, result = process.finish()
    assert (status, result["status"], result["stop_reason"]) == (130, "unknown", "interrupt")


@pytest.mark.parametrize("seconds", [0, 0.001, 0.01, 0.05])
def test_a_time_limit_gives_a_true_upper_bound(seconds):
    result = solve(60, time_limit=seconds)
    assert result.stop_reason == "time_limit"
    assert result.status == ("feasible" if result.blocks else "unknown")
    assert result.edges <= optimum(60) <= result.upper_bound


@pytest.mark.slow
def test_killed_twenty_times(processes, tmp_path):
    path, rng = tmp_path / "run.checkpoint", random.Random(0)
    arguments = command(tmp_path, LONG, "--checkpoint", path, "--checkpoint-interval", 0.01)
    kills = 0
    while kills < 20:
        before = saved_nodes(path)
        process = processes.start([*arguments, "--threads", rng.randint(1, 3)])
        wait_until(lambda before=before: saved_nodes(path) != before, process)
        time.sleep(rng.uniform(0, 0.03))
        process.kill()
        assert saved_nodes(path) > before
        assert before == 0 or f"after {before:,} nodes" in process.errors
        assert "starts again" not in process.errors
        if not read(path).searches[0].rounds:  # On a fast machine the search may win the race.
            assert solve(LONG, checkpoint=path).edges == optimum(LONG)
            path.unlink()
        else:
            kills += 1
    before = saved_nodes(path)
    status, result = processes.start(arguments).finish()
    assert (status, result["status"], result["edges"]) == (0, "optimal", optimum(LONG))
    assert result["stats"]["nodes"] >= before


def test_a_full_disk_keeps_the_checkpoint_and_the_run(processes, tmp_path):
    """A limit on the size of files makes every write fail part-way, as a full disk does."""
    resource = pytest.importorskip("resource")
    if not hasattr(resource, "prlimit"):
        pytest.skip("this system cannot set another process's limits")
    path = tmp_path / "run.checkpoint"
    process = processes.start(
        command(tmp_path, ENDLESS, "--checkpoint", path, "--checkpoint-interval", 0.02)
    )
    wait_until(lambda: saved_nodes(path), process)
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE, (200, usual[1]))
    wait_until(lambda: f"Cannot write {path}" in process.errors, process)
    kept = saved_nodes(path)
    assert kept > 0

    resource.prlimit(process.popen.pid, resource.RLIMIT_FSIZE, usual)
    wait_until(lambda: "being saved again" in process.errors, process)
    assert saved_nodes(path) > kept
    process.popen.terminate()
    status, result = process.finish()
    assert (status, result["status"]) == (143, "feasible")
    assert process.errors.count("Cannot write") == 1
    assert not list(tmp_path.glob("*.tmp"))
