"""The N maximal k-biplexes with the most edges, by branch and bound in plain Python.

In a k-biplex each vertex misses at most k vertices of the other side. The search branches on the
smaller side, the rows, so it runs once with each side as the rows. For a set of rows it then lists
the ways to share out their misses among columns.
"""

import heapq
import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, combinations
from typing import NamedTuple

from examples.fraud.core import core, subgraph
from mdbkit import Graph

Neighbours = list[frozenset[int]]
Group = tuple[tuple[int, ...], list[int]]
"""The positions of some chosen rows, and the columns that miss exactly those."""


class Biplex(NamedTuple):
    edges: int
    left: tuple[int, ...]
    right: tuple[int, ...]


def top_biplexes(
    graph: Graph, k: int, min_size: tuple[int, int], top: int, time_limit: float = math.inf
) -> tuple[list[Biplex], bool]:
    """The biplexes that have an edge, best first, and whether the search ended in time."""
    best = _Best(top, time.perf_counter() + time_limit)
    kept = subgraph(graph, core(graph, min_size[1] - k, min_size[0] - k))
    neighbours = [_neighbours(kept, side) for side in (0, 1)]
    searches = [
        _Search(side, neighbours[side], neighbours[1 - side], k, min_size, best) for side in (0, 1)
    ]
    roots = [(-len(near), side, v) for side in (0, 1) for v, near in enumerate(neighbours[side])]
    complete = True
    try:
        for _, side, root in sorted(roots):
            searches[side].start_at(root)
    except TimeoutError:
        complete = False
    lefts, rights = kept.labels
    return [
        Biplex(edges, tuple(lefts[u] for u in left), tuple(rights[v] for v in right))
        for edges, left, right in sorted(best.heap, reverse=True)
    ], complete


def _neighbours(graph: Graph, side: int) -> Neighbours:
    offsets, targets = graph.offsets[side].tolist(), graph.targets[side].tolist()
    return [frozenset(targets[offsets[v] : offsets[v + 1]]) for v in range(graph.shape[side])]


class _Best:
    def __init__(self, top: int, deadline: float) -> None:
        self._top, self._deadline = top, deadline
        self.heap: list[Biplex] = []
        self.threshold = 0
        """A biplex needs more edges than this to be listed."""

    def add(self, biplex: Biplex) -> None:
        (heapq.heappush if len(self.heap) < self._top else heapq.heapreplace)(self.heap, biplex)
        if len(self.heap) == self._top:
            self.threshold = self.heap[0].edges

    def check_time(self) -> None:
        if time.perf_counter() >= self._deadline:
            raise TimeoutError


