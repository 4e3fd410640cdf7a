"""A delimited file or a sheet, read by `io`. Its subclasses only write the kept cells back."""

from __future__ import annotations

from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import counted
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Dialect, Row, all_rows
from mdbkit.io.tables.heading import find_heading
from mdbkit.io.tables.outline import first_rows
from mdbkit.io.tables.row_filter import RowFilter
from mdbkit.io.tables.weights import is_word
from mdbkit.missing.files.foot import MOST_NOTES, count_notes, total_rows
from mdbkit.missing.files.table_file import TableFile
from mdbkit.missing.marks import NINES, Marks, number_in


class TextFile(TableFile):
    is_typed = False
    _lines: np.ndarray
    """The line of the file on which each row starts."""
    _first: int
    """The place of the table's first column among the cells of a line."""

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
        self._codes, self._lines, self.row_numbers = codes, self._lines[kept], kept + 1
        self.mask = np.empty(codes.shape, bool, order="F")
        for place, column in enumerate(codes.T):
            used, counts = np.unique(column, return_counts=True)
            counts_of = dict(zip(map(texts.__getitem__, used), counts.tolist(), strict=True))
            missing = self.marks.among_texts(counts_of)
            self.mask[:, place] = np.isin(column, [words[cell] for cell in missing])

    def cells(self, rows: Ids, columns: Ids) -> Iterator[Sequence[Any]]:
        places = (columns + self._first).tolist()
        every = all_rows(self._text, self._dialect, int(self._lines[rows[0]]))
        for wanted in self._lines[rows].tolist():
            cells = self._padded(next(cells for line, cells in every if line == wanted))
            yield [cells[place] for place in places]

    def keys(self, place: int, count: int | None) -> list[Any]:
        return list(self._codes[:count, place].tolist())

    def _padded(self, cells: list[str]) -> list[str]:
        return cells if len(cells) == self._width else (cells + [""] * self._width)[: self._width]

    def _find_header(self, sample: list[Row]) -> list[Row]:
        options = self.source.options
        if options.header is False:
            return []
        places = find_heading(sample, may_have_title=options.skip_rows is None)
        if places.start:
            self.left_out.append(f"the title, up to line {sample[places.start - 1][0]:,}")
        rows, count = sample[places.start :], len(places)
        if 1 < count < len(rows) and not any(rows[count][1][1:]):
            # pandas names each level of a grouped header, and then its index in a row of its own.
            levels, groups = {cells[0] for _, cells in rows[: count + 1]} - {""}, rows[0][1][1:]
            count += len(levels) > count and all(groups) and len({*groups}) < len(groups)
        return rows[: self.header_rows or count]

    def _read_body(self, words: _Vocabulary, start: int) -> np.ndarray:
        """Each cell's number in `words`, without the notes at the foot. Sets `_lines`."""
        codes, lines, code_of = array("i"), array("q"), words.__getitem__
        last: deque[Row] = deque(maxlen=MOST_NOTES)
        ignored, too_long = RowFilter(self.source), None
        for row in islice(all_rows(self._text, self._dialect, start), bool(self._header), None):
            line, cells = row
            if ignored.ignored and ignored.ignores(cells[:3]):
                continue
            if not too_long and any(cells[self._width :]):
                too_long = row
            codes.extend(map(code_of, self._padded(cells)))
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
        """Sets `header`, and `_owners`: where each header cell's text stands in its row.

        The name of a group stands over its first column alone, and holds for the blanks after it.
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
    """Numbers the texts of the cells, from 0 for the empty one.

    Once it is full, most new texts share a number, so that a large file is never held whole.
    """

    _FULL, _LONGEST_MARK = 50_000, 20

    def __init__(self, marks: Marks) -> None:
        self.texts = list(dict.fromkeys(["", "1", "(long text)", *marks.named]))
        self._codes = {*marks.codes, *NINES}
        super().__init__((text, code) for code, text in enumerate(self.texts))

    def __missing__(self, text: str) -> int:
        if len(self.texts) >= self._FULL:
            try:
                if float(text) not in self._codes and text[-1].isdigit():
                    return 1
            except ValueError:
                if len(text) > self._LONGEST_MARK and number_in(text) not in self._codes:
                    return 2 if is_word(text) else 1
        self[text] = len(self.texts)
        self.texts.append(text)
        return self[text]
