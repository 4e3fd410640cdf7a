"""The ways to make a failing node simpler."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.problem import UNLIMITED
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.mutations import Sketch
from mdbkit.verify.cases.node_case import NodeCase

T = TypeVar("T")


def simpler_nodes(node: NodeCase) -> Iterator[NodeCase]:
    """Nodes that are each one step simpler than `node`, so shrinking ends. Some have a `flaw`."""
    yield from _plainer_problems(node)
    if node.witness:
        yield from _parts(Sketch.of(node, (np.array(node.witness[0]), np.array(node.witness[1]))))
    else:
        for side in (LEFT, RIGHT):
            for vertex in range(node.case.graph.shape[side]):
                for smaller in _without(node, side, vertex):
                    yield from _with_best_values(smaller)
    yield from _plainer_nodes(node)


def _parts(sketch: Sketch) -> Iterator[NodeCase]:
    """The node less a run of one side's vertices, or less a row and a column; long runs first."""
    shape = sketch.matrix.shape
    for halvings in range(1, max(shape).bit_length() + 1):
        for side, count in enumerate(shape):
            length = count >> halvings
            for start in range(0, count, length) if length else ():
                rest = np.delete(np.arange(count), slice(start, start + length))
                yield from filter(None, [sketch.select(side, rest).build()])
    for hole in np.argwhere(~sketch.matrix)[: sum(shape)]:
        rows, cols = (np.delete(np.arange(shape[side]), hole[side]) for side in (LEFT, RIGHT))
        yield from filter(None, [sketch.select(LEFT, rows).select(RIGHT, cols).build()])


def _plainer_problems(node: NodeCase) -> Iterator[NodeCase]:
    problem = node.case.problem
    for plainer in (
        replace(problem, top=None),
        replace(problem, required=((), ())),
        replace(problem, max_size=(UNLIMITED, UNLIMITED)),
        replace(problem, k=max(0, problem.k - 1)),
    ):
        if plainer != problem:
            yield from _with_best_values(replace(node, case=Case(node.case.graph, plainer)))


def _without(node: NodeCase, side: int, vertex: int) -> Iterator[NodeCase]:
    """`node` less `vertex`, thrice: `side` keeps its limits, then lowers its minimums, then all."""
    problem, matrix = node.case.problem, np.delete(node.case.matrix, vertex, side)
    held = tuple(v - (v > vertex) for v in problem.required[side] if v != vertex)
    problem = replace(problem, required=_set(problem.required, side, held))
    if node.roles:
        letters = node.roles[side]
        node = replace(node, roles=_set(node.roles, side, letters[:vertex] + letters[vertex + 1 :]))
    for less_min, less_max in ((0, 0), (1, 0), (1, 1)):
        low = max(1, node.min_size[side] - less_min)
        high = max(low, min(node.max_size[side] - less_max, matrix.shape[side]))
        most = problem.max_size[side]
        limits = replace(
            problem,
            min_size=_set(problem.min_size, side, min(low, problem.min_size[side])),
            max_size=_set(problem.max_size, side, max(low, most - less_max * (most < UNLIMITED))),
        )
        yield replace(
            node,
            case=Case.from_matrix(matrix, limits),
            min_size=_set(node.min_size, side, low),
            max_size=_set(node.max_size, side, high),
        )


def _with_best_values(node: NodeCase) -> Iterator[NodeCase]:
    """`node`, then a copy with a lower `best` if shrinking has left no block above `best`."""
    yield node
    if node.best >= 0 and node.witness is None:
        table = BlockTable.complete(node.case)
        near = int(table.edges[table.held(node.region, -1)].max(initial=0)) - 1
        if near < node.best:
            yield replace(node, best=near)


def _plainer_nodes(node: NodeCase) -> Iterator[NodeCase]:
    problem, shape = node.case.problem, node.case.graph.shape
    if node.best >= 0:
        yield replace(node, best=-1)
    if node.gap:
        yield replace(node, gap=0)
    for side in (LEFT, RIGHT):
        if node.spacing[side] > 1:
            yield replace(node, spacing=_set(node.spacing, side, 1))
        if node.min_size[side] > problem.min_size[side]:
            yield replace(node, min_size=_set(node.min_size, side, problem.min_size[side]))
        if node.max_size[side] < (most := min(problem.max_size[side], shape[side])):
            yield replace(node, max_size=_set(node.max_size, side, most))
        if node.roles and node.roles[side].strip("C"):
            yield replace(node, roles=_set(node.roles, side, "C" * shape[side]))
        for vertex, letter in enumerate(node.roles[side] if node.roles else ""):
            if node.roles and letter != "C":
                plainer = "S" if letter == "s" else "C"
                letters = node.roles[side][:vertex] + plainer + node.roles[side][vertex + 1 :]
                yield replace(node, roles=_set(node.roles, side, letters))


def _set(pair: tuple[T, T], side: int, value: T) -> tuple[T, T]:
    return (pair[0], value) if side else (value, pair[1])