@dataclass
class _Search:
    """Finds the biplexes whose smaller side is `side`. Side 0 takes the square ones."""

    side: int
    of_row: Neighbours
    of_column: Neighbours
    k: int
    min_size: tuple[int, int]
    best: _Best

    def __post_init__(self) -> None:
        self._earlier: set[int] = set()

    def start_at(self, root: int) -> None:
        """Search the row sets made of `root` and earlier roots."""
        near, least = self.of_row[root], self._least_width(1)
        width = len(near) + self.k
        if width >= least:
            shared = Counter(chain.from_iterable(self.of_column[column] for column in near))
            rows = self._earlier.intersection(shared) if least > 2 * self.k else self._earlier
            widths = [(min(width, shared[row] + 2 * self.k), row) for row in rows]
            self._branch([root], near, width, widths)
            self._earlier.add(root)

    def _least_width(self, rows: int) -> int:
        """The fewest columns of a biplex that is worth listing and has at least `rows` rows."""
        rows = max(rows, self.min_size[self.side])
        square = math.isqrt(self.best.threshold) + 1
        return max(self.min_size[1 - self.side], rows + self.side, square)

    def _branch(
        self, rows: list[int], full: frozenset[int], width: int, widths: list[tuple[int, int]]
    ) -> None:
        """`full` columns miss no row. `widths` bounds the columns left by each candidate row."""
        self.best.check_time()
        if len(rows) > self.k + 1 and self._is_dominated(rows, [row for _, row in widths]):
            return
        if len(rows) >= self.min_size[self.side]:
            self._list(rows, full, width)
        least = self._least_width(len(rows) + 1)
        widths = sorted((entry for entry in widths if entry[0] >= least), reverse=True)
        for place, (limit, row) in enumerate(widths):
            most_rows = min(len(rows) + 1 + place, limit)
            if most_rows >= self.min_size[self.side] and most_rows * limit > self.best.threshold:
                chosen, still_full = [*rows, row], full & self.of_row[row]
                others = [other for _, other in widths[:place]]
                narrowed = self._widths(chosen, still_full, limit, others)
                self._branch(chosen, still_full, limit, narrowed)

    def _widths(
        self, rows: list[int], full: frozenset[int], width: int, candidates: list[int]
    ) -> list[tuple[int, int]]:
        """Bound the columns that remain once a candidate joins the rows.

        All but k columns for each row are full; two rows share all but 2k; and a candidate is
        adjacent to all but k, each of which misses at most k rows.
        """
        k, of_row, least = self.k, self.of_row, self._least_width(len(rows) + 1)
        spare, newest = k * (len(rows) + 1), of_row[rows[-1]]
        widths = [
            (min(width, by_full, len(newest & of_row[row]) + 2 * k), row)
            for row in candidates
            if (by_full := len(full & of_row[row]) + spare) >= least
        ]
        if widths and len(rows) > k:
            live = set(self._live(rows))
            widths = [(min(limit, len(live & of_row[row]) + k), row) for limit, row in widths]
        return widths

    def _is_dominated(self, rows: list[int], candidates: list[int]) -> bool:
        """A row left out that is adjacent to every live column could join any biplex here."""
        live = self._live(rows)
        others = self.of_column[live[0]].difference(rows, candidates) if live else ()
        return any(self.of_row[other].issuperset(live) for other in others)

    def _live(self, rows: list[int]) -> Sequence[int]:
        """The columns that miss at most k of the rows."""
        if len(rows) <= self.k:
            return range(len(self.of_column))
        hits = Counter(chain.from_iterable(self.of_row[row] for row in rows))
        return [column for column, count in hits.items() if count >= len(rows) - self.k]

    def _list(self, rows: list[int], full: frozenset[int], width: int) -> None:
        """Offer the maximal biplexes with exactly these rows. They hold every full column."""
        count, budgets = len(rows), [self.k] * len(rows)
        if count * width <= self.best.threshold or not self._can_list(count * len(full), budgets):
            return
        groups = defaultdict(list)
        for column in self._live(rows):
            if column not in full:
                near = self.of_column[column]
                groups[tuple(i for i, row in enumerate(rows) if row not in near)].append(column)
        ordered = sorted(groups.items(), key=lambda group: len(group[0]))
        for edges, taken in self._shares(ordered, budgets, count * len(full), []):
            if len(full) + sum(size for _, size in taken) < self._least_width(count):
                continue
            for partial in _choices(taken):
                self.best.check_time()
                if edges <= self.best.threshold:
                    break
                columns = full.union(partial)
                if not self._has_room(rows, columns):
                    sides = tuple(sorted(rows)), tuple(sorted(columns))
                    self.best.add(Biplex(edges, sides[self.side], sides[1 - self.side]))

    def _can_list(self, edges: int, budgets: list[int]) -> bool:
        """Each miss still allowed buys at most one column, adjacent to all rows but one."""
        return edges + sum(budgets) * (len(budgets) - 1) > self.best.threshold

    def _shares(
        self, groups: list[Group], budgets: list[int], edges: int, sizes: list[int]
    ) -> Iterator[tuple[int, list[tuple[list[int], int]]]]:
        """How many columns to take from each group, so that no further column fits the budgets."""
        self.best.check_time()
        if not self._can_list(edges, budgets):
            return
        sizes = sizes.copy()
        for missed, columns in groups[len(sizes) :]:
            for size in range(min(len(columns), *(budgets[i] for i in missed)), 0, -1):
                left = [budget - size * (i in missed) for i, budget in enumerate(budgets)]
                gain = size * (len(budgets) - len(missed))
                yield from self._shares(groups, left, edges + gain, [*sizes, size])
            sizes.append(0)
        taken = list(zip(groups, sizes, strict=True))
        if all(n == len(g) or not all(budgets[i] for i in missed) for (missed, g), n in taken):
            yield edges, [(columns, size) for (_, columns), size in taken if size]

    def _has_room(self, rows: list[int], columns: frozenset[int]) -> bool:
        """Whether another row can join. It is adjacent to one of any k + 1 columns."""
        k, of_column = self.k, self.of_column
        few = heapq.nsmallest(k + 1, (of_column[column] for column in columns), key=len)
        others = set().union(*few) if len(few) > k else set(range(len(self.of_row)))
        for other in others.difference(rows):
            if len(columns & self.of_row[other]) >= len(columns) - k:
                missed = columns - self.of_row[other]
                if all(len(of_column[c].intersection(rows)) > len(rows) - k for c in missed):
                    return True
        return False


def _choices(taken: list[tuple[list[int], int]]) -> Iterator[tuple[int, ...]]:
    """Every way to take so many columns of each group. `itertools.product` would store them all."""
    if not taken:
        yield ()
        return
    for rest in _choices(taken[1:]):
        for first in combinations(*taken[0]):
            yield first + rest
