"""Lists the readings of a table that the user's options allow. `layout` weighs them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, dropwhile, groupby, islice, pairwise, product

from mdbkit.core.config.input_config import MATRIX, PAIRS
from mdbkit.io.tables import names
from mdbkit.io.tables.readings import (
    ADJACENCY,
    BASKETS,
    EDGE_INDEX,
    Counts,
    Grid,
    Lists,
    Pairs,
    Reading,
)
from mdbkit.io.tables.sample import FEWEST_ROWS, Column, Sample
from mdbkit.io.tables.weights import NUMBER, rough_value

_MOST_SIDES = 12
"""The most columns that are tried as sides, so that a wide table has few pairs to weigh."""
_MOST_MARKS = 4
"""The most distinct words, such as P and A, for which each is tried as the mark of an edge."""

Measured = Mapping[tuple[Column, Column], Counts]
"""The counts of each pair of columns that has been read to the end of the table."""


def candidates(sample: Sample, measured: Measured | None = None) -> list[Reading]:
    """The readings to weigh. `measured` is None until the table is known to list pairs."""
    options = sample.report.options
    if options.format == MATRIX or options.any_text:
        return [_worded_grid(sample) if options.any_text else _grid(sample)]
    found: list[Reading] = [*_pairs(sample, measured)]
    are_pairs = (
        options.format == PAIRS or options.right_column or options.weight_column or options.split
    )
    if are_pairs or not sample.length or (len(sample.columns) < 3 and not sample.is_pivot):
        return found
    grids = [_grid(sample), *_marked(sample)]
    found += [x for x in grids if len(x.values) > 1 or (sample.is_pivot and x.values)]
    return [*found, *_lists(sample)]


def _pairs(sample: Sample, measured: Measured | None) -> Iterator[Pairs]:
    """The readings as pairs, the default first. Under `FEWEST_ROWS` rows, only the default."""
    report, options = sample.report, sample.report.options
    given = options.left_column, options.right_column, options.weight_column
    left, right, weight = map(sample.find, given)
    free = [x for x in default_order(sample) if x not in (left, right, weight)]
    if len(free) < (left is None) + (right is None):
        raise report.error(f"an edge needs two columns. {sample.lone_column_advice}".rstrip())
    others = sorted(free[2:], key=lambda x: not x.is_label)[: _MOST_SIDES - 2]
    free = [x for x in free if x in free[:2] or x in others]
    index = [x for x in sample.columns if x.is_index and not (x.numbers_rows or x in free)]
    ends = product([left] if left else free, [right] if right else free)
    every = ends if left or right else [*combinations(free, 2), *product(index, free[:2])]
    for place, pair in enumerate(islice(every, 1 if sample.length < FEWEST_ROWS else None)):
        labels = len(pair[0].counts), len(pair[1].counts)
        counts = [Counts(sample.length, pair[0].pairs_with(pair[1]), labels)]
        if measured is not None and pair in measured:
            counts.append(measured[pair])
        elif measured is not None and not place and not sample.is_whole:
            counts = []  # The first rows of a sorted table are no evidence against the default.
        yield Pairs(sample, *pair, not place, counts)


def default_order(sample: Sample) -> list[Column]:
    """The columns, with the default sides first: `source` and `target`, or else the first two."""
    columns = [x for x in sample.columns if x.name or any(x.cells)]
    by_name = {x.name.casefold(): x for x in reversed(columns)}
    if "source" in by_name and "target" in by_name:
        ends = [by_name["source"], by_name["target"]]
        return [*ends, *(x for x in columns if x not in ends)]
    leading = columns[: sum(x.is_index for x in columns) + 1]
    columns = [x for x in columns if not (x in leading and _only_names_rows(x, columns))]
    has_labels = sum(x.is_label for x in columns) > 1

    def is_weight(column: Column) -> bool:
        is_value = column.is_measure or (column.is_bits and bool(column.marks and column.gaps))
        return column.name.casefold() in names.WEIGHTS or (has_labels and is_value)

    return sorted(columns, key=is_weight) if len(columns) > 2 else columns


def _only_names_rows(column: Column, columns: Sequence[Column]) -> bool:
    """Whether `column` is a row number or an index, and not a side of the graph."""
    others = [x for x in columns if x is not column and not x.is_index]
    if not column.is_index:
        is_id = names.is_row_id(column.name) and _may_be_two_sides(others)
        return (
            len(column.cells) >= FEWEST_ROWS
            and column.counts_rows
            and (is_id or _has_two_labels(others))
        )
    if not column.name and not column.is_text:
        return len(others) > 1 or len(columns) - len(others) == 1
    if any(x.name == column.name for x in others):
        return True
    if column.is_unique or column.is_time:
        return _may_be_two_sides(others)
    if names.are_column_names([x.name for x in others]) and _has_two_labels(others[:2]):
        return True
    if not _may_be_two_sides(others[:2]):
        return False
    return column.pairs_with(others[0]) < others[0].pairs_with(others[1]) == len(column.cells)


def _may_be_two_sides(columns: Sequence[Column]) -> bool:
    return sum(not x.is_measure and not x.is_time and not x.is_bits for x in columns) > 1


def _has_two_labels(columns: Sequence[Column]) -> bool:
    return sum(column.is_label for column in columns) > 1


def _lists(sample: Sample) -> Iterator[Lists]:
    columns = [x for x in sample.columns if not x.is_index]
    if len(columns) > 2 and sample.report.options.left_column is None:
        yield Lists(sample, BASKETS, columns[0], columns)
        yield Lists(sample, ADJACENCY, columns[0], columns[1:])
        if sample.length == 2 and len(columns) > 3 and not sample.has_names:
            yield Lists(sample, EDGE_INDEX, columns[0], columns)


def _marked(sample: Sample) -> Iterator[Grid]:
    """The readings as a matrix of unknown words.

    If the words are few, each is tried as the mark of an edge. If the body has gaps, there is also
    a reading in which any text marks an edge.
    """
    grid = _worded_grid(sample)
    words = Counter(cell for x in grid.body for cell in x.cells[not sample.has_header :] if cell)
    unknown = [word for word, _ in words.most_common() if rough_value(word) is None]
    if len(grid.body) < 2 or not unknown or sample.report.options.present:
        return
    if len(words) <= _MOST_MARKS:
        yield from (Grid(sample, grid.keys, grid.body, {"present": [word]}) for word in unknown)
    if any(column.gaps for column in grid.body):
        yield Grid(sample, grid.keys, grid.body, {"any_text": True})


def _worded_grid(sample: Sample) -> Grid:
    """A matrix whose body is the longest run of word columns, less leading row descriptions."""
    key = sample.find(sample.report.options.left_column) or sample.columns[0]
    others = [x for x in sample.columns if x is not key and not x.is_index]
    runs = groupby(others, lambda x: x.is_text or not any(map(NUMBER.fullmatch, x.counts)))
    body = max(reversed([[], *(list(run) for is_worded, run in runs if is_worded)]), key=len)
    if len(body) < 2:
        return _grid(sample)
    odd = {x for x, y in zip(body, names.series_of([x.name for x in body]), strict=True) if not y}
    facts = odd if len(odd) < len(body) else {x for x in body if names.is_description(x.name)}
    body = list(dropwhile(facts.__contains__, body)) or body
    return Grid(sample, [key], body)


def _grid(sample: Sample) -> Grid:
    given = sample.find(sample.report.options.left_column)
    columns = [x for x in sample.columns if x is not given]
    body = _body([x for x in columns if not x.is_index])
    start = columns.index(body[0]) if body else len(columns)
    before, after = columns[:start], columns[start + len(body) :]
    has_labels = given or any(x.name or x.is_text for x in before)
    if len(body) > 1 and not has_labels and _labels_rows(sample, body, bool(before)):
        before.append(body.pop(0))
    return Grid(sample, [given] if given else _keys(before, after), body)


def _body(columns: list[Column]) -> list[Column]:
    """The columns of a matrix's body: the longest run of columns of values.

    The body extends across text columns to reach similar values. That text is refused later.
    """
    runs = [list(run) for is_text, run in groupby(columns, lambda x: x.is_text) if not is_text]
    if not runs:
        return []
    longest = max(reversed(runs), key=len)
    first_text = next((x.place for x in columns if x.is_text), -1)
    places = [
        x.place
        for run in runs
        for x in run
        if run is longest
        or (x.place > first_text and len(x.counts) > 1 and not names.is_field(x.name))
    ]
    return [x for x in columns if places[0] <= x.place <= places[-1]]


def _labels_rows(sample: Sample, body: Sequence[Column], has_index: bool) -> bool:
    """Whether the first of several columns of numbers holds ids and not values."""
    first, *rest = body
    rest = [x for x in rest if not names.is_margin(x.name)]
    if (
        not first.is_unique
        or first.has_fractions
        or len(first.numbers) + first.texts < len(first.cells)
    ):
        return False
    if names.is_entity(first.name) or first.name == "X":
        return not (first.is_bits and all(names.is_entity(x.name) for x in rest))
    if first.is_bits or first.gaps * sample.length > 1.5:
        return False
    if all(x.is_bits for x in rest) or any(map(names.is_margin, first.cells[-1:])):
        return True
    if not sample.has_names:
        return False
    series = names.series_of([x.name for x in body])
    if any(series) or any(names.series_of([x.name for x in rest])):
        return not series[0]
    numbers = [rough_value(cell) or 0 for cell in first.cells[: len(first.numbers)]]
    is_sorted = sample.length > 3 and all(a < b for a, b in pairwise(numbers))
    return (
        is_sorted
        or (sample.length > 2 and first.counts_rows)
        or (sample.length > 7 and not has_index and not any(x.is_unique for x in rest))
    )


def _keys(before: Sequence[Column], after: Sequence[Column]) -> list[Column]:
    """The columns of the row labels: one with unique cells, by preference text, or else several."""
    index = [x for x in before if x.is_index and (x.name or x.is_text)]
    texts = [x for x in before if x.is_text]
    if len(index) > 1:
        return index
    for column in (*index, *texts, *sorted(before, key=lambda x: x.is_index)):
        if column.is_unique:
            return [column]
    for count in range(2, len(texts) + 1):
        if len(set(zip(*(x.cells for x in texts[:count]), strict=True))) == len(texts[0].cells):
            return texts[:count]
    return (index or texts or list(before) or [x for x in after if x.is_text and x.is_unique])[:1]
