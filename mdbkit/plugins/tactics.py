"""The two tactics of the row search, between which a run chooses by trials.

Under ANY_ROWS, a child takes a row that may miss columns, so the candidate columns shrink slowly.
Under FULL_ROWS, a child takes a full row and keeps only that row's neighbours, but the search meets
a block up to k + 1 times. Either tactic can be twenty times as fast as the other, and no simple
measure of the graph tells which.
"""

from mdbkit.sdk import ROWS, Stage

ANY_ROWS, FULL_ROWS = 1, 2


def row_tactics(stage: Stage) -> int:
    """The number of tactics: 2 if a row may miss something and yet some row must be full, or 1."""
    return FULL_ROWS if 0 < stage.k < stage.min_size[ROWS] else ANY_ROWS
