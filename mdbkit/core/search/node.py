"""The search node, and all that a bound, node reduction or branching may do with it."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from mdbkit.core.native.bits import (
    clear_bit,
    count_and,
    has_bit,
    members,
    popcount,
    remove_bits,
    set_bit,
    words_for,
)
from mdbkit.core.native.kernel import helper
from mdbkit.core.native.loops import select
from mdbkit.core.native.pointers import Words, clear, shift
from mdbkit.core.native.struct import Struct
from mdbkit.core.native.tally import MOST_TALLIED, tallied_below, tally_columns
from mdbkit.core.search.frame import Frame
from mdbkit.core.search.memory import (
    Memory,
    inherited_words,
    round_table,
    subproblem_words,
    thread_words,
)

SETS_BEFORE_LEVELS = 3
"""A side's state is one run of bitsets: chosen, flagged, passed, then the levels."""

TAKE_FULL, REST = 2, -1
"""A move is `4 * vertex + side`, plus TAKE_FULL for a full vertex; or REST."""

DEGREES, FREE_DEGREES, CLEAN_DEGREES, _PLANES = 1, 2, 4, 8


class Side(Struct):
    """One side of a node. Level i holds the candidates that miss at most i chosen vertices."""

    vertices: int
    words: int
    ids: Words
    matrix: Words
    chosen: Words
    flagged: Words
    passed: Words
    levels: Words
    top: int
    """The last level that is stored. No candidate misses more, so a large k costs little."""
    size: int
    count: int
    min_size: int
    max_size: int
    problem_min: int
    problem_max: int
    degrees: Words
    free_degrees: Words
    clean_degrees: Words
    planes: Words
    known: int
    """Bit flags that say which of the four arrays above are up to date."""


