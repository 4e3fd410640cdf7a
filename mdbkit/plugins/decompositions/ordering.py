"""The paper's ordering reduction."""

from pydantic import Field

from mdbkit.plugins.decompositions.overlap import (
    columns_reaching,
    most_rows,
    narrowest,
    tally_overlaps,
)
from mdbkit.sdk import COLS, ROWS, Options, Subproblem, decomposition, helper, items


class OrderingOptions(Options):
    ascending: bool = Field(True, description="Order rows by ascending degree, not descending.")


@decomposition("ordering", options=OrderingOptions, keeps="maximal")
def ordering(sub: Subproblem, options: OrderingOptions) -> None:
    """A root's subproblem has the blocks whose first row it is: later rows, within three hops."""
    if options.ascending:
        list_first_row(sub, 0, sub.root)
    else:
        list_first_row(sub, sub.root + 1, sub.graph.count(ROWS))


@helper
def list_first_row(sub: Subproblem, low: int, high: int) -> None:
    """List the root, and the rows of `range(low, high)` and columns that can join it.

    All but k of a block's columns are adjacent to all its rows, and each is adjacent to all but k
    of them. Where that leaves nothing, it rules nothing out.
    """
    graph, root, k = sub.graph, sub.root, sub.k
    most = min(sub.max_size(ROWS), 1 + high - low)
    if most < sub.min_size(ROWS) or most * graph.degree(ROWS, min(root, low)) <= sub.best:
        return
    shared = narrowest(sub, most) - k
    if graph.degree(ROWS, root) < shared:
        return
    count = columns_reaching(sub, sub.min_size(ROWS), max(high, root + 1))
    if count < shared:
        return
    tally_overlaps(sub, count, low, high, shared)
    most = most_rows(sub, most, k, 0)
    if most < sub.min_size(ROWS):
        return

    shared = narrowest(sub, most) - k
    sub.choose(ROWS, root)
    if shared > 0:
        for row in sub.tallied(ROWS):
            if sub.tally(ROWS, row) >= shared:
                sub.add(ROWS, row)
    else:
        for row in range(low, high):
            sub.add(ROWS, row)
    for col in items(sub.scratch(COLS), 0, count):
        sub.add(COLS, col)
    if k:
        _add_other_columns(sub, shared)


@helper
def _add_other_columns(sub: Subproblem, shared: int) -> None:
    """Add the columns that must miss a row, unless too few of the listed ones can be full."""
    graph, rows = sub.graph, sub.min_size(ROWS)
    for row in sub.listed(ROWS):
        sub.tally_neighbours(ROWS, row, 0, graph.count(COLS))
    full = 0
    for col in sub.listed(COLS):
        full += sub.tally(COLS, col) >= rows
    if full < shared:
        sub.discard()
    elif rows <= sub.k:
        for col in range(graph.count(COLS)):
            sub.add(COLS, col)
    else:
        for col in sub.tallied(COLS):
            if sub.tally(COLS, col) >= rows - sub.k:
                sub.add(COLS, col)
