"""A node reduction."""

from mdbkit.sdk import Node, node_reduction


@node_reduction("demo-forced", keeps="maximal")
def forced(node: Node) -> None:
    """Take all the neighbours of a chosen vertex that cannot spare one.

    The other side gains at most the vertex's neighbours and `budget` more. If that only just
    reaches its minimum, every block of the node holds all those neighbours.
    """
    for side in range(2):
        far = 1 - side
        for vertex in node.chosen(side):
            spare = node.size(far) + node.degree(side, vertex) + node.budget - node.min_size(far)
            if spare < 0:
                node.prune()
                return
            if spare == 0:
                for other in node.candidates(far):
                    if node.adjacent(side, vertex, other):
                        node.take(far, other)
