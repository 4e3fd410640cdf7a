"""Counting the columns that other rows share with the root: the bulk of a sparse graph's cost."""

from mdbkit.sdk import COLS, ROWS, Ids, Subproblem, helper, items


@helper
def columns_reaching(sub: Subproblem, rank: int, below: int) -> int:
    """Put the root's columns with `rank` or more rows numbered under `below` in scratch(COLS)."""
    lists, cols, count = sub.graph.sides[COLS], sub.scratch(COLS), 0
    for col in sub.graph.neighbours(ROWS, sub.root):
        if sub.graph.degree(COLS, col) < rank:
            break
        if rank <= 0 or lists.targets[lists.offsets[col] + rank - 1] < below:
            cols[count] = col
            count += 1
    return count


@helper
def tally_overlaps(sub: Subproblem, count: int, low: int, high: int, shared: int) -> None:
    """Tally, for the rows in `range(low, high)`, their neighbours among scratch(COLS)[:count].

    Only tallies that reach `shared` are exact. A row that reaches it has a neighbour outside any
    `shared - 1` columns, so the longest lists can be left out at first, and then be looked up
    from the rows that are still in the running, if that is less to read.
    """
    sub.clear_tallies(ROWS)
    cols = sub.scratch(COLS)
    skipped = min(count, max(0, shared - max(2, shared // 4)))
    for col in items(cols, skipped, count):
        sub.tally_neighbours(COLS, col, low, high)
    if skipped == 0:
        return
    hopeful, by_rows, by_cols = 0, 0, 0
    rows = sub.scratch(ROWS)
    for row in sub.tallied(ROWS):
        if sub.tally(ROWS, row) + skipped >= shared:
            rows[hopeful] = row
            hopeful += 1
            by_rows += min(sub.graph.degree(ROWS, row), cols[skipped - 1] + 1)
    for col in items(cols, 0, skipped):
        by_cols += sub.graph.degree(COLS, col)
    if by_rows < by_cols:
        _look_up(sub, rows, hopeful, cols, skipped)
    else:
        for col in items(cols, 0, skipped):
            sub.tally_neighbours(COLS, col, low, high)


@helper
def _look_up(sub: Subproblem, rows: Ids, count: int, cols: Ids, skipped: int) -> None:
    if count == 0:
        return
    for col in items(cols, 0, skipped):
        sub.add_to_tally(COLS, col, 1)
    last = cols[skipped - 1]
    for row in items(rows, 0, count):
        hits = 0
        for col in sub.graph.neighbours(ROWS, row):
            if col > last:
                break
            hits += sub.tally(COLS, col)
        sub.add_to_tally(ROWS, row, hits)
    sub.clear_tallies(COLS)


@helper
def narrowest(sub: Subproblem, most_rows: int) -> int:
    """The fewest columns of a better block with at most so many rows."""
    return max(sub.min_size(COLS), sub.best // most_rows + 1)


@helper
def most_rows(sub: Subproblem, most: int, slack: int, extra: int) -> int:
    """The most rows of a better block, if all but the root and `extra` of them are tallied rows
    that allow a width of their tally plus `slack`."""
    least_width = narrowest(sub, most)
    if least_width <= slack:  # Even a row with no tally is wide enough.
        return most
    wide = 0
    for row in sub.tallied(ROWS):
        wide += sub.tally(ROWS, row) + slack >= least_width
    most = min(most, wide + 1 + extra)
    if most < sub.min_size(ROWS):
        return most
    having = sub.scratch(ROWS)  # having[a]: the rows that are wide enough from a rows on.
    for rows in range(most + 1):
        having[rows] = 0
    for row in sub.tallied(ROWS):
        width = sub.tally(ROWS, row) + slack
        if width >= least_width and sub.best // width < most:
            having[sub.best // width + 1] += 1
    found, usable = 0, 1 + extra
    for rows in range(most + 1):
        usable += having[rows]
        if usable >= rows and rows * (sub.graph.degree(ROWS, sub.root) + slack) > sub.best:
            found = rows
    return found
