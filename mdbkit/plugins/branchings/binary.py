"""The paper's binary branching (MDBB)."""

from mdbkit.sdk import Node, branching, helper


@branching("binary", keeps="maximal")
def binary(node: Node) -> None:
    """Take or pass the candidate that misses most chosen vertices, or else most candidates."""
    if not split_on_dearest(node):
        best_side, best_vertex, most = 0, 0, -1
        for side in range(2):
            degrees = node.degrees(side)
            for vertex in node.candidates(side):
                if node.count(1 - side) - degrees[vertex] > most:
                    best_side, best_vertex = side, vertex
                    most = node.count(1 - side) - degrees[vertex]
        node.branch(best_side, best_vertex)
        node.branch_rest()


@helper
def split_on_dearest(node: Node) -> bool:
    """Branch on a candidate that misses most chosen vertices. False if none misses any.

    Ties go to the side with fewer candidates, then to the lowest degree.
    """
    first = 0 if node.count(0) <= node.count(1) else 1
    for misses in range(node.budget, 0, -1):
        for side in (first, 1 - first):
            if node.count_within(side, misses) > node.count_within(side, misses - 1):
                degrees, weakest = node.degrees(side), -1
                for vertex in node.candidates_missing(side, misses):
                    if weakest < 0 or degrees[vertex] < degrees[weakest]:
                        weakest = vertex
                node.branch(side, weakest)
                node.branch_rest()
                return True
    return False
