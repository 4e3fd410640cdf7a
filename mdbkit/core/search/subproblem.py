"""A node as lists of vertices: what a decomposition fills in, before any bit matrix exists."""

from __future__ import annotations

from typing import Any

from mdbkit.core.native.kernel import helper
from mdbkit.core.native.loops import items
from mdbkit.core.native.pointers import Ids, Marks, Words
from mdbkit.core.native.struct import Struct
from mdbkit.core.search.frame import Frame
from mdbkit.core.search.memory import Memory, round_table, thread_words
from mdbkit.core.search.sparse import SparseGraph

CANDIDATE, CHOSEN, PASSED, FLAGGED = 0, 1, 2, 4
"""A vertex's role. FLAGGED is added to CANDIDATE or CHOSEN."""


class Listing(Struct):
    """One side of a subproblem. `places[v]` is 1 + the position of v in `vertices`, or 0."""

    length: int
    vertices: Ids
    roles: Marks
    places: Ids
    min_size: int
    max_size: int
    tallies: Ids
    touched: Ids
    touched_count: int
    required: Ids
    required_count: int
    scratch: Ids


class Subproblem(Struct):
    """The subproblem of one root. It starts empty; if it stays empty, the root needs no search.

    The graph numbers each side by descending degree, so every neighbour list is in that order.
    """

    graph: SparseGraph
    root: int
    """A row of the graph. The decomposition is called once for each."""
    k: int
    best: int
    tactic: int
    """As `Node.tactic`."""
    _sides: Listing
    _visits: int
    """How many entries of neighbour lists were read for this subproblem, to count its effort."""
    _frames: Frame
    _plugin_memory: Memory

    def min_size(self, side: int) -> int:
        """The round's minimum; the same for every root."""
        return self._sides[side].min_size

    def max_size(self, side: int) -> int:
        return self._sides[side].max_size

    def choose(self, side: int, vertex: int) -> None:
        _enter(self, side, vertex, CHOSEN)

    def add(self, side: int, vertex: int) -> None:
        """Add a candidate. A vertex that is already listed keeps its role."""
        _enter(self, side, vertex, CANDIDATE)

    def add_flagged(self, side: int, vertex: int) -> None:
        """Add a candidate that counts only in blocks where it misses something."""
        _enter(self, side, vertex, CANDIDATE | FLAGGED)

    def add_passed(self, side: int, vertex: int) -> None:
        """Note a vertex whose blocks belong to a root that comes earlier in a fixed order."""
        _enter(self, side, vertex, PASSED)

    def listed(self, side: int) -> Any:
        """The vertices entered so far."""
        return items(self._sides[side].vertices, 0, self._sides[side].length)

    def count(self, side: int) -> int:
        return self._sides[side].length

    def tally_neighbours(self, side: int, vertex: int, low: int, high: int) -> None:
        """Add one to the tally of each neighbour whose number is in `range(low, high)`."""
        far = self._sides[1 - side]
        tallies, touched, count = far.tallies, far.touched, far.touched_count
        visits = 4
        for other in self.graph.neighbours(side, vertex):
            if other >= high:
                break
            visits += 1
            if other >= low:
                tally = tallies[other]
                tallies[other] = tally + 1
                touched[count] = other
                count += tally == 0
        far.touched_count = count
        self._visits += visits

    def add_to_tally(self, side: int, vertex: int, amount: int) -> None:
        own = self._sides[side]
        if amount > 0:
            own.touched[own.touched_count] = vertex
            own.touched_count += own.tallies[vertex] == 0
            own.tallies[vertex] += amount

    def tally(self, side: int, vertex: int) -> int:
        return self._sides[side].tallies[vertex]

    def tallied(self, side: int) -> Any:
        """The vertices whose tally is not 0."""
        return items(self._sides[side].touched, 0, self._sides[side].touched_count)

    def clear_tallies(self, side: int) -> None:
        tallies = self._sides[side].tallies
        for vertex in self.tallied(side):
            tallies[vertex] = 0
        self._sides[side].touched_count = 0

    def discard(self) -> None:
        """Empty the subproblem again."""
        for side in range(2):
            for vertex in self.listed(side):
                self._sides[side].places[vertex] = 0
            self._sides[side].length = 0

    def scratch(self, side: int) -> Ids:
        """Working space, not zeroed: two more items than the side has vertices."""
        return self._sides[side].scratch

    def input_vertex(self, side: int, vertex: int) -> int:
        """The id of `vertex` in the input graph, on the side `input_side(side)`."""
        return self._frames[side].input_ids[vertex]

    def input_side(self, side: int) -> int:
        """LEFT or RIGHT."""
        return self._frames[side].input_side

    def table(self) -> Words:
        """The read-only array that the plugin's `table` function made for this round."""
        return round_table(self._plugin_memory)

    def thread_words(self, count: int) -> Words:
        """Words that the plugin keeps on this thread. They may be reset to zeros at any root."""
        return thread_words(self._plugin_memory, count)


@helper
def _enter(sub: Subproblem, side: int, vertex: int, role: int) -> None:
    if not (0 <= side <= 1 and 0 <= vertex < sub.graph.count(side)):
        raise ValueError("listed a vertex that the graph does not have")
    own = sub._sides[side]
    if own.places[vertex] == 0:
        own.vertices[own.length] = vertex
        own.roles[own.length] = role
        own.length += 1
        own.places[vertex] = own.length
