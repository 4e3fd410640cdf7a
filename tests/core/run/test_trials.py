"""A run chooses each round's tactic by trials, and no block is lost when it changes."""

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.core.run.tactics import Tactics
from mdbkit.io.saved import checkpoint_format


def band(count, width):
    places = np.arange(count)
    return abs(places[:, None] - places) <= width


def two(stage):
    return 2


@sdk.bound("dear-at-first", tactics=two)
def dear_at_first(node):
    """Makes tactic 1 seem slow, so that even a small round changes to full rows."""
    node.spend(300_000 * (node.tactic == 1))
    return sdk.NO_BOUND


def with_options(**options):
    branchings = [{"name": "full-row", "options": options}, "paired-rows", "rows"]
    return {"pipeline": {"branchings": branchings}}


@pytest.fixture
def restarts(monkeypatch):
    from mdbkit.core.run.record.proof import Proof

    seen, restart = [], Proof.restart
    monkeypatch.setattr(Proof, "restart", lambda *x: seen.append(x[1].round) or restart(*x))
    return seen


def test_a_band_is_searched_by_full_rows(restarts):
    chosen = mdbkit.solve(band(200, 20), 6, 7, threads=1)
    assert restarts
    restarts.clear()
    fixed = mdbkit.solve(band(200, 20), 6, 7, threads=1, config=with_options(tight=0.01))
    assert not restarts, "an option turns the trials off"
    assert (chosen.status, chosen.edges) == (fixed.status, fixed.edges) == ("optimal", 523)
    assert 3 * chosen.stats["nodes"] < fixed.stats["nodes"]


@pytest.mark.parametrize("threads", [1, 2])
def test_changing_the_tactic_loses_no_block(restarts, threads):
    bounds = ["dear-at-first", "row-count", "column-count"]
    pipeline = {"heuristics": [], "bounds": bounds, "improvers": [], "provers": []}
    config = {"pipeline": pipeline, "limits": {"threads": threads}}
    rng = np.random.default_rng(5)
    for _ in range(12):
        graph, k = band(70, 12) & (rng.random((70, 70)) < 0.8), int(rng.integers(1, 4))
        result = mdbkit.solve(graph, k, k + 2, config=config, plugins=[dear_at_first])
        assert result.edges == mdbkit.solve(graph, k, k + 2, preset="mdbp").edges
    assert len(restarts) > 5


def test_a_checkpoint_keeps_the_tactic(tmp_path):
    path, graph = tmp_path / "run.ckpt", band(600, 30)
    mdbkit.solve(graph, 12, 13, threads=1, checkpoint=path, time_limit=0.05)
    for _ in range(200):
        (search,) = checkpoint_format.read(path).searches
        tactics = {x.begun.window.tactic for x in search.rounds or () if x.begun}
        if 2 in tactics:
            break
        mdbkit.solve(graph, 12, 13, threads=1, checkpoint=path, time_limit=0.05)
    assert 2 in tactics
    result = mdbkit.solve(graph, 12, 13, threads=1, checkpoint=path)
    assert (result.status, result.edges) == ("optimal", mdbkit.solve(graph, 12, 13).edges)


def test_a_wrong_number_of_tactics_names_the_plugin():
    none = sdk.bound("no-tactics", tactics=lambda stage: 0)(dear_at_first.function)
    config = {"pipeline": {"heuristics": [], "bounds": ["no-tactics"]}}
    with pytest.raises(mdbkit.PluginError, match=r"'no-tactics'.*offers 0 tactics"):
        mdbkit.solve(band(9, 2), 1, config=config, plugins=[none])


def test_a_tactic_that_the_schedule_gives_has_no_trials(restarts):
    @sdk.schedule("any-rows")
    def any_rows(stage):
        yield sdk.Round(tactic=1)

    result = mdbkit.solve(band(120, 12), 4, 5, threads=1, plugins=[any_rows, dear_at_first])
    assert not restarts
    assert (result.status, result.edges) == ("optimal", mdbkit.solve(band(120, 12), 4, 5).edges)


@pytest.mark.parametrize("tactic", [-1, 9])
def test_a_round_refuses_a_tactic_that_no_plugin_can_offer(tactic):
    with pytest.raises(ValueError, match="tactic must be from 0 to 8"):
        sdk.Round(tactic=tactic)


def test_a_round_gets_the_winner_of_the_narrowest_window_around_it():
    tactics = Tactics(usual=1)
    tactics.note_winner(sdk.Round((5, 5), (9, 40), tactic=1), 3)
    tactics.note_winner(sdk.Round((3, 3)), 2)

    def chosen(*window, **more):
        return tactics.choose_for(sdk.Round(*window, **more)).tactic

    assert chosen((6, 5), (9, 20)) == 3
    assert chosen((4, 5), (9, 20)) == chosen((6, 5), (10, 20)) == 2
    assert chosen((2, 5), (9, 20)) == chosen((6, 5), (9, 20), row_side=1) == 1
    assert chosen((6, 5), (9, 20), tactic=4) == 4
    tactics.usual = 0
    assert chosen((6, 5), (9, 20)) == 0


@pytest.mark.parametrize(("dear", "cheap"), [(1, 2), (2, 1)])
def test_a_round_that_is_not_begun_is_estimated_under_its_cheapest_tactic(dear, cheap):
    class Dear(sdk.Options):
        tactic: int = dear

    @sdk.bound("dear-tactic", options=Dear, tactics=two)
    def dear_tactic(node, options):
        node.spend(100_000 * (node.tactic == options.tactic))
        return sdk.NO_BOUND

    estimates = {}

    @sdk.schedule("asks")
    def asks(stage):
        for tactic in (0, 1, 2):
            estimates[tactic] = stage.estimate(sdk.Round((4, 4), tactic=tactic))
        yield sdk.Round()

    pipeline = {"heuristics": [], "improvers": [], "provers": []}
    config = {"pipeline": pipeline, "limits": {"threads": 1, "slice_scale": 0.001}}
    mdbkit.solve(band(40, 5), 2, 4, config=config, plugins=[asks, dear_tactic])
    assert estimates[0] < estimates[dear] / 10
    assert estimates[0] == pytest.approx(estimates[cheap], rel=0.5)
