"""The paper's baseline branching (MDBase)."""

from pydantic import Field

from mdbkit.sdk import Node, Options, branching

_PRIME = 2**31 - 1


class RandomOptions(Options):
    seed: int = Field(0, ge=0, lt=_PRIME)


@branching("random", options=RandomOptions, keeps="maximal")
def random(node: Node, options: RandomOptions) -> None:
    """Take or pass a random candidate. The draw hashes the seed and the node, so runs repeat."""
    state = options.seed
    for side in range(2):
        for value in (node.size(side), node.count(side), node.degree(side, 0)):
            state = ((state + value + 1) % _PRIME * 48271) % _PRIME
    skip = state % (node.count(0) + node.count(1))
    for side in range(2):
        for vertex in node.candidates(side):
            if skip == 0:
                node.branch(side, vertex)
                node.branch_rest()
                return
            skip -= 1