class Node(Struct):
    """Chosen vertices S and candidates C, on the sides ROWS and COLS.

    The node stands for the blocks between S and S + C that miss at most k pairs, whose sizes lie
    within the node's limits, and in which each flagged vertex misses something. Vertex numbers
    are local: they are valid until the plugin returns, and in its subproblem and inherited words.
    """

    k: int
    budget: int
    """How many more pairs may be missed."""
    best: int
    """Only blocks with more edges matter; -1 while no block is known."""
    tactic: int
    """Which of its `tactics` a plugin is to use in this round, from 1; 0 if none was chosen."""
    _sides: Side
    _dead: bool
    _moves: Words
    _move_count: int
    _first: int
    _last: int
    _backward: bool
    _top: int
    _effort: int
    _stratum: int
    _weight: float
    """In a sample, how many nodes this one stands for."""
    _scratch: Words
    _scratch_used: int
    _scratch_size: int
    _frames: Frame
    _plugin_memory: Memory
    """The memory of the plugin that is running."""
    _depth: int
    """The node's index in the stack."""
    _numbered_at: int
    """The depth of the node that gave the vertices their present numbers."""

    # What the node holds.

    def size(self, side: int) -> int:
        """The number of chosen vertices."""
        return self._sides[side].size

    def count(self, side: int) -> int:
        """The number of candidates."""
        return self._sides[side].count

    def count_within(self, side: int, misses: int) -> int:
        """The number of candidates that miss at most `misses` chosen vertices."""
        if misses < 0:
            return 0
        own = self._sides[side]
        bits = level(own, misses)
        return count_and(bits, bits, own.words)

    def count_clean(self, side: int) -> int:
        """The number of candidates that may be full: they miss nothing chosen, and have no flag."""
        own = self._sides[side]
        free = count_and(own.levels, own.levels, own.words)
        return free - count_and(own.levels, own.flagged, own.words)

    def count_flagged(self, side: int) -> int:
        """The number of chosen vertices that are flagged."""
        own = self._sides[side]
        return count_and(own.chosen, own.flagged, own.words)

    def span(self, side: int) -> int:
        """One more than the highest vertex number."""
        return self._sides[side].vertices

    def min_size(self, side: int) -> int:
        return max(self._sides[side].min_size, self._sides[side].size)

    def max_size(self, side: int) -> int:
        own = self._sides[side]
        return min(own.max_size, own.size + own.count)

    def problem_min(self, side: int) -> int:
        """The user's minimum, which `min_size` may exceed."""
        return self._sides[side].problem_min

    def problem_max(self, side: int) -> int:
        return self._sides[side].problem_max

    def chosen(self, side: int) -> Iterable[int]:
        return members(self._sides[side].chosen, self._sides[side].words)

    def candidates(self, side: int) -> Iterable[int]:
        return members(level(self._sides[side], self.budget), self._sides[side].words)

    def candidates_missing(self, side: int, misses: int) -> Iterable[int]:
        """The candidates that miss exactly `misses` chosen vertices."""
        own = self._sides[side]
        if not 0 <= misses <= own.top:
            return members(own.levels, 0)
        if misses == 0:
            return members(own.levels, own.words)
        return select(level(own, misses), level(own, misses - 1), -1, own.words)

    def clean_candidates(self, side: int) -> Iterable[int]:
        own = self._sides[side]
        return select(own.levels, own.flagged, -1, own.words)

    def passed(self, side: int) -> Iterable[int]:
        """Former candidates. Earlier branches search the blocks that hold one."""
        return members(self._sides[side].passed, self._sides[side].words)

    # One vertex.

    def is_candidate(self, side: int, vertex: int) -> bool:
        return has_bit(level(self._sides[side], self.budget), vertex) != 0

    def is_flagged(self, side: int, vertex: int) -> bool:
        return has_bit(self._sides[side].flagged, vertex) != 0

    def adjacent(self, side: int, vertex: int, other: int) -> bool:
        return has_bit(self.neighbour_bits(side, vertex), other) != 0

    def misses(self, side: int, vertex: int) -> int:
        """How many chosen vertices `vertex` misses."""
        far = self._sides[1 - side]
        if far.size == 0:
            return 0
        return far.size - count_and(self.neighbour_bits(side, vertex), far.chosen, far.words)

    def degree(self, side: int, vertex: int) -> int:
        """How many candidates `vertex` is adjacent to."""
        far = self._sides[1 - side]
        return count_and(self.neighbour_bits(side, vertex), level(far, self.budget), far.words)

    def non_degree(self, side: int, vertex: int) -> int:
        """How many candidates `vertex` misses."""
        return self._sides[1 - side].count - self.degree(side, vertex)

    def non_neighbours(self, side: int, vertex: int) -> Iterable[int]:
        """The candidates that `vertex` misses."""
        far = self._sides[1 - side]
        return select(level(far, self.budget), self.neighbour_bits(side, vertex), -1, far.words)

    # Every candidate of a side at once. Plugins share these arrays, so only read them.

    def degrees(self, side: int) -> Words:
        """`degree` by vertex number."""
        own = self._sides[side]
        if not own.known & DEGREES:
            far = self._sides[1 - side]
            _count_neighbours(self, side, level(far, self.budget), far.words, own.degrees)
            own.known |= DEGREES
        return own.degrees

    def free_degrees(self, side: int) -> Words:
        """By vertex number, the neighbours among the candidates that miss nothing chosen."""
        own, far = self._sides[side], self._sides[1 - side]
        if self.budget == 0 or own.size == 0:
            return self.degrees(side)
        if not own.known & FREE_DEGREES:
            _count_neighbours(self, side, far.levels, far.words, own.free_degrees)
            own.known |= FREE_DEGREES
        return own.free_degrees

    def clean_degrees(self, side: int) -> Words:
        """By vertex number, the neighbours among the candidates that `count_clean` counts."""
        own, far = self._sides[side], self._sides[1 - side]
        if not own.known & CLEAN_DEGREES:
            if count_and(far.levels, far.flagged, far.words) == 0:
                return self.free_degrees(side)
            clean, words = self.clean_bits(1 - side)
            _count_neighbours(self, side, clean, words, own.clean_degrees)
            own.known |= CLEAN_DEGREES
        return own.clean_degrees

    def weak_bits(self, side: int, degree: int) -> Words:
        """The candidates with a degree below `degree`, as a bitset in scratch space."""
        own, far = self._sides[side], self._sides[1 - side]
        weak = self.scratch(own.words + 3)
        tally_pays = far.count <= MOST_TALLIED and far.count * (own.words + 3) <= 3 * own.count
        by_tally = own.known & _PLANES or (tally_pays and not own.known & DEGREES)
        if by_tally and degree <= MOST_TALLIED:
            tallied_below(_planes(self, side), own.words, max(0, degree), weak)
            candidates = level(own, self.budget)
            for word in range(own.words):
                weak[word] &= candidates[word]
        else:
            degrees = self.degrees(side)
            self._effort += own.count
            for vertex in self.candidates(side):
                weak[vertex >> 6] |= np.int64(degrees[vertex] < degree) << (vertex & 63)
        return weak

    # Narrowing the node.

    def prune(self) -> None:
        self._dead = True

    def drop(self, side: int, vertex: int) -> None:
        """Keep only the blocks without this candidate."""
        own = self._sides[side]
        own.count -= has_bit(level(own, self.budget), vertex)
        for misses in range(own.top + 1):
            clear_bit(level(own, misses), vertex)
        forget_degrees(self._sides[1 - side])

    def drop_all(self, side: int, bits: Words) -> None:
        """`drop` every member of a bitset."""
        own = self._sides[side]
        leaving = count_and(level(own, self.budget), bits, own.words)
        if leaving:
            own.count -= leaving
            for misses in range(own.top + 1):
                remove_bits(level(own, misses), bits, own.words)
            forget_degrees(self._sides[1 - side])

    def flag_all(self, side: int, bits: Words) -> None:
        """Keep only the blocks in which these candidates, if present, miss something."""
        own = self._sides[side]
        for word in range(own.words):
            own.flagged[word] |= bits[word] & own.levels[word]
        self._sides[1 - side].known &= ~CLEAN_DEGREES

    def take(self, side: int, vertex: int) -> None:
        """Keep only the blocks with this vertex. Candidates that no longer fit are dropped."""
        own = self._sides[side]
        if has_bit(own.chosen, vertex):
            return
        if not self.is_candidate(side, vertex):
            self._dead = True
            return
        misses = self.misses(side, vertex)
        self.drop(side, vertex)
        set_bit(own.chosen, vertex)
        own.size += 1
        self.budget -= misses
        if misses:
            own.top = min(own.top, self.budget)
            own.count = self.count_within(side, self.budget)
        charge(self, side, vertex)

    def absorb(self, side: int, vertex: int) -> None:
        """A quicker `take`, only for a candidate that misses no vertex of S or C."""
        self.drop(side, vertex)
        set_bit(self._sides[side].chosen, vertex)
        self._sides[side].size += 1

    def forget(self, side: int, vertex: int) -> None:
        """Stop tracking a passed vertex. That loses no block."""
        clear_bit(self._sides[side].passed, vertex)

    def narrow(self, side: int, low: int, high: int) -> None:
        """Keep only the blocks with `low` to `high` vertices on this side."""
        own = self._sides[side]
        own.min_size = max(own.min_size, low)
        own.max_size = min(own.max_size, high)

    # Branching. Each call adds one child; a branching that adds none declines.

    def branch(self, side: int, vertex: int) -> None:
        """A child that takes this candidate. Later children pass it over."""
        _add_move(self, side, vertex, 0)

    def branch_full(self, side: int, vertex: int) -> None:
        """A child in which this candidate misses nothing. Later children flag it."""
        _add_move(self, side, vertex, TAKE_FULL)

    def branch_rest(self) -> None:
        """A last child that takes no vertex. It has the blocks that no earlier child has."""
        if self._move_count == 0 or self._moves[self._move_count - 1] == REST:
            raise ValueError("branch_rest must come once, after another branch")
        self._moves[self._move_count] = REST
        self._move_count += 1

    def search_backward(self) -> None:
        """Search the last child first."""
        self._backward = True

    def spend(self, nanoseconds: int) -> None:
        """Report work beyond a pass over the candidates, so that a run shares its time well."""
        self._effort += nanoseconds

    # A vertex's numbers outside the node.

    def round_vertex(self, side: int, vertex: int) -> int:
        """The number of `vertex` in the round's graph, from which the plugin's table was made."""
        return self._sides[side].ids[vertex]

    def round_span(self, side: int) -> int:
        """One more than the highest `round_vertex`."""
        return self._frames[side].vertices

    def input_vertex(self, side: int, vertex: int) -> int:
        """The id of `vertex` in the input graph, on the side `input_side(side)`."""
        return self._frames[side].input_ids[self.round_vertex(side, vertex)]

    def input_side(self, side: int) -> int:
        """LEFT or RIGHT."""
        return self._frames[side].input_side

    # Memory. Words start as zeros, and the engine may reset them to zeros between any two calls.

    def table(self) -> Words:
        """The read-only array that the plugin's `table` function made for this round."""
        return round_table(self._plugin_memory)

    def thread_words(self, count: int) -> Words:
        """Words that the plugin keeps on this thread, throughout the round."""
        return thread_words(self._plugin_memory, count)

    def subproblem_words(self, count: int) -> Words:
        """Words that the plugin shares among the nodes that have the same vertex numbers."""
        return subproblem_words(self._plugin_memory, self._depth, self._numbered_at, count)

    def inherited_words(self, count: int) -> Words:
        """The node's own copy of the words that the plugin left at its nearest ancestor."""
        return inherited_words(self._plugin_memory, self._depth, self._numbered_at, count)

    # Working space and raw bitsets.

    def scratch(self, count: int) -> Words:
        """`count` zeroed integers, until the plugin returns."""
        start = self._scratch_used
        if count < 0 or start + count > self._scratch_size:
            raise ValueError("asked for more scratch space than a node has")
        self._scratch_used = start + count
        self._effort += count >> 3
        space = shift(self._scratch, start)
        clear(space, count)
        return space

    def words(self, side: int) -> int:
        """The length of a bitset over this side."""
        return self._sides[side].words

    def candidate_bits(self, side: int, misses: int) -> Words:
        """The candidates with at most `misses` misses, as a bitset to read."""
        return level(self._sides[side], misses)

    def clean_bits(self, side: int) -> tuple[Words, int]:
        """The clean candidates as a bitset in scratch space, and a length that holds them all."""
        own = self._sides[side]
        clean, used = self.scratch(own.words), 1
        for word in range(own.words):
            clean[word] = own.levels[word] & ~own.flagged[word]
            used = word + 1 if clean[word] else used
        return clean, words_for(64 * used)

    def passed_bits(self, side: int) -> Words:
        """The passed vertices, as a bitset to read."""
        return self._sides[side].passed

    def neighbour_bits(self, side: int, vertex: int) -> Words:
        """The neighbours of `vertex`, as a read-only bitset over the other side."""
        return shift(self._sides[side].matrix, vertex * self._sides[1 - side].words)


