"""The branching of Lyu et al.'s maximum biclique search (MBC)."""

from mdbkit.sdk import ROWS, Node, branching


@branching("one-side", needs="k-zero", keeps="maximal")
def one_side(node: Node) -> None:
    """One child for each candidate row, in the order in which they come; columns just follow."""
    for row in node.candidates(ROWS):
        node.branch(ROWS, row)
    if node.count(ROWS):
        node.branch_rest()
