"""The signs by which the readings of a table are weighed, and the one table of their weights.

A sign is a small test. A subject's score is the sum of the weights of the signs that hold for it.
`mdbkit info --why` prints them. After changing one, run `python -m tests.io.tables.writers 3000`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Generic, TypeVar

from mdbkit.io.tables import names
from mdbkit.io.tables.readings import ADJACENCY, Grid, Lists, Pairs
from mdbkit.io.tables.signs import header, line, lists, matrix, pairs

CLEAR = 4
"""A reading that leads by this much is taken silently. A smaller lead draws a warning."""
TIE = 2
"""If the best reading leads another layout by less than this, the user is asked to choose."""


Subject = TypeVar("Subject")


@dataclass(frozen=True)
class Sign(Generic[Subject]):
    weight: int
    reason: str
    """`{}` stands for the subject."""
    holds: Callable[[Subject], object]


Findings = list[tuple[int, str]]
"""The weight and the reason of each sign that holds."""


def weigh(signs: Iterable[Sign[Subject]], subject: Subject) -> Findings:
    return [(x.weight, x.reason.format(subject)) for x in signs if x.holds(subject)]


def score(findings: Findings) -> int:
    return sum(weight for weight, _ in findings)


# These signs are weighed for each of the two columns of a list of pairs.
SIDE: list[Sign[pairs.Side]] = [
    Sign(+1, "{} holds words", lambda x: x.column.is_text),
    Sign(+1, "{} is a name for things", lambda x: names.is_entity(x.column.name)),
    Sign(+1, "{} is called an id", lambda x: names.words_of(x.column.name)[-1:] == ["id"]),
    Sign(-3, "{} is a name for a description", lambda x: names.is_description(x.column.name)),
    Sign(-3, "{} is a name for a quantity", pairs.is_named_as_quantity),
    Sign(-3, "{} holds fractions", lambda x: x.column.has_fractions),
    Sign(-6, "{} holds times", lambda x: x.column.is_time),
    Sign(-2, "{} holds only yes and no", lambda x: x.column.is_bits and x.has_at_most(2)),
    Sign(-1, "{} is often blank", lambda x: x.column.blanks >= 0.2),
    Sign(-5, "{} has one label", lambda x: x.has_at_most(1)),
    Sign(-3, "{} has no more than two labels", lambda x: x.has_at_most(2)),
    Sign(-1, "{} has few numbers, as ratings do", pairs.has_few_numbers),
    Sign(-4, "{} groups the labels of another column", pairs.groups_another),
    Sign(-4, "{} counts the rows", lambda x: pairs.never_repeats(x) and x.column.counts_rows),
    Sign(-3, "{} numbers the rows of each label", pairs.numbers_each_list),
    Sign(-3, "no label repeats in {}", pairs.never_repeats),
    Sign(-3, "each label in {} has just one partner", pairs.has_one_partner),
]
PAIRS: list[Sign[Pairs]] = [
    Sign(+7, "these are the default columns", lambda x: x.is_default),
    Sign(+4, "they are called source and target", pairs.is_source_and_target),
    Sign(+1, "their names say who has what", pairs.is_who_and_what),
    Sign(+1, "labels repeat on both sides, and no pair does", pairs.tells_rows_apart),
    Sign(-5, "each label comes once, beside a number", pairs.gives_each_a_number),
    Sign(-7, "both hold only yes and no", lambda x: x.left.is_bits and x.right.is_bits),
    Sign(-3, "some rows repeat a pair", lambda x: x.shows(lambda y: y.rows >= 1.2 * y.edges)),
    Sign(-1, "most rows repeat a pair", lambda x: x.shows(lambda y: y.rows >= 2 * y.edges)),
]
MATRIX: list[Sign[Grid]] = [
    Sign(+10, "it is headed as a pivot table is", lambda x: x.sample.is_pivot),
    Sign(+4, "the last column is called a total", matrix.ends_in_total),
    Sign(+4, "each row has a label of its own", matrix.has_unique_labels),
    Sign(+4, "the row labels have no name", matrix.has_blank_corner),
    Sign(-4, "the row labels repeat", lambda x: len(x.keys) == 1 and not x.keys[0].is_unique),
    Sign(-5, "the columns have no names", lambda x: not x.sample.has_names),
    Sign(
        -6,
        "its rows are padded as lists are",
        lambda x: lists.are_padded(x.body) and x.sample.length > 3,
    ),
    Sign(+5, "it has three columns of values or more", lambda x: len(x.values) >= 3),
    Sign(-8, "three bare columns are usually edges with weights", matrix.is_three_bare_columns),
    Sign(+2, "it has six columns of values or more", lambda x: len(x.values) >= 6),
    Sign(+2, "the cells say yes or no", matrix.holds_marks),
    Sign(+3, "many cells are zero or missing", matrix.has_gaps),
    Sign(-6, "nearly every cell would be an edge", lambda x: x.gaps < 0.02),
    Sign(+4, "the columns hold numbers of one size", matrix.is_one_scale),
    Sign(+3, "the columns' names form a series", matrix.is_series),
    Sign(-5, "the columns are named as those of records are", matrix.is_named_as_records),
    Sign(-5, "the columns are of several kinds", matrix.mixes_kinds),
    Sign(-6, "many cells are text", matrix.holds_text),
    Sign(-1, "text would have to mark the edges", lambda x: x.marks),
    Sign(+3, "the cells are a few words", lambda x: "present" in x.marks),
]
LISTS: list[Sign[Lists]] = [
    Sign(+9, "blanks come only at the ends of rows", lambda x: lists.are_padded(x.columns)),
    Sign(+5, "the columns draw on one stock of labels", lists.shares_labels),
    Sign(+4, "labels repeat in a row far less than by chance", lists.avoids_repeats),
    Sign(+6, "every row is sorted", lists.is_sorted),
    Sign(-8, "labels repeat within a row", lists.repeats_in_a_row),
    Sign(-10, "the columns have names of their own", lists.has_column_names),
    Sign(-6, "the cells are of several kinds", lists.mixes_kinds),
    Sign(-4, "each row opens with a label of its own", lists.takes_owners_for_items),
    Sign(-4, "the rows' labels repeat", lambda x: x.format == ADJACENCY and not x.owners.is_unique),
    Sign(+12, "it is two long rows in which labels repeat", lists.is_two_long_rows),
]

# The signs below answer a question: yes if the score is above 0.

# Is the first row a header?
HEADER: list[Sign[header.FirstRow]] = [
    Sign(+9, "its cells are usual names of columns", header.has_usual_names),
    Sign(+9, "it leaves a column of row labels unnamed", header.has_unnamed_index),
    Sign(+9, "it holds words, unlike the cells of a matrix", header.names_a_matrix),
    Sign(+6, "a word stands over numbers", header.has_name_over_values),
    Sign(+6, "its cells are numbered, unlike those below", header.is_numbered_alone),
    Sign(+6, "it stands over a few words, or over gaps", header.names_marks),
    Sign(+4, "words stand over labels with digits", header.has_names_over_codes),
    Sign(+4, "numbers stand over yes and no", header.has_numbers_over_marks),
    Sign(+4, "a name stands over the labels of a matrix's rows", header.has_name_over_row_labels),
    Sign(+4, "its numbers rise, unlike those below", header.rises_alone),
    Sign(+3, "all other labels repeat", header.is_alone_in_not_repeating),
    Sign(-5, "one of its labels comes again below", header.recurs),
]
# Does the number that opens each list count its items? It already matches every length.
LENGTHS: list[Sign[list[list[str]]]] = [
    Sign(-4, "it is the same in every list", lambda rows: len({x[0] for x in rows}) == 1),
    Sign(-3, "it fits only two lists", lambda rows: len(rows) == 2),
    Sign(+1, "it fits three lists or more", lambda rows: len(rows) > 2),
    Sign(+2, "it follows three lengths or more", lambda rows: len({x[0] for x in rows}) > 2),
    Sign(+2, "it fits many lists", lambda rows: len(rows) >= lists.BEYOND_CHANCE),
    Sign(+2, "it is never an item", lists.is_no_item_elsewhere),
    Sign(+6, "the items are words", lambda rows: not all(map(str.isdigit, chain(*rows)))),
]
# Does a row or column of a matrix hold totals or other facts? CLEAR or more draws a warning.
LINE: list[Sign[line.Line]] = [
    Sign(+4, "it may be computed from the others", lambda x: x.place in x.lines.possible),
    Sign(+4, "it is called a total", lambda x: names.is_total(x.name)),
    Sign(+4, "it is a note under the table", line.is_note),
    Sign(+2, "it is called as a margin may be", lambda x: names.is_margin(x.name)),
    Sign(+2, "it is called as a fact is", line.is_called_fact),
    Sign(+2, "its name is not of the others' series", line.breaks_series),
    Sign(+2, "it meets everything", line.meets_everything),
    Sign(+2, "its values are unlike the others'", line.has_other_values),
    Sign(+2, "it stands beside a block of yes and no", lambda x: x.lines.is_beside_marks(x.place)),
    Sign(+2, "it exceeds the sum of the others", line.exceeds_the_rest),
]
