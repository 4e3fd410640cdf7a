"""No decomposition at all."""

from mdbkit.sdk import Subproblem, decomposition


@decomposition("whole", keeps="maximal")
def whole(sub: Subproblem) -> None:
    """One subproblem, with every vertex as a candidate."""
    if sub.root == 0:
        for side in range(2):
            for vertex in range(sub.graph.count(side)):
                sub.add(side, vertex)
