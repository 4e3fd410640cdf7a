"""No decomposition at all."""

from mdbkit.sdk import Subproblem, decomposition, helper


@decomposition("whole", keeps="maximal")
def whole(sub: Subproblem) -> None:
    """One subproblem, with every vertex as a candidate."""
    list_everything(sub)


@helper
def list_everything(sub: Subproblem) -> None:
    if sub.root == 0:
        for side in range(2):
            for vertex in range(sub.graph.count(side)):
                sub.add(side, vertex)
