"""What the plugins that run as Python are given."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mdbkit.core.framework.windows import Round
from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.search.shapes import Shapes
from mdbkit.core.search.sparse import SparseGraph


@dataclass(frozen=True, eq=False)
class Stage:
    """A graph and the blocks that matter in it. Every pair is (rows, columns).

    A graph reduction, and a plugin's `table` and `tactics` functions, get a round's graph. Other
    plugins get the input graph, with its left side as the rows.
    """

    graph: SparseGraph
    k: int
    min_size: tuple[int, int]
    max_size: tuple[int, int]
    required: tuple[Ids, Ids]
    threads: int = 1
    stop: Words = field(default_factory=lambda: np.zeros(1, np.int64))
    """`stop[0]` turns 1 when the run must end. A long kernel polls it with `fresh`."""
    _best: Words = field(default_factory=lambda: np.full(1, -1, np.int64))
    top: int | None = None
    """The length of the top list, or None if one optimum is wanted."""
    known: Callable[[], Sequence[tuple[int, tuple[Ids, Ids]]]] = list
    """For a heuristic or improver: the blocks so far, best first, as (edges, (rows, columns))."""
    seed: int = 0
    """For an improver: its random seed. Copies that run at the same time get different seeds."""
    spend: Callable[[int], None] = lambda _nanoseconds: None
    """For an improver or a prover: report the work just done, in nominal nanoseconds."""
    open_rounds: Callable[[], Mapping[Round, int]] = dict
    """For a prover: the rounds that are not finished, each with the bound on its blocks."""
    goal: Callable[[], int] = lambda: -1
    """For a prover: the upper bound at which the run ends, so a lower one gains nothing."""
    estimate: Callable[[Round], float | None] = lambda _round: None
    """For a schedule: a round's effort, estimated from a sample; None if it is not sampled yet."""
    _row_side: int = 0
    _input_ids: tuple[Ids, Ids] | None = None
    """None if the graph numbers its vertices as the input does."""

    @property
    def best(self) -> int:
        """Only blocks with more edges matter; -1 while no block is known."""
        return int(self._best[0])

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    def degrees(self, side: int) -> Words:
        return self._degrees[side]

    def input_vertices(self, side: int) -> Ids:
        """The id of each vertex in the input graph, on the side `input_side(side)`."""
        if self._input_ids is None:
            return np.arange(self.graph.count(side), dtype=np.int32)
        return self._input_ids[side]

    def input_side(self, side: int) -> int:
        """LEFT or RIGHT."""
        return side ^ self._row_side

    def largest(self, side: int, other_size: int) -> int:
        """The most vertices that degrees allow on `side`, if the other has `other_size` or more."""
        return min(self.max_size[side], self.shapes.largest(side, other_size))

    def parallel(self, function: Callable[[int, int], object]) -> None:
        """Call `function(part, parts)` for every part, each on a thread of its own."""
        if self.threads == 1:
            function(0, 1)
            return
        with ThreadPoolExecutor(self.threads, "mdbkit") as pool:
            list(pool.map(function, range(self.threads), [self.threads] * self.threads))

    def but(self, **fields: object) -> Stage:
        """A copy of the stage with `fields` changed. It shares the graph and the cached values."""
        stage = copy.copy(self)
        vars(stage).update(fields)
        return stage

    @cached_property
    def _degrees(self) -> tuple[Words, Words]:
        return np.diff(self.graph.sides[0].offsets), np.diff(self.graph.sides[1].offsets)

    @cached_property
    def shapes(self) -> Shapes:
        return Shapes(self._degrees, self.k)
