"""Counts the clean columns that each candidate row shares with the wider ones.

A *line* is a row's clean neighbours as bits. In a dense node, lines are compared pair by pair. In a
sparse one it is quicker to list each column's rows, and to visit only the pairs that share one.
"""

from mdbkit.sdk import COLS, ROWS, Node, Words, count_and, helper, members, shift, sort

_HASHES = 1021
"""Rows of equal degree are sorted by a hash modulo this, which mostly puts equal lines together."""


@helper
def sorted_lines(node: Node, clean: Words, words: int) -> tuple[Words, Words, int]:
    """The candidate rows by ascending clean degree, their lines, and the sum of those degrees."""
    count, degrees = node.count(ROWS), node.clean_degrees(ROWS)
    order, lines, index, edges = node.scratch(count), node.scratch(count * words), 0, 0
    for row in node.candidates(ROWS):
        neighbours, mixed = node.neighbour_bits(ROWS, row), 0
        for word in range(words if words > 2 else 0):  # Short lines are as quick to compare anew.
            mixed ^= neighbours[word] & clean[word]
        order[index] = (degrees[row] << 42) | (mixed % _HASHES << 32) | row
        index, edges = index + 1, edges + degrees[row]
    sort(order, count)
    node.spend(count * (20 + words))
    for index in range(count):
        order[index] &= 0xFFFFFFFF
        neighbours = node.neighbour_bits(ROWS, order[index])
        for word in range(words):
            lines[index * words + word] = neighbours[word] & clean[word]
    return order, lines, edges


@helper
def are_twins(first: Words, second: Words, words: int) -> bool:
    word = 0
    while word < words and first[word] == second[word]:
        word += 1
    return word == words


@helper
def are_lists_cheaper(node: Node, edges: int, words: int) -> bool:
    count = node.count(ROWS)
    shared = edges * edges // (2 * max(1, node.count_clean(COLS)))
    return _by_lists(edges, shared) + count * count // 16 < _by_bits(count * count // 2, words)


@helper
def _by_bits(pairs: int, words: int) -> int:
    """The effort of comparing `pairs` pairs of lines."""
    return pairs * (4 + words) // 6


@helper
def _by_lists(edges: int, shared: int) -> int:
    """The effort of listing `edges` edges, and of counting `shared` shared columns."""
    return 6 * edges + shared


@helper
def overlaps_by_bits(node: Node, lines: Words, count: int, words: int, shared: Words) -> int:
    """Put into `shared` how many columns the first line shares with each of the next `count`."""
    node.spend(_by_bits(count, words))
    if words == 1:  # Spelt out, so that the commonest short rows get loops of their own.
        for index in range(count):
            shared[index] = count_and(lines, shift(lines, index + 1), 1)
    elif words == 2:
        for index in range(count):
            shared[index] = count_and(lines, shift(lines, 2 * index + 2), 2)
    else:
        for index in range(count):
            shared[index] = count_and(lines, shift(lines, words * index + words), words)
    return count


@helper
def column_lists(node: Node, lines: Words, words: int, edges: int) -> Words:
    """For each column, list the lines that hold it. A line's id is the number of lines after it.

    Items 2c and 2c + 1 are the start and the end of column c's list.
    """
    lists, count = node.scratch(128 * words + edges), node.count(ROWS)
    for index in range(count):
        for col in members(shift(lines, index * words), words):
            lists[2 * col + 1] += 1
    start = 128 * words
    for col in range(64 * words):
        length = lists[2 * col + 1]
        lists[2 * col] = lists[2 * col + 1] = start
        start += length
    for index in range(count):
        for col in members(shift(lines, index * words), words):
            lists[lists[2 * col + 1]] = count - 1 - index
            lists[2 * col + 1] += 1
    node.spend(_by_lists(edges, 0))
    return lists


@helper
def overlaps_by_lists(
    node: Node, line: Words, words: int, lists: Words, later: int, least: int, tallies: Words,
    shared: Words,
) -> int:  # fmt: skip
    """Put into `shared` each overlap of `least` or more columns between `line` and a later line.

    Return how many there are. `later` is the number of later lines. This takes `line` off its
    columns' lists, so call it for every line in turn.
    """
    found, visits = 0, 0
    for col in members(line, words):
        lists[2 * col] += 1
        start, end = lists[2 * col], lists[2 * col + 1]
        visits += end - start
        for at in range(start, end):
            other = lists[at]
            tallies[other] += 1
            shared[found] = other
            found += tallies[other] == least
    for place in range(found):
        shared[place] = tallies[shared[place]]
    for place in range(later):
        tallies[place] = 0
    node.spend(_by_lists(0, visits) + later // 8)
    return found
