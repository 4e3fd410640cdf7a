"""The interface to a table of any format: first a sample, then the chosen columns in full."""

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
    """The row and column labels as they are written, so they may be blank or repeat."""
    lines: Sequence[int] = ()
    """The line on which each row starts, for a text file."""
    unknown: int = 0
    """How many cells say NA, in a matrix that has zeros to say no."""


Watch = tuple[Column, Tally]
"""An unused column that may say that a row is not an edge, and the tally of such rows."""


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
        """Check any count line above the table against `graph`, which was read from `rows` rows."""


def bad_cell(grid: Grid, cause: object, column: Column, row: Any = None) -> str:
    """The message for a bad cell: `cause`, and the flags that would read the matrix even so."""
    flags = grid.sample.report.flags
    if "--decimal" in str(cause):
        return str(cause)
    texts = [grid.sample.handle(x) for x in grid.body if x is column or x.is_text]
    way = flags(ignore_columns=texts) if row is None else flags(ignore_rows=[row])
    return (
        f"in {column}, {cause} Mend it, or give {way} if that is no part of the matrix, or "
        f"{flags(any_text=True)} if any text marks an edge."
    )
