"""What a table of any origin hands over: a sample, and then the cells that were chosen."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import Graph
from mdbkit.io.tables.readings import Grid, Pairs
from mdbkit.io.tables.row_filter import RowFilter
from mdbkit.io.tables.sample import Column, Sample
from mdbkit.io.tables.weights import Tally


@dataclass(frozen=True)
class Cells:
    """The cells of a matrix that are edges or hold a number other than zero."""

    rows: NDArray[np.integer]
    columns: NDArray[np.integer]
    values: NDArray[np.float64]
    labels: tuple[Sequence[Any], Sequence[Any]]
    """As they are written, so they may be blank or repeat."""
    lines: Sequence[int] = ()
    """Where each row of a file starts."""
    unknown: int = 0
    """How many cells say NA, in a matrix that has zeros to say no."""


Watch = tuple[Column, Tally]
"""A column that is not in use but may say that a row is no edge, and its count of such rows."""


class Table(ABC):
    sample: Sample

    @abstractmethod
    def pairs(
        self, plan: Pairs, weight: Column | None, rows: RowFilter, watch: Watch | None
    ) -> Graph:
        """The graph of two columns. Its labels are numbered in the order of first appearance."""

    @abstractmethod
    def cells(self, grid: Grid, rows: RowFilter) -> Cells: ...

    def check(self, graph: Graph, rows: int) -> None:  # noqa: B027
        """Hold what stands above the table against the graph that came of so many rows."""


def bad_cell(grid: Grid, cause: object, column: Column, row: Any = None) -> str:
    """The cause, and the ways to read the matrix all the same."""
    flags = grid.sample.report.flags
    if "--decimal" in str(cause):
        return str(cause)
    texts = [grid.sample.handle(x) for x in grid.body if x is column or x.is_text]
    way = flags(ignore_columns=texts) if row is None else flags(ignore_rows=[row])
    return (
        f"in {column}, {cause} Mend it, or give {way} if that is no part of the matrix, or "
        f"{flags(any_text=True)} if any text marks an edge."
    )
