"""A schedule that lets the graph choose each round's side and cuts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from math import isqrt

from mdbkit.plugins.schedules.joining import Span, joined, thinnest_first
from mdbkit.plugins.schedules.shells import ShellOptions, shells
from mdbkit.sdk import LEFT, RIGHT, UNLIMITED, Round, Stage, schedule

_DENSE = 0.1
"""The density, among vertices that fit a square block, from which the smaller side is the rows."""
_STEP = 1.12
"""The factor by which a plan's cut is moved at a time."""
_CLEAR_GAIN = 0.9
"""Estimates are rough, so a change must promise to cost at most this share of what it replaces."""


@dataclass(frozen=True)
class _Plan:
    """Blocks with fewer than `cut` vertices on `side` have that side as rows; the rest, the other.

    The first part is cut into rounds that start at the row counts in `thin`, and the second at
    those in `rest`.
    """

    side: int
    cut: int
    thin: tuple[int, ...]
    rest: tuple[int, ...]

    def rounds(self) -> list[Round]:
        thin = [low for low in self.thin if low < self.cut]
        rounds = [
            *_chain(self.side, [*thin, self.cut], 1),
            *_chain(1 - self.side, [*self.rest, UNLIMITED + 1], self.cut),
        ]
        return thinnest_first(rounds)


def _chain(side: int, starts: list[int], width: int) -> Iterator[Round]:
    for low, end in pairwise(starts):
        yield Span(low, end - 1, width).round(side)


@schedule("sampled", options=ShellOptions)
def sampled(stage: Stage, options: ShellOptions) -> list[Round]:
    """`shells` at first. In a long run, change sides and cuts while the estimates fall.

    Rounds of neighbouring shapes repeat much of each other's search, so fewer often cost less, but
    a wide window prunes less. Every plan covers every shape, whatever the estimates say.
    """
    square = max(isqrt(max(0, stage.best)) + 1, *stage.min_size)
    separate = list(shells.function(stage, options))
    starts = sorted({1, *(x.min_size[LEFT] for x in separate if x.row_side == LEFT)})
    is_mirrored = _side_for_squares(stage, square) == RIGHT  # `shells` gives them to the left.
    first = joined(stage, map(_mirrored, separate) if is_mirrored else separate)
    estimate = cache(stage.estimate)

    def gain(old: list[Round], new: list[Round]) -> float:
        costs = [[estimate(x) for x in a if x not in b] for a, b in ((old, new), (new, old))]
        if None in costs[0] or None in costs[1]:
            return 0.0
        before, after = (sum(filter(None, some)) for some in costs)
        return before - after if after < _CLEAR_GAIN * before else 0.0

    by_left, by_right = (estimate(Round((square, square), row_side=side)) for side in (LEFT, RIGHT))
    if by_left is None or by_right is None:
        return first
    starts = [low for low in starts if low <= square]
    plan = _Plan(RIGHT if by_left < by_right else LEFT, square, tuple(starts), tuple(starts))
    for change in (_merge_rest, _merge_thin, _raise_cut, _lower_cut, _split_rest, _split_thin):
        while (other := change(plan, square)) != plan and gain(plan.rounds(), other.rounds()):
            plan = other
    return plan.rounds() if gain(first, plan.rounds()) else first


def _side_for_squares(stage: Stage, square: int) -> int:
    """Guess which side is better as rows for near-square blocks. A long run's samples correct it.

    In a dense graph most sets of rows share enough columns, so the side with fewer vertices is
    better. In a sparse graph the search prunes sets that share too few, so the side with lower
    degrees is better, and that is the side with more vertices.
    """
    degrees = [stage.degrees(side) for side in (LEFT, RIGHT)]
    left, right = (x[x + stage.k >= square] for x in degrees)
    edges = float(left.sum()) * float(right.sum()) / max(1, stage.graph.edges)
    is_dense = edges >= _DENSE * len(left) * len(right)
    return RIGHT if (len(right) < len(left) if is_dense else len(left) < len(right)) else LEFT


def _mirrored(round_: Round) -> Round:
    (left, right), (most_left, most_right) = round_.min_size, round_.max_size
    return Round((right, left), (most_right, most_left), 1 - round_.row_side)


def _merge_rest(plan: _Plan, _square: int) -> _Plan:
    return replace(plan, rest=plan.rest[:-1] or plan.rest)


def _merge_thin(plan: _Plan, _square: int) -> _Plan:
    thin = tuple(low for low in plan.thin if low < plan.cut)
    return replace(plan, thin=thin[:-1] or plan.thin)


def _raise_cut(plan: _Plan, _square: int) -> _Plan:
    thin = tuple(low for low in plan.thin if low < plan.cut) or (1,)
    return replace(plan, cut=int(plan.cut * _STEP) + 1, thin=thin)


def _lower_cut(plan: _Plan, _square: int) -> _Plan:
    return replace(plan, cut=max(1, int(plan.cut / _STEP)))


def _split_rest(plan: _Plan, square: int) -> _Plan:
    return replace(plan, rest=_split(plan.rest, square))


def _split_thin(plan: _Plan, _square: int) -> _Plan:
    return replace(plan, thin=_split(plan.thin, plan.cut))


def _split(starts: tuple[int, ...], end: int) -> tuple[int, ...]:
    below = [low for low in starts if low < end] or [1]
    return tuple(sorted({*starts, (below[-1] + end) // 2}))
