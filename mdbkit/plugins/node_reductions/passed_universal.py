"""Dominance by a vertex that was passed over."""

from mdbkit.sdk import Node, node_reduction


@node_reduction("passed-universal", keeps="maximal")
def passed_universal(node: Node) -> None:
    """A passed vertex that misses nothing here could join any block whose side has room.

    So only blocks at the user's maximum are maximal; without a maximum, the node is pruned.
    """
    for side in range(2):
        wanted = node.min_size(1 - side) - node.size(1 - side)
        for vertex in node.passed(side):
            misses, degree = node.misses(side, vertex), node.degree(side, vertex)
            if misses == 0 and degree == node.count(1 - side):
                node.narrow(side, node.problem_max(side), node.problem_max(side))
            elif misses + max(0, wanted - degree) > node.budget:
                node.forget(side, vertex)
