"""Counts down the columns of a bit matrix, 256 columns at a time.

The counts are kept as PLANES bitsets: plane i holds bit i of every column's count.
"""

from mdbkit.core.native.kernel import helper
from mdbkit.core.native.lanes import LANES, fill_lanes, load_lanes, store_lanes
from mdbkit.core.native.pointers import Words

PLANES = 7
MOST_TALLIED = 2**PLANES - 1


@helper
def tally_columns(matrix: Words, starts: Words, count: int, words: int, planes: Words) -> None:
    """Add up the `count` rows that begin at `starts`. Reads up to 3 words past a short row."""
    at = 0
    while at < words:
        p0 = p1 = p2 = p3 = p4 = p5 = p6 = fill_lanes(0)
        index = count & 1
        if index:
            p0 = load_lanes(matrix, starts[0] + at)
        while index < count:
            first = load_lanes(matrix, starts[index] + at)
            second = load_lanes(matrix, starts[index + 1] + at)
            either = first ^ second
            p0, carry = p0 ^ either, (first & second) | (p0 & either)
            p1, carry = p1 ^ carry, p1 & carry
            p2, carry = p2 ^ carry, p2 & carry
            p3, carry = p3 ^ carry, p3 & carry
            p4, carry = p4 ^ carry, p4 & carry
            p5, p6 = p5 ^ carry, p6 ^ (p5 & carry)
            index += 2
        for plane, lanes in enumerate((p0, p1, p2, p3, p4, p5, p6)):
            store_lanes(planes, PLANES * at + LANES * plane, lanes)
        at += LANES


@helper
def tallied_below(planes: Words, words: int, limit: int, below: Words) -> None:
    """Set the columns whose count is below `limit`, which is at most MOST_TALLIED."""
    at = 0
    while at < words:
        less = fill_lanes(0)
        for plane in range(PLANES):  # From the lowest bit up, so that higher bits overrule.
            zero = load_lanes(planes, PLANES * at + LANES * plane) ^ fill_lanes(-1)
            less = (zero & less) | ((zero | less) & fill_lanes(-((limit >> plane) & 1)))
        store_lanes(below, at, less)
        at += LANES
