"""The row search's decomposition."""

from mdbkit.plugins.decompositions.ordering import list_first_row
from mdbkit.sdk import COLS, ROWS, Subproblem, decomposition, helper


@decomposition("first-full-row", keeps="maximal")
def first_full_row(sub: Subproblem) -> None:
    """A root's subproblem has the blocks whose first full row, by ascending degree, it is.

    With more than k rows some row is full: it misses no column, so every column is its neighbour.
    The rows before it stay candidates, but flagged. With k rows or fewer, the root is simply the
    first row.
    """
    graph, root, k = sub.graph, sub.root, sub.k
    if sub.min_size(ROWS) <= k:
        list_first_row(sub, 0, root)
        return
    most = min(sub.max_size(ROWS), root + 1 + k)
    width = max(sub.min_size(COLS), sub.best // most + 1)
    if most < sub.min_size(ROWS) or graph.degree(ROWS, root) < width:
        return
    for col in graph.neighbours(ROWS, root):
        sub.tally_neighbours(COLS, col, 0, root)
    most = _most_rows(sub, most)
    if most < sub.min_size(ROWS):
        return

    shared = max(sub.min_size(COLS), sub.best // most + 1) - k
    sub.choose(ROWS, root)
    if k:
        end = _first_row_below(sub, shared)
        for col in graph.neighbours(ROWS, root):
            sub.tally_neighbours(COLS, col, root + 1, end)
    for row in sub.tallied(ROWS):
        if sub.tally(ROWS, row) >= shared:
            _add_row(sub, row)
    if shared <= 0:
        for row in range(graph.count(ROWS)):
            _add_row(sub, row)
    for col in graph.neighbours(ROWS, root):
        sub.add(COLS, col)


@helper
def _add_row(sub: Subproblem, row: int) -> None:
    if row < sub.root:
        sub.add(ROWS, row)
    else:
        sub.add_flagged(ROWS, row)


@helper
def _most_rows(sub: Subproblem, most: int) -> int:
    """The most rows of a better block: all but k are full, so they share its whole width."""
    having = sub.scratch(ROWS)  # having[a]: the later rows that are wide enough from a rows on.
    most = min(most, sub.graph.count(ROWS))
    least_width = max(sub.min_size(COLS), sub.best // most + 1)
    wide = 0
    for row in sub.tallied(ROWS):
        wide += sub.tally(ROWS, row) >= least_width
    most = min(most, wide + 1 + sub.k)
    if most < sub.min_size(ROWS):
        return most
    for rows in range(most + 1):
        having[rows] = 0
    for row in sub.tallied(ROWS):
        if sub.tally(ROWS, row) >= least_width:
            rows = sub.best // sub.tally(ROWS, row) + 1
            if rows <= most:
                having[rows] += 1
    found, full = 0, 1
    for rows in range(most + 1):
        full += having[rows]
        if full + sub.k >= rows and rows * sub.graph.degree(ROWS, sub.root) > sub.best:
            found = rows
    return found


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
