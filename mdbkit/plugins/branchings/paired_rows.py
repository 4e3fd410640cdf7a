"""The row branching, without the children that the row count would prune."""

from mdbkit.plugins.branchings.row_overlaps import (
    are_lists_cheaper,
    are_twins,
    column_lists,
    overlaps_by_bits,
    overlaps_by_lists,
    sorted_lines,
)
from mdbkit.sdk import COLS, ROWS, Node, Words, branching, helper, shift

_SCRATCH_WORDS = 60_000
"""The most scratch words that the rows' bitsets and the columns' lists may take together."""


@branching("paired-rows", keeps="maximal")
def paired_rows(node: Node) -> None:
    """As `rows`, but only for a row that shares enough columns with enough of the wider rows.

    A better block of r rows has more than `best` / r columns. Of the columns that it adds, all but
    `budget` are clean and shared by any two of its rows. A row that shares that many with too few
    wider rows is not the narrowest row of any better block, so it needs no child. The rule declines
    unless a block needs at least two more rows.
    """
    count, wanted = node.count(ROWS), node.min_size(ROWS) - node.size(ROWS)
    clean, words = node.clean_bits(COLS)
    if wanted < 2 or count * words > _SCRATCH_WORDS:
        return
    order, lines, edges = sorted_lines(node, clean, words)
    least = _needed(node, node.max_size(ROWS))
    has_room = (count + 128) * words + edges <= _SCRATCH_WORDS
    on_lists = has_room and least > 0 and are_lists_cheaper(node, edges, words)
    lists = column_lists(node, lines, words, edges) if on_lists else lines
    shared, tallies, made, found = node.scratch(count), node.scratch(count * on_lists), 0, 0
    for index in range(count - wanted + 1):
        line, wider = shift(lines, index * words), count - index - 1
        if on_lists:
            found = overlaps_by_lists(node, line, words, lists, wider, least, tallies, shared)
        elif index and are_twins(shift(lines, (index - 1) * words), line, words):
            shared, found = shift(shared, 1), wider  # It has the overlaps of the row before.
        else:
            found = overlaps_by_bits(node, line, wider, words, shared)
        if _has_partners(node, shared, found):
            node.branch(ROWS, order[index])
            made += 1
        elif made == 0:
            node.drop(ROWS, order[index])
    if made == 0:
        node.prune()
    node.search_backward()


@helper
def _needed(node: Node, rows: int) -> int:
    """How many clean columns any two rows must share in a better block of at most `rows` rows."""
    return max(node.min_size(COLS), node.best // rows + 1) - node.size(COLS) - node.budget


@helper
def _has_partners(node: Node, shared: Words, count: int) -> bool:
    """Whether enough of a row's `count` overlaps in `shared` are large enough for a better block.

    Start from the most rows possible. If too few partners share enough columns, the block has fewer
    rows and so needs more columns: count again, until the count holds or is below the minimum.
    """
    size = node.size(ROWS) + 1
    most = min(node.max_size(ROWS), size + count)
    while most >= node.min_size(ROWS):
        needed, rows = _needed(node, most), size
        for index in range(count):
            rows += shared[index] >= needed
        if rows >= most:
            return True
        most = rows
    return False
