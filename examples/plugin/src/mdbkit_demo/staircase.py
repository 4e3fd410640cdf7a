"""A bound."""

from mdbkit.sdk import COLS, ROWS, Node, bound


@bound("demo-staircase")
def staircase(node: Node) -> int:
    """A block is no wider than its narrowest row allows.

    A candidate row allows the chosen columns, its neighbours among the candidates, and one more
    column for each miss that is left once its own are paid.
    """
    widest = node.max_size(COLS)
    allowing = node.scratch(widest + 1)
    degrees = node.degrees(ROWS)
    for row in node.candidates(ROWS):
        spare = node.budget - node.misses(ROWS, row)
        allowing[min(widest, node.size(COLS) + degrees[row] + spare)] += 1
    most, rows = -1, node.size(ROWS)
    for width in range(widest, node.min_size(COLS) - 1, -1):
        rows += allowing[width]
        if rows >= node.min_size(ROWS):
            most = max(most, min(rows, node.max_size(ROWS)) * width)
    return most
