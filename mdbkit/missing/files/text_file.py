"""Reads a delimited file or a sheet with the table reader of `io`. Subclasses write it back."""

from __future__ import annotations

from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from math import frexp
from typing import Any

import numpy as np

from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import counted
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Dialect, Row, all_rows
from mdbkit.io.tables.heading import find_heading
from mdbkit.io.tables.outline import first_rows, may_lack_corner
from mdbkit.io.tables.row_filter import RowFilter
from mdbkit.io.tables.weights import is_word
from mdbkit.missing.files.foot import MOST_NOTES, count_notes, total_rows
from mdbkit.missing.files.table_file import TableFile, is_formula
from mdbkit.missing.marks import NINES, Marks, number_in


class TextFile(TableFile):
    is_typed = False
    _lines: np.ndarray
    """The line of the file on which each row starts."""
    _codes: np.ndarray
    """For each cell, the place of its text in `_texts`."""
    _first: int
    """The place of the table's first column among the cells of a line."""
    _lacks_corner = False
    """Whether the header has no cell over the first column, which then names the rows."""

    def read_rows(self, text: Source, delimiter: str, start: int) -> None:
        """`text` is the file as lines, and the table begins on line `start` or below."""
        self._text, self._dialect = text, Dialect(delimiter, comments="", keeps_gaps=True)
        sample = [row for row in first_rows(text, self._dialect, start)[0] if any(row[1])]
        if not sample:
            raise self.source.error("it has no rows.")
        self._header = self._find_header(sample)
        self._width = max(len(cells) for _, cells in self._header or sample[:1])
        words = _Vocabulary(self.marks)
        codes = self._read_body(words, self._header[-1][0] if self._header else start)
        self._name_columns(np.count_nonzero(codes, axis=0).tolist())
        codes, texts = codes[:, self._first : self._width], words.texts
        kept = np.arange(len(codes))
        if not self.source.options.keep_totals:
            totals = total_rows(self.source, codes, texts, self.names)
            self.left_out += [f"the totals on line {self._lines[row]:,}" for row in totals]
            kept, codes = np.delete(kept, totals), np.delete(codes, totals, 0) if totals else codes
        self._codes, self._texts = codes, texts
        self._lines, self.row_numbers = self._lines[kept], kept + 1
        self._find_missing(words)

    def _find_missing(self, words: _Vocabulary) -> None:
        self.mask = np.zeros(self._codes.shape, bool, order="F")
        for place, column in enumerate(map(np.ascontiguousarray, self._codes.T)):
            used, counts = (x.tolist() for x in np.unique(column, return_counts=True))
            counts_of = dict(zip(map(self._texts.__getitem__, used), counts, strict=True))
            for mark in self.marks.among_texts(counts_of):
                self.mask[:, place] |= column == words[mark]

    def cells(self, rows: Ids, columns: Ids) -> Iterator[Sequence[Any]]:
        places = (columns + self._first).tolist()
        every = all_rows(self._text, self._dialect, int(self._lines[rows[0]]))
        for wanted in self._lines[rows].tolist():
            cells = self._padded(next(cells for line, cells in every if line == wanted))
            yield [cells[place] for place in places]

    def keys(self, place: int, count: int | None) -> list[Any]:
        return list(self._codes[:count, place].tolist())

    def _formulas(self, rows: Ids, columns: Ids) -> list[str]:
        """The texts in the header and in the given cells that a spreadsheet would compute."""
        found = [row[i] for row in self.header for i in columns.tolist() if is_formula(row[i])]
        if codes := [code for code, text in enumerate(self._texts) if is_formula(text)]:
            kept = self._codes[np.ix_(rows, columns)]
            found += map(self._texts.__getitem__, kept[np.isin(kept, codes)].tolist())
        return found

    def _padded(self, cells: list[str]) -> list[str]:
        return cells if len(cells) == self._width else (cells + [""] * self._width)[: self._width]

    def _find_header(self, sample: list[Row]) -> list[Row]:
        options = self.source.options
        if options.header is False:
            return []
        places = find_heading(sample, may_have_title=options.skip_rows is None)
        if self.is_text and self._has_short_header(sample, bool(places.start)):
            self._lacks_corner, self.saved_index, self.label_columns = True, [0], [0]
            return [(sample[0][0], ["", *sample[0][1]])]
        if places.start:
            self.left_out.append(f"the title, up to line {sample[places.start - 1][0]:,}")
        rows, count = sample[places.start :], len(places)
        if 1 < count < len(rows) and not any(rows[count][1][1:]):
            # pandas names each level of a grouped header, and then its index in a row of its own.
            levels, groups = {cells[0] for _, cells in rows[: count + 1]} - {""}, rows[0][1][1:]
            count += len(levels) > count and all(groups) and len({*groups}) < len(groups)
        return rows[: self.header_rows or count]

    def _has_short_header(self, sample: list[Row], looks_like_title: bool) -> bool:
        """Whether the first row is a header that is one cell short, as R writes it.

        Above rows numbered from 1, such a row is a header even if it looks like a title.
        """
        first, *below = (cells for _, cells in sample)
        if {len(x) for x in below} != {len(first) + 1} or not any(x[-1] for x in below):
            return False
        is_counted = all(cells[0] == str(number) for number, cells in enumerate(below, 1))
        is_header = self.header_rows < 2 and all(first) and (is_counted or not looks_like_title)
        return is_header and may_lack_corner(first, below, len(first) + 1)

    def _read_body(self, words: _Vocabulary, start: int) -> np.ndarray:
        """Each cell's id in `words`, without the notes at the foot. Sets `_lines`."""
        codes, lines, code_of = array("I"), array("q"), words.__getitem__
        last: deque[Row] = deque(maxlen=MOST_NOTES)
        ignored, too_long = RowFilter(self.source), None
        for row in islice(all_rows(self._text, self._dialect, start), bool(self._header), None):
            line, cells = row
            if ignored.ignored and ignored.ignores(cells[:3]):
                continue
            if len(cells) != self._width:
                too_long = too_long or (row if any(cells[self._width :]) else None)
                cells = self._padded(cells)
            codes.fromlist(list(map(code_of, cells)))
            lines.append(line)
            last.append(row)
        self.left_out += ignored.left_out()
        notes = 0 if self.source.options.keep_totals else count_notes(list(last), self._width)
        if notes:
            self.left_out.append(f"the notes, from line {lines[-notes]:,}")
        self._lines = np.frombuffer(lines, np.int64)[: len(lines) - notes]
        if too_long and too_long[0] in self._lines:
            raise self.source.error(
                f"this row has {counted(len(too_long[1]), 'cell')}, and the first has "
                f"{self._width}. Check the header and --delimiter, or pass over titles with "
                "--skip-rows.",
                too_long[0],
            )
        return np.frombuffer(codes, np.int32).reshape(-1, self._width)[: len(self._lines)]

    def _name_columns(self, filled: list[int]) -> None:
        """Set `header`, `names` and `_owners`: the column whose text each header cell takes.

        A file has a group's name over its first column only. The blank cells after it take it too.
        """
        rows = [self._padded(cells) for _, cells in self._header]
        used = [place for place, x in enumerate(zip(filled, *rows, strict=True)) if any(x)]
        is_trimmed = self.source.is_workbook and used  # A table may stand anywhere in a sheet.
        self._first, self._width = (used[0], used[-1] + 1) if is_trimmed else (0, self._width)
        self._owners = [list(range(self._width)) for _ in rows]
        for level, owners in enumerate(self._owners[:-1]):
            for place in range(self._first + 2, self._width):
                is_named = any(row[place] for row in rows[: level + 1])
                if not is_named and any(row[place] for row in rows[level + 1 :]):
                    owners[place] = owners[place - 1]
        self.header = [
            [row[owner] for owner in owners[self._first :]]
            for row, owners in zip(rows, self._owners, strict=True)
        ]
        columns = zip(*self.header, strict=True) if rows else [()] * (self._width - self._first)
        self.names = [" / ".join(dict.fromkeys(filter(None, parts))) for parts in columns]
        is_guess = self.source.options.header is None and not self.header_rows
        if is_guess and not any(is_word(name) for name in self.names):
            self.source.warn(
                "its first row has no words, but was taken for the header. See --no-header."
            )


