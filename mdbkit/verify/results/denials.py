"""Turns what a result claims beyond its blocks into questions that must have no answer."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.problem import Problem
from mdbkit.verify.references.question import Question
from mdbkit.verify.results.block_validity import without_edges
from mdbkit.verify.results.claims import Claims

Denial = tuple[str, Question]
"""The fault to report if the question has an answer, and the question."""
Shape = tuple[int, int]


def denials(claims: Claims, gap: float | None) -> list[Denial]:
    """The questions that could refute `claims`. `gap` is the run's `--gap`, if that stopped it."""
    graph, problem, document = claims.graph, claims.problem, claims.document
    status, found = document["status"], []
    if status == "infeasible":
        return [("The problem is not infeasible", Question(graph, problem, 0))]
    if status != "optimal" or claims.is_frontier:
        above = _above(graph, document["upper_bound"], 0)
        found.append(("The upper bound is too low", Question(graph, problem, above)))
    if claims.is_frontier:
        found += _of_frontier(claims)
    elif status == "optimal":
        found += _of_blocks(claims, 0)
    elif gap is not None and claims.blocks:
        is_implied = document["upper_bound"] < _above(graph, document["edges"], gap)
        if claims.is_top or claims.disjoint or not is_implied:
            found += _of_blocks(claims, gap)
    return found


def _above(graph: Graph, edges: int, gap: float) -> int:
    """The fewest edges that beat `edges` by more than the gap, or more than the graph has."""
    edges = min(edges, graph.edge_count)
    return edges + int(min(edges * gap + 1e-9, graph.edge_count)) + 1


def _of_blocks(claims: Claims, gap: float) -> Iterator[Denial]:
    graph, problem, blocks = claims.graph, claims.problem, claims.blocks
    is_full = len(blocks) == problem.top
    if claims.is_top:
        # A block that is no part of a listed one grows into a maximal block that is not listed.
        least = _above(graph, blocks[-1].edges, gap) if is_full else 0
        listed = [[set(ids.tolist()) for ids in block.ids] for block in blocks]
        yield "The list leaves out a block", Question(graph, problem, least, listed)
        return
    for number, block in enumerate(blocks, 1):
        fault = f"Block {number} is not {'within the gap' if gap else 'optimal'}"
        yield fault, Question(block.graph, problem, _above(graph, block.edges, gap))
    if claims.disjoint and not is_full:
        yield "The list ends too early", Question(without_edges(blocks[-1]), problem, 1)


def _of_frontier(claims: Claims) -> Iterator[Denial]:
    """Every valid shape lies within a listed one, or within the `reach` of a stopped run.

    A block that is marked as proved also has no valid shape one vertex larger on either side.
    """
    problem, document = claims.problem, claims.document
    shapes = [block.shape for block in claims.blocks]
    reach = [] if document["status"] == "optimal" else document["reach"]
    ruled_out = set(_corners([*shapes, *map(tuple, reach)], problem))
    for (left, right), entry in zip(shapes, document.get("blocks", ()), strict=False):
        if entry.get("proved"):
            ruled_out |= {(left + 1, right), (left, right + 1)}
    narrowest = min(problem.max_size[RIGHT], claims.graph.shape[RIGHT]) + 1
    for left, right in sorted(ruled_out):
        # A shape that contains an earlier one is ruled out with it.
        if right < narrowest and left <= min(problem.max_size[LEFT], claims.graph.shape[LEFT]):
            narrowest, larger = right, replace(problem, min_size=(left, right))
            fault = f"The frontier leaves out a shape of at least {left:,} x {right:,}"
            yield fault, Question(claims.graph, larger, 0)


def _corners(shapes: Sequence[Shape], problem: Problem) -> Iterator[Shape]:
    """The least shapes outside `shapes`: every allowed shape within none of those contains one."""
    least_left, least_right = problem.min_size
    for left in {least_left, *(max(least_left, shape[LEFT] + 1) for shape in shapes)}:
        as_tall = [shape for shape in shapes if shape[LEFT] >= left]
        yield left, max([least_right, *(shape[RIGHT] + 1 for shape in as_tall)])
