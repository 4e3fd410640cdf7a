"""The two tactics of the row search, between which a run chooses by trials.

With any rows, a child takes a row that may miss columns, so the columns fall slowly. With full
rows, a child keeps only that row's neighbours, but a block is met up to k + 1 times. Either can be
twenty times as fast as the other, and no simple measure of the graph tells which.
"""

from mdbkit.sdk import ROWS, Stage

ANY_ROWS, FULL_ROWS = 1, 2


def row_tactics(stage: Stage) -> int:
    """The two differ only where a row may miss something, and yet some row must be full."""
    return FULL_ROWS if 0 < stage.k < stage.min_size[ROWS] else ANY_ROWS
