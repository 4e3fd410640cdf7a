"""Plugins that use every kind of memory, and raise an error if it ever holds a wrong value."""

import numpy as np

import mdbkit
from mdbkit.sdk import COLS, LEFT, NO_BOUND, ROWS, Options, bound, decomposition, helper

MATRIX = np.random.default_rng(5).random((300, 300)) < 0.5
"""Every graph here is a part of it, with the same ids, so a plugin can look up a true pair."""


def corner(left, right):
    return MATRIX[:left, :right]


class Watch(Options):
    most_losses: int = 1 << 60
    """How often a thread may find its subproblem's or its inherited words empty."""
    refuse_repacks: bool = False
    spare_words: int = 0


@helper
def expect(truth):
    if not truth:
        raise ValueError("its memory is wrong")


def input_ids(stage, _options):
    """The rows' side of the input, then the input's id of each row and of each column."""
    ids = [stage.input_vertices(side) for side in (ROWS, COLS)]
    return np.concatenate([[stage.input_side(ROWS)], *ids])


@helper
def check_numbers(node):
    table = node.table()
    expect(table[0] == node.input_side(ROWS) == 1 - node.input_side(COLS))
    for side in range(2):
        for vertex in node.candidates(side):
            at = 1 + side * node.round_span(ROWS) + node.round_vertex(side, vertex)
            expect(table[at] == node.input_vertex(side, vertex))
    for row in node.candidates(ROWS):
        for col in node.candidates(COLS):
            left, right = node.input_vertex(ROWS, row), node.input_vertex(COLS, col)
            if node.input_side(ROWS) != LEFT:
                left, right = right, left
            expect(node.adjacent(ROWS, row, col) == MATRIX[left, right])
        break


@helper
def check_and_mark(node, words, by_round):
    """Each chosen row is marked with its input id. Returns how many had been marked before."""
    marked = 0
    for row in node.chosen(ROWS):
        at, mark = node.round_vertex(ROWS, row) if by_round else row, node.input_vertex(ROWS, row)
        expect(words[at] == 0 or words[at] == mark + 1)
        marked += words[at] != 0
        words[at] = mark + 1
    return marked


@bound("watcher", options=Watch, table=input_ids, memory_mb=1 / 16)
def watcher(node, options):
    check_numbers(node)
    rows, round_rows = node.span(ROWS), node.round_span(ROWS)
    thread, shared = node.thread_words(round_rows + 1), node.subproblem_words(rows + 1)
    inherited = node.inherited_words(rows + 1 + options.spare_words)
    check_and_mark(node, thread, True)
    check_and_mark(node, shared, False)
    marks = 0
    for row in range(rows):
        marks += inherited[row] != 0
    expect(check_and_mark(node, inherited, False) == marks)  # None comes from a sibling.
    thread[round_rows] += shared[rows] == 0 or inherited[rows] == 0
    shared[rows] = inherited[rows] = 1
    if thread[round_rows] > options.most_losses:
        raise ValueError("it lost its words")
    if options.refuse_repacks and rows + node.span(COLS) < round_rows + node.round_span(COLS):
        raise ValueError("it was repacked")
    return NO_BOUND


@decomposition("watching-roots", table=lambda x: input_ids(x, None), memory_mb=1, keeps="maximal")
def watching_roots(sub):
    expect(sub.table()[0] == sub.input_side(ROWS))
    expect(sub.table()[1 + sub.root] == sub.input_vertex(ROWS, sub.root))
    marks = sub.thread_words(sub.graph.count(ROWS))
    for row in range(sub.graph.count(ROWS)):
        expect(marks[row] == 0 or marks[row] == sub.input_vertex(ROWS, row) + 1)
    marks[sub.root] = sub.input_vertex(ROWS, sub.root) + 1
    sub.choose(ROWS, sub.root)
    for row in range(sub.root + 1, sub.graph.count(ROWS)):
        sub.add(ROWS, row)
    for col in range(sub.graph.count(COLS)):
        sub.add(COLS, col)


def watched(graph, watch=None, pipeline=None, run=mdbkit.solve, **settings):
    """A run of `auto` in which the watcher sees every node. No heuristic shortens it."""
    bounds = [{"name": "watcher", "options": watch or {}}, "row-count", "column-count"]
    pipeline = {"heuristics": [], "decomposition": "watching-roots", **(pipeline or {})}
    return run(
        graph,
        plugins=[watcher, watching_roots],
        pipeline={"bounds": bounds, **pipeline},
        **{"k": 1, "threads": 1, **settings},
    )


def counts():
    result = watched(corner(12, 14))
    return [result.edges, result.stats["nodes"], result.stats["plugins"]["watcher"]["calls"]]
