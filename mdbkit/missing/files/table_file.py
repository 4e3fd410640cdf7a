"""The interface that every file format offers `mdbkit dropna`."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from mdbkit.core.native.pointers import Ids
from mdbkit.io.source.source import Source
from mdbkit.missing.holes import Mask
from mdbkit.missing.marks import Marks

_FORMULA = re.compile(
    r'[\s"]*(?:[=@]|[-+](?![-\d.,\s%]*(?:[eE][-+]?\d+|inf| [a-z]{1,3})?[\s"]*\Z)).', re.S
)


@dataclass(frozen=True)
class Part:
    """The kept cells, ready to be written in another format. A missing cell is None."""

    names: list[str]
    header: list[list[str]]
    rows: Iterator[Sequence[Any]]
    is_text: bool
    """Whether the cells come from a format without types."""


class TableFile(ABC):
    """An open file. `read` sets the fields."""

    is_typed = True
    """Whether the format has a mark of its own for a missing cell."""
    is_text = False
    """Whether every cell is text."""
    header: list[list[str]]
    """The header's rows, with the name of a group repeated over each of the group's columns."""
    names: list[str]
    """The name of each column; empty text where there is no header."""
    row_numbers: np.ndarray
    """Each row's number, from 1 under the header. Rows of totals that were left out count too."""
    mask: Mask
    saved_index: Sequence[int] = ()
    """The columns that the file itself marks as an index."""
    label_columns: Sequence[int] = ()
    """The columns of `saved_index` that label the rows."""

    def __init__(self, source: Source, named: Collection[str] | None, header_rows: int) -> None:
        """`named` are the user's marks for a missing cell. `header_rows` is 0 to detect them."""
        self.source, self.marks, self.header_rows = source, Marks(named, self.is_typed), header_rows
        self.left_out: list[str] = []
        """Descriptions of what was not read as data, such as a title, notes or totals."""

    @abstractmethod
    def read(self) -> None: ...

    @abstractmethod
    def cells(self, rows: Ids, columns: Ids) -> Iterator[Sequence[Any]]:
        """These rows' cells, as Python values."""

    @abstractmethod
    def keys(self, place: int, count: int | None) -> list[Any]:
        """Keys for the first `count` cells of column `place`, or all. Equal cells share a key."""

    @abstractmethod
    def copy(self, rows: Ids, columns: Ids, file: BinaryIO) -> None:
        """Write the header and these cells in the file's own format, unchanged."""

    def part(self, rows: Ids, columns: Ids) -> Part:
        values = (
            [None if gap else x for x, gap in zip(cells, self.mask[row, columns], strict=True)]
            for row, cells in zip(rows, self.cells(rows, columns), strict=True)
        )
        names, *header = ([row[i] for i in columns] for row in (self.names, *self.header))
        return Part(names, header, values, self.is_text)

    def refuse_options(self, kind: str, *keys: str) -> None:
        self.source.refuse_options({key for key, _ in self.source.options} - {*keys}, kind)


def is_formula(text: str) -> bool:
    """Whether a spreadsheet would compute `text`: `=1+1` and `-a`, but not `-1.5` or `-`."""
    return not text[:1].isalnum() and _FORMULA.match(text) is not None


def as_number(text: str) -> int | float | str:
    """Convert `text` if the number would be written back the same: 7 and 1.5, not 007 or 1.50."""
    if re.fullmatch(r"0|[1-9][0-9]{0,14}|-[1-9][0-9]{0,13}", text):
        return int(text)
    is_decimal = re.fullmatch(r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?", text)
    return float(text) if is_decimal and repr(float(text)) == text else text
