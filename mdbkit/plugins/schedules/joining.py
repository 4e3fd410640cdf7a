"""Joins neighbouring rounds that would search nearly the same graph."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from mdbkit.sdk import LEFT, RIGHT, UNLIMITED, Round, Stage

_JOINED_COST = 0.6
"""A joined round prunes less, so its estimated cost must be below this share of its parts' cost."""


class Span(NamedTuple):
    """A round's shapes: `low` to `high` rows, and `width` columns or more."""

    low: int
    high: int
    width: int

    def round(self, side: int) -> Round:
        if side == LEFT:
            return Round((self.low, self.width), (self.high, UNLIMITED), LEFT)
        return Round((self.width, self.low), (UNLIMITED, self.high), RIGHT)


def joined(stage: Stage, shells: Iterable[Round]) -> list[Round]:
    """Join neighbouring rounds of `shells` where one round is estimated to be clearly cheaper.

    Separate rounds pay only if each can drop much of the graph. Where degrees are even, none can.
    """
    volumes = [_volumes(stage, side) for side in (LEFT, RIGHT)]

    def cost(side: int, span: Span) -> float:
        """The estimated share of pairs of edges left, without the vertices of too low a degree."""
        needs = ((volumes[side], span.width), (volumes[1 - side], span.low))
        rows, cols = (x[min(max(0, size - stage.k), len(x) - 1)] for x, size in needs)
        return float(rows * cols) ** 2

    spans: tuple[list[Span], list[Span]] = ([], [])
    for shell in shells:
        side, own = shell.row_side, spans[shell.row_side]
        low, high = shell.min_size[side], shell.max_size[side]
        new = Span(low, high, max(shell.min_size[1 - side], stage.best // high + 1))
        # Join only above 2k rows: up to there, a higher minimum prunes far more than degrees show.
        if own and own[-1].low > 2 * stage.k and own[-1].width >= new.width:
            both = new._replace(low=own[-1].low)
            if cost(side, both) < _JOINED_COST * (cost(side, own[-1]) + cost(side, new)):
                new = both
                own.pop()
        own.append(new)
    return thinnest_first(span.round(side) for side in (LEFT, RIGHT) for span in spans[side])


def thinnest_first(rounds: Iterable[Round]) -> list[Round]:
    return sorted(rounds, key=lambda item: item.min_size[item.row_side])


def _volumes(stage: Stage, side: int) -> np.ndarray:
    """Item d is the share of the edges that lie at vertices of degree d or more."""
    counts = np.bincount(stage.degrees(side), minlength=1)
    edges = np.append(counts * np.arange(len(counts)), 0)
    return np.cumsum(edges[::-1])[::-1] / max(1, stage.graph.edges)
