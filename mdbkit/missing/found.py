"""What a search of a table found, in positions, in words and as a `Result`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mdbkit.core.config.run_config import Config
from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.problem import Problem
from mdbkit.core.results.answer import Stats, Status, StopReason
from mdbkit.core.results.block import Block
from mdbkit.core.results.display import STOPS
from mdbkit.core.results.progress import percent, relative_gap
from mdbkit.core.results.result import Result
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.text import counted
from mdbkit.missing.table_graph import TableGraph


class Nouns(NamedTuple):
    """What the messages call the parts of the grid that was searched."""

    row: str
    column: str
    value: str
    hole: str


TABLE_NOUNS = Nouns("row", "column", "value", "missing cell")


@dataclass(frozen=True)
class Found:
    holes: Graph
    problem: Problem
    block: Sides | None
    values: int
    upper_bound: int
    status: Status
    stop_reason: StopReason
    stats: Stats

    @property
    def kept(self) -> Sides:
        """The rows and columns to keep. Without a block: none, or all if the table has no cells."""
        rows, columns = self.holes.shape if 0 in self.holes.shape else (0, 0)
        return self.block or (np.arange(rows, dtype=np.int32), np.arange(columns, dtype=np.int32))

    def as_result(self, labels: tuple[Sequence[Any], Sequence[Any]]) -> Result:
        graph, problem = TableGraph(self.holes, labels), self.problem
        config = Config().updated(
            min_left=problem.min_size[LEFT],
            min_right=problem.min_size[RIGHT],
            require_left=[labels[LEFT][row] for row in problem.required[LEFT]],
            require_right=[labels[RIGHT][column] for column in problem.required[RIGHT]],
        )
        with_k = config.problem.model_copy(update={"k": problem.k})  # May exceed `MAX_K`.
        return Result(
            status=self.status,
            stop_reason=self.stop_reason,
            upper_bound=self.upper_bound,
            blocks=[Block(graph, self.block, self.values)] if self.block else [],
            stats=self.stats,
            graph=graph,
            config=config.model_copy(update={"problem": with_k}),
        )

    def verdict(self, nouns: Nouns = TABLE_NOUNS) -> str:
        """The status, and what it means for this table."""
        values, stop = counted(self.values, nouns.value), f"stopped {STOPS.get(self.stop_reason)}"
        if self.status == "optimal":
            return f"optimal: {values}, proved the most possible."
        if self.status == "feasible":
            gap = (
                f" (a gap of {percent(relative_gap(self.values, self.upper_bound) or 0)})"
                if self.values
                else ""
            )
            return (
                f"feasible: {stop} with {values}, not proved the most. "
                f"No choice keeps more than {self.upper_bound:,}{gap}."
            )
        if self.status == "unknown":
            return f"unknown: {stop} before it found {self._wanted(nouns)}. Raise the time limit."
        return f"infeasible: nothing to keep. {self._obstacle(nouns)}"

    def _obstacle(self, nouns: Nouns) -> str:
        rows, columns = self.holes.shape
        if self.holes.edge_count == rows * columns > 0:
            return "Every cell is missing." if nouns is TABLE_NOUNS else "No row is complete."
        if rows < self.problem.min_size[LEFT] or columns < self.problem.min_size[RIGHT]:
            sizes = f"{counted(rows, nouns.row)} and {counted(columns, nouns.column)}"
            return f"The table has only {sizes}."
        return f"There is no way to have {self._wanted(nouns)}. Raise k, or ask for less."

    def _wanted(self, nouns: Nouns) -> str:
        rows, columns = self.problem.min_size
        required = ", the required ones among them," if any(self.problem.required) else ""
        return (
            f"at least {counted(rows, nouns.row)} and {counted(columns, nouns.column)}{required} "
            f"with at most {counted(self.problem.k, nouns.hole)}"
        )