class _Vocabulary(dict[str, int]):
    """Maps each cell's text to an id. The empty text has id 0.

    After `_FULL` texts, a new number shares the id of an earlier one of the same sign and
    magnitude, and long texts share ids too, so that a large file is never held in memory whole.
    Marks and codes for a missing value always get their own ids.
    """

    _FULL = 50_000
    """The number of texts after which ids are shared. That many take about 7 MB."""
    _LONGEST_MARK = 20
    """A text with more characters is not a mark for a missing value, unless the user names it."""

    def __init__(self, marks: Marks) -> None:
        self.texts = list(dict.fromkeys(["", *marks.named]))
        self._codes = {*marks.codes, *NINES}
        self._longest_code = max(len(str(code)) for code in self._codes)
        self._shared: dict[Any, int] = {}
        super().__init__((text, code) for code, text in enumerate(self.texts))

    def __missing__(self, text: str) -> int:
        code = len(self.texts)
        if code >= self._FULL:
            # A number this long cannot be a code, and parsing it would take most of the time.
            is_precise = len(text) > self._longest_code and text[-1] != "0"
            if is_precise and text.replace(".", "", 1).removeprefix("-").isdecimal():
                kind: Any = text[0], text.find("."), len(text)
            else:
                kind = self._kind(text)
            if kind is not None and (shared := self._shared.setdefault(kind, code)) != code:
                return shared
        self[text] = code
        self.texts.append(text)
        return code

    def _kind(self, text: str) -> Any:
        """A key that is equal for texts that may share an id, or None if `text` needs its own."""
        try:
            number = float(text)
        except ValueError:
            is_long = len(text) > self._LONGEST_MARK and not is_formula(text)
            return is_word(text) if is_long and number_in(text) not in self._codes else None
        if number in self._codes or not text[-1].isdigit() or "_" in text or not text.isascii():
            return None
        return number < 0, frexp(number)[1]
