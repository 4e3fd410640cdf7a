"""The paper's edge bound."""

from mdbkit.plugins.bounds.vertex import affordable
from mdbkit.sdk import COLS, ROWS, Node, bound


@bound("edge")
def edge(node: Node) -> int:
    """The best block if all candidates were adjacent: the two sides only compete for the budget.

    One more vertex never lowers the edges of such a block, so for each way to share the budget
    each side takes as many of its cheapest candidates as its share buys.
    """
    most = -1
    for share in range(node.budget + 1):
        more_rows, row_misses = affordable(node, ROWS, share)
        more_cols, col_misses = affordable(node, COLS, node.budget - row_misses)
        rows, cols = node.size(ROWS) + more_rows, node.size(COLS) + more_cols
        if rows >= node.min_size(ROWS) and cols >= node.min_size(COLS):
            uncapped = rows * cols - (node.k - node.budget) - row_misses - col_misses
            capped = min(rows, node.max_size(ROWS)) * min(cols, node.max_size(COLS))
            most = max(most, min(uncapped, capped))
    return most
