"""The row search's schedule."""

from collections.abc import Iterator
from math import isqrt

from pydantic import Field

from mdbkit.sdk import LEFT, RIGHT, UNLIMITED, Options, Round, Stage, schedule

_BEYOND_BEST = 4
"""Shells in which every block would beat the best are mostly empty, so they grow faster."""


class ShellOptions(Options):
    growth: float = Field(2.0, gt=1, le=1e6, description="A shell's largest size over its least.")


@schedule("shells", options=ShellOptions)
def shells(stage: Stage, options: ShellOptions) -> Iterator[Round]:
    """Search by the size of the block's smaller side, which makes the rows; thin blocks first.

    A shell holds the blocks whose smaller side has `low` to `high` vertices. Either the left side
    has, or else the right has and the left is larger than `high`: two rounds that do not overlap.
    A column needs `low - k` neighbours, so that is what grows from shell to shell.
    Shells also end at k, above which some row is full, and at the square root of the best block,
    from where the sides are alike.
    """
    low = min(stage.min_size)
    ends = (stage.k, isqrt(max(0, stage.best)))
    while min(stage.largest(LEFT, low), stage.largest(RIGHT, low)) >= low:
        growth = options.growth * (_BEYOND_BEST if low * low > stage.best > 0 else 1)
        base = stage.k if low > stage.k else 0
        high = max(low, base + int((low - base) * growth) - 1)
        high = min([high, *(end for end in ends if end >= low)])
        yield Round((low, low), (high, UNLIMITED), LEFT)
        yield Round((high + 1, low), (UNLIMITED, high), RIGHT)
        low = high + 1
