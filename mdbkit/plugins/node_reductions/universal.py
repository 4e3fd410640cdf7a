"""The last step of the paper's Update."""

from pydantic import Field

from mdbkit.sdk import COLS, ROWS, Node, Options, helper, node_reduction


class UniversalOptions(Options):
    columns: bool = Field(True, description="Also take columns while rows are still open.")


@node_reduction("universal", options=UniversalOptions, keeps="maximal")
def universal(node: Node, options: UniversalOptions) -> None:
    """Take every candidate that misses nothing, since no block without it is maximal.

    A side that the user's maximum could stop from growing is left alone. If the candidate is
    flagged, it is full in every maximal block here, and those are searched elsewhere.
    """
    for side in range(2):
        if side == COLS and not options.columns and node.count(ROWS):
            break
        if not can_grow(node, side):
            continue
        degrees, whole = node.degrees(side), node.count(1 - side)
        for vertex in node.candidates_missing(side, 0):
            if degrees[vertex] == whole:
                if node.is_flagged(side, vertex):
                    node.prune()
                    return
                node.absorb(side, vertex)


@helper
def can_grow(node: Node, side: int) -> bool:
    """Whether any block of the node that lacks a candidate of this side has room for it."""
    limit = node.problem_max(side)
    return node.max_size(side) < limit or node.size(side) + node.count(side) <= limit
