"""Excel workbooks. A cell keeps its value, type and number format; a formula leaves its result."""

from __future__ import annotations

import datetime
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any, BinaryIO, NamedTuple

from mdbkit.core.errors import InputError
from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import visible
from mdbkit.io.source import limits
from mdbkit.io.source.workbook import as_text, faults_of
from mdbkit.missing.files.table_file import Part, as_number
from mdbkit.missing.files.text_file import TextFile

_MOST_COLUMNS, _MOST_CHARACTERS, _MOST_DIGITS = 16_384, 32_767, 15
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Cell(NamedTuple):
    value: Any = None
    number_format: str | None = None
    is_error: bool = False


class WorkbookFile(TextFile):
    def read(self) -> None:
        self.refuse_options("a workbook", "delimiter", "encoding")
        text = as_text(self.source, keeps_cells=True)
        self.read_rows(text, ",", 1)
        used = {*self._lines.tolist(), *(line for line, _ in self._header)}
        for fault in faults_of(text):
            if fault.is_formula and fault.line in used:
                raise text.error(fault.cause)

    def cells(self, rows: Ids, columns: Ids) -> Iterator[Sequence[Any]]:
        return (list(map(_plain, self._row(x, columns + self._first))) for x in self._lines[rows])

    def copy(self, rows: Ids, columns: Ids, file: BinaryIO) -> None:
        places = columns + self._first
        header = (
            self._row(line, [owners[i] for i in places])
            for (line, _), owners in zip(self._header, self._owners, strict=True)
        )
        body = (self._row(line, places) for line in self._lines[rows])
        _save(chain(header, body), file, self.source.assumed["sheet"])

    def _row(self, line: int, places: Iterable[int]) -> list[Cell]:
        texts = self._padded(self._text.cache["cells"][line - 1])
        cells = (getattr(texts[place], "cell", None) for place in places)
        return [Cell(x.value, x.number_format, x.data_type == "e") if x else Cell() for x in cells]


def _plain(cell: Cell) -> Any:
    """The value as the sheet shows it: a date without its midnight, or 007 in the format 000."""
    value, pattern = cell.value, cell.number_format or ""
    if isinstance(value, datetime.datetime) and "h" not in pattern.lower():
        return value.date() if value.time() == datetime.time() else value
    if type(value) is int and len(pattern) > 1 and set(pattern) == {"0"}:
        return str(value).zfill(len(pattern))
    return value


def write_workbook(part: Part, file: BinaryIO) -> None:
    header = [[Cell(name or None) for name in row] for row in part.header]
    rows = ([Cell(_storable(value, part.is_text)) for value in row] for row in part.rows)
    _save(chain(header, rows), file, "Sheet1")


def _storable(value: Any, is_text: bool) -> Any:
    """`value` as a sheet can store it: as text if the sheet would round it or cannot hold it."""
    if isinstance(value, str):
        return as_number(value) if is_text else value
    if isinstance(value, bytes | list | dict):
        raise InputError("A sheet cannot hold this table's lists or bytes. Write Parquet.")
    if isinstance(value, int | Decimal):
        return value if len(str(value)) <= _MOST_DIGITS else str(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    is_time = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
    fits = is_time and not getattr(value, "tzinfo", None) and getattr(value, "year", 1900) >= 1900
    return value if fits or value is None else str(value)


def _save(rows: Iterable[list[Cell]], file: BinaryIO, title: str) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)
    try:
        for number, row in enumerate(rows, 1):
            if number > limits.MAX_SHEET_ROWS or len(row) > _MOST_COLUMNS:
                raise InputError("The kept part is too large for a sheet. Write CSV or Parquet.")
            sheet.append([_written(sheet, cell) for cell in row])
    finally:
        book.save(file)  # Also the only way to have openpyxl remove its temporary file.


def _written(sheet: Any, cell: Cell) -> Any:
    from openpyxl.cell import WriteOnlyCell

    value = cell.value
    if value is None:
        return None
    if isinstance(value, str) and (len(value) > _MOST_CHARACTERS or _NOT_XML.search(value)):
        raise InputError(f"A sheet cannot hold the text '{visible(value)}'. Write CSV.")
    is_number = type(value) in (int, float)  # openpyxl would round it to 16 digits.
    out = WriteOnlyCell(sheet, repr(value) if is_number else value)
    if is_number:
        out.data_type = "n"
    elif isinstance(value, str) and not cell.is_error:
        out.data_type = "s"  # Never a formula or an error.
    if cell.number_format not in (None, "General"):
        out.number_format = cell.number_format
    return out
