"""Shrinks a node's bit matrices to its *live* vertices: the chosen, candidate and passed ones."""

from __future__ import annotations

from mdbkit.core.native.bits import (
    count_and,
    has_bit,
    members,
    transpose_block,
    words_for,
)
from mdbkit.core.native.kernel import helper
from mdbkit.core.native.pointers import Words, clear, shift
from mdbkit.core.search.node import SETS_BEFORE_LEVELS, Node, Side, level
from mdbkit.core.search.stack import (
    claim,
    note_new_numbers,
    place_state,
    state_words,
    working_words,
)
from mdbkit.core.search.workspace import Workspace, matrix_words

FEWEST_CANDIDATES = 12
"""With fewer candidates on a side, the subtree is too small to repay a repack."""


@helper
def _alive(own: Side) -> int:
    return own.size + own.count + count_and(own.passed, own.passed, own.words)


@helper
def repack_if_sparse(work: Workspace, node: Node) -> None:
    """Repack when that at least halves the words that a pass over the candidates reads."""
    rows, cols = node._sides[0], node._sides[1]
    if min(rows.count, cols.count) < FEWEST_CANDIDATES or rows.words + cols.words == 2:
        return
    live_rows, live_cols = _alive(rows), _alive(cols)
    now = rows.count * cols.words + cols.count * rows.words
    then = rows.count * words_for(live_cols) + cols.count * words_for(live_rows)
    between = live_rows * words_for(live_cols) + cols.vertices * words_for(live_rows)
    needed = matrix_words(live_rows, live_cols) + between + 2 * (live_rows + live_cols) + 64
    if 2 * then <= now and node._top + needed + 3 * working_words(node) <= work.arena_size:
        _repack(work, node, live_rows, live_cols)


@helper
def _repack(work: Workspace, node: Node, live_rows: int, live_cols: int) -> None:
    """Pick the live rows and transpose them; then pick the live columns and transpose back."""
    rows, cols = node._sides[0], node._sides[1]
    old_matrix, old_words, old_cols = rows.matrix, cols.words, cols.vertices
    kept_rows = _renumber(work, node, rows, live_rows)
    kept_cols = _renumber(work, node, cols, live_cols)
    note_new_numbers(work, node)
    rows.matrix = claim(work, node, live_rows * cols.words)
    cols.matrix = claim(work, node, live_cols * rows.words)
    node.spend(300 + live_rows * (10 + 4 * old_words) + live_cols * (10 + 4 * rows.words))
    block = shift(work.arena, node._top)
    between = shift(block, 64)
    _transpose(old_matrix, old_words, kept_rows, live_rows, between, old_cols, block)
    for place in range(live_cols):
        for word in range(rows.words):
            cols.matrix[place * rows.words + word] = between[kept_cols[place] * rows.words + word]
    _transpose(between, rows.words, kept_cols, live_cols, rows.matrix, live_rows, block)


@helper
def _renumber(work: Workspace, node: Node, own: Side, live: int) -> Words:
    """Rewrite a side's state for its live vertices, and return their old numbers."""
    old_state, old_words, old_ids = own.chosen, own.words, own.ids
    kept = claim(work, node, live)
    place = 0
    clean, others = shift(work.arena, node._top), shift(work.arena, node._top + old_words)
    for word in range(old_words):  # Clean candidates go first, so that counts can stop early.
        clean[word] = own.levels[word] & ~own.flagged[word]
        alive = level(own, node.budget)[word] | own.chosen[word] | own.passed[word]
        others[word] = alive & ~clean[word]
    for bits in (clean, others):
        for vertex in members(bits, old_words):
            kept[place] = vertex
            place += 1
    own.vertices, own.words = live, words_for(live)
    own.ids = claim(work, node, live)
    for place in range(live):
        own.ids[place] = old_ids[kept[place]]
    place_state(work, node, own)
    clear(own.chosen, state_words(own.words, own.top))
    for index in range(SETS_BEFORE_LEVELS + own.top + 1):
        source, target = shift(old_state, index * old_words), shift(own.chosen, index * own.words)
        for place in range(live):
            target[place >> 6] |= has_bit(source, kept[place]) << (place & 63)
    return kept


@helper
def _transpose(
    source: Words, words: int, picked: Words, count: int, target: Words, lines: int, block: Words
) -> None:
    """Write the transpose of the `count` picked lines of `source` as `lines` lines of `target`."""
    target_words = words_for(count)
    clear(target, lines * target_words)
    for first in range(0, count, 64):
        for start in range(0, lines, 64):
            clear(block, 64)
            for index in range(min(64, count - first)):
                block[index] = source[picked[first + index] * words + (start >> 6)]
            transpose_block(block)
            for index in range(min(64, lines - start)):
                target[(start + index) * target_words + (first >> 6)] = block[index]
