"""Where a delimited table starts and how wide it is, worked out from its first rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from mdbkit.core.errors import InputError
from mdbkit.core.text import counted
from mdbkit.io.source.source import Source
from mdbkit.io.tables.cells import Dialect, Row, all_rows, comment_marks, split_plain
from mdbkit.io.tables.delimiters import find_delimiter
from mdbkit.io.tables.header import has_header, looks_like_header, share_of_values
from mdbkit.io.tables.heading import are_periods, find_heading
from mdbkit.io.tables.names import are_column_names
from mdbkit.io.tables.row_filter import RowFilter
from mdbkit.io.tables.sample import SAMPLE_CELLS, SAMPLE_ROWS
from mdbkit.io.tables.weights import NUMBER, rough_value, whole_numbers

_TITLE_ROWS = 10


@dataclass(frozen=True)
class Width:
    """A row's allowed length: at least `needed` cells, and only blanks after the first `full`."""

    needed: int
    full: int
    advice: str = ""
    may_ignore: bool = False

    def fits(self, cells: list[str]) -> bool:
        return len(cells) >= self.needed and not any(cells[self.full :])

    def padded(self, cells: list[str]) -> list[str]:
        return (cells + [""] * (self.full - len(cells)))[: self.full]

    def error(self, source: Source, row: Row) -> InputError:
        number, cells = row
        if len(cells) < self.needed:
            cause = f"a cell is missing: the row has {len(cells)} of {self.needed}."
        else:
            cause = f"the row has {counted(len(cells), 'cell')}, not {self.full}."
        if len(cells) == 1 and self.may_ignore:
            cause += f" If it is a note, give {source.flags(ignore_rows=cells)}."
        return source.error(f"{cause} {self.advice}".rstrip(), number)


@dataclass(frozen=True)
class Outline:
    dialect: Dialect
    width: Width
    rows: list[Row]
    """The first rows, from the header on if there is one. What stands above is left out."""
    is_whole: bool
    """Whether `rows` reaches the end of the table."""
    is_headed: bool = False
    """Whether the first row is known to be a header."""
    is_pivot: bool = False
    """Whether it has the heading of a pivot table."""
    count_line: tuple[int, list[int]] = (0, [])

    def data_start(self, has_header: bool) -> int:
        number, first = self.rows[0]
        return number + 1 + sum(cell.count("\n") for cell in first) if has_header else number

    def body(
        self, source: Source, start: int, rows: RowFilter, keys: Sequence[int]
    ) -> Iterator[Row]:
        """The rows from line `start` on, all of one length. `keys` are their labels' places."""
        for line, cells in all_rows(source, self.dialect, start):
            if rows.ignores(cells[i] for i in keys if i < len(cells)):
                continue
            if not self.width.fits(cells):
                raise self.width.error(source, (line, cells))
            rows.read += 1
            yield line, self.width.padded(cells)


def outline_of(source: Source) -> Outline:
    delimiter, start = find_delimiter(source)
    dialect = Dialect(delimiter, comment_marks(source))
    rows, is_whole = first_rows(source, dialect, start)
    if not rows:
        list(all_rows(source, replace(dialect, may_be_data=lambda cells: len(cells) > 1), start))
        raise source.error("it is empty, but for blank lines and comments.")
    count_line = rows[0][0], _counts(source, rows)
    rows = rows[1:] if count_line[1] else rows
    width = _width(rows, delimiter)
    marked = _marked_header(source, dialect, rows, width)
    heading = range(0) if marked else _matrix_heading(source, rows, width)
    title = 0 if marked else max(heading, default=0) or _title_length(source, rows, width)
    is_pivot = len(heading) > 1
    if title or count_line[1]:
        source.assumed["title"] = (
            f"skipped, up to line {rows[title - 1][0] if title else count_line[0]}"
        )
    if is_pivot:
        rows = _under_heading(rows[title - 1][1], rows[title:])
    else:
        rows = [marked, *rows] if marked else rows[title:]
    number, first = rows[0]
    if _is_short_header(first, [cells for _, cells in rows[1:]], width):
        rows[0] = (number, ["", *first])
    elif not width.fits(first):
        advice = f"If it is a title, give --skip-rows {number}. {width.advice}"
        raise replace(width, advice=advice, may_ignore=False).error(source, rows[0])
    has_years = heading and title and len(rows) > 1 and are_periods(rows[0][1], rows[1][1])
    is_numeric = len(rows) > 1 and all(NUMBER.fullmatch(cells[0]) for _, cells in rows[1:])

    def may_be_data(cells: list[str]) -> bool:
        return not is_numeric and width.fits(cells) and not are_column_names(cells)

    dialect = replace(dialect, may_be_data=may_be_data)
    if not title and not marked:  # the lines above the first row were taken for comments
        next(all_rows(source, dialect, start))
    return Outline(
        dialect, width, rows, is_whole, bool(marked or is_pivot or has_years), is_pivot, count_line
    )


def first_rows(source: Source, dialect: Dialect, start: int) -> tuple[list[Row], bool]:
    rows, cells = [], 0
    for row in all_rows(source, dialect, start):
        rows.append(row)
        cells += len(row[1])
        if len(rows) == SAMPLE_ROWS or (cells > SAMPLE_CELLS and len(rows) > _TITLE_ROWS):
            return rows, False
    return rows, True


def _counts(source: Source, rows: list[Row]) -> list[int]:
    """The numbers of the first line if it is a line of counts; otherwise an empty list.

    Such a line differs in length from the rows below, or is numeric where their labels are not.
    """
    counts = whole_numbers(" ".join(rows[0][1])) if rows[0][1][0] else []
    lengths = {len(cells) for _, cells in rows[1:]}
    if not 0 < len(counts) <= 3 or len(lengths) != 1 or source.options.skip_rows is not None:
        return []
    has_numbers = any(NUMBER.fullmatch(cell) for _, cells in rows[1:] for cell in cells[:2])
    is_apart = len(rows[0][1]) not in lengths or (len(rows) > 3 and not has_numbers)
    return counts if is_apart and lengths != {1} and source.options.header is None else []


