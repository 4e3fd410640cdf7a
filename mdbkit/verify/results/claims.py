"""Checks every claim of a result document that needs no search."""

from __future__ import annotations

import json
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

from mdbkit.core.errors import InputError
from mdbkit.core.graph import LEFT, RIGHT, SIDE_NAMES, Graph
from mdbkit.core.problem import Problem
from mdbkit.core.results.block import Block
from mdbkit.core.results.document import plain
from mdbkit.core.text import counted, visible
from mdbkit.verify.results.block_validity import (
    best_addition,
    block_faults,
    counted_block,
    missing_count,
    without_edges,
)

Document = Mapping[str, Any]


class Claims:
    """A document held against a graph. `faults` lists what is false in it.

    `problem.top` is the most blocks that it may list, for a disjoint list too.
    """

    def __init__(self, graph: Graph, document: Document, problem: Problem, disjoint: bool) -> None:
        self.graph, self.document, self.problem, self.disjoint = graph, document, problem, disjoint
        self.is_top = problem.top is not None and not disjoint
        self.is_frontier = "reach" in document
        self.blocks: list[Block] = []
        """The blocks, recounted. In a disjoint list, each lacks the earlier ones' edges."""
        has_first = any(document[key] for key in ("edges", "left", "right", "missing"))
        self._entries: list[Document] = document.get("blocks", [document] if has_first else [])
        entries = [document, *self._entries]
        self._names = [
            _Names(graph, side, (label for entry in entries for label in entry[name]))
            for side, name in enumerate(SIDE_NAMES)
        ]
        self.faults = [*self._graph_faults(), *self._blocks_faults(), *self._summary_faults()]
        if not self.faults:
            self.faults += self._list_faults()

    def _graph_faults(self) -> Iterator[str]:
        if saved := self.document.get("graph"):
            said = "{left:,} x {right:,} vertices and {edges:,} edges".format_map(saved)
            real = "{:,} x {:,} vertices and {:,} edges".format(
                *self.graph.shape, self.graph.edge_count
            )
            if said != real:
                yield f"The result is for a graph of {said}; this one has {real}."
            elif saved["fingerprint"] != self.graph.fingerprint:
                yield "The fingerprint differs: the result is for other edges, labels or order."

    def _blocks_faults(self) -> Iterator[str]:
        graph = self.graph
        for number, entry in enumerate(self._entries, 1):
            try:
                left, right = (self._names[s].ids(entry[SIDE_NAMES[s]]) for s in (LEFT, RIGHT))
            except InputError as error:
                yield f"Block {number}: {error}"
                if self.disjoint:
                    return
                continue
            if self.disjoint and self.blocks:
                graph = without_edges(self.blocks[-1])
            block = counted_block(graph, (left, right))
            self.blocks.append(block)
            faults = [*block_faults(block, self.problem), *self._figure_faults(entry, block)]
            if len(left) + len(right) != sum(map(len, block.ids)):
                faults.append("it lists a vertex twice")
            for fault in faults or self._growth_faults(block):
                yield f"Block {number}: {fault}."

    def _figure_faults(self, entry: Document, block: Block) -> Iterator[str]:
        if entry["edges"] != block.edges:
            yield f"it claims {counted(entry['edges'], 'edge')} but has {block.edges:,}"
        yield from self._missing_faults(entry["missing"], block)
        if all(map(len, block.ids)):
            whole = Block(block.graph, block.ids, block.edges, self.graph)
            for key in ("density", "modularity"):
                if (said := entry.get(key)) is not None and not _close(said, getattr(whole, key)):
                    yield f"its {key} is {getattr(whole, key):.6g}, not {visible(said)}"

    def _missing_faults(self, listed: list[list[Any]], block: Block) -> Iterator[str]:
        """The `listed` pairs must be distinct non-edges of `block`, and as many as it misses."""
        if len(listed) != (missing := missing_count(block)):
            yield f"it lists {counted(len(listed), 'missing pair')} but misses {missing:,}"
        seen = set()
        for pair in listed:
            name = f"the missing pair {visible(pair)}"
            try:
                ids = [self._names[side].find(pair[side]) for side in (LEFT, RIGHT)]
            except InputError:
                ids = [-1, -1]
            if any(ids[side] not in block.ids[side] for side in (LEFT, RIGHT)):
                yield f"{name} is not in the block"
            elif block.graph.has_edge(*ids):
                yield f"{name} is an edge"
            elif tuple(ids) in seen:
                yield f"{name} is listed twice"
            seen.add(tuple(ids))

    def _growth_faults(self, block: Block) -> Iterator[str]:
        if addition := best_addition(block, self.problem):
            gain, vertex = addition
            if self.is_top:
                yield f"it is not maximal: the {vertex} can be added"
            elif gain and self.document["status"] == "optimal":
                yield f"it is not optimal: the {vertex} adds {counted(gain, 'edge')}"
            elif block.edges <= self.document["upper_bound"] < block.edges + gain:
                yield f"with the {vertex} it has more edges than the upper bound"

    def _summary_faults(self) -> Iterator[str]:
        document, entries = self.document, self._entries
        status, bound, edges = document["status"], document["upper_bound"], document["edges"]
        if bool(entries) != (status in ("optimal", "feasible")):
            yield f"The status is {status}, but there is {'a' if entries else 'no'} block."
        if bound < max(edges, *(block.edges for block in self.blocks), 0):
            yield f"The upper bound {bound:,} is below a block's edges."
        elif status in ("optimal", "infeasible") and bound != edges:
            yield f"The status is {status}, but the upper bound is {bound:,}, not {edges:,}."
        first = entries[0] if entries else {"edges": 0, "left": [], "right": [], "missing": []}
        if self.is_frontier:
            first = max(entries, key=lambda entry: entry["edges"], default=first)
        for key in ("edges", "left", "right", "missing", "density", "modularity"):
            if key in first and key in document and document[key] != first[key]:
                yield f"`{key}` is not that of the first block in `blocks`."

    def _list_faults(self) -> Iterator[str]:
        if self.problem.top is not None and len(self.blocks) > self.problem.top:
            yield f"There are {len(self.blocks):,} blocks, but top is {self.problem.top:,}."
        if self.is_frontier:
            reach = self.document["reach"]
            if not isinstance(reach, list) or not all(map(_is_shape, reach)):
                yield "`reach` is not a list of shapes, each a left and a right size."
            for number, (before, block) in enumerate(pairwise(self.blocks), 2):
                if (
                    block.shape[LEFT] <= before.shape[LEFT]
                    or block.shape[RIGHT] >= before.shape[RIGHT]
                ):
                    yield f"Block {number}: it is not taller and narrower than the block before it."
        elif self.is_top or self.document["status"] == "optimal":
            for number, (before, block) in enumerate(pairwise(self.blocks), 2):
                if block.edges > before.edges:
                    yield f"Block {number}: it has more edges than the block before it."
        firsts: dict[tuple[bytes, ...], int] = {}
        for number, block in enumerate(self.blocks, 1):
            first = firsts.setdefault(tuple(ids.tobytes() for ids in block.ids), number)
            if first != number:
                yield f"Block {number}: it repeats block {first}."


