"""Picks the reader by a file's contents, and the writer by the output's name."""

from __future__ import annotations

import sys
from collections.abc import Collection
from pathlib import Path
from typing import BinaryIO

from mdbkit.core.native.pointers import Ids
from mdbkit.io.readers.parquet import detect as is_parquet
from mdbkit.io.saved.atomic import atomic_write
from mdbkit.io.source.source import Source
from mdbkit.missing.files.delimited import DelimitedFile, write_delimited
from mdbkit.missing.files.parquet import ParquetFile, write_parquet
from mdbkit.missing.files.table_file import TableFile
from mdbkit.missing.files.workbook import WorkbookFile, write_workbook

EXTENSIONS = (".csv", ".tsv", ".txt", ".xlsx", ".parquet")


def read_table(source: Source, marks: Collection[str] | None, header_rows: int) -> TableFile:
    kind: type[TableFile] = ParquetFile if is_parquet(source) else DelimitedFile
    table = (WorkbookFile if source.is_workbook else kind)(source, marks, header_rows)
    table.read()
    if not table.mask.size:
        raise source.error("it has no rows of data.")
    return table


def save_part(table: TableFile, rows: Ids, columns: Ids, path: str) -> None:
    """Write `rows` and `columns` of `table` to `path`. The path `-` is standard output, as text."""
    if path == "-":
        _write(table, rows, columns, sys.stdout.buffer, ".txt")
    else:
        with atomic_write(path) as file:
            _write(table, rows, columns, file, Path(path).suffix.lower())


def _write(table: TableFile, rows: Ids, columns: Ids, file: BinaryIO, extension: str) -> None:
    if _is_own_format(table, extension):
        table.copy(rows, columns, file)
    elif extension == ".xlsx":
        write_workbook(table.part(rows, columns), file)
    elif extension == ".parquet":
        write_parquet(table.part(rows, columns), file)
    else:
        write_delimited(table.part(rows, columns), file, "\t" if extension == ".tsv" else ",")


def _is_own_format(table: TableFile, extension: str) -> bool:
    """Whether `extension` asks for the table's own format, so that its cells can be copied.

    Text keeps its delimiter, unless the file extensions ask for a change to or from tabs.
    """
    if not isinstance(table, DelimitedFile):
        return extension == (".xlsx" if isinstance(table, WorkbookFile) else ".parquet")
    if extension == ".txt" or table.source.file_name.lower().endswith(extension):
        return extension not in (".xlsx", ".parquet")
    return extension == (".tsv" if table.delimiter == "\t" else ".csv")
