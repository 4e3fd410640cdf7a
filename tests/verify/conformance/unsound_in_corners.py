"""Plugins that are wrong only where random cases seldom go. The docstring says where."""

import math

import numpy as np

from mdbkit.sdk import (
    COLS,
    LEFT,
    RIGHT,
    ROWS,
    UNLIMITED,
    Ceiling,
    Keep,
    Question,
    Round,
    graph_reduction,
    helper,
    node_reduction,
    prover,
    schedule,
)

# With no slack, at certain sizes.


@node_reduction("rounds-up-a-float", keeps="maximal")
def rounds_up_a_float(node):
    """A better block needs (best + 1) / rows columns, but 525 * (1 / 75) is a little above 7."""
    if node.max_size(ROWS) > 0:
        node.narrow(COLS, math.ceil((node.best + 1) * (1.0 / node.max_size(ROWS))), UNLIMITED)


# Where two counts are large at once.


@node_reduction("degree-times-rows")
def degree_times_rows(node):
    """Drops a row whose widest block cannot beat the best, with the product in 32 bits."""
    degrees = node.degrees(ROWS)
    for row in node.candidates(ROWS):
        width = node.size(COLS) + degrees[row] + node.budget
        if np.int32(width * node.max_size(ROWS)) <= node.best:
            node.drop(ROWS, row)


@graph_reduction("degree-times-count")
def degree_times_count(stage):
    """The same before the search."""
    widths = (stage.degrees(ROWS) + stage.k).astype(np.int32)
    return Keep(rows=widths * np.int32(stage.graph.count(ROWS)) > stage.best)


# On a structure that no small graph has.


@helper
def holes_are_a_matching(node, least):
    """Whether each side has `least` candidates or more, and each of them misses exactly one."""
    for side in range(2):
        if node.count(side) < least:
            return False
        for vertex in node.candidates(side):
            if node.non_degree(side, vertex) != 1 or node.misses(side, vertex):
                return False
    return True


@node_reduction("splits-a-matching")
def splits_a_matching(node):
    """A short cut for 13 holes or more: each costs a row or a column. But k of them may stay."""
    if holes_are_a_matching(node, 13):
        total = node.size(ROWS) + node.size(COLS) + node.count(ROWS)
        node.narrow(ROWS, 1, total - node.min_size(COLS))
        if (total // 2) * (total - total // 2) <= node.best:
            node.prune()


# In a run that is not the plainest.


@prover("goal-for-best", keeps="optimum")
def goal_for_best(stage):
    """With a gap, the goal that it proves is above the best value that it claims."""
    for round_ in list(stage.open_rounds()):
        if (yield Question(round_, stage.goal())).proved:
            yield Ceiling(stage.best, round_.min_size, round_.max_size)


@prover("one-round-for-all")
def one_round_for_all(stage):
    """Its ceiling lacks the sizes of the round that it asked about."""
    for round_ in list(stage.open_rounds())[:1]:
        if (yield Question(round_, edges := stage.goal())).proved:
            yield Ceiling(edges)


@schedule("replans-with-a-hole")
def replans_with_a_hole(stage):
    """Right at first. If estimates favour the right side, the thin blocks get no round."""
    thin, rest = Round(max_size=(3, UNLIMITED)), Round(min_size=(4, 1), row_side=LEFT)
    turned = Round(min_size=(4, 1), row_side=RIGHT)
    old, new = stage.estimate(rest), stage.estimate(turned)
    return [turned] if old is not None and new is not None and new < old else [thin, rest]


MEMO = {}


@graph_reduction("remembers-without-k", keeps="maximal")
def remembers_without_k(stage):
    """On a graph of 1,000 edges or more it keeps its answer, under a key that lacks k."""
    if stage.graph.edges < 1000:
        return None
    lists = stage.graph.sides[ROWS]
    key = (lists.offsets.tobytes(), lists.targets.tobytes(), stage.min_size)
    if key not in MEMO:
        MEMO[key] = stage.degrees(ROWS) >= stage.min_size[COLS] - stage.k
    return Keep(rows=MEMO[key])
