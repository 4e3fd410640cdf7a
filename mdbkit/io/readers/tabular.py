"""The formats that hold a table. `io.tables` interprets the table, in the same way for each."""

from __future__ import annotations

import re

from mdbkit.core.config.input_config import MATRIX, PAIRS
from mdbkit.core.errors import InputError
from mdbkit.core.graph import Graph
from mdbkit.io.readers import json_lines, parquet
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source.foreign import foreign_text
from mdbkit.io.source.source import Source
from mdbkit.io.source.workbook import as_text
from mdbkit.io.tables.frame_table import FrameTable
from mdbkit.io.tables.layout import choose, other_ways
from mdbkit.io.tables.matrix import read_matrix
from mdbkit.io.tables.pairs import read_pairs
from mdbkit.io.tables.readings import Grid
from mdbkit.io.tables.table import Table
from mdbkit.io.tables.text_table import TextTable

FRAME_OPTIONS = (
    "left_column",
    "right_column",
    "weight_column",
    "min_weight",
    "decimal",
    "present",
    "ignore_columns",
    "ignore_rows",
    "blank_labels",
    "keep_totals",
    "two_colour",
    "any_text",
    "split",
)
_TEXT_OPTIONS = (*FRAME_OPTIONS, "delimiter", "header", "comment", "sheet")
_ATTRIBUTES = re.compile(r"(?<=[ \t,;])\{('.*)?\}$")


def read_table(table: Table) -> Graph:
    report = table.sample.report
    reading = choose(table.sample)
    report.assumed["layout"] = reading.format
    for key in ("right_column", "weight_column", "split"):
        if isinstance(reading, Grid) and getattr(report.options, key):
            raise report.error(f"--{key.replace('_', '-')} does not apply to a matrix.")
    try:
        return read_matrix(table, reading) if isinstance(reading, Grid) else read_pairs(table)
    except InputError as error:
        if "format" not in str(error):
            error.args = (f"{error}{other_ways(table.sample)}",)
        raise


def stored_table(source: Source) -> FrameTable | None:
    """The table of a Parquet or JSON file, which stores named columns; None for any other file."""
    wanted = source.options.format
    is_parquet = wanted == "parquet" or parquet.detect(source)
    if not (is_parquet or wanted == "jsonl" or json_lines.detect(source)):
        return None
    name = "Parquet" if is_parquet else "JSON Lines"
    source.refuse_options({*FRAME_OPTIONS, "path", "format", "member", "encoding"}, name)
    return FrameTable(
        (parquet.ParquetFrame if is_parquet else json_lines.JsonFrame)(source), source
    )


def _table(source: Source) -> Table:
    if "table" not in source.cache:
        source.cache["table"] = stored_table(source) or TextTable(_text(source))
    table: Table = source.cache["table"]
    return table


def _text(source: Source) -> Source:
    lines = [text for _, text in source.head]
    if source.options.format is None and (what := foreign_text("\n".join([*lines[:50], ""]))):
        raise InputError(f"{source.name} is {what}. If it is an edge list, give --format edges.")
    found = [_ATTRIBUTES.search(x) if x[-1] == "}" else None for x in lines if x[0] != "#"]
    if all(found) and any(match and match[1] for match in found):
        return source.converted(_without_attributes(source), skip_rows=None)
    return as_text(source)


def _without_attributes(source: Source) -> bytes:
    """The text of a NetworkX edge list, with each attribute dictionary replaced by its weight."""

    def weight(attributes: re.Match[str]) -> str:
        found = re.search(r"'weight': (?:np\.\w+\()?([^,})]+)", attributes[0])
        return found[1] if found else "1"

    lines: list[str] = []
    for number, text in source.lines():
        plain = _ATTRIBUTES.sub(weight, text) if text[-1] == "}" else text
        lines += [*[""] * (number - len(lines) - 1), plain]
    return "\n".join(lines).encode()


def _read(source: Source) -> Graph:
    return read_table(_table(source))


def _read_workbook(source: Source) -> Graph:
    if not source.is_workbook:
        raise source.error("it is not an .xlsx workbook.")
    return _read(source)


READERS = [
    Reader(
        PAIRS,
        "An edge list, delimited by commas, tabs, semicolons, spaces or '::'.",
        _read,
        detect=lambda source: True,
        options=_TEXT_OPTIONS,
        priority=0,
    ),
    Reader(
        MATRIX,
        "An incidence matrix, with or without labels; a cell that is not zero is an edge.",
        _read,
        detect=lambda source: choose(_table(source).sample).format == MATRIX,
        options=_TEXT_OPTIONS,
        priority=10,
    ),
    Reader(
        "xlsx",
        "An Excel sheet that holds an edge list or an incidence matrix.",
        _read_workbook,
        detect=lambda source: source.is_workbook,
        options=_TEXT_OPTIONS,
        priority=60,
    ),
    Reader(
        "parquet",
        "A Parquet table of edges, or an incidence matrix.",
        _read,
        parquet.detect,
        options=FRAME_OPTIONS,
        priority=60,
    ),
    Reader(
        "jsonl",
        "JSON records, one a line or in one array, read as the rows of a table.",
        _read,
        json_lines.detect,
        options=FRAME_OPTIONS,
        priority=55,
    ),
]
