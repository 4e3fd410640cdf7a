"""Branching on the next full row."""

from pydantic import Field

from mdbkit.plugins.branchings.rows import narrowest_first
from mdbkit.plugins.tactics import FULL_ROWS, row_tactics
from mdbkit.sdk import COLS, ROWS, Node, Options, branching


class FullRowOptions(Options):
    narrow: int = Field(
        3, ge=1, description="Act where blocks have up to this times k + 1 columns."
    )
    tight: float = Field(
        1.6, gt=0, description="Act only where they also have up to this times the budget + 1."
    )


@branching("full-row", options=FullRowOptions, keeps="maximal", tactics=row_tactics)
def full_row(node: Node, options: FullRowOptions) -> None:
    """While more rows are wanted than can miss something, branch on which is the next full one.

    The rule acts in rounds whose tactic is FULL_ROWS. Setting an option turns tactics off, and the
    options then decide where it acts.
    """
    owed = max(0, node.count_flagged(ROWS) - (node.k - node.budget))
    wanted = node.min_size(ROWS) - node.size(ROWS)
    if node.budget == 0 or wanted <= node.budget - owed:
        return
    widest = min(options.narrow * (node.k + 1), options.tight * (node.budget + 1))
    if node.tactic != FULL_ROWS and (node.tactic or node.min_size(COLS) > widest):
        return
    order, degrees = narrowest_first(node), node.degrees(ROWS)
    needed = node.min_size(COLS) - node.size(COLS)
    made = 0
    for index in range(node.count(ROWS)):
        row = order[index] & 0xFFFFFFFF
        if not node.is_flagged(ROWS, row) and degrees[row] >= needed and not node.misses(ROWS, row):
            node.branch_full(ROWS, row)
            made += 1
    if made == 0:
        node.prune()
    node.search_backward()
