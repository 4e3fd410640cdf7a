"""The paper's pivoting-based branching (MDBP)."""

from mdbkit.plugins.branchings.binary import split_on_dearest
from mdbkit.sdk import Node, branching


@branching("pivot", needs="no-maximums", keeps="maximal")
def pivot(node: Node) -> None:
    """Branch on a free candidate and on those that it misses: a maximal block holds one of them.

    A block with none of them could take the pivot at no cost. While the budget could still pay
    for every candidate that misses a chosen vertex, or for the pivot's non-neighbours, pivoting
    pays; otherwise this branches in two.
    """
    free = node.count_within(0, 0) + node.count_within(1, 0)
    dear = node.count(0) + node.count(1) - free
    if free == 0 or dear > node.budget:
        split_on_dearest(node)
        return
    side, vertex, fewest = 0, -1, 0
    for own in range(2):
        degrees = node.degrees(own)
        for candidate in node.candidates_missing(own, 0):
            if vertex < 0 or node.count(1 - own) - degrees[candidate] < fewest:
                side, vertex, fewest = own, candidate, node.count(1 - own) - degrees[candidate]
    node.branch(side, vertex)
    if fewest > node.budget > 0:
        node.branch_rest()
    else:
        for other in node.non_neighbours(side, vertex):
            node.branch(1 - side, other)
