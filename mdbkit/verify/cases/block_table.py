"""Blocks as bit masks, so that a question about a node is one pass over an array.

Left vertex v is bit v, and right vertex v is bit v + the number of left vertices.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import LEFT, RIGHT, SIDE_NAMES
from mdbkit.core.problem import UNLIMITED
from mdbkit.core.results.block import Block
from mdbkit.core.text import counted, visible
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.witnesses import Ids, neighbours_among
from mdbkit.verify.references.search_space import TooLargeError

MAX_VERTICES = 18
TABLED_VERTICES = 15
"""A check lists every block of a graph of up to this many vertices, which takes a millisecond."""
_INT64_BITS = 62
_LONGEST_LIST, _SHORTENED_LIST, _LONGEST_LABEL = 64, 12, 24

Pair = tuple[int, int]
Picks = NDArray[np.bool_]
"""A truth value for each block of a table."""


@dataclass(frozen=True)
class Region:
    """A node: its vertices as masks, and its (left, right) size limits."""

    chosen: int
    candidates: int
    passed: int
    flagged: int
    min_size: Pair
    max_size: Pair


class BlockTable:
    """Valid blocks of one case."""

    def __init__(
        self,
        case: Case,
        masks: NDArray[Any],
        inside: Picks,
        misses: NDArray[Any],
        maximal: Picks,
        partial: bool = False,
    ) -> None:
        """`masks` are int64 or Python ints. `inside` and `misses` are indexed by block, then bit.

        A `partial` table may lack an optimal block, so it cannot prove that a plugin lost them all.
        """
        self.case, self.masks, self.maximal, self.partial = case, masks, maximal, partial
        self.shape = case.graph.shape
        self.inside = (inside[:, : self.shape[LEFT]], inside[:, self.shape[LEFT] :])
        self.sizes = (self.inside[LEFT].sum(axis=1), self.inside[RIGHT].sum(axis=1))
        missing = (misses * inside).sum(axis=1).astype(int) // 2
        self.edges = self.sizes[LEFT] * self.sizes[RIGHT] - missing
        self.full = _masks(inside & (misses == 0))
        """The vertices of each block that miss nothing in it."""
        self.optimum = int(self.edges.max(initial=-1))
        self.optimal = self.edges == self.optimum

    @classmethod
    def of(
        cls, case: Case, blocks: Sequence[Block], partial: bool, maximal: Picks | None = None
    ) -> BlockTable:
        """A table of `blocks`, in a graph of any size. By default they all count as maximal."""
        graph = case.graph
        inside = np.zeros((len(blocks), sum(graph.shape)), bool)
        misses = np.zeros(inside.shape, np.int32)
        for place, block in enumerate(blocks):
            for side, (own, far) in enumerate((block.ids, block.ids[::-1])):
                bits = own + side * graph.shape[LEFT]
                inside[place, bits] = True
                misses[place, bits] = len(far) - neighbours_among(graph, side, far)[own]
        maximal = np.ones(len(blocks), bool) if maximal is None else maximal
        return cls(case, _masks(inside), inside, misses, maximal, partial)

    @classmethod
    def complete(cls, case: Case) -> BlockTable:
        """Every valid block, by trying every set of vertices."""
        problem, (lefts, rights) = case.problem, case.graph.shape
        if lefts + rights > MAX_VERTICES:
            raise TooLargeError(
                f"Listing every block takes a graph of at most {MAX_VERTICES} vertices in all, "
                f"not {lefts} x {rights}."
            )
        rows = np.arange(1 << lefts)
        missing = np.zeros(len(rows), np.uint8)
        for column in (1 << np.arange(lefts)) @ ~case.matrix:
            cost = np.bitwise_count(rows & column)
            missing = np.append(missing, missing.reshape(-1, len(rows)) + cost)
        masks = np.flatnonzero(missing <= problem.k)
        required = mask_of(problem.required, lefts)
        fits = masks & required == required
        for side, part in enumerate((masks % len(rows), masks >> lefts)):
            size = np.bitwise_count(part).astype(int)
            fits &= (problem.min_size[side] <= size) & (size <= problem.max_size[side])
        masks = masks[fits]
        valid = np.zeros(len(missing), bool)
        valid[masks] = True
        grown = masks[:, None] | 1 << np.arange(lefts + rights)
        inside, holes = grown == masks[:, None], (~case.matrix).astype(np.float32)
        misses = np.hstack([inside[:, lefts:] @ holes.T, inside[:, :lefts] @ holes])
        return cls(case, masks, inside, misses, ~(valid[grown] & ~inside).any(axis=1))

    def within(self, min_size: Pair, max_size: Pair, best: int) -> Picks:
        picks = self.edges > best
        for side, size in enumerate(self.sizes):
            picks &= (min_size[side] <= size) & (size <= max_size[side])
        return picks

    def between(self, least: int, most: int) -> Picks:
        return (self.masks & least == least) & (self.masks & ~most == 0)

    def held(self, node: Region, best: int) -> Picks:
        """The blocks with more than `best` edges that `node` is responsible for finding."""
        picks = self.between(node.chosen, node.chosen | node.candidates)
        picks &= self.within(node.min_size, node.max_size, best)
        return picks & (self.full & node.flagged == 0)

    def covered_elsewhere(self, node: Region) -> Picks:
        """The blocks that the node may leave to other nodes."""
        picks = self.between(node.chosen, node.chosen | node.candidates | node.passed)
        return picks & ((self.masks & node.passed != 0) | (self.full & node.flagged != 0))

    def intact(self, vertices: tuple[Ids, Ids], edges: tuple[Ids, Ids] | None = None) -> Picks:
        """The blocks that lie wholly in a subgraph. `edges` defaults to all among `vertices`."""
        picks = np.ones(len(self.masks), bool)
        for inside, kept, sizes in zip(self.inside, vertices, self.sizes, strict=True):
            picks &= inside[:, kept].sum(axis=1) == sizes
        if edges is not None:
            (left, right), (lefts, rights) = self.inside, edges
            used = left.max(axis=0)[lefts] & right.max(axis=0)[rights]
            picks &= (left[:, lefts[used]] & right[:, rights[used]]).sum(axis=1) == self.edges
        return picks

    def lost(self, keeps: str, before: Picks, after: Picks, spare: Picks | None) -> int | None:
        """The index of a block of `before` that a plugin wrongly left out of `after`, or None.

        `keeps` is the plugin's declaration. Under "optimum" only an optimal block can be lost, and
        only if neither `after` nor `spare` has one.
        """
        if keeps == "maximal":
            gone = before & self.maximal & ~after
        elif (self.optimal & (after if spare is None else after | spare)).any():
            return None
        else:
            gone = before & self.optimal
        return int(np.where(gone, self.edges, -1).argmax()) if gone.any() else None

    def ids(self, block: int) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        left, right = (np.flatnonzero(inside[block]).astype(np.int32) for inside in self.inside)
        return left, right

    def describe(self, block: int) -> str:
        edges = counted(int(self.edges[block]), "edge")
        return f"{vertex_sets(self.case, int(self.masks[block]))} ({edges})"


def _masks(members: Picks) -> NDArray[Any]:
    if members.shape[1] <= _INT64_BITS:
        return members @ (1 << np.arange(members.shape[1]))
    return np.array(packed(members), object)


def packed(members: Picks) -> list[int]:
    """A mask for each row of truth values."""
    rows = np.packbits(members, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def mask_of(sides: Sequence[Iterable[int]], lefts: int) -> int:
    """The mask of the (left, right) ids in `sides`. It is slow for many vertices."""
    return sum(1 << v for v in sides[LEFT]) | sum(1 << v for v in sides[RIGHT]) << lefts


def members_of(mask: int, shape: Pair) -> tuple[Picks, Picks]:
    """A truth value for each left vertex, and for each right vertex."""
    octets = np.frombuffer(mask.to_bytes(sum(shape) // 8 + 1, "little"), np.uint8)
    bits = np.unpackbits(octets, count=sum(shape), bitorder="little").view(bool)
    return bits[: shape[LEFT]], bits[shape[LEFT] :]


def vertex_sets(case: Case, mask: int) -> str:
    sides = zip(case.graph.labels, members_of(mask, case.graph.shape), strict=True)
    names = []
    for labels, members in sides:
        ids = np.flatnonzero(members)
        names.append(listing((visible(labels[v], _LONGEST_LABEL) for v in ids.tolist()), len(ids)))
    return "{{{}}} x {{{}}}".format(*names)


def listing(names: Iterable[str], count: int) -> str:
    """All `count` names if they fit half a line, or else the first few and their number."""
    first = list(islice(names, _LONGEST_LIST))
    if len(text := ", ".join(first)) <= _LONGEST_LIST:
        return text
    while len(first) > 1 and len(", ".join(first)) > _SHORTENED_LIST:
        first.pop()
    return f"{', '.join(first)}, ... {count:,} in all"


def describe_limits(min_size: Pair, max_size: Pair) -> str:
    return ", ".join(
        f"{name} {low} " + (f"to {high}" if high < UNLIMITED else "or more")
        for name, low, high in zip(SIDE_NAMES, min_size, max_size, strict=True)
    )


def describe_region(case: Case, node: Region) -> str:
    parts = [("S", node.chosen), ("C", node.candidates)]
    parts += [part for part in (("passed", node.passed), ("flagged", node.flagged)) if part[1]]
    lines = [f"{name} = {vertex_sets(case, mask)}" for name, mask in parts]
    return "\n".join([*lines, f"sizes: {describe_limits(node.min_size, node.max_size)}"])
