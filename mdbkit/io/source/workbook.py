"""Turns a sheet of an Excel workbook into text, so that every table reader can read it."""

from __future__ import annotations

import csv
import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from mdbkit.core.errors import InputError
from mdbkit.core.text import visible
from mdbkit.io.source import limits
from mdbkit.io.source.positions import position_of
from mdbkit.io.source.source import Source

UNREADABLE = "\ufffd"
"""The text put in place of a cell that holds an error, or a formula without a value."""

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b(?:[^<>]*/>|[^<>]*>[^<]*</[^<>]*>)\s*"
    rb"(?:<(?:\w+:)?v>([^<]*))?"
)


@dataclass(frozen=True)
class Fault:
    """A cell that holds an error, or a formula without a value."""

    line: int
    place: int
    cause: str
    is_formula: bool
    row: list[str]


class Shown(str):
    """A cell's text, with the typed cell that it came from."""

    cell: Any


def faults_of(source: Source) -> list[Fault]:
    """The faulty cells of a source that `as_text` made. A reader must refuse any that it uses."""
    faults: list[Fault] = source.cache.get("faults", [])
    return faults


def as_text(source: Source, keeps_cells: bool = False) -> Source:
    """A workbook's sheet, with row n as line n. Any other source is returned as it is.

    With `keeps_cells`, `cache["cells"]` holds the sheet's rows, in which each value is `Shown`.
    """
    if not source.is_workbook:
        if source.options.sheet is not None:
            raise source.error("it is not a workbook, so --sheet does not apply.")
        return source
    with _open_sheet(source) as sheet:
        rows, faults = _rows(source, sheet, keeps_cells)
        with sheet._get_source() as part:  # openpyxl hides formulas and merged cells here
            markup = part.read()
        faults += _uncomputed(markup, rows, sheet.parent.calculation)
        _fill_merged(markup, rows)
    width = max(map(len, rows), default=0)
    if not width:
        raise source.error("the sheet is empty.")
    _check_size(source, len(rows), len(rows) * width)
    if sum(len(cell) for row in rows for cell in row) > source.most_bytes:
        raise source.error("its shared and merged cells expand beyond the limit on unpacked size.")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows(row and [*row, *[""] * (width - len(row))] for row in rows)
    source.assumed.update(delimiter=None, encoding=None)
    converted = source.converted(text.getvalue().encode(errors="replace"), delimiter=",")
    converted.cache["faults"] = sorted(faults, key=lambda fault: fault.line)
    converted.cache["cells"] = rows if keeps_cells else None
    return converted


@contextmanager
def _open_sheet(source: Source) -> Iterator[Any]:
    """The chosen sheet. A formula reads as its saved result."""
    import openpyxl

    with source.open_seekable() as file, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and other parts that hold no cells
        try:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            yield _choose_sheet(source, book.worksheets)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl lets the errors of every layer below it through
            raise source.error(f"it is not a whole .xlsx workbook ({visible(error)}).") from None


def _choose_sheet(source: Source, sheets: list[Any]) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # the declared ones may be wrong
    if source.options.sheet is not None:
        names = [sheet.title for sheet in sheets]
        used = [sheets[position_of(source, source.options.sheet, names, len(names), "sheet")]]
    else:
        shown = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
        used = [sheet for sheet in shown if len(shown) == 1 or _has_cells(sheet)]
        tables = [sheet for sheet in used if len(used) > 1 and not _holds_notes(sheet)]
        used = tables or used
    if len(used) > 1:
        listed = ", ".join(visible(sheet.title) for sheet in used[:12])
        raise source.error(f"it has several sheets. Choose with --sheet from: {listed}.")
    if not used:
        raise source.error("the workbook is empty.")
    source.assumed["sheet"] = used[0].title
    return used[0]


def _holds_notes(sheet: Any) -> bool:
    """Whether the sheet has a title such as `Notes`, or only a few lines of one text cell each."""
    if re.fullmatch(r"(?i)read[ _]?me|notes?|about|info|legend|meta ?data|cover", sheet.title):
        return True
    rows = sheet.iter_rows(max_row=100, values_only=True)
    lines = [cells for row in rows if (cells := [value for value in row if value is not None])]
    return 0 < len(lines) < 30 and all(len(x) == 1 and isinstance(x[0], str) for x in lines)


