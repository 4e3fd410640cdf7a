"""Dominance by a vertex that was passed over."""

from mdbkit.sdk import Node, Words, helper, node_reduction


@node_reduction("passed-universal", keeps="maximal")
def passed_universal(node: Node) -> None:
    """A passed vertex that misses nothing here could join any block whose side has room.

    So only blocks at the user's maximum are maximal; without a maximum, the node is pruned.
    """
    for side in range(2):
        if _has_universal(node, side):
            node.narrow(side, node.problem_max(side), node.problem_max(side))


@helper
def _has_universal(node: Node, side: int) -> bool:
    """Strike out the passed vertices by the other side's, dearest first: those strike most."""
    passed, words = node.passed_bits(side), node.words(side)
    left = node.scratch(words)
    if not _intersect(left, passed, passed, words):
        return False
    for misses in range(node.budget, -1, -1):
        for other in node.candidates_missing(1 - side, misses):
            if not _intersect(left, left, node.neighbour_bits(1 - side, other), words):
                return False
    for other in node.chosen(1 - side):
        if not _intersect(left, left, node.neighbour_bits(1 - side, other), words):
            return False
    return True


@helper
def _intersect(target: Words, first: Words, second: Words, words: int) -> int:
    """Not 0 if the intersection has a member."""
    found = 0
    for word in range(words):
        target[word] = first[word] & second[word]
        found |= target[word]
    return found
