"""All the memory that one thread searches in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mdbkit.core.native.bits import words_for
from mdbkit.core.native.kernel import helper
from mdbkit.core.native.pointers import Ids, Words
from mdbkit.core.native.struct import Struct
from mdbkit.core.native.tally import PLANES
from mdbkit.core.search.frame import Frame
from mdbkit.core.search.node import Node, Side
from mdbkit.core.search.rule import Compiled, Rule
from mdbkit.core.search.sparse import COLS, ROWS
from mdbkit.core.search.subproblem import Listing, Subproblem

MAX_DEPTH = 1024
SCRATCH_PER_VERTEX, SCRATCH_BASE = 16, 1 << 16
_STACK_WORDS = 1 << 18
STRATA = 256
ENDLESS = 1 << 62


class Stratum(Struct):
    """A group that is sampled together: the nodes with one count of chosen vertices, or roots."""

    weight: float


class Workspace(Struct):
    frames: Frame
    sub: Subproblem
    listing: bool
    """Whether every maximal block is wanted, not one optimum."""
    best: Words
    signal: Words
    """Not 0 when Python wants the engine to pause."""

    rules: Rule
    """The decomposition, then the bounds, the node reductions and the branchings."""
    first_reduction: int
    first_branching: int
    rule_count: int
    running: int
    """The rule that is running, or -1."""

    moves: Words
    """The branches of the listed subproblem, if it was handed over part-way."""
    move_count: int
    first_move: int
    last_move: int
    backward: bool

    next_root: int
    root_stop: int
    root_step: int
    stack: Node
    stack_sides: Side
    depth: int
    """The number of nodes on the stack; each has branches left."""
    generations: Words
    """The generation of each stack depth; see `memory.py`."""
    nodes: int
    effort: int
    """The work so far; see `effort.py`."""
    quota: int
    """The engine pauses once the effort reaches this."""

    sample: int
    """0 for a full search. Otherwise, sample about this many nodes of each depth, or more."""
    strata: Stratum
    random: int
    weight: float
    """In a sample, how many subproblems the current one stands for."""
    estimate: float
    ceiling: float
    """A sample stops once its `estimate` is above this."""

    arena: Words
    arena_size: int
    matrix_limit: int
    scratch: Words
    scratch_size: int

    found: Ids
    """The blocks found, each as its row count, its column count, its row ids and its column ids."""
    found_length: int
    found_count: int
    found_room: int


@helper
def matrix_words(rows: int, cols: int) -> int:
    """The size of a node's two bit matrices."""
    return rows * words_for(cols) + cols * words_for(rows)


def allocate(
    counts: tuple[int, int], rules: Sequence[Compiled], best: Words, matrix_limit: int
) -> Workspace:
    """A workspace for graphs of up to `counts` vertices. Pages are not touched until used."""
    listings, frames = Listing.array(2), Frame.array(2)
    for side in (ROWS, COLS):
        size, own = max(counts) + 2, listings[side]  # Either side may become the rows.
        own.vertices, own.touched, own.scratch = np.empty((3, size), np.int32)
        own.places, own.tallies = np.zeros((2, size), np.int32)
        own.roles = np.empty(size, np.uint8)
        frame = frames[side]
        frame.degrees, frame.free_degrees, frame.clean_degrees = np.empty((3, size), np.int64)
        frame.planes = np.empty(PLANES * (words_for(size) + 3), np.int64)
    slots = Rule.array(len(rules))
    for index, rule in enumerate(rules):
        slots[index].callee = rule.callee
    kinds = [rule.plugin.kind for rule in rules]
    first_reduction = 1 + kinds.count("bound")
    found_room = 1 << 14
    work = Workspace(
        frames=frames,
        sub=Subproblem(_sides=listings, _frames=frames),
        best=best,
        signal=np.zeros(16, np.int64)[8:],
        rules=slots,
        first_reduction=first_reduction,
        first_branching=first_reduction + kinds.count("node_reduction"),
        rule_count=len(rules),
        running=-1,
        quota=ENDLESS,
        stack=Node.array(MAX_DEPTH),
        stack_sides=Side.array(2 * MAX_DEPTH),
        generations=np.zeros(MAX_DEPTH, np.int64),
        found=np.empty(found_room + sum(counts) + 2, np.int32),
        found_room=found_room,
    )
    reserve(work, min(matrix_limit, matrix_words(*counts)), sum(counts), 0)
    return work


def reserve(work: Workspace, matrix_limit: int, vertices: int, k: int) -> None:
    """Make room for a root's matrices, repacked copies of them, and a stack of its children."""
    vertices = min(vertices, matrix_limit)
    work.matrix_limit = matrix_limit
    levels = (k + 1) * (vertices // 64 + 8)  # Those of one node, at most.
    work.arena_size = 2 * matrix_limit + 12 * vertices + 3 * levels + _STACK_WORDS
    work.arena = np.empty(work.arena_size + 4, np.int64)  # Vector loads may overshoot.
    work.scratch_size = SCRATCH_PER_VERTEX * vertices + SCRATCH_BASE
    work.scratch = np.empty(work.scratch_size, np.int64)
