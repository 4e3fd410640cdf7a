"""Turns a search's columns into a block, and checks a block against the table."""

from __future__ import annotations

from typing import Any

import numpy as np

from mdbkit.core.errors import MdbkitError
from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.native.kernel import kernel
from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.problem import Problem
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.search.sparse import COLS, SparseGraph, view


def with_best_rows(holes: Graph, problem: Problem, row_side: int, cols: Ids) -> Sides:
    """The block of `cols`, the required rows, and the rows with fewest holes that fit in k."""
    costs = _costs(holes, row_side, cols)
    keys = costs.copy()
    keys[list(problem.required[row_side])] = -1
    affordable = np.flatnonzero(keys <= problem.k)
    order = affordable[np.argsort(keys[affordable], kind="stable")]
    rows = np.sort(order[np.cumsum(costs[order]) <= problem.k]).astype(np.int32)
    return (cols, rows) if row_side else (rows, cols)


def without_empty_lines(holes: Graph, problem: Problem, block: Sides) -> Sides:
    """Drop the block's rows and columns that hold no value, unless the problem needs them.

    A search can add such a row or column when part of k is left over.
    """
    sides = list(block)
    for side in (LEFT, RIGHT):
        own, other = sides[side], sides[1 - side]
        is_empty = _costs(holes, side, other)[own] == len(other)
        needless = np.flatnonzero(is_empty & ~np.isin(own, problem.required[side]))
        sides[side] = np.delete(own, needless[: len(own) - problem.min_size[side]])
    return sides[LEFT], sides[RIGHT]


def check(holes: Graph, problem: Problem, block: Sides, values: int) -> None:
    """Raise unless the block is valid and has this many values."""
    missing = _costs(holes, LEFT, block[RIGHT])[block[LEFT]].sum()
    has_shape = all(
        len(ids) >= least and (not required or np.isin(required, ids).all())
        for ids, least, required in zip(block, problem.min_size, problem.required, strict=True)
    )
    if not has_shape or missing > problem.k or len(block[0]) * len(block[1]) - missing != values:
        raise MdbkitError("The search's answer fails the check against the table. This is a bug.")


def _costs(holes: Graph, side: int, others: Ids) -> Words:
    """For each row or column of `side`, its number of holes in `others`, of the other side."""
    costs = np.zeros(holes.shape[side], np.int64)
    # The kernel is unloaded only for a small table. Run it as Python then, so that the answer
    # after Ctrl-C does not wait for compiling.
    counter: Any = count_holes
    count = counter if counter.is_loaded else counter.as_python
    count(view(holes, side), np.array(others, np.int32), len(others), costs)
    return costs


@kernel
def count_holes(holes: SparseGraph, cols: Ids, count: int, costs: Words) -> None:
    for index in range(count):
        for row in holes.neighbours(COLS, cols[index]):
            costs[row] += 1
