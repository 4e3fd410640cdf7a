"""Picks a decomposition for each round."""

from pydantic import Field

from mdbkit.plugins.decompositions.first_full_row import list_first_full_row
from mdbkit.plugins.decompositions.ordering import list_first_row
from mdbkit.plugins.decompositions.whole import list_everything
from mdbkit.sdk import COLS, ROWS, Options, Subproblem, decomposition


class AdaptiveOptions(Options):
    density: float = Field(0.02, gt=0, description="A round this dense is searched whole.")
    narrow: int = Field(
        12, ge=0, description="Blocks of up to this times k + 1 columns start from a full row."
    )


@decomposition("adaptive", options=AdaptiveOptions, keeps="maximal")
def adaptive(sub: Subproblem, options: AdaptiveOptions) -> None:
    """`whole` on a dense round; else `first-full-row` for narrow blocks, `ordering` for wide.

    On a dense graph one bit matrix is quicker to read than the lists. A full root keeps the
    columns few, but its flagged rows visit a wide block up to k + 1 times. The choice rests on the
    round alone, so all its roots agree.
    """
    graph, k = sub.graph, sub.k
    pairs = graph.count(ROWS) * graph.count(COLS)
    if options.density * pairs <= graph.edges and pairs <= _MOST_PAIRS:
        list_everything(sub)
    elif sub.min_size(ROWS) > k and sub.min_size(COLS) <= options.narrow * (k + 1):
        list_first_full_row(sub)
    else:
        list_first_row(sub, 0, sub.root)


_MOST_PAIRS = 1 << 27  # 32 MB of bit matrices.
