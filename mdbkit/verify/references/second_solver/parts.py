"""Step 1: sorts the targets into parts, and drops the vertices that a part cannot use."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mdbkit.core.compress import compress
from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.verify.references.question import Question
from mdbkit.verify.references.second_solver.row_search import Limits, Numbers, Start

_WORTH_PEELING = 0.02
"""Peeling is repeated while it drops this share of the edges. Any number of rounds is sound."""


@dataclass(frozen=True)
class Part:
    side: int
    """The side that has the rows."""
    limits: Limits
    start: Start
    ids: Numbers
    """The vertex of each row: the candidates by rising degree, and then the required rows."""
    roots: Numbers
    """The candidates that rule 1 gives a child."""


def parts(question: Question) -> Iterator[Part]:
    """Up to four parts: by the side that has the rows, and by whether an optional row is full.

    A row is optional if it is not required. If no optional row is full, each misses a pair, so
    there are at most k. A target has no more rows than columns, so its columns number at least the
    square root of its edges. A target that has only the required rows is in no part: `run.py` tries
    those rows itself.
    """
    problem, edges = question.problem, question.min_edges
    longest = list(map(min, problem.max_size, question.graph.shape))
    if edges > question.graph.edge_count or 0 in longest:
        return
    for has_full_row in (True, False):
        for side in (LEFT, RIGHT):
            required = len(problem.required[side])
            max_rows, max_columns = longest[side], longest[1 - side]
            if not has_full_row:
                max_rows = min(max_rows, required + problem.k)
            min_rows = max(problem.min_size[side], required + 1, -(-edges // max_columns))
            if min_rows > min(max_rows, max_columns):
                continue
            min_columns = max(
                problem.min_size[1 - side], min_rows, math.isqrt(edges), -(-edges // max_rows)
            )
            limits = Limits(problem.k, edges, min_rows, max_rows, min_columns, max_columns)
            yield _part(question, side, limits, has_full_row)


def misses(graph: Graph, side: int, others: Sequence[int] | Numbers) -> Numbers:
    """For each vertex of a side, how many of these vertices of the other side it misses."""
    lists = [np.empty(0, np.int32), *(graph.neighbours(1 - side, vertex) for vertex in others)]
    return len(others) - np.bincount(np.concatenate(lists), minlength=graph.shape[side])


def _part(question: Question, side: int, limits: Limits, has_full_row: bool) -> Part:
    """The required rows are chosen from the start, and a row owes the required columns it misses.

    Peeling: a row of a target has all but k of its columns as neighbours, and a column has all but
    k of its rows, counting what it misses among the required ones.
    """
    graph, k = question.graph, limits.k
    required = np.array(question.problem.required[side], np.int64)
    owes = misses(graph, side, question.problem.required[1 - side])
    costs = misses(graph, 1 - side, required)
    owed = int(owes[required].sum())
    owes = np.maximum(owes, int(not has_full_row))
    is_row, is_column = owed + owes <= k, costs <= k
    is_row[required] = False

    ends = graph.edge_ids()
    rows, columns = ends[side], ends[1 - side]
    while True:
        degrees = np.bincount(rows, minlength=len(is_row))
        is_row &= degrees >= limits.min_columns - k
        neighbours = np.bincount(columns, minlength=len(is_column)) + len(required) - costs
        is_column &= neighbours >= limits.min_rows - k
        stays = is_row[rows] & is_column[columns]
        rows, columns = rows[stays], columns[stays]
        if len(stays) - len(rows) <= _WORTH_PEELING * len(stays):
            break

    ids = np.flatnonzero(is_row)
    ids = ids[np.argsort(degrees[ids], kind="stable")]
    numbers = np.zeros(len(is_row), np.int32)
    numbers[ids] = np.arange(len(ids))
    start = Start(
        chosen=len(ids) + np.arange(len(required)),
        owed=owed,
        by_row=compress(numbers[rows], columns, len(ids)),
        by_column=compress(columns, numbers[rows], len(is_column)),
        owes=owes[ids],
        costs=costs.astype(np.int32),
        has_full_row=has_full_row,
    )
    may_be_full = (owes[ids] == 0) & (degrees[ids] >= limits.min_columns)
    roots = np.flatnonzero(may_be_full) if has_full_row else np.arange(len(ids))
    return Part(side, limits, start, np.append(ids, required), roots)
