"""The phases on large graphs. `python -m benchmarks.checks` runs every plugin at full effort."""

import json
import sys
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest

from mdbkit import sdk
from mdbkit.core.config.pipeline_config import KIND_KEYS
from mdbkit.core.framework.registry import installed
from mdbkit.verify import check_plugin
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.cases.large_cases import large_cases
from mdbkit.verify.cases.witnesses import grown
from mdbkit.verify.conformance import scale
from mdbkit.verify.conformance.contracts import judge
from mdbkit.verify.conformance.contracts.kinds import KINDS
from mdbkit.verify.conformance.contracts.plugin_under_test import Skipped, Subject
from mdbkit.verify.conformance.contracts.referee import Found
from mdbkit.verify.conformance.contracts.search_kinds import SEARCH_KINDS
from mdbkit.verify.conformance.large_runs import LargeRuns
from mdbkit.verify.conformance.runner import run_large
from mdbkit.verify.conformance.scale import ScalePhase

FILE = Path(__file__).with_name("unsound_at_scale.py")
UNSOUND = {plugin.name: plugin for plugin in installed().extended([FILE]).extras}
DEFAULT_CASES = large_cases(300)

forks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux isolates the plugin")


def run(plugin, cases, patience=20.0, seconds=60.0):
    phase = ScalePhase(Subject.find(plugin, {}))
    return run_large(phase, phase.trials(cases), patience, seconds)


def test_every_kind_has_a_contract_and_an_unsound_example():
    assert set(KINDS) == set(KIND_KEYS)
    assert {plugin.kind for plugin in UNSOUND.values()} >= {"heuristic", *SEARCH_KINDS}


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("int16-product", "it returned -"),
        ("five-costs", "a bound of at least"),
        ("first-512-columns", "1 x 51"),
        ("overruns-scratch", "past the end of the space"),
        ("eight-words", "it left C"),
        ("remembers-300-chosen", "or a block as good"),
        ("32-children", "none of its 32 children"),
        ("uint8-degree", "degrees up to 256 "),
        ("overruns-an-array", "past the end of `strong`, which has 1,024 items"),
        ("shared-tally", "threads than on 1"),
        ("gap-at-1000", " x 1000, as a part of"),
        ("uint8-misses", "which misses"),
    ],
)
def test_the_command_catches_it_cuts_it_down_and_replays_it(name, says, cli):
    found = cli("check", name, "--plugin", FILE, "--cases", 1, "--large", 300)
    assert found.code == 1 and f"'{name}' FAILS at scale" in found.out and says in found.out
    assert len(found.out.splitlines()) <= 24
    if name != "shared-tally":  # A race need not repeat.
        again = cli("check", "--plugin", FILE, "--replay", f"{name}.failure.json")
        assert again.code == 1 and found.out.startswith(again.out.rstrip())


@pytest.mark.parametrize(
    ("name", "recipe"),
    [
        ("int32-product", {"hub": (47_000, 47_000)}),
        ("million-is-infinite", {"block": (1100, 1101)}),
        ("int32-area", {"hub": (47_000, 47_000)}),
        ("int32-pair-keys", {"hub": (47_000, 47_000)}),
        ("uint16-degree", {"hub": (0, 1 << 16)}),
        ("int16-height", {"block": (33_000, 3)}),
        ("uint16-ids", {"block": (2, 70_000)}),
    ],
)
def test_a_giant_of_the_default_cases_catches_it(name, recipe):
    (giant,) = [case for case in DEFAULT_CASES if recipe.items() <= vars(case).items()]
    phase = ScalePhase(Subject.find(UNSOUND[name], {}))
    assert any(phase.judge(trial).fault for trial in phase.trials([giant]))


def test_a_pass_says_what_it_covered():
    report = check_plugin("rows", cases=1, large=16)
    assert report.passed
    nodes, runs = report.tallies[-2:]
    assert (nodes.phase, runs.phase) == ("scale", "scale runs")
    assert nodes.repacked and min(nodes.reach[key] for key in ("rows", "depth", "children")) > 256
    assert f"up to {nodes.reach['rows']:,} rows" in str(report)
    assert "No large graph was tried." in str(check_plugin("rows", cases=1, large=0))


def test_a_plugin_that_acts_only_on_small_graphs_is_told_so():
    @sdk.graph_reduction("timid")
    def timid(stage):
        if stage.graph.count(0) + stage.graph.count(1) <= 15:
            return sdk.Keep(rows=stage.degrees(0) >= stage.min_size[1] - stage.k)
        return None

    assert "It never acted on a large graph." in str(check_plugin(timid, cases=100, large=3))


def dropping_a_row(keeps):
    @sdk.graph_reduction("first-row", keeps=keeps)
    def first_row(stage):
        return sdk.Keep(rows=np.arange(stage.graph.count(0)) > 0)

    return ScalePhase(Subject.find(first_row, {}))


