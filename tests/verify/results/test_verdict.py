import json
from dataclasses import replace

import numpy as np
import pytest

from mdbkit import Config, ConfigError, Graph, InputError, Result, generate
from mdbkit.cli.main import main
from mdbkit.core.problem import Problem
from mdbkit.verify import (
    Case,
    brute_force,
    maximal_blocks,
    random_cases,
    solve_cpsat,
    verify_result,
)
from mdbkit.verify.results.block_validity import (
    best_addition,
    block_faults,
    counted_block,
    without_edges,
)

ROWS = ["11100", "11100", "11000", "00011", "00011"]
CASE = Case.from_matrix([[int(cell) for cell in row] for row in ROWS], Problem(1, (2, 2)))
GRAPH = CASE.graph
BEST, SMALL = maximal_blocks(GRAPH, CASE.problem)


def document(blocks, status="optimal", bound=None, graph=GRAPH, **settings):
    config = Config().updated(**{"k": 1, "theta": 2, **settings})
    bound = (blocks[0].edges if blocks else 0) if bound is None else bound
    stats = {"solve_seconds": 0.0, "nodes": 0, "plugins": {}}
    return Result(status, "completed", bound, blocks, stats, graph, config).to_dict()


def assert_false(claim, words, **options):
    verdict = verify_result(GRAPH, claim, **options)
    assert verdict.status == "false"
    assert not verdict
    assert words in str(verdict)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"edges": 9, "upper_bound": 9}, "claims 9 edges but has 8"),
        ({"missing": []}, "lists 0 missing pairs but misses 1"),
        ({"missing": [["u0", "v0"]]}, "is an edge"),
        ({"missing": [["u4", "v0"]]}, "is not in the block"),
        ({"missing": [["u2", {}]]}, "is not in the block"),
        ({"missing": [["u2", "v2"]] * 2}, "listed twice"),
        ({"left": ["u0", "u1", "nobody"]}, "no left vertex 'nobody'"),
        ({"left": ["u0", "u1", ["u2"]]}, "no left vertex"),
        ({"right": ["u0", "u1", "u2"]}, "no right vertex 'u0'"),
        ({"left": ["u0", "u1", "u2", "u2"]}, "a vertex twice"),
        ({"left": []}, "size 0, below the minimum"),
        ({"upper_bound": 7}, "below a block's edges"),
        ({"upper_bound": 9}, "upper bound is 9, not 8"),
        ({"status": "infeasible"}, "there is a block"),
        ({"status": "unknown"}, "there is a block"),
        ({"density": 1.0}, "density is 0.888889"),
        ({"modularity": "high"}, "modularity is"),
        ({"blocks": []}, "there is no block"),
        ({"graph": {"left": 5, "right": 5, "edges": 12, "fingerprint": "0"}}, "fingerprint"),
        ({"graph": {"left": 6, "right": 5, "edges": 12, "fingerprint": "0"}}, "graph of 6 x 5"),
    ],
)
def test_a_false_field(change, words):
    assert_false(document([BEST]) | change, words)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"k": 0}, "misses 1 pair, but k is 0"),
        ({"min_right": 4}, "right side has size 3, below the minimum 4"),
        ({"max_left": 2}, "left side has size 3, above the maximum 2"),
        ({"require_left": ["u4"]}, "lacks the required left vertex 'u4'"),
    ],
)
def test_a_broken_limit(settings, words):
    assert_false(document([BEST], **settings), words)


def test_false_lists():
    part = counted_block(GRAPH, ([0, 1], [0, 1, 2]))
    assert_false(document([part]), "not optimal: the left vertex 'u2' adds 2 edges")
    assert_false(document([part], "feasible", 7), "more edges than the upper bound")
    assert_false(document([BEST, part], top=2), "Block 2: it is not maximal")
    assert_false(document([BEST, BEST], top=2), "repeats block 1")
    assert_false(document([SMALL, BEST], "feasible", 8, top=2), "than the block before it")
    assert_false(document([BEST, SMALL], top=1), "but top is 1")
    assert_false(document([BEST], top=1) | {"left": ["u3"]}, "not that of the first block")
    assert_false(document([BEST, part], disjoint=True), "Block 2: it claims 6 edges but has 0")


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (document([SMALL]), "Block 1 is not optimal"),
        (document([], "infeasible"), "not infeasible"),
        (document([SMALL], "feasible", 7), "upper bound is too low"),
        (document([], "unknown", 7), "upper bound is too low"),
        (document([BEST], top=2), "leaves out a block"),
        (document([SMALL], top=1), "leaves out a block"),
        (document([BEST], disjoint=True, top=2), "ends too early"),
    ],
)
def test_claims_that_only_the_oracle_refutes(claim, words):
    assert verify_result(GRAPH, claim).status == "valid"
    assert_false(claim, words, optimal=True)


