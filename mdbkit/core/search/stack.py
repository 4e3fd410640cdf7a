"""The explicit stack: laying nodes out in the arena, and making a child from its parent."""

from __future__ import annotations

from mdbkit.core.native.bits import clear_bit, count_and, set_bit
from mdbkit.core.native.kernel import helper
from mdbkit.core.native.pointers import Words, shift
from mdbkit.core.native.struct import assign
from mdbkit.core.search.node import (
    REST,
    SETS_BEFORE_LEVELS,
    TAKE_FULL,
    Node,
    Side,
    forget_degrees,
    level,
)
from mdbkit.core.search.workspace import MAX_DEPTH, Workspace


@helper
def claim(work: Workspace, node: Node, words: int) -> Words:
    """Take `words` words from the arena. They last as long as the node."""
    start = node._top
    node._top = start + words
    return shift(work.arena, start)


@helper
def state_words(words: int, budget: int) -> int:
    return (SETS_BEFORE_LEVELS + budget + 1) * words


@helper
def place_state(work: Workspace, node: Node, own: Side) -> None:
    own.chosen = claim(work, node, state_words(own.words, node.budget))
    own.flagged = shift(own.chosen, own.words)
    own.passed = shift(own.flagged, own.words)
    own.levels = shift(own.passed, own.words)
    forget_degrees(own)


@helper
def note_new_numbers(work: Workspace, node: Node) -> None:
    """Record that the vertices were renumbered, so that plugins' words for older numbers expire."""
    node._numbered_at = node._depth
    work.generations[node._depth] += 1


@helper
def working_words(node: Node) -> int:
    """The arena words that a child of `node` needs for its own state and moves."""
    words = node._sides[0].words + node._sides[1].words
    return state_words(words, node.budget) + node.count(0) + node.count(1) + 1


@helper
def has_room(work: Workspace, node: Node) -> bool:
    return work.depth < MAX_DEPTH and node._top + working_words(node) <= work.arena_size


@helper
def _mark(node: Node, move: int, behind: bool) -> None:
    """Mark the vertex of `move` as passed or flagged if `behind`, and otherwise clear that mark.

    `behind` says that `move` precedes the next child's move in the node's list.
    """
    if move != REST:
        own = node._sides[move & 1]
        bits = own.flagged if move & TAKE_FULL else own.passed
        if behind:
            set_bit(bits, move >> 2)
        else:
            clear_bit(bits, move >> 2)


@helper
def push(work: Workspace, node: Node) -> None:
    """Put a node, whose moves `_first` to `_last` are still to search, on the stack."""
    node._top += node._move_count
    for index in range(node._move_count):
        _mark(node, node._moves[index], index < (node._last if node._backward else node._first))
    work.depth += 1


@helper
def next_child(work: Workspace) -> Node:
    """Make the next child of the top node. The last child takes its parent's place."""
    parent = work.stack[work.depth - 1]
    if parent._backward:
        parent._last -= 1
        move = parent._moves[parent._last]
        _mark(parent, move, False)
    else:
        move = parent._moves[parent._first]
        parent._first += 1
    if parent._first == parent._last:
        work.depth -= 1
        child = parent
        child._top -= child._move_count
        _inherit(parent._sides[0], child._sides[0])
        _inherit(parent._sides[1], child._sides[1])
    else:
        child = work.stack[work.depth]
        assign(child, parent)
        child._sides, child._depth = work.stack_sides[2 * work.depth], work.depth
        work.generations[work.depth] += 1
        for side in range(2):
            assign(child._sides[side], parent._sides[side])
            place_state(work, child, child._sides[side])
            _inherit(parent._sides[side], child._sides[side])
        if not parent._backward:
            _mark(parent, move, True)
    if move != REST:
        _apply(child, move)
    return child


@helper
def _inherit(source: Side, target: Side) -> None:
    """Copy a side's state, less the candidates that have been passed over."""
    words, top = source.words, source.top
    for word in range(words):
        passed = source.passed[word]
        target.chosen[word] = source.chosen[word]
        target.flagged[word] = source.flagged[word]
        target.passed[word] = passed
        at = word
        while at < (top + 1) * words:
            target.levels[at] = source.levels[at] & ~passed
            at += words
    target.count = count_and(level(target, top), level(target, top), words)
    forget_degrees(target)


@helper
def _apply(node: Node, move: int) -> None:
    side, vertex = move & 1, move >> 2
    if move & TAKE_FULL:
        if node.misses(side, vertex):
            node.prune()
        far, neighbours = node._sides[1 - side], node.neighbour_bits(side, vertex)
        for misses in range(far.top + 1):
            bits = level(far, misses)
            for word in range(far.words):
                bits[word] &= neighbours[word]
    node.take(side, vertex)
