"""Converts a subproblem's vertex lists to a node's bit matrices, and a node back to lists."""

from __future__ import annotations

from mdbkit.core.native.bits import count_and, has_bit, set_bit, words_for
from mdbkit.core.native.kernel import helper, kernel
from mdbkit.core.native.loops import items
from mdbkit.core.native.pointers import Words, clear
from mdbkit.core.search.node import Node, charge, level
from mdbkit.core.search.stack import claim, note_new_numbers, place_state, state_words
from mdbkit.core.search.subproblem import CANDIDATE, CHOSEN, FLAGGED, PASSED, Subproblem
from mdbkit.core.search.workspace import Workspace

GONE = 8


@helper
def choose_required(sub: Subproblem) -> bool:
    """Choose the required vertices. False if the subproblem lacks one."""
    for side in range(2):
        own = sub._sides[side]
        for vertex in items(own.required, 0, own.required_count):
            place = own.places[vertex] - 1
            if place < 0 or own.roles[place] == PASSED:
                return False
            own.roles[place] |= CHOSEN
    return True


@helper
def to_node(work: Workspace) -> Node:
    """Turn the listed subproblem into the bottom node of an empty stack."""
    sub, node = work.sub, work.stack[0]
    node.k = node.budget = sub.k
    node.tactic = sub.tactic
    node._sides, node._frames = work.stack_sides, work.frames
    node._top = node._depth = 0
    note_new_numbers(work, node)
    node._weight, node._stratum = 1.0, -1
    node._dead = False
    node._scratch, node._scratch_size = work.scratch, work.scratch_size
    for side in range(2):
        _lay_out(work, node, side)
    sub._visits += _fill_matrices(sub, node) + node._top // 4
    missing = 0
    for vertex in node.chosen(0):
        missing += node.misses(0, vertex)
    node._dead = missing > node.k
    node.budget = max(0, node.k - missing)
    for side in range(2):
        for vertex in node.chosen(side):
            charge(node, side, vertex)
    sub.discard()
    return node


@helper
def _lay_out(work: Workspace, node: Node, side: int) -> None:
    listing, frame, own = work.sub._sides[side], work.frames[side], node._sides[side]
    own.vertices = listing.length
    own.words = words_for(listing.length)
    own.min_size, own.max_size = listing.min_size, listing.max_size
    own.problem_min, own.problem_max = frame.problem_min, frame.problem_max
    own.degrees, own.free_degrees = frame.degrees, frame.free_degrees
    own.clean_degrees, own.planes = frame.clean_degrees, frame.planes
    own.ids = claim(work, node, listing.length)
    matrix_size = listing.length * words_for(work.sub.count(1 - side))
    own.matrix = claim(work, node, matrix_size)
    clear(own.matrix, matrix_size)
    place_state(work, node, own)
    own.top = 0
    clear(own.chosen, state_words(own.words, 0))
    for place in range(listing.length):
        own.ids[place] = listing.vertices[place]
        role = listing.roles[place]
        set_bit(own.chosen if role & CHOSEN else own.passed if role & PASSED else own.levels, place)
        if role & FLAGGED:
            set_bit(own.flagged, place)
    own.size = count_and(own.chosen, own.chosen, own.words)
    own.count = count_and(own.levels, own.levels, own.words)


@helper
def _volume(sub: Subproblem, side: int) -> int:
    total = 0
    for vertex in sub.listed(side):
        total += sub.graph.degree(side, vertex)
    return total


@helper
def _fill_matrices(sub: Subproblem, node: Node) -> int:
    """Fill both bit matrices from the side with shorter neighbour lists. Return their length."""
    by_rows, by_cols = _volume(sub, 0), _volume(sub, 1)
    side = 0 if by_rows <= by_cols else 1
    places, highest = sub._sides[1 - side].places, 0
    for vertex in sub.listed(1 - side):
        highest = max(highest, vertex)
    for place in range(sub.count(side)):
        bits = node.neighbour_bits(side, place)
        for neighbour in sub.graph.neighbours(side, sub._sides[side].vertices[place]):
            if neighbour > highest:
                break
            other = places[neighbour] - 1
            if other >= 0:
                set_bit(bits, other)
                set_bit(node.neighbour_bits(1 - side, other), place)
    return min(by_rows, by_cols)


@kernel
def export_node(work: Workspace, depth: int, moves: Words) -> None:
    """Write a stacked node's vertices into the subproblem's arrays, and copy its moves.

    A dropped vertex gets the role GONE. The subproblem stays empty: the caller copies the arrays.
    """
    node = work.stack[depth]
    for index in range(node._move_count):
        moves[index] = node._moves[index]
    for side in range(2):
        listing, own = work.sub._sides[side], node._sides[side]
        for place in range(own.vertices):
            flag = FLAGGED * has_bit(own.flagged, place)
            role = GONE
            if has_bit(own.chosen, place):
                role = CHOSEN | flag
            elif has_bit(level(own, node.budget), place):
                role = CANDIDATE | flag
            elif has_bit(own.passed, place):
                role = PASSED
            listing.vertices[place] = own.ids[place]
            listing.roles[place] = role
