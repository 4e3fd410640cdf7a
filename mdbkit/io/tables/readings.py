"""The ways to read a table. Each knows the options that choose it, and says what it is."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from mdbkit.core.config.input_config import MATRIX, PAIRS
from mdbkit.io.tables import names
from mdbkit.io.tables.sample import FEWEST_ROWS, Column, Sample

BASKETS, ADJACENCY, EDGE_INDEX = "baskets", "adjacency", "edge-index"
LIST_FORMATS = {
    BASKETS: "one basket a row",
    ADJACENCY: "a vertex and its neighbours a row",
    EDGE_INDEX: "a row of left ends over a row of right ends",
}


class Counts(NamedTuple):
    """Two columns' rows, distinct pairs and distinct labels, in the sample or the whole table."""

    rows: int
    edges: int
    labels: tuple[int, int]


@dataclass(frozen=True)
class Pairs:
    """One edge a row."""

    sample: Sample
    left: Column
    right: Column
    is_default: bool
    counts: list[Counts]
    format = PAIRS

    @cached_property
    def spare(self) -> list[Column]:
        return [x for x in self.sample.columns if x is not self.left and x is not self.right]

    def shows(self, test: Callable[[Counts], bool]) -> bool:
        """Whether `counts` exist, and each has `FEWEST_ROWS` rows or more and passes `test`."""
        return bool(self.counts) and all(x.rows >= FEWEST_ROWS and test(x) for x in self.counts)

    @property
    def options(self) -> dict[str, Any]:
        handle = self.sample.handle
        return {"left_column": handle(self.left), "right_column": handle(self.right)}

    def __str__(self) -> str:
        return f"pairs of {self.left} and {self.right}"


@dataclass(frozen=True)
class Grid:
    """A matrix: one left vertex a row, and one right vertex a column of the body."""

    sample: Sample
    keys: list[Column]
    """The row labels. Without any, the rows are numbered."""
    body: list[Column]
    marks: dict[str, Any] = field(default_factory=dict)
    """The option that says which text marks an edge, if the user has yet to give it."""
    format = MATRIX

    @property
    def is_worded(self) -> bool:
        return bool(self.marks or self.sample.report.options.any_text)

    @cached_property
    def values(self) -> list[Column]:
        """The columns that would be right vertices."""
        kept = [x for x in self.body if self.is_worded or not x.is_text]
        return [x for x in kept if not names.is_margin(x.name)]

    @cached_property
    def gaps(self) -> float:
        return sum(column.gaps for column in self.values) / max(1, len(self.values))

    @property
    def options(self) -> dict[str, Any]:
        return self.marks or {"format": MATRIX}

    def __str__(self) -> str:
        if self.marks:
            (mark,) = self.marks.get("present", ["any text"])
            return f"a matrix in which {mark} marks an edge"
        if not self.keys:
            return "a matrix with numbered rows"
        if len(self.keys) == 1 and not self.keys[0].name:
            return "a matrix with labelled rows"
        return f"a matrix with a row for each {' and '.join(map(str, self.keys))}"


@dataclass(frozen=True)
class Lists:
    """Each row lists labels."""

    sample: Sample
    format: str
    owners: Column
    """The column that labels the rows of an adjacency list."""
    columns: list[Column]
    """The columns of the items."""

    @cached_property
    def rows(self) -> list[list[str]]:
        rows = zip(*(column.cells for column in self.columns), strict=True)
        return [[cell for cell in row if cell] for row in rows]

    @property
    def options(self) -> dict[str, Any]:
        has_header = self.sample.has_header and not self.sample.is_frame
        return {"format": self.format} | ({"header": True} if has_header else {})

    def __str__(self) -> str:
        return LIST_FORMATS[self.format]


Reading = Pairs | Grid | Lists
