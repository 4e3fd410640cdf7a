"""The quick half of the width bound."""

from mdbkit.sdk import COLS, ROWS, Node, bound


@bound("row-count")
def row_count(node: Node) -> int:
    """A better block with a rows needs a rows that each allow a width above best / a.

    Every column is chosen, or clean and adjacent to the row, or else costs a miss. So a row allows
    the chosen columns, its clean neighbours and the budget. This narrows the number of rows to
    those that pass the count, and drops the rows that are too narrow for the most.
    """
    size, slack = node.size(ROWS), node.size(COLS) + node.budget
    most = node.max_size(ROWS)
    widest = min(node.max_size(COLS), slack + node.count_clean(COLS))
    best = node.best + node.k - node.budget
    if most * widest <= best:
        return -1
    narrowest = max(node.min_size(COLS), best // most + 1)
    clean = node.clean_degrees(ROWS)
    having = node.scratch(most + 1)  # having[a]: the rows that are wide enough from a rows on.
    for row in node.candidates(ROWS):
        if clean[row] + slack >= narrowest:
            having[best // (clean[row] + slack) + 1] += 1

    least = max(node.min_size(ROWS), best // widest + 1)
    low, high, usable = 0, -1, size
    for rows in range(most + 1):
        usable += having[rows]
        if usable >= rows >= least:
            low, high = (low if high >= 0 else rows), rows
    if high < 0:
        return -1
    narrowest = max(narrowest, best // high + 1)
    node.narrow(ROWS, low, high)
    node.narrow(COLS, narrowest, widest)
    for row in node.candidates(ROWS):
        if clean[row] + slack < narrowest:
            node.drop(ROWS, row)
    return high * widest
