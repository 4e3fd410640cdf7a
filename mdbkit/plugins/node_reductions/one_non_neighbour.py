"""The paper's one-non-neighbour reduction."""

from mdbkit.sdk import Node, node_reduction


@node_reduction("one-non-neighbour", keeps="optimum")
def one_non_neighbour(node: Node) -> None:
    """Once a vertex with one non-neighbour is passed over, drop those that it could replace.

    It can stand in for any candidate of its side that misses a chosen vertex, and for any that
    misses its one non-neighbour, at no loss. The block then belongs to an earlier branch.
    """
    for side in range(2):
        for passed in node.passed(side):
            misses = node.misses(side, passed)
            if misses > 1:
                node.forget(side, passed)
            elif misses + node.non_degree(side, passed) == 1:
                for other in node.non_neighbours(side, passed):
                    for vertex in node.non_neighbours(1 - side, other):
                        node.drop(side, vertex)
                for level in range(1, node.budget + 1):
                    for vertex in node.candidates_missing(side, level):
                        node.drop(side, vertex)
