import json
from dataclasses import replace

import numpy as np
import pytest

from mdbkit import InputError
from mdbkit.core.problem import MAX_K
from mdbkit.verify import Case, Problem, brute_force, random_cases
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.cases.large_cases import large_cases
from mdbkit.verify.cases.large_nodes import large_node
from mdbkit.verify.cases.witnesses import grown
from mdbkit.verify.results.block_validity import best_addition, block_faults, counted_block


def assert_valid_and_maximal(block, problem):
    assert counted_block(block.graph, block.ids).edges == block.edges
    assert list(block_faults(block, problem)) == []
    assert best_addition(block, problem) is None


def test_a_witness_is_a_maximal_block_that_each_node_holds():
    for large in large_cases(60, seed=5):
        case, witness = large.build()
        assert_valid_and_maximal(witness, case.problem)
        table = BlockTable.of(case, [witness], partial=True)
        assert table.edges.tolist() == [witness.edges]
        for variant in range(4):
            node = large_node(replace(large, variant=variant), table)
            assert node.flaw() is None
            assert table.held(node.region, node.best).all(), large


def test_a_block_grows_until_it_is_maximal():
    for case in random_cases(100, seed=6, maximums=True):
        smallest = replace(case.problem, max_size=case.problem.min_size)
        if block := brute_force(case.graph, smallest):
            assert_valid_and_maximal(grown(case.graph, block.ids, case.problem), case.problem)


def test_a_few_blocks_are_tabled_as_in_the_complete_table():
    case = Case.from_matrix(np.eye(4) == 0, Problem(2, (2, 2)))
    few, every = (
        BlockTable.of(case, [brute_force(case.graph, case.problem)], True),
        BlockTable.complete(case),
    )
    (place,) = np.flatnonzero(every.masks == few.masks[0])
    assert (few.edges[0], few.full[0]) == (every.optimum, every.full[place])


def test_the_default_cases_cross_the_usual_limits():
    cases = large_cases(300)
    assert cases == large_cases(300) != large_cases(300, seed=1)
    assert {0, 1, MAX_K} < {case.k for case in cases}
    assert len({case.k.bit_length() for case in cases}) == MAX_K.bit_length() + 1
    assert max(case.crowd[0] * case.crowd[1] for case in cases) > 2**32
    assert max(min(case.block) for case in cases) > 2**12
    for side in range(2):
        assert max(case.block[side] for case in cases) > 2**17
        assert max(case.hub[side] for case in cases) == 2**16


def test_a_recipe_survives_json_and_makes_the_same_graph():
    for large in large_cases(5, seed=7):
        again = LargeCase.from_json(large.to_json())
        assert again == large
        assert again.build()[0].graph.fingerprint == large.build()[0].graph.fingerprint


@pytest.mark.parametrize(
    "change",
    [
        {"version": 2},
        {"block": [0, 1]},
        {"block": [10**6, 10**6]},
        {"crowd": [1]},
        {"k": "1"},
        {"k": MAX_K + 1},
        {"order": "other"},
        {"features": ["above-k"]},
        {"colour": 1},
    ],
)
def test_a_damaged_recipe_is_refused(change):
    data = json.loads(LargeCase(0, 5, (2, 3)).to_json()) | change
    with pytest.raises(InputError, match="Not a saved large case"):
        LargeCase.from_json(json.dumps(data))
