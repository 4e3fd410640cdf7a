import json

import pytest

import mdbkit
from mdbkit import generate, sdk
from mdbkit.cli.main import main
from mdbkit.io import load_result
from mdbkit.verify import verify_result

GRAPH = generate.plant_block(generate.uniform(40, 50, density=0.2), 6, 9).graph
BLIND = """
from mdbkit import sdk
blind = sdk.schedule("blind")(lambda stage: [sdk.Round(max_size=(2, 2))])
"""


@pytest.fixture
def run(tmp_path, capsys):
    generate.write_graph(GRAPH, tmp_path / "g.mtx")

    def run(command, *flags):
        code = main([command, str(tmp_path / "g.mtx"), *map(str, flags)])
        return code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize("command", ["solve", "frontier"])
def test_the_verdict_is_printed_and_saved(command, run, tmp_path):
    code, text = run(command, "-k", 1, "--verify", "--output", tmp_path / "r.json")
    assert code == 0 and "Verification: proved" in text
    assert load_result(tmp_path / "r.json")["verification"]["solvers"] == ["the second solver"]
    assert run("verify", tmp_path / "r.json")[0] == 0
    code, text = run(command, "-k", 1, "--verify", "--verify-time-limit", 0)
    assert code == 3 and text.startswith("optimal") and "Verification: inconclusive" in text
    assert "verification" not in json.loads(run(command, "-k", 1, "--json")[1])


def test_a_refuted_run_claims_nothing(run, tmp_path):
    (tmp_path / "blind.py").write_text(BLIND)
    (tmp_path / "run.toml").write_text("[run]\nverify = true\n[pipeline]\nheuristics = []\n")
    flags = ["--config", tmp_path / "run.toml", "--plugin", tmp_path / "blind.py"]
    code, text = run("solve", "-k", 0, "--theta", 5, *flags, "--output", tmp_path / "r.json")
    assert code == 1 and "REFUTED" in text and "claimed the status 'infeasible'" in text
    saved = load_result(tmp_path / "r.json")
    assert (saved["status"], saved["upper_bound"]) == ("unknown", GRAPH.edge_count)
    assert saved["verification"]["better"]["edges"] >= 25
    assert run("verify", tmp_path / "r.json", "--optimal")[0] == 0


def test_a_refuted_frontier_claims_nothing():
    rash = sdk.graph_reduction("rash", keeps="maximal")(
        lambda stage: sdk.Keep(rows=stage.degrees(0) < 12)
    )
    result = mdbkit.frontier(GRAPH, k=0, plugins=[rash], verify=True)
    assert result.verification.status == "false" and "REFUTED" in str(result)
    assert result.status == "feasible" and not any(result.proved)
    assert verify_result(GRAPH, result, optimal=True).status == "proved"


def test_ctrl_c_in_the_check_keeps_the_result():
    def interrupt(progress):
        if progress.verifying:
            raise KeyboardInterrupt

    graph = generate.uniform(80, 80, density=0.3)
    result = mdbkit.solve(graph, k=2, verify=True, progress=interrupt)
    assert (result.status, result.stop_reason) == ("optimal", "interrupt")
    assert result.blocks and result.verification.status == "inconclusive"


def test_flags_that_do_not_fit(run, tmp_path):
    code, text = run("solve", "-k", 1, "--verify-time-limit", 5)
    assert code == 2 and "needs --verify" in text
    (tmp_path / "grid.toml").write_text("[grid]\nk = [0, 1]\n")
    code, text = run("solve", "--config", tmp_path / "grid.toml", "--verify")
    assert code == 2 and "cannot go with a [grid]" in text
