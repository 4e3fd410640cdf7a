"""Picks a decomposition for each round."""

from pydantic import Field

from mdbkit.plugins.decompositions.first_full_row import list_first_full_row
from mdbkit.plugins.decompositions.ordering import list_first_row
from mdbkit.plugins.decompositions.whole import list_everything
from mdbkit.plugins.tactics import FULL_ROWS, row_tactics
from mdbkit.sdk import COLS, ROWS, Options, Subproblem, decomposition, helper


class AdaptiveOptions(Options):
    density: float = Field(0.02, gt=0, description="A round this dense is searched whole.")
    narrow: int = Field(
        12, ge=0, description="Blocks of up to this times k + 1 columns start from a full row."
    )


_MOST_PAIRS = 1 << 27
"""The most pairs of a round that is searched whole. They fill 32 MB of bit matrices."""
_LIST_STEP = 2
"""Counting one shared column on the lists costs about as much as reading this many bitset words."""
_WORDS_OF_OVERHEAD = 8
"""The fixed cost of comparing two rows' bitsets, counted in words."""


@decomposition("adaptive", options=AdaptiveOptions, keeps="maximal", tactics=row_tactics)
def adaptive(sub: Subproblem, options: AdaptiveOptions) -> None:
    """`whole` where bits are cheaper than lists; else `first-full-row` or `ordering`, by trials.

    Setting an option turns the cost estimate and the trials off, and the options then decide. The
    choice depends on the round alone, so all its roots agree.
    """
    graph, k = sub.graph, sub.k
    pairs = graph.count(ROWS) * graph.count(COLS)
    if sub.tactic:
        is_whole = pairs <= _MOST_PAIRS and _are_bits_cheaper(sub)
        is_full = sub.tactic == FULL_ROWS
    else:
        is_whole = options.density * pairs <= graph.edges and pairs <= _MOST_PAIRS
        is_full = sub.min_size(COLS) <= options.narrow * (k + 1)
    if is_whole:
        list_everything(sub)
    elif is_full and sub.min_size(ROWS) > k:
        list_first_full_row(sub)
    else:
        list_first_row(sub, 0, sub.root)


@helper
def _are_bits_cheaper(sub: Subproblem) -> bool:
    """Whether comparing all pairs of rows is cheaper with bitsets than with the columns' lists.

    A column of degree d is shared by d * d pairs. Columns are numbered by descending degree, so
    the sum is estimated from the middle column of each of a series of growing ranges.
    """
    rows, cols = sub.graph.count(ROWS), sub.graph.count(COLS)
    shared, start = 0.0, 0
    while start < cols:
        end = min(cols, start + start // 2 + 1)
        degree = float(sub.graph.degree(COLS, (start + end) // 2))
        shared += degree * degree * (end - start)
        start = end
    return float(rows) * rows * (_WORDS_OF_OVERHEAD + cols / 64) <= _LIST_STEP * shared