def test_only_a_block_as_good_excuses_a_lost_optimum():
    alone = LargeCase(0, 0, (3, 300), crowd=(50, 50), order="first", minimums="tight")
    beaten = LargeCase(0, 0, (1, 1), crowd=(50, 50), degree=5, order="first", variant=1)
    assert dropping_a_row("optimum").judge(alone).fault.excusable
    assert dropping_a_row("maximal").judge(beaten).fault
    assert dropping_a_row("optimum").judge(beaten).fault is None


def test_a_better_block_excuses_even_its_own_loss():
    @sdk.graph_reduction("widest-row")
    def widest_row(stage):
        """Right for blocks of one row without holes."""
        return sdk.Keep(rows=stage.degrees(0) == stage.degrees(0).max())

    phase = ScalePhase(Subject.find(widest_row, {}))
    large = LargeCase(0, 0, (1, 1), crowd=(300, 3000), degree=3, order="first", variant=1)
    made = scale.built(large.recipe)
    graph = made.case.graph
    row = int(np.argsort(graph.degrees(0))[150])
    middling = grown(graph, (np.array([row]), graph.neighbours(0, row)), made.case.problem)
    assert made.witness.edges < middling.edges < graph.degrees(0).max()
    with patch.object(judge, "_rivals", lambda *_: Found([middling], finished=False)):
        assert phase.judge(large).fault is None


def test_too_many_ties_leave_a_case_undecided():
    tied = LargeCase(0, 1, (1, 1), crowd=(500, 0), degree=0, order="first")  # Any row may miss.
    with pytest.raises(Skipped, match="undecided"):
        dropping_a_row("optimum").judge(tied)


def test_a_whole_run_is_held_against_the_witness():
    large = LargeCase(0, 0, (4, 256), order="first", variant=1)
    wrong = LargeRuns.around(Subject.find(UNSOUND["uint8-degree"], {})).judge(large).fault
    assert "threads=3" in wrong.expected and "but a block has 1,024" in wrong.happened


def spin(seconds):
    end = time.process_time() + seconds
    while time.process_time() < end:
        pass


LADDER = [LargeCase(0, 0, (2, width)) for width in (100, 1000)]


@forks
def test_a_slow_plugin_is_not_a_failure():
    @sdk.schedule("slow")
    def slow(stage):
        spin(stage.graph.edges / 4000)
        return [sdk.Round()]

    tally, failure = run(slow, LADDER, patience=1.5)
    assert failure is None and tally.cases == 2
    assert "2 skipped as too slow" in str(tally)
    assert run(slow, LADDER, seconds=0.01)[0].skipped == {"skipped as too slow": 3}


@forks
@pytest.mark.slow
def test_a_hang_beyond_some_size_is_a_failure():
    @sdk.schedule("stuck")
    def stuck(stage):
        spin(1000 if stage.graph.edges > 1500 else 0)
        return [sdk.Round()]

    failure = run(stuck, LADDER, patience=2)[1]
    assert "it hung" in failure.fault.happened and "2 x 1,000" in str(failure)


def test_half_a_case_keeps_its_minimums_as_far_above_k():
    small_block = LargeCase(0, 1, (5, 4), crowd=(65_536, 0))
    assert small_block.halved() == LargeCase(0, 1, (5, 4), crowd=(32_768, 0))
    assert LargeCase(0, 600, (1000, 800)).halved() == LargeCase(0, 300, (500, 400))


@forks
def test_a_plugin_that_wants_too_much_memory_is_skipped():
    @sdk.schedule("dense")
    def dense(stage):
        np.ones(stage.graph.edges**3, np.uint8)
        return [sdk.Round()]

    tally, failure = run(dense, LADDER)
    assert failure is None and tally.skipped == {"skipped for lack of memory": 2}


@pytest.mark.slow
def test_fuzz_has_the_same_reach(cli):
    passed = cli("fuzz", "--cases", 1, "--large", 2, "--preset", "auto", "--preset", "mdbp")
    assert passed.code == 0 and passed.out.count("kept the witness") == 2

    Path("run.toml").write_text(
        '[pipeline]\ngraph_reductions = ["uint8-degree"]\n'
        + "".join(f"{key} = []\n" for key in ("bounds", "node_reductions", "branchings"))
    )
    Path("mine.py").write_text(
        f"import runpy\nplugin = runpy.run_path({str(FILE)!r})['uint8_degree']"
    )
    flags = ["--config", "run.toml", "--plugin", "mine.py"]
    found = cli("fuzz", "--cases", 1, "--large", 20, *flags, "--save", "case.json")
    assert found.code == 1 and "fails at scale" in found.out and "'uint8-degree'" in found.out
    assert json.loads(Path("case.json").read_text())["version"] == 1
    assert cli("fuzz", *flags, "--replay", "case.json").code == 1
    assert cli("fuzz", "--replay", "case.json").code == 0
