"""The core reduction, inside a node."""

from mdbkit.sdk import Node, node_reduction


@node_reduction("degree", keeps="maximal")
def degree(node: Node) -> None:
    """Drop the candidates with too few neighbours to reach the other side's minimum.

    The other side must still gain some candidates. Each that a vertex is not adjacent to is a
    miss, on top of the chosen vertices that it misses.
    """
    for side in (1, 0):
        wanted = node.min_size(1 - side) - node.size(1 - side)
        if wanted > 0:
            degrees = node.degrees(side)
            for misses in range(max(0, node.budget - wanted + 1), node.budget + 1):
                for vertex in node.candidates_missing(side, misses):
                    if misses + wanted - degrees[vertex] > node.budget:
                        node.drop(side, vertex)
