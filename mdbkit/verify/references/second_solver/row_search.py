"""Step 2: lists sets of rows, among which are the rows of every target.

A node of the search has chosen rows and candidate rows. A column's *cost* is the number of chosen
rows that it misses. The column is *free* at cost 0, *costly* at cost 1 to k, and dead above k. A
row *owes* the pairs that it is known to miss, so a candidate that owes more than k is out.

A node *holds* a target that has all its chosen rows, no other rows but candidates, no dead column,
and no row that misses less than it owes. Each rule says why it loses no target that the node
holds. Listing a set in vain costs only time.

All compiled code is in this file, because Numba renews its cache only when this file changes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numba.extending import intrinsic, overload, register_jitable
from numpy.typing import NDArray

Numbers = NDArray[np.int64]
Small = NDArray[np.int32]

MATRIX_MB = 1024
"""The largest bit matrix that a thread builds. A root that needs more raises MemoryError."""
_NEVER = 1 << 40
"""More than any count of rows, columns or misses."""


class Limits(NamedTuple):
    """Every target keeps to these, and has no more rows than columns."""

    k: int
    min_edges: int
    min_rows: int
    max_rows: int
    min_columns: int
    max_columns: int


class Start(NamedTuple):
    """The node at the top of the search. It has lists of neighbours in place of a matrix."""

    chosen: Numbers
    owed: int
    owes: Numbers
    costs: Small
    by_row: tuple[Numbers, Small]
    by_column: tuple[Numbers, Small]
    has_full_row: bool
    """Whether every target has a full row among the candidates."""


class Node(NamedTuple):
    chosen: Numbers
    owed: int
    """What the chosen rows owe together."""
    candidates: Numbers
    owes: Numbers
    costs: Small
    matrix: Numbers
    """A line of 64-bit words for each candidate, with a bit for each column."""


class Counts(NamedTuple):
    free: int
    """The number of free columns."""
    spent: Numbers
    """Item d is what the d cheapest costly columns cost, as long as that is at most k."""
    hits: Numbers
    """The number of free columns next to each candidate; far below 0 if the candidate is out."""
    extra: Numbers
    """The number of costly columns next to each candidate."""


def _compiled(function: Callable[..., Any]) -> Any:
    try:
        return njit(function, nogil=True, cache=True)
    except RuntimeError:  # Numba found no folder that it may write its cache to.
        return njit(function, nogil=True)


@_compiled
def row_sets(
    start: Start, row: int, limits: Limits, room: int, nodes: int, stop: Numbers, zeros: Small
) -> tuple[list[Numbers], int]:
    """The sets listed below the child of `start` that chooses `row`, and the nodes visited.

    The search ends early at `room` sets, at `nodes` nodes, or when another thread sets `stop[0]`.
    `zeros` is working memory, with a zero for each row. It is all zeros again on return.
    """
    node = _root(start, row, limits, zeros)
    found, visited = [node.chosen][:0], 0  # The slices give Numba the types of the empty lists.
    stack = [(node, visited, start.has_full_row)][:0]
    while len(found) < room and visited < nodes and not stop[0]:
        visited += 1
        node, counts = _counted(node, limits)
        if _may_be_target(node, counts, limits):
            found.append(node.chosen)
        more, full, reach = _needs(node, counts, limits, stop)
        if more != _NEVER:
            node = _narrowed(node, counts, more, full, reach, limits.k)
            # The first of n candidates, or of n full ones, has n - 1 after it.
            eligible = np.count_nonzero(node.owes == 0) if full > 0 else len(node.owes)
            for first in range(eligible + 1 - (full if full > 0 else more)):
                stack.append((node, first, full > 0))
        if not stack:
            break
        node, first, is_full = stack.pop()
        node = _child(node, first, is_full, limits.k)
    return found, visited


@register_jitable
def _child(node: Node, first: int, is_full: bool, k: int) -> Node:
    """Rule 1, branching: the child that chooses the candidate at place `first`.

    The child holds the targets whose first candidate is this one, so earlier candidates are out.
    With `is_full` it holds those whose first full candidate is this one. Then each earlier
    candidate owes a miss, and the columns that the new row misses die.
    """
    line, costs, owes = node.matrix[first], np.empty_like(node.costs), node.owes.copy()
    penalty = k + 1 if is_full else 1
    for word in range(len(line)):
        for bit in range(64):
            cost = node.costs[64 * word + bit] + penalty * (~line[word] >> bit & 1)
            costs[64 * word + bit] = min(cost, k + 1)
    for place in range(first):
        owes[place] = max(owes[place], 1 if is_full else k + 1)
    owes[first] = k + 1
    chosen, owed = _plus(node.chosen, node.candidates[first]), node.owed + node.owes[first]
    return Node(chosen, owed, node.candidates, owes, costs, node.matrix)


@register_jitable
def _root(start: Start, row: int, limits: Limits, zeros: Small) -> Node:
    """Rule 1 on the neighbour lists, so that only the surroundings of `row` become a matrix.

    If `row` is full, the columns are its neighbours. If not, a target has up to k other columns.
    Those that are next to no candidate are all alike, so k blank columns stand in for them.
    """
    k, candidates = limits.k, _candidates(start, row, limits, zeros)
    columns = [np.int64(column) for column in _neighbours(start.by_row, row)]
    own, blanks = len(columns), 0
    if not start.has_full_row:
        taken = set(columns)
        for other in candidates:
            for column in _neighbours(start.by_row, other):
                if column not in taken:
                    taken.add(np.int64(column))
                    columns.append(np.int64(column))
        blanks = min(k, len(start.costs) - len(columns))

    words = _divided_up(len(columns) + blanks, 64)
    if 8 * words * len(candidates) > MATRIX_MB << 20:
        raise MemoryError
    matrix, owes = np.zeros((len(candidates), words), np.int64), np.empty_like(candidates)
    costs, line_of = np.full(64 * words, k + 1, np.int32), zeros
    for line, other in enumerate(candidates):
        owes[line], line_of[other] = max(start.owes[other], int(other < row)), line + 1
    for place, column in enumerate(columns):
        costs[place] = start.costs[column] + (place >= own)
        for other in _neighbours(start.by_column, column):
            if line_of[other]:
                matrix[line_of[other] - 1, place >> 6] |= np.int64(1) << (place & 63)
    for other in candidates:
        line_of[other] = 0
    costs[len(columns) : len(columns) + blanks] = 1
    owed = start.owed + start.owes[row]
    return Node(_plus(start.chosen, row), owed, candidates, owes, costs, matrix)


@register_jitable
def _candidates(start: Start, row: int, limits: Limits, hits: Small) -> Numbers:
    """The candidates of a root. Of a target's columns, all but k are free neighbours of each row.

    That is so because each of its other columns misses that row or a chosen one.
    """
    least, seen = limits.min_columns - limits.k, [row][:0]
    for column in _neighbours(start.by_row, row):
        if start.costs[column] == 0:
            for other in _neighbours(start.by_column, column):
                if hits[other] == 0:
                    seen.append(other)
                hits[other] += 1
    kept = seen[:0]
    for other in seen if least > 0 else list(range(len(start.owes))):
        if hits[other] >= least and (other > row or (other < row and start.has_full_row)):
            kept.append(other)
        hits[other] = 0
    return np.array(kept, np.int64)


@register_jitable
def _counted(node: Node, limits: Limits) -> tuple[Node, Counts]:
    """The node after rule 2, and its counts.

    Rule 2: a candidate that misses no live column is a full row of every target, because targets
    are maximal, unless the maximum of rows keeps it out. So it is chosen. If it owes a miss, the
    node holds no target, which is recorded as a debt above k.
    """
    chosen, owed, candidates, owes, costs, matrix = node
    k, words, all_fit = limits.k, matrix.shape[1], len(chosen) + len(owes) <= limits.max_rows
    free, costly = np.empty(words, np.int64), np.empty(words, np.int64)
    free_count = live_count = 0
    for word in range(words):
        zero = live = np.int64(0)
        for bit in range(64):
            zero |= np.int64(costs[64 * word + bit] == 0) << bit
            live |= np.int64(costs[64 * word + bit] <= k) << bit
        free[word], costly[word] = zero, live & ~zero
        free_count, live_count = free_count + _ones(zero), live_count + _ones(live)
    hits, extra = np.full(len(owes), -_NEVER), np.zeros_like(owes)
    for place in range(len(owes)):
        if owed + owes[place] <= k:
            on_free = on_costly = 0
            for word in range(words):
                on_free += _ones(matrix[place, word] & free[word])
                on_costly += _ones(matrix[place, word] & costly[word])
            if not all_fit or on_free + on_costly < live_count:
                hits[place], extra[place] = on_free, on_costly
            elif owes[place]:
                owed = k + 1
            else:
                chosen = _plus(chosen, candidates[place])
    counts = Counts(free_count, _spent(costs, live_count - free_count, k), hits, extra)
    return Node(chosen, owed, candidates, owes, costs, matrix), counts


@register_jitable
def _spent(costs: Small, costly: int, k: int) -> Numbers:
    """See `Counts.spent`. `costly` is the number of costly columns."""
    spent, d, cost = np.zeros(k + 1, np.int64), 0, 1
    while spent[d] + cost <= k and d < costly:
        count = 0
        for column in range(len(costs)):
            count += costs[column] == cost
        for _ in range(min(count, (k - spent[d]) // cost)):
            spent[d + 1] = spent[d] + cost
            d += 1
        cost += 1
    return spent[: d + 1]


@register_jitable
def _may_be_target(node: Node, counts: Counts, limits: Limits) -> bool:
    """Rule 3: the chosen rows alone get most edges from as many of the cheapest columns as fit."""
    height, width = len(node.chosen), min(counts.free + len(counts.spent) - 1, limits.max_columns)
    misses = max(node.owed, counts.spent[max(0, width - counts.free)])
    return (
        misses <= limits.k
        and limits.min_rows <= height <= limits.max_rows
        and width >= max(height, limits.min_columns)
        and height * width - misses >= limits.min_edges
    )


@register_jitable
def _needs(node: Node, counts: Counts, limits: Limits, stop: Numbers) -> tuple[int, int, Numbers]:
    """Rule 4, the bound: try every width that a target with d costly columns could have.

    The chosen rows miss at least `spent[d]` pairs, and at least what they owe. The rest of k is the
    `budget` of the candidates. A candidate *reaches* at most hits + min(d, extra) of the columns.
    So its *price*, the pairs that it misses, is at least the width less its reach, and at least 1
    if it owes. The width needs `more` candidates to have enough edges, and is ruled out if the
    `more` cheapest cost more than the budget. If not, at least `more - budget` of them are full,
    and none has a price above what the `more - 1` cheapest leave of the budget.

    Returns the fewest candidates that a target has (_NEVER if none has any), the fewest of them
    that are full, and for each d the fewest columns that each of them reaches.
    """
    height, (free, spent, hits, extra) = len(node.chosen), counts
    least_more, least_full, reach = _NEVER, _NEVER, np.full(len(spent), _NEVER)
    tallest = height
    for count in hits:
        tallest += count >= 0
    tallest = min(tallest, limits.max_rows)
    low = max(limits.min_columns, height + 1, _divided_up(limits.min_edges, tallest))
    for d in range(len(spent)):
        misses = max(node.owed, spent[d])
        budget, high = limits.k - misses, min(limits.max_columns, free + d)
        if budget < 0 or high < low or stop[0]:
            continue
        # tally[short, owes] counts the candidates whose reach is `short` less than `high`.
        tally = np.zeros((high - low + budget + 1, 2), np.int64)
        for place in range(len(hits)):
            short = max(0, high - hits[place] - min(d, extra[place]))
            if short < len(tally):
                tally[short, min(1, node.owes[place])] += 1
        gratis = owing = 0  # The candidates that reach the width, without and with a debt.
        for short in range(high - low + 1):
            width = high - short
            gratis, owing = gratis + tally[short, 0], owing + tally[short, 1]
            if (height + gratis + budget) * width - misses < limits.min_edges:
                continue
            rows = max(height + 1, limits.min_rows, _divided_up(limits.min_edges + misses, width))
            if rows > min(tallest, width):
                continue
            more = rows - height
            wanted, paid, price = more - gratis, 0, 0
            while wanted > 0 and paid + wanted * (price + 1) <= budget:
                price += 1
                offered = tally[short + price, 0] + tally[short + price, 1] + owing * (price == 1)
                taken = min(wanted, offered)
                wanted, paid = wanted - taken, paid + taken * price
            if wanted <= 0:
                least_more, least_full = min(least_more, more), min(least_full, more - budget)
                reach[d] = min(reach[d], width - (budget - (paid - price)))
    return least_more, least_full, reach


@register_jitable
def _narrowed(node: Node, counts: Counts, more: int, full: int, reach: Numbers, k: int) -> Node:
    """The node without the candidates and the columns that rule 4 leaves no use for.

    Rule 5: a candidate goes if it reaches too few columns for every d. Any order of the others is
    sound. Candidates with few neighbours come first, but if the node branches on a full row, those
    that owe come last.
    """
    keys, scale = np.full(len(node.owes), np.iinfo(np.int64).max), len(node.costs) + 1
    kept = 0
    for place in range(len(keys)):
        hits, extra = counts.hits[place], counts.extra[place]
        for d in range(len(reach)):
            if hits + min(d, extra) >= reach[d]:
                is_last = full > 0 and node.owes[place] > 0
                keys[place], kept = (is_last * scale + hits) * scale + extra, kept + 1
                break
    order = np.argsort(keys)[:kept]
    matrix, costs = _live_columns(node.matrix, order, node.costs, more, k)
    return Node(node.chosen, node.owed, node.candidates[order], node.owes[order], costs, matrix)


@register_jitable
def _live_columns(
    matrix: Numbers, lines: Numbers, costs: Small, more: int, k: int
) -> tuple[Numbers, Small]:
    """These lines of the matrix, and the costs, after rule 6.

    Rule 6: a column with n neighbours among the candidates misses at least `more` - n of those in
    a target. It dies if those misses plus its cost exceed k.
    """
    degrees, live, kept = np.zeros_like(costs), np.empty(len(costs), np.int64), 0
    for line in lines:
        for word in range(matrix.shape[1]):
            bits = matrix[line, word]
            for bit in range(64 if bits else 0):
                degrees[64 * word + bit] += bits >> bit & 1
    for column in range(len(costs)):
        if costs[column] + max(0, more - degrees[column]) > k:
            costs[column] = k + 1
        else:
            live[kept], kept = column, kept + 1
    words = _divided_up(kept, 64)
    if 3 * words > 2 * matrix.shape[1]:  # Taking the dead columns out would not save a third.
        return matrix[lines], costs
    packed, packed_costs = np.zeros((len(lines), words), np.int64), np.empty(64 * words, np.int32)
    for place in range(64 * words):
        packed_costs[place] = costs[live[place]] if place < kept else k + 1
    for new, line in enumerate(lines):
        for place, column in enumerate(live[:kept]):
            bit = matrix[line, column >> 6] >> (column & 63) & 1
            packed[new, place >> 6] |= bit << (place & 63)
    return packed, packed_costs


@register_jitable
def _neighbours(lists: tuple[Numbers, Small], vertex: int) -> Small:
    starts, ends = lists
    return ends[starts[vertex] : starts[vertex + 1]]


@register_jitable
def _plus(rows: Numbers, row: int) -> Numbers:
    longer = np.full(len(rows) + 1, row, np.int64)
    for place in range(len(rows)):
        longer[place] = rows[place]
    return longer


@register_jitable
def _divided_up(number: int, divisor: int) -> int:
    return -(-number // divisor)


def _ones(word: np.int64) -> int:
    """The number of bits that are set in a 64-bit word."""
    return (int(word) % 2**64).bit_count()


@intrinsic
def _population_count(_context: Any, word: Any) -> Any:
    return word(word), lambda _context, builder, _signature, arguments: builder.ctpop(*arguments)


overload(_ones)(lambda word: lambda word: _population_count(word))
