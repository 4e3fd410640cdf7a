import os
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mdbkit
from mdbkit import Graph, generate
from mdbkit.core.problem import Problem
from mdbkit.verify import (
    Case,
    TooLargeError,
    brute_force,
    maximal_blocks,
    random_cases,
    solve_cpsat,
)
from mdbkit.verify.references.question import Question, compacted
from mdbkit.verify.references.second_solver import run
from mdbkit.verify.references.second_solver.run import Search
from mdbkit.verify.results.block_validity import block_faults, counted_block
from mdbkit.verify.strategies import cases

EVERY_KIND = {"required": True, "maximums": True}


def ask(case, min_edges, listed=(), threads=1):
    """The answer's edges, after checking that it is an answer; or None."""
    listed = [[set(ids.tolist()) for ids in block.ids] for block in listed]
    question, old_ids = compacted(Question(case.graph, case.problem, min_edges, listed))
    ids = Search(question).run(threads, lambda: None)
    if ids is None:
        return None
    block = counted_block(case.graph, [old[new] for old, new in zip(old_ids, ids, strict=True)])
    left, right = (set(own.tolist()) for own in block.ids)
    assert not list(block_faults(block, case.problem)) and block.edges >= min_edges
    assert not any(left <= lefts and right <= rights for lefts, rights in listed)
    return block.edges


def assert_optimum(case, best):
    if best is None:
        assert ask(case, 0) is None, repr(case)
    else:
        assert (ask(case, best.edges), ask(case, best.edges + 1)) == (best.edges, None), repr(case)
        assert ask(case, 0) is not None, repr(case)


def assert_finds_the_one_left_out(case, place):
    blocks = maximal_blocks(case.graph, replace(case.problem, top=30))
    least = blocks[-1].edges + 1 if len(blocks) == 30 else 0
    assert ask(case, least, blocks) is None, repr(case)
    if blocks:
        edges = blocks.pop(place % len(blocks)).edges
        assert ask(case, edges, blocks) is not None, repr(case)


@settings(max_examples=300)
@given(st.one_of(cases(**EVERY_KIND), cases(max_k=25, wide=False, **EVERY_KIND)))
def test_optima_agree_with_brute_force(case):
    assert_optimum(case, brute_force(case.graph, case.problem))


@settings(max_examples=150)
@given(cases(max_side=7, max_k=6, wide=False, **EVERY_KIND), st.integers(0, 29))
def test_lists_agree_with_brute_force(case, place):
    assert_finds_the_one_left_out(case, place)


@settings(max_examples=30)
@given(cases(max_side=12, max_k=8, wide=False, **EVERY_KIND))
def test_optima_agree_with_cpsat(case):
    assert_optimum(case, solve_cpsat(case.graph, case.problem, threads=1).best)


def test_seeded_cases_with_sides_beyond_a_word():
    for case in random_cases(300, seed=31, max_side=12, **EVERY_KIND):
        assert_optimum(case, brute_force(case.graph, case.problem))


def test_a_root_that_outlasts_its_first_nodes_is_searched_again(monkeypatch):
    monkeypatch.setattr(run, "_GLANCE", 1)
    monkeypatch.setattr(run, "_FIRST_ROOM", 1)
    for number, case in enumerate(random_cases(60, seed=32, wide=False, **EVERY_KIND)):
        assert_finds_the_one_left_out(case, number)


def test_the_largest_k():
    case = Case(generate.uniform(9, 260, density=0.1), Problem(2000, (1, 1)))
    assert_optimum(case, brute_force(case.graph, case.problem))


def test_a_billion_isolated_vertices_take_no_memory():
    ends = np.array([5, 5, 10**9 - 1]), np.array([7, 10**8, 7])
    graph = Graph.from_ids(*ends, range(10**9), range(10**9))
    assert ask(Case(graph, Problem(3, (3, 2), required=((77,), ()))), 3) == 3
    assert ask(Case(graph, Problem(2, (3, 2))), 0) is None


def test_a_stopped_search_goes_on_where_it_was_and_threads_lose_nothing():
    case = Case(generate.uniform(60, 60, density=0.4, seed=2), Problem(2, (3, 3)))
    edges = mdbkit.solve(case.graph, **case.kwargs).edges
    assert (ask(case, edges, threads=3), ask(case, edges + 1, threads=3)) == (edges, None)
    for least in (edges, edges + 1):
        search = Search(Question(case.graph, case.problem, least))

        def stop_once_begun(search=search):
            if search.share_done:
                raise KeyboardInterrupt

        with suppress(KeyboardInterrupt):
            search.run(2, stop_once_begun)
        assert (search.run(2, lambda: None) is None) == (least > edges)


SCRIPT = """
import sys
from mdbkit import Graph
from mdbkit.core.problem import Problem
from mdbkit.verify.references.question import Question
from mdbkit.verify.references.second_solver import run
from mdbkit.verify.references.second_solver.run import Search
graph = Graph.from_edges((u, v) for u in range(6) for v in range(70) if (u + v) % 7 and u * v != 8)
for edges in {}:
    print(Search(Question(graph, Problem(3, (2, 2)), edges)).run(2, lambda: None) is not None)
print(*sys.modules)
"""


def run_script(edges, folder=None, **environment):
    command = [sys.executable, "-c", SCRIPT.format(edges)]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_it_runs_uncompiled_and_shares_nothing_with_the_engine():
    pairs = [(u, v) for u in range(6) for v in range(70) if (u + v) % 7 and u * v != 8]
    edges = brute_force(Graph.from_edges(pairs), Problem(3, (2, 2))).edges
    found, refused, *modules = run_script([edges, edges + 1], NUMBA_DISABLE_JIT="1")
    assert (found, refused) == ("True", "False")
    barred = ["core.search", "core.run", "core.native", "core.framework", "sdk", "plugins", "api"]
    assert [name for name in modules if name.startswith(tuple(f"mdbkit.{x}" for x in barred))] == []


def test_it_loads_where_no_cache_can_be_written(tmp_path):
    """A file takes the place of each folder that Numba might use, which stops even root."""
    copy = tmp_path / "mdbkit"
    shutil.copytree(
        Path(mdbkit.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__")
    )
    blocked = copy / "verify/references/second_solver/__pycache__"
    blocked.touch()
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert run_script([10**6], tmp_path, **folders)[0] == "False"


def test_a_matrix_beyond_the_limit_is_refused(monkeypatch):
    def too_large(*_):
        raise MemoryError

    monkeypatch.setattr(run, "row_sets", too_large)
    with pytest.raises(TooLargeError, match="too large for the second solver"):
        ask(Case.from_matrix(np.ones((2, 2)), Problem(0, (1, 1))), 1)
