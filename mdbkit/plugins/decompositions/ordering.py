"""The paper's ordering reduction."""

from pydantic import Field

from mdbkit.sdk import COLS, ROWS, Options, Subproblem, decomposition, helper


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

    Two rows of a block with b columns share at least b - k of them, and a column of a block with
    a rows is adjacent to at least a - k. Where that is not positive, it rules nothing out.
    """
    graph, root = sub.graph, sub.root
    most = min(sub.max_size(ROWS), 1 + high - low)
    shared = max(sub.min_size(COLS), sub.best // most + 1) - sub.k
    if most < sub.min_size(ROWS) or graph.degree(ROWS, root) < shared:
        return
    if most * graph.degree(ROWS, min(root, low)) <= sub.best:
        return
    sub.choose(ROWS, root)
    if shared > 0:
        for col in graph.neighbours(ROWS, root):
            sub.tally_neighbours(COLS, col, low, high)
        for row in sub.tallied(ROWS):
            if sub.tally(ROWS, row) >= shared:
                sub.add(ROWS, row)
    else:
        for row in range(low, high):
            sub.add(ROWS, row)
    if sub.count(ROWS) < sub.min_size(ROWS):
        return

    reach = sub.min_size(ROWS) - sub.k
    if sub.k == 0:
        for col in graph.neighbours(ROWS, root):
            sub.add(COLS, col)
        return
    if reach <= 0:
        for col in range(graph.count(COLS)):
            sub.add(COLS, col)
        return
    for row in sub.listed(ROWS):
        sub.tally_neighbours(ROWS, row, 0, graph.count(COLS))
    for col in sub.tallied(COLS):  # The root was tallied first, so its neighbours lead.
        if sub.tally(COLS, col) >= reach:
            sub.add(COLS, col)