def _marked_header(source: Source, dialect: Dialect, rows: list[Row], width: Width) -> Row | None:
    """The header of a matrix, if it is written as the last comment above it, as in `#OTU ID`."""
    above = [x for x in source.head if x[0] < rows[0][0] and x[1][0] in dialect.comments]
    if not above or source.options.comment is not None or source.options.header is False:
        return None
    number, text = above[-1]
    cells, table = split_plain(text[1:], dialect.delimiter), [cells for _, cells in rows]
    is_named = all(rough_value(cell) is None for cell in cells[1:]) and not are_column_names(cells)
    is_data = NUMBER.fullmatch(table[0][0]) or any(rough_value(x) is None for x in table[0][1:3])
    is_matrix = width.full > 2 and share_of_values(table) > 0.6
    is_meant = text.startswith("#OTU") or (text[1:2] not in " \t#%" and not is_data)
    return (number, cells) if is_meant and is_matrix and is_named and width.fits(cells) else None


def _matrix_heading(source: Source, rows: list[Row], width: Width) -> range:
    """The places of a matrix's header rows; none if the rows below them are no matrix."""
    options = source.options
    if options.header is False or options.skip_rows is not None or options.format == "edges":
        return range(0)
    heading = find_heading(rows)
    above = {*rows[heading[-1] - 1][1][1:]} - {""}
    heading = heading if len(above) < width.needed - 1 else heading[:1]  # only groups precede names
    names, below = rows[heading[-1]][1], [cells for _, cells in rows[heading.stop :]]
    is_full = width.needed > 2 and width.fits(names) and all(names[1 : width.needed])
    is_keyed = len({cells[0] for cells in below}) == len(below)
    return heading if is_full and is_keyed and share_of_values(below) > 0.9 else range(0)


def _under_heading(heading: list[str], rows: list[Row]) -> list[Row]:
    """`rows` with a pivot table's heading merged into one header row.

    If names repeat, each is prefixed with its group from `heading`. pandas names the index in a row
    of its own, and that name becomes the corner cell.
    """
    (number, (corner, *names)), rest = rows[0], rows[1:]
    if len(set(names)) < len(names):
        group = ""
        for place, name in enumerate(names):
            group = "".join(heading[place + 1 : place + 2]) or group
            names[place] = name and f"{group} / {name}"
    if len(rest) > 1 and not any(rest[0][1][1:]):
        (number, (corner, *_)), rest = rest[0], rest[1:]
    return [(number, [corner, *names]), *rest]


def _width(rows: list[Row], delimiter: str) -> Width:
    """The most common row length, or that of a longer first row that is plainly a header.

    Cells at the end that are blank in all of `rows` may be absent.
    """
    lengths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    full = lengths.most_common(1)[0][0] if lengths else 1
    first = rows[0][1]
    if len(first) > full and first[-1] and all(map(are_column_names, (first, first[-2:]))):
        full = len(first)
    needed = full
    while needed > 1 and not any(any(cells[needed - 1 : full]) for _, cells in rows):
        needed -= 1
    advice = "If the rows are lists of any length, give --format baskets or --format adjacency."
    if delimiter == ",":
        advice = f"A label or a decimal with a comma needs quotes. {advice}"
    return Width(needed, full, advice, may_ignore=True)


def _title_length(source: Source, rows: list[Row], width: Width) -> int:
    """How many rows at the top are a title.

    Odd rows count as a title only above a header or a blank line: else they may be broken data.
    """
    options = source.options
    if options.header is False or options.skip_rows is not None:
        return 0
    table = [cells for _, cells in rows]
    fitting = [
        i
        for i, cells in enumerate(table[:_TITLE_ROWS])
        if width.fits(cells) and sum(map(bool, cells)) > 1
    ]
    if not fitting:
        return 0
    top = fitting[0]
    if top and _is_short_header(table[top - 1], table[top:], width):
        return top - 1
    if top and (
        options.header or rows[top][0] > rows[top - 1][0] + 1
    ):  # a jump in the line numbers means a blank line under the title
        return top
    body = [width.padded(cells) for cells in table[top:] if width.fits(cells)]
    if has_header(options, body[0], body[1:]) if top else looks_like_header(body[0], body[1:]):
        return top
    if top and not table[top][0] and all(table[top][1 : width.needed]):  # a blank corner cell
        return top
    for i in fitting[1:3]:  # a title that happens to split like a row
        is_alone = not any(set(table[i]) & set(cells) - {""} for cells in table[i + 1 :])
        is_apart = not any(set(table[top]) & set(cells) - {""} for cells in table[top + 1 :])
        if are_column_names(table[i]) and is_alone and is_apart:
            return i
    return 0


def may_lack_corner(first: list[str], below: list[list[str]], width: int) -> bool:
    """Whether `first` may be a header that is one cell short: R writes none over the row names."""
    if not below or len(first) != width - 1 or len(first) < 2:
        return False
    return not any(map(NUMBER.fullmatch, first)) and len({x[0] for x in below}) == len(below)


def _is_short_header(first: list[str], below: list[list[str]], width: Width) -> bool:
    if not may_lack_corner(first, below, width.full):
        return False
    is_numeric = all(NUMBER.fullmatch(cell) for cells in below for cell in cells[1:])
    is_counted = all(cells[0] == str(i) for i, cells in enumerate(below, 1))
    return (is_numeric and len(first) > 2) or (is_counted and are_column_names(first))
