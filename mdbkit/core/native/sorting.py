"""Sorting in place, for arrays that are bare pointers."""

import numpy as np

from mdbkit.core.native.kernel import helper


@helper
def sort(values: np.ndarray, count: int) -> None:
    """Sort the first `count` values, ascending. Shell sort: quick on the short lists of a node."""
    gap = 1
    while 6 * gap < count:
        gap = 9 * gap // 4 + 2
    while True:
        for index in range(gap, count):
            value, at = values[index], index
            while at >= gap and values[at - gap] > value:
                values[at] = values[at - gap]
                at -= gap
            values[at] = value
        if gap == 1:
            return
        gap = max(1, 4 * (gap - 1) // 9)
