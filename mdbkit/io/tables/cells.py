"""Splits lines into cells. The fast path must agree with what this does."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import repeat

from mdbkit.core.text import visible
from mdbkit.io.source import limits
from mdbkit.io.source.source import PADDING, Chunk, Source, lines_of

Row = tuple[int, list[str]]
"""A line's number, and its trimmed cells."""
_QUOTED = re.compile(f' *"([^"]*+(?:""[^"]*+)*+)"[{PADDING}]*')


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    """A space stands for any run of spaces and tabs."""
    comments: str = "#%"
    may_be_data: Callable[[list[str]], bool] | None = None
    """Tells from the cells of a line such as `#tag,user` whether to ask the user, not skip it."""
    keeps_gaps: bool = False
    """If set, rows of empty cells are kept, every space delimits, and a stray quote is text."""


def comment_marks(source: Source) -> str:
    marks = source.options.comment
    return "#%" if marks is None else "" if marks == "none" else marks


def all_rows(source: Source, dialect: Dialect, start: int = 1) -> Iterator[Row]:
    chunks = source.chunks(start)
    for chunk in chunks:
        yield from rows_of(source, dialect, chunk, chunks)


def rows_of(
    source: Source, dialect: Dialect, chunk: Chunk, later: Iterator[Chunk]
) -> Iterator[Row]:
    """The rows of `chunk`, without blanks and comments. A quoted cell may run on into `later`."""
    pending = deque(lines_of(chunk))
    delimiter = dialect.delimiter

    def following() -> Iterator[str]:
        while True:
            if not pending:
                pending.extend(lines_of(next(later, (0, b""))))
            if not pending:
                return
            yield f"{pending.popleft()[1]}\n"

    while pending:
        number, line = pending.popleft()
        text = line.strip(PADDING)
        if not text and not (dialect.keeps_gaps and delimiter in line):
            continue
        if text and text[0] in dialect.comments:
            _check_comment(source, dialect, number, text)
            continue
        if '"' not in line or (len(delimiter) > 1 and not dialect.keeps_gaps):
            cells = split_plain(line, delimiter, dialect.keeps_gaps)
        elif not (cells := _split_quoted(line.lstrip("\ufeff"), following(), dialect)):
            raise source.error(
                "a quote opens here and is not closed at the end of a cell. "
                "A quote inside a quoted cell is written twice.",
                number,
            )
        if any(cells) or (dialect.keeps_gaps and len(cells) > 1):
            yield number, cells


def split_plain(line: str, delimiter: str, keeps_gaps: bool = False) -> list[str]:
    if delimiter != " " or keeps_gaps:
        cells = line.split(delimiter)
        if " " in line or "\t" in line or not line.isascii():
            return list(map(str.strip, cells, repeat(PADDING)))
        return cells
    return [cell for word in line.replace("\t", " ").split(" ") if (cell := word.strip(PADDING))]


def split_raw(line: str, later: Iterator[str], delimiter: str) -> tuple[list[str], str]:
    """A row's cells as they are written, and its line end; no cells if a quote is never closed.

    A quoted cell may run on into the `later` lines. `line` and those lines include their ends.
    """
    while True:
        body = line.rstrip("\r\n")
        if '"' not in body:
            return body.split(delimiter), line[len(body) :]
        cells = _raw_cell(delimiter).findall(body + delimiter)
        if delimiter.join(cells) == body:
            return cells, line[len(body) :]
        for more in later:
            line += more
            if '"' in more.replace('""', "") or len(line) > limits.MAX_LINE_BYTES:
                break
        if len(line) > limits.MAX_LINE_BYTES or line.rstrip("\r\n") == body:
            return [], ""


@cache
def _raw_cell(delimiter: str) -> re.Pattern[str]:
    """A cell in quotes, or one that does not open with a quote. An unclosed quote fits neither."""
    mark, pad = re.escape(delimiter), "" if delimiter == " " else " *"
    rest = f"[^{mark}]*" if len(delimiter) == 1 else f"(?:(?!{mark}).)*"
    return re.compile(f'({pad}"[^"]*+(?:""[^"]*+)*+"{rest}|(?!{pad}"){rest}){mark}', re.S)


def _split_quoted(line: str, later: Iterator[str], dialect: Dialect) -> list[str]:
    """The cells of a line that has quotes; an empty list if the quotes are malformed."""
    has_runs = dialect.delimiter == " " and not dialect.keeps_gaps
    line = line.replace("\t", " ").strip(PADDING) if has_runs else line
    raw, cells = split_raw(f"{line}\n", later, dialect.delimiter)[0], []
    for cell in filter(None, raw) if has_runs else raw:
        if '"' not in cell:
            pass
        elif quoted := _QUOTED.fullmatch(cell):
            cell = quoted[1].replace('""', '"')
        elif cell.lstrip(" ").startswith('"') and not dialect.keeps_gaps:
            # Most writers of tabs do not quote: "Heroes" (live)
            is_plain = dialect.delimiter == "\t" and "\n" not in "".join(raw)
            return split_plain(line, "\t") if is_plain else []
        cells.append(cell.strip(PADDING))
    return cells


def _check_comment(source: Source, dialect: Dialect, number: int, text: str) -> None:
    if dialect.may_be_data is None or source.options.comment is not None or text[1:2] in " \t#%":
        return
    if dialect.may_be_data(split_plain(text, dialect.delimiter)):
        raise source.error(
            f"'{visible(text)}' may be a comment or a row. Give --comment '{text[0]}' to skip "
            "such lines, or --comment none to read them.",
            number,
        )
