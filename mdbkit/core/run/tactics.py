"""Remembers which tactic has won for which shapes, so that later searches begin with it."""

from __future__ import annotations

import operator
from dataclasses import replace

from mdbkit.core.framework.windows import Round


class Tactics:
    def __init__(self, usual: int = 0) -> None:
        self.usual = usual
        """The tactic for shapes that no sample has covered. If 0, the run chooses no tactics."""
        self._winners: dict[Round, int] = {}

    def note_winner(self, window: Round, tactic: int) -> None:
        self._winners[replace(window, tactic=0)] = tactic

    def choose_for(self, round_: Round) -> Round:
        """Give a round with no tactic the winner of the narrowest sampled window around it."""
        if round_.tactic or not self.usual:
            return round_
        around = [window for window in self._winners if _contains(window, round_)]
        tactic = self._winners[min(around, key=_width)] if around else self.usual
        return replace(round_, tactic=tactic)


def _contains(outer: Round, inner: Round) -> bool:
    starts_within = all(map(operator.le, outer.min_size, inner.min_size))
    ends_within = all(map(operator.ge, outer.max_size, inner.max_size))
    return outer.row_side == inner.row_side and starts_within and ends_within


def _width(window: Round) -> int:
    return sum(window.max_size) - sum(window.min_size)
