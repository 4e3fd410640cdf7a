"""The row search's decomposition."""

from mdbkit.plugins.decompositions.ordering import list_first_row
from mdbkit.plugins.decompositions.overlap import (
    columns_reaching,
    most_rows,
    narrowest,
    tally_overlaps,
)
from mdbkit.sdk import COLS, ROWS, Subproblem, decomposition, helper, items


@decomposition("first-full-row", keeps="maximal")
def first_full_row(sub: Subproblem) -> None:
    """A root's subproblem has the blocks whose first full row, by ascending degree, it is.

    With more than k rows some row is full: it misses no column, so every column is its neighbour.
    The rows before it stay candidates, but flagged. With k rows or fewer, the root is simply the
    first row.
    """
    if sub.min_size(ROWS) <= sub.k:
        list_first_row(sub, 0, sub.root)
    else:
        list_first_full_row(sub)


@helper
def list_first_full_row(sub: Subproblem) -> None:
    graph, root, k = sub.graph, sub.root, sub.k
    most = min(sub.max_size(ROWS), root + 1 + k, graph.count(ROWS))
    if most < sub.min_size(ROWS):
        return
    # The other full rows come later and share the block's whole width; most roots lack them.
    width = narrowest(sub, most)
    count = columns_reaching(sub, sub.min_size(ROWS) - k, root + 1)
    if count < width:
        return
    tally_overlaps(sub, count, 0, root, width)
    most = most_rows(sub, most, 0, k)
    if most < sub.min_size(ROWS):
        return

    shared = narrowest(sub, most) - k
    sub.choose(ROWS, root)
    for col in items(sub.scratch(COLS), 0, count):
        sub.add(COLS, col)
    if k:
        tally_overlaps(sub, count, 0, _first_row_below(sub, shared), shared)
    for row in sub.tallied(ROWS):
        if sub.tally(ROWS, row) >= shared:
            _add_row(sub, row)
    if shared <= 0:
        for row in range(graph.count(ROWS)):
            _add_row(sub, row)


@helper
def _add_row(sub: Subproblem, row: int) -> None:
    if row < sub.root:
        sub.add(ROWS, row)
    else:
        sub.add_flagged(ROWS, row)


@helper
def _first_row_below(sub: Subproblem, degree: int) -> int:
    low, high = 0, sub.graph.count(ROWS)
    while low < high:
        middle = (low + high) >> 1
        if sub.graph.degree(ROWS, middle) >= degree:
            low = middle + 1
        else:
            high = middle
    return low
