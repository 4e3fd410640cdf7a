"""Branching on the sparse complement, as for vertex cover."""

from mdbkit.plugins.bounds.matching import NearCompleteOptions, absent_pairs
from mdbkit.sdk import COLS, ROWS, Node, branching


@branching("complement", options=NearCompleteOptions, keeps="maximal")
def complement(node: Node, options: NearCompleteOptions) -> None:
    """In an almost complete node, pass or take the vertex whose taking would cost most edges."""
    if node.count(ROWS) == 0 or absent_pairs(node) > options.holes * node.count_clean(COLS):
        return
    best_side, best_vertex, most = 0, -1, 0
    for side in range(2):
        degrees, clean = node.clean_degrees(side), node.count_clean(1 - side)
        weight = node.min_size(side)  # Each vertex lost on the other side costs this many edges.
        for vertex in node.candidates_missing(side, 0):
            if weight * (clean - degrees[vertex]) > most:
                best_side, best_vertex, most = side, vertex, weight * (clean - degrees[vertex])
    if best_vertex >= 0:
        node.branch(best_side, best_vertex)
        node.branch_rest()
        node.search_backward()