@helper
def level(side: Side, misses: int) -> Words:
    return shift(side.levels, min(misses, side.top) * side.words)


@helper
def forget_degrees(side: Side) -> None:
    side.known = 0


@helper
def charge(node: Node, side: int, vertex: int) -> None:
    """Move each candidate that misses the newly chosen `vertex` up one level."""
    far = node._sides[1 - side]
    neighbours = node.neighbour_bits(side, vertex)
    if far.top < node.budget:
        highest = level(far, far.top)
        for word in range(far.words):
            highest[far.words + word] = highest[word]
    far.top = min(far.top + 1, node.budget)
    for misses in range(far.top, 0, -1):
        bits, below = level(far, misses), level(far, misses - 1)
        for word in range(far.words):
            bits[word] = (bits[word] & neighbours[word]) | below[word]
    for word in range(far.words):
        far.levels[word] &= neighbours[word]
    far.count = node.count_within(1 - side, node.budget)
    forget_degrees(node._sides[side])


@helper
def _count_neighbours(node: Node, side: int, among: Words, words: int, counts: Words) -> None:
    stride, matrix = node._sides[1 - side].words, node._sides[side].matrix
    node._effort += node.count(side) * (8 + words) // 6
    span, first = node.span(side), among[0]
    is_crowded = 4 * node.count(side) >= span
    if stride == 1 and is_crowded:  # Loops over all vertices, which compile to vector counts.
        for vertex in range(span):
            counts[vertex] = popcount(matrix[vertex] & first)
    elif stride == 2 and is_crowded:
        second = among[1] if words == 2 else 0
        for vertex in range(span):
            low, high = matrix[2 * vertex] & first, matrix[2 * vertex + 1] & second
            counts[vertex] = popcount(low) + popcount(high)
    elif words == 1:  # Spelt out, so that the commonest short rows get loops of their own.
        for vertex in node.candidates(side):
            counts[vertex] = count_and(shift(matrix, stride * vertex), among, 1)
    elif words == 4:
        for vertex in node.candidates(side):
            counts[vertex] = count_and(shift(matrix, stride * vertex), among, 4)
    else:
        for vertex in node.candidates(side):
            counts[vertex] = count_and(shift(matrix, stride * vertex), among, words)


@helper
def _planes(node: Node, side: int) -> Words:
    """The side's degrees as bit planes (see `tally.py`), summed over the other's candidates."""
    own = node._sides[side]
    if not own.known & _PLANES:
        starts, count = node.scratch(node.count(1 - side)), 0
        for other in node.candidates(1 - side):
            starts[count] = other * own.words
            count += 1
        tally_columns(node._sides[1 - side].matrix, starts, count, own.words, own.planes)
        own.known |= _PLANES
        node._effort += count * (4 + own.words) // 3
    return own.planes


@helper
def _add_move(node: Node, side: int, vertex: int, how: int) -> None:
    if not (0 <= side <= 1 and 0 <= vertex < node.span(side) and node.is_candidate(side, vertex)):
        raise ValueError("branched on a vertex that is not a candidate")
    count = node._move_count
    if count and node._moves[count - 1] == REST:
        raise ValueError("branched after branch_rest")
    if count >= node.count(0) + node.count(1):
        raise ValueError("made more branches than there are candidates")
    node._moves[count] = 4 * vertex + how + side
    node._move_count = count + 1
