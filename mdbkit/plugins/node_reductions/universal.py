"""The last step of the paper's Update."""

from mdbkit.sdk import COLS, ROWS, Node, Options, node_reduction


class UniversalOptions(Options):
    columns: bool = True
    """Also take columns while rows are still open."""


@node_reduction("universal", options=UniversalOptions, needs="no-maximums", keeps="maximal")
def universal(node: Node, options: UniversalOptions) -> None:
    """Take every candidate that misses nothing, since no block without it is maximal.

    If it is flagged, it is full in every maximal block here, and those are searched elsewhere.
    """
    for side in range(2):
        if side == COLS and not options.columns and node.count(ROWS):
            break
        degrees, whole = node.degrees(side), node.count(1 - side)
        for vertex in node.candidates_missing(side, 0):
            if degrees[vertex] == whole:
                if node.is_flagged(side, vertex):
                    node.prune()
                    return
                node.absorb(side, vertex)
