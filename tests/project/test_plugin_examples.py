"""The plugin reference's examples are sound, and what it says of loops and bitsets is so."""

import re
from pathlib import Path

import numpy as np
import pytest

import mdbkit
from mdbkit import sdk
from mdbkit.sdk import count_and
from mdbkit.verify import check_plugin

REFERENCE = Path(__file__).resolve().parents[2] / "docs/plugin-reference.md"
BLOCKS, MEMORY_BLOCKS = (
    re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)
    for page in (REFERENCE, REFERENCE.with_name("plugin-memory.md"))
)
KINDS = [name for name, value in vars(sdk).items() if isinstance(value, type(sdk.bound))]


def checked(source, cases):
    scope = {"__name__": "__main__"}
    exec(source, scope)
    (plugin,) = (value for value in scope.values() if isinstance(value, sdk.Plugin))
    return check_plugin(plugin, cases=cases, large=0)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_has_an_example_that_passes_its_check(kind):
    report = checked(next(x for x in BLOCKS if f"\n@{kind}(" in x and "assert_sound" not in x), 100)
    assert report.passed and report.exercised, report


@pytest.mark.parametrize("call", ["table", "subproblem_words", "inherited_words", "thread_words"])
def test_every_kind_of_memory_has_an_example_that_passes_its_check(call):
    report = checked(next(x for x in MEMORY_BLOCKS if f"node.{call}(" in x), 200)
    assert report.passed and report.exercised, report


@sdk.helper
def expect(truth):
    if not truth:
        raise ValueError("the reference is wrong")


@sdk.node_reduction("claims")
def claims(node):
    for side in range(2):
        far = 1 - side
        for vertex in node.candidates(side):
            bits, candidates = node.neighbour_bits(side, vertex), node.candidate_bits(far, node.k)
            expect(count_and(bits, candidates, node.words(far)) == node.degree(side, vertex))
    count, visited = node.count(0), 0
    for vertex in node.candidates(0):
        node.drop(0, vertex)
        node.drop(0, vertex)
        visited += 1
    expect(visited == count and node.count(0) == 0)
    dropped = node.neighbour_bits(1, 0)
    expect(count_and(dropped, dropped, node.words(0)) > 0)
    ahead = 0
    for vertex in node.candidates(1):
        ahead += not node.is_candidate(1, vertex)
        node.drop(1, vertex + 1)
    expect(ahead > 0)
    node.prune()


def test_dropping_in_a_loop_and_the_length_of_neighbour_bits():
    graph = np.random.default_rng(0).random((70, 300)) < 0.5
    pipeline = {"heuristics": [], "schedule": "single", "decomposition": "whole", "bounds": []}
    pipeline |= {"graph_reductions": [], "node_reductions": ["claims"]}
    result = mdbkit.solve(graph, k=1, plugins=claims, pipeline=pipeline)
    assert result.stats["plugins"]["claims"]["pruned"] == 1
