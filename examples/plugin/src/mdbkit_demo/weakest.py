"""A branching, with an option."""

from pydantic import Field

from mdbkit.sdk import ROWS, Node, Options, branching


class WeakestOptions(Options):
    least: int = Field(1, ge=1, description="Decline a node with fewer candidate rows.")


@branching("demo-weakest", options=WeakestOptions, keeps="maximal")
def weakest(node: Node, options: WeakestOptions) -> None:
    """Take or pass the row with the fewest neighbours, since taking it cuts the most columns."""
    if node.count(ROWS) < options.least:
        return
    degrees, found = node.degrees(ROWS), -1
    for row in node.candidates(ROWS):
        if found < 0 or degrees[row] < degrees[found]:
            found = row
    node.branch(ROWS, found)
    node.branch_rest()
