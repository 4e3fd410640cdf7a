"""Rows that are worth the few columns that they cost."""

from mdbkit.sdk import COLS, ROWS, Node, count_and, node_reduction


@node_reduction("near-universal", needs="no-maximums", keeps="optimum")
def near_universal(node: Node) -> None:
    """Take a row that misses so few columns that every optimum holds it; prune if it was passed.

    Add the row to an a x b block, and drop the m columns that it misses. That gains b - m edges,
    loses at most a * m and misses nothing new, so the block was no optimum if b > m * (a + 1).
    """
    narrowest = node.min_size(COLS)
    spare = min((narrowest - 1) // (node.max_size(ROWS) + 1), narrowest - node.problem_min(COLS))
    free_cols, words = node.count_within(COLS, 0), node.words(COLS)
    dear = min(node.budget, node.count(COLS) - free_cols)
    enough = free_cols - (spare - dear)
    if spare < dear:
        return
    hopeless = narrowest - node.size(COLS) - node.budget - spare
    for row in node.passed(ROWS):
        free = count_and(node.neighbour_bits(ROWS, row), node.candidate_bits(COLS, 0), words)
        if free >= enough and node.misses(ROWS, row) == 0:
            node.prune()
            return
        if free < hopeless:
            node.forget(ROWS, row)
    degrees = node.free_degrees(ROWS)
    for row in node.candidates_missing(ROWS, 0):
        if degrees[row] >= enough:
            node.take(ROWS, row)
