"""Step 3: decides for one set of rows whether any columns complete it to an answer."""

from __future__ import annotations

import numpy as np

from mdbkit.verify.references.question import Question
from mdbkit.verify.references.second_solver.parts import misses
from mdbkit.verify.references.second_solver.row_search import Numbers


def best_columns(question: Question, side: int, rows: Numbers, stop: Numbers) -> Numbers | None:
    """Columns that make an answer with `rows`, or None. `rows` must include the required rows.

    Each column has a fixed cost, the rows that it misses, and adding one never loses an edge. So
    the cheapest columns that fit give the most columns and the most edges. If they lie within a
    listed block, an answer has a first column outside that block, and each such column is tried,
    cheapest first. Once one gives too few edges or columns, so do the later ones, since it could
    replace any of them.
    """
    problem, across = question.problem, 1 - side
    if not problem.min_size[side] <= len(rows) <= problem.max_size[side]:
        return None
    costs = misses(question.graph, across, rows)
    own = set(rows.tolist())
    covers = [block[across] for block in question.listed if own <= block[side]]

    def filled(taken: Numbers, others: Numbers) -> Numbers | None:
        """The columns `taken`, and as many of the first `others` as fit; None if too few."""
        columns = np.append(taken, others)[: problem.max_size[across]]
        columns = columns[costs[columns].cumsum() <= problem.k]
        edges = len(rows) * len(columns) - int(costs[columns].sum())
        is_wide = len(columns) >= max(len(taken), problem.min_size[across])
        return columns if is_wide and edges >= question.min_edges else None

    taken = np.array(problem.required[across], np.int64)
    others = np.setdiff1d(np.flatnonzero(costs <= problem.k), taken)
    others = others[np.argsort(costs[others], kind="stable")]
    if (columns := filled(taken, others)) is None:
        return None
    if (cover := _cover(columns, covers)) is None:
        return columns
    waiting = [(taken, others, cover)]
    while waiting and not stop[0]:
        taken, others, cover = waiting.pop()
        for column in others[~np.isin(others, list(cover))]:
            more, others = np.append(taken, column), others[others != column]
            if (columns := filled(more, others)) is None:
                break
            if (next_cover := _cover(columns, covers)) is None:
                return columns
            waiting.append((more, others, next_cover))
    return None


def _cover(columns: Numbers, covers: list[set[int]]) -> set[int] | None:
    own = set(columns.tolist())
    return next((cover for cover in covers if own <= cover), None)