class _Names:
    """Finds the vertices of one side by their labels as JSON holds them, in one pass over all."""

    def __init__(self, graph: Graph, side: int, wanted: Iterable[Any]) -> None:
        self._graph, self._side = graph, side
        self._ids: dict[Hashable, int] = {}
        if not isinstance(labels := graph.labels[side], range):
            keys = set(map(_key, wanted))
            self._ids = {key: v for v, key in enumerate(map(_key, labels)) if key in keys}

    def ids(self, labels: Iterable[Any]) -> list[int]:
        return [self.find(label) for label in labels]

    def find(self, label: Any) -> int:
        if (key := _key(label)) not in self._ids:
            if type(label) not in (str, int):
                raise InputError(
                    f"The graph has no {SIDE_NAMES[self._side]} vertex {visible(label)}."
                )
            self._ids[key] = self._graph.find(self._side, label)
        return self._ids[key]


def _key(label: Any) -> Hashable:
    """Equal only for labels that JSON writes alike: true is not 1, and a list can be a key."""
    value = plain(label)
    return value if type(value) in (str, int) else (json.dumps(value),)


def _is_shape(value: Any) -> bool:
    return isinstance(value, list) and [type(size) for size in value] == [int, int]


def _close(said: Any, real: float) -> bool:
    if not isinstance(said, int | float) or abs(said) > 1e300:
        return False
    return math.isclose(said, real, rel_tol=1e-6, abs_tol=1e-12)
