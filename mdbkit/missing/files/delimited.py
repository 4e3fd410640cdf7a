"""CSV and other delimited text. A copy keeps each cell's raw text, including its quotes."""

from __future__ import annotations

import codecs
import csv
import io
import logging
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, repeat
from typing import Any, BinaryIO, TextIO

from mdbkit.core.errors import InputError
from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import counted, visible
from mdbkit.io.source.encoding import marked_encoding
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import split_raw
from mdbkit.io.tables.delimiters import find_delimiter
from mdbkit.missing.files.table_file import Part, is_formula
from mdbkit.missing.files.text_file import TextFile

log = logging.getLogger("mdbkit")

_BOM = "\ufeff"
_LINE = re.compile(r"[^\r\n]*(?:\r{0,3}\n|\r)|[^\r\n]+")
"""A line with its line end, split as `Source.chunks` splits lines."""
_QUOTED_NAMES = re.compile(r'"[^"]*"( "[^"]*")+')
"""The header that R's `write.table` writes."""


class DelimitedFile(TextFile):
    is_text = True

    def read(self) -> None:
        self.refuse_options("a text file", "sheet")
        text = self._decodable()
        self.delimiter, self._start = find_delimiter(text)
        if self.delimiter == " " and not text.options.delimiter:
            self.delimiter = self._in_place_of_space(text)
        self.read_rows(text, self.delimiter, self._start)

    def part(self, rows: Ids, columns: Ids) -> Part:
        if self._text is not self.source:
            raise self.source.error("it is not Unicode. To convert it, give its --encoding.")
        return super().part(rows, columns)

    def copy(self, rows: Ids, columns: Ids, file: BinaryIO) -> None:
        source, places = self.source, columns.tolist()
        encoding = codecs.lookup(source.options.encoding or marked_encoding(source.start) or "utf8")
        name = encoding.name.removesuffix("-sig")
        if name in ("utf-16", "utf-32"):  # An explicit byte order keeps the BOM in the text.
            name += "-be" if source.start.startswith((b"\xfe\xff", b"\0\0")) else "-le"
        wanted = [
            (line, [owners[i] for i in places])
            for (line, _), owners in zip(self._header, self._owners, strict=True)
        ]
        if self._lacks_corner:
            wanted = [(line, [i - 1 for i in picked if i]) for line, picked in wanted]
        with source.open() as stream, _as_text(stream, name) as text, _as_text(file, name) as out:
            out.write(_BOM * source.start.decode(name, "ignore").startswith(_BOM))
            lines = enumerate(_lines(text), 1)
            if self._start > 1:  # Excel's `sep=;`
                out.write(next(x for number, x in lines if number == self._start - 1))
            later = (line for _, line in lines)
            for first, picked in chain(wanted, zip(self._lines[rows].tolist(), repeat(places))):
                for number, line in lines:  # noqa: B007  Passes over the rows that are dropped.
                    if number == first:
                        break
                cells, end = split_raw(line, later, self.delimiter)
                cells = self._padded(cells)
                kept = self.delimiter.join([cells[place] for place in picked])
                out.write((kept or '""') + end)  # A blank line is no row.
        _warn_of(self._formulas(rows, columns))

    def _decodable(self) -> Source:
        """The source, read as Latin-1 if its encoding is unknown. `copy` keeps the same bytes."""
        source = self.source
        source.refuse_other_files()
        try:
            deque(source.chunks(), 0)
        except InputError:
            if source.options.encoding or marked_encoding(source.start):
                raise
            with source.open() as stream:
                return source.converted(stream.read(), encoding="latin-1")
        return source

    def _in_place_of_space(self, text: Source) -> str:
        """Choose the delimiter when detection found a space.

        Runs of spaces cannot show an empty cell, so a space is accepted only in R's tables.
        """
        first, name = text.head[0][1] if text.head else "", self.source.file_name.lower()
        for mark in "\t,;|":
            if mark in first:
                return mark
        if _QUOTED_NAMES.fullmatch(first):
            return " "
        if " " in first and not name.endswith((".csv", ".tsv")):
            raise text.error("its delimiter is not clear. Give --delimiter.")
        return "\t" if name.endswith(".tsv") else ","


def write_delimited(part: Part, file: BinaryIO, delimiter: str) -> None:
    formulas: list[str] = []
    with _as_text(file, "utf-8") as out:
        writer = csv.writer(out, delimiter=delimiter)
        rows: Iterable[Sequence[Any]] = chain(part.header, part.rows)
        for row in rows:
            if any(isinstance(cell, bytes | list | dict) for cell in row):
                raise InputError("Text cannot hold this table's lists or bytes. Write Parquet.")
            formulas += [cell for cell in row if isinstance(cell, str) and is_formula(cell)]
            writer.writerow(row)
    _warn_of(formulas)


def _warn_of(formulas: list[str]) -> None:
    if formulas:
        log.warning(
            "A spreadsheet would take %s of the output for formulas, such as '%s'. "
            "In .xlsx they stay text.",
            counted(len(formulas), "text cell"),
            visible(formulas[0]),
        )


def _lines(text: TextIO) -> Iterator[str]:
    for line in text:
        line = line.lstrip(_BOM)
        if "\r" in line[:-2] or line[-1:] != "\n":
            yield from _LINE.findall(line)
        else:
            yield line


@contextmanager
def _as_text(stream: BinaryIO, encoding: str) -> Iterator[TextIO]:
    text = io.TextIOWrapper(stream, encoding, "surrogateescape", newline="\n")  # type: ignore[type-var]
    try:
        yield text
    finally:
        if not stream.closed:
            text.detach()