def test_true_results_are_proved():
    assert verify_result(GRAPH, document([SMALL], "feasible", 8), optimal=True).status == "proved"
    options = {"max_side": 6, "wide": False, "required": True, "maximums": True, "top": True}
    for number, case in enumerate(random_cases(150, seed=5, **options)):
        settings = case.kwargs | {"theta": None}
        if number % 3:
            blocks = maximal_blocks(case.graph, replace(case.problem, top=case.problem.top or 1))
        else:
            settings |= {"disjoint": True, "top": 3}
            blocks, graph = [], case.graph
            while len(blocks) < 3 and (block := brute_force(graph, case.problem)):
                if blocks and not block.edges:
                    break
                blocks.append(block)
                graph = without_edges(block)
        status = "optimal" if blocks else "infeasible"
        claim = document(blocks, status, graph=case.graph, **settings)
        verdict = verify_result(case.graph, claim, optimal=True, threads=1)
        assert verdict.status == "proved", f"{verdict}\n{case}"


def test_maximality_agrees_with_brute_force():
    rng = np.random.default_rng(6)
    for case in random_cases(300, seed=6, max_side=5, wide=False, maximums=True):
        maximal = [(block.left, block.right) for block in maximal_blocks(case.graph, case.problem)]
        for _ in range(5):
            ids = [np.flatnonzero(rng.random(size) < 0.7) for size in case.graph.shape]
            block = counted_block(case.graph, ids)
            if not list(block_faults(block, case.problem)):
                closed = best_addition(block, case.problem) is None
                assert closed == ((block.left, block.right) in maximal), case


def test_labels_of_any_type():
    graph = Graph.from_edges([(u, v) for u in (1, "1", (2, 3)) for v in (0.5, "é\n")][1:])
    result = solve_cpsat(graph, k=1)
    assert result.edges == 5
    assert verify_result(graph, json.loads(json.dumps(result.to_dict())))


def test_a_solver_without_an_answer_is_not_agreement():
    for size, seconds in ((20, 0), (400, 0), (400, 0.2)):
        graph = generate.uniform(size, size, density=0.8)
        claim = document([], "unknown", size * size // 50, graph=graph)
        verdict = verify_result(graph, claim, optimal=True, time_limit=seconds)
        assert (verdict.status, bool(verdict)) == ("inconclusive", False)
        assert "time limit" in verdict.summary


def test_documents_that_cannot_be_judged():
    with pytest.raises(InputError, match="edges: Field required"):
        verify_result(GRAPH, {})
    with pytest.raises(ConfigError, match="several blocks"):
        verify_result(GRAPH, document([BEST, SMALL], top=2) | {"config": {}}, k=1)


def test_command(tmp_path, capsys):
    graph = generate.uniform(9, 9, density=0.6)
    generate.write_graph(graph, tmp_path / "g.mtx")
    claim = solve_cpsat(graph, k=1, min_left=3).to_dict()

    def verify(claim, *flags):
        (tmp_path / "r.json").write_text(json.dumps(claim))
        return main(["verify", str(tmp_path / "g.mtx"), str(tmp_path / "r.json"), *flags])

    assert verify(claim, "--optimal", "--json") == 0
    assert json.loads(capsys.readouterr().out)["status"] == "proved"
    assert verify(claim, "--theta", "9") == 1
    assert verify(claim | {"edges": 1}) == 1
    assert verify(claim | {"left": [True, *claim["left"][1:]]}) == 1
    assert verify(claim, "--optimal", "--time-limit", "0") == 3
    bare = {
        key: claim[key] for key in ("status", "edges", "upper_bound", "left", "right", "missing")
    }
    assert verify(bare) == 2
    assert "give k" in capsys.readouterr().err
    assert verify(bare, "-k", "1", "--min-left", "3", "--optimal") == 0
    assert verify(claim | {"config": {"problem": 3}}) == 2
