"""Dominance by a vertex that was passed over."""

from mdbkit.sdk import Node, node_reduction


@node_reduction("passed-universal", needs="no-maximums", keeps="maximal")
def passed_universal(node: Node) -> None:
    """Prune when a passed vertex misses nothing here: no block of the node is maximal."""
    for side in range(2):
        wanted = node.min_size(1 - side) - node.size(1 - side)
        for vertex in node.passed(side):
            misses, degree = node.misses(side, vertex), node.degree(side, vertex)
            if misses == 0 and degree == node.count(1 - side):
                node.prune()
                return
            if misses + max(0, wanted - degree) > node.budget:
                node.forget(side, vertex)
