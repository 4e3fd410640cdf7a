"""A profile accounts for every plugin, names its sources, and leaves the search as it is."""

import json
import threading
import time

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.cli.main import main
from mdbkit.core.diagnosis import profile as profile_module
from mdbkit.core.diagnosis.profile import ENGINE, Profile
from mdbkit.core.errors import ConfigError
from tests.long_runs import ENDLESS, LONG, QUICK, WEAK, command, graph, solve, wait_until

KEYS = {"engine_seconds", "profile_samples", "found_by", "bound_by"}


def test_time_goes_to_the_innermost_account_and_compiled_time_follows_the_samples(monkeypatch):
    class Clock:
        now, sleep = 0, staticmethod(time.sleep)
        perf_counter = staticmethod(lambda: Clock.now)

    monkeypatch.setattr(profile_module, "time", Clock)
    profile, answers = Profile(True), ["slow", "slow", "slow", "quick"]

    def running():
        return answers.pop() if answers else "later"

    with profile.timing(ENGINE):
        Clock.now += 1
        with profile.timing("heuristic"):
            Clock.now += 2
        with profile.timing(None):
            Clock.now += 100
        with profile.timing(running):
            wait_until(lambda: not answers)
            Clock.now += 8
    times = profile.take()
    del times.samples["later"]
    assert times.divided() == {ENGINE: 1, "heuristic": 2, "slow": 6, "quick": 2}
    assert profile.take().divided() == {ENGINE: 0}
    wait_until(lambda: "mdbkit-profile" not in [thread.name for thread in threading.enumerate()])


def test_a_profile_only_adds_to_the_result():
    plain, timed = (mdbkit.solve(graph(LONG), k=2, threads=1, profile=on) for on in (False, True))
    assert timed.stats.keys() - plain.stats.keys() == KEYS
    assert "Profile" not in str(plain) + plain._repr_html_()
    assert "Profile" in str(timed) and "Profile" in timed._repr_html_()
    assert all(own.pop("seconds") >= 0 for own in timed.stats["plugins"].values())
    assert all(timed.stats[key] == plain.stats[key] for key in ("nodes", "plugins"))


@pytest.mark.parametrize("threads", [1, 3])
def test_compiled_rules_are_sampled(threads):
    stats = solve(ENDLESS, profile=True, threads=threads, time_limit=0.5).stats
    assert stats["profile_samples"] > 0 and stats["engine_seconds"] > 0
    assert sum(stats["plugins"][name]["seconds"] for name in ("vertex", "edge", "binary")) > 0


@pytest.mark.parametrize(
    ("run", "settings"),
    [
        (mdbkit.solve, {"top": 5}),
        (mdbkit.solve, {"top": 2, "disjoint": True}),
        (mdbkit.solve, {"slice_scale": 0.001}),
        (mdbkit.frontier, {}),
    ],
)
def test_every_kind_of_run_has_a_profile(run, settings):
    result = run(graph(QUICK), k=2, threads=2, profile=True, **settings)
    for name, own in result.stats["plugins"].items():
        assert f"\n{name} " in str(result)
        if own["kind"] in ("heuristic", "schedule", "graph_reduction") and own["calls"]:
            assert own["seconds"] > 0, name
    assert result.stats["engine_seconds"] > 0


@sdk.improver("knows")
def knows(_stage):
    yield mdbkit.solve(graph(LONG), k=2).best.ids


@sdk.prover("claims")
def claims(stage):
    yield sdk.Ceiling(500, stage.min_size, stage.max_size)


def test_the_source_of_the_best_block(tmp_path):
    def source(size=QUICK, **settings):
        return solve(size, profile=True, threads=1, **settings).stats.get("found_by")

    assert source(checkpoint=tmp_path / "run") == "the search"
    assert source(checkpoint=tmp_path / "run") == "the checkpoint"
    assert source(warm_start=solve(QUICK)) == "the warm start"
    assert source(theta=20) is None
    assert mdbkit.solve(np.ones((5, 5)), k=0, profile=True).stats["found_by"] == "dives"
    edges = mdbkit.solve(graph(LONG), k=2).edges
    settings = {"pipeline": {**WEAK, "improvers": ["knows"]}, "plugins": [knows], "target": edges}
    assert source(LONG, slice_scale=0.001, **settings) == "knows"


def test_the_source_of_the_upper_bound():
    assert solve(QUICK, profile=True).stats["bound_by"] == "the search"
    assert solve(QUICK, profile=True, time_limit=0).stats["bound_by"] == "the degrees"
    ladder = np.eye(9) + np.eye(9, k=1)  # Its degrees allow a 2 x 2 block, but it has no 2-core.
    assert mdbkit.solve(ladder, k=0, pipeline=WEAK, profile=True).stats["bound_by"] == "core"

    def stop(progress):
        if progress.upper_bound == 500:
            raise KeyboardInterrupt

    pipeline = {**WEAK, "provers": ["claims"]}
    result = solve(ENDLESS, profile=True, pipeline=pipeline, plugins=[claims], progress=stop)
    assert (result.upper_bound, result.stats["bound_by"]) == (500, "claims")


def test_the_flag_prints_a_table_and_the_saved_result_opens(tmp_path, capsys):
    flags = [x for x in command(tmp_path, QUICK, "--output", tmp_path / "r.json") if x != "--json"]
    assert main([*flags, "--profile"]) == 0
    printed = capsys.readouterr().out
    assert "\nthe engine " in printed and "The best block came from the search." in printed
    assert json.loads((tmp_path / "r.json").read_text())["stats"].keys() >= KEYS
    assert main(["verify", str(tmp_path / "graph.mtx"), str(tmp_path / "r.json")]) == 0
    assert main(["frontier", str(tmp_path / "graph.mtx"), "-k", "0", "--profile"]) == 0
    assert "\nthe engine " in capsys.readouterr().out


def test_the_oracle_has_no_profile():
    with pytest.raises(ConfigError, match="no profile"):
        mdbkit.solve(graph(QUICK), k=1, preset="cpsat", profile=True)
