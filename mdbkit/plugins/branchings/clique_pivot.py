"""The pivoting of maximal defective clique enumeration (MDCadp)."""

from mdbkit.sdk import Node, branching


@branching("clique-pivot", needs="no-maximums", keeps="maximal")
def clique_pivot(node: Node) -> None:
    """Treat each side as a clique, and branch on a free pivot and on all that it misses.

    A maximal block holds the pivot or a vertex that the pivot misses, or it could take the pivot
    at no cost. A passed vertex may be the pivot too, and then needs no branch of its own. With no
    free vertex, every candidate gets a branch.
    """
    side, pivot, fewest = 0, -1, 0
    for own in range(2):
        for vertices in (node.passed(own), node.candidates_missing(own, 0)):
            for vertex in vertices:
                absent = node.non_degree(own, vertex)
                if (pivot < 0 or absent < fewest) and node.misses(own, vertex) == 0:
                    side, pivot, fewest = own, vertex, absent
    if pivot < 0:
        for own in range(2):
            for vertex in node.candidates(own):
                node.branch(own, vertex)
        node.branch_rest()
        return
    if node.is_candidate(side, pivot):
        node.branch(side, pivot)
    elif fewest == 0:
        node.prune()
    for other in node.non_neighbours(side, pivot):
        node.branch(1 - side, other)