def _has_cells(sheet: Any) -> bool:
    rows = sheet.iter_rows(max_row=limits.MAX_SHEET_ROWS, values_only=True)
    return any(value is not None for row in rows for value in row)


def _rows(source: Source, sheet: Any, keeps_cells: bool) -> tuple[list[list[str]], list[Fault]]:
    rows: list[list[str]] = []
    faults, size = [], 0
    for row in sheet.iter_rows():
        rows.append(texts := [_shown(cell) for cell in row])
        _check_size(source, len(rows), size := size + len(row))
        for place, cell in enumerate(row):
            if cell.data_type == "e":
                cause = f"cell {cell.coordinate} holds the error {visible(cell.value)}."
                faults.append(Fault(len(rows), place, cause, False, texts))
                texts[place] = UNREADABLE
            if keeps_cells and texts[place]:
                texts[place] = shown = Shown(texts[place])
                shown.cell = cell
        while texts and not texts[-1]:
            texts.pop()
    return rows, faults


def _uncomputed(markup: bytes, rows: list[list[str]], calculation: Any) -> list[Fault]:
    """Find the formulas that were never computed, and mark their cells in `rows` as unreadable.

    Programs that write formulas store no value, or store 0 for all and ask for a recalculation.
    """
    from openpyxl.utils import coordinate_to_tuple

    formulas = _FORMULA.findall(markup) if re.search(rb"[<:]f[ >/]", markup) else []
    is_unset = bool(calculation and calculation.fullCalcOnLoad)
    is_unset = is_unset and all(value == b"0" for _, value in formulas)
    faults = []
    for attributes, value in formulas:
        name = re.search(rb'\br="(\w+)"', attributes)
        if name and (is_unset or not (value or b't="str"' in attributes)):
            line, column = coordinate_to_tuple(name[1].decode())
            cause = (
                f"cell {name[1].decode()} holds a formula with no stored value. Open the workbook "
                "in a spreadsheet program and save it, so that the values are computed."
            )
            _put(rows[line - 1], column, UNREADABLE)
            faults.append(Fault(line, column - 1, cause, True, rows[line - 1]))
    return faults


def _fill_merged(markup: bytes, rows: list[list[str]]) -> None:
    """Copy each merged range's first value to all its cells, unless it is a title across a row."""
    from openpyxl.utils import range_boundaries

    width = max(map(len, rows), default=0)
    room = len(rows) * width
    for name in _MERGED.findall(markup, max(0, markup.rfind(b"sheetData>"))):
        left, top, right, bottom = range_boundaries(name.decode())
        room -= len(range(top - 1, min(bottom, len(rows)))) * len(
            range(left - 1, min(right, width))
        )
        if room < 0:
            raise ValueError("its merged cells overlap")
        first = rows[top - 1] if top <= len(rows) else []
        value = first[left - 1] if left <= len(first) else ""
        is_title = right > left and sum(map(bool, first)) == 1
        for row in rows[top - 1 : bottom] if value and not is_title else ():
            for column in range(left, min(right, width) + 1):
                _put(row, column, value)


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column - len(row))
    row[column - 1] = text


def _check_size(source: Source, rows: int, cells: int) -> None:
    if rows > limits.MAX_SHEET_ROWS or cells > limits.MAX_SHEET_CELLS:
        raise source.error(
            f"the sheet is beyond the limit of {limits.MAX_SHEET_ROWS:,} rows "
            f"and {limits.MAX_SHEET_CELLS:,} cells."
        )


def _shown(cell: Any) -> str:
    """The cell as the sheet shows it: 7 and not 7.0, and 007 under the format 000."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int) or (isinstance(value, float) and value.is_integer()):
        pattern = cell.number_format or ""
        return str(int(value)).zfill(len(pattern) if set(pattern) == {"0"} else 0)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return re.sub(r"[\r\n]+", " ", str(value))
