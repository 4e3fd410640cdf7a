"""The degree reduction, counting only the neighbours that cost nothing."""

from mdbkit.sdk import Node, node_reduction


@node_reduction("clean-degree", keeps="maximal")
def clean_degree(node: Node) -> None:
    """Drop the candidates whose clean neighbours fall short by more than the budget.

    The other side must still gain some candidates. Each that is not a clean neighbour of this
    vertex misses something, so it costs at least one.
    """
    for side in range(2):
        short = node.min_size(1 - side) - node.size(1 - side) - node.budget
        if node.count_clean(1 - side) < short:
            node.prune()
            return
        if short + node.budget > 0:
            clean = node.clean_degrees(side)
            for misses in range(node.budget + 1):
                for vertex in node.candidates_missing(side, misses):
                    if clean[vertex] - misses < short:
                        node.drop(side, vertex)
