"""A large test problem with a *witness*: a known maximal block, which plugins must keep.

A plugin that keeps one optimum may lose the witness if it keeps a tie, or if a better block exists.
The graph is too large to print or store, so a case is the recipe that makes it.
"""

from __future__ import annotations

import json
import random
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mdbkit.core.errors import InputError
from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.problem import MAX_K, UNLIMITED, Problem
from mdbkit.core.results.block import Block
from mdbkit.verify.cases.block_table import Pair
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.node_case import EARLIER_CALLS
from mdbkit.verify.cases.witnesses import dense_graph, grown
from mdbkit.verify.references.brute_force import brute_force

VERSION = 1
ORDERS = ("first", "last", "shuffled", "degree")
MINIMUMS = ("tight", "half", "low")
HOLES = ("mixed", "spread", "line")
FEATURES = ("above-k", "maximums", "required", "top", "random")

_MOST_VERTICES, _MOST_WEIGHT = 1 << 22, 1 << 25
_SIZES = ("block", "near", "crowd", "hub")
_SMALL_COUNT = 32
"""A count up to this costs no plugin much time."""

Edges = list[NDArray[np.integer]]
"""The left ends and the right ends."""


@dataclass(frozen=True)
class LargeCase:
    """Every pair is (left, right). The seed settles all that the other fields leave open."""

    seed: int
    k: int
    block: Pair
    """The planted block. It has up to k holes, and then grows until it is maximal."""
    near: Pair = (0, 0)
    """The number of *outsiders*, vertices outside the block, that are adjacent to a part of it."""
    crowd: Pair = (0, 0)
    """The number of outsiders with random edges."""
    degree: int = 1
    """How many random edges each vertex of the crowd draws."""
    hub: Pair = (0, 0)
    """Leaves are added until one vertex of the block has this degree."""
    holes: str = "mixed"
    """Where the holes lie. "mixed" is random, and the other patterns aim for exactly k holes.

    "spread" gives one each to vertices of the longer side, and "line" gives all to one vertex of
    the shorter side, as far as they fit.
    """
    order: str = "shuffled"
    """Where the block's vertices come in the numbering."""
    minimums: str = "low"
    """How high the problem's minimums are, relative to the block's sizes."""
    features: tuple[str, ...] = ()
    """With "random" the block's place is filled at random, and brute force finds the witness."""
    variant: int = 0
    """Selects one of the nodes or rounds that are built around the witness."""
    after: str = ""
    """See `NodeCase.after`."""

    @property
    def recipe(self) -> LargeCase:
        """The case without `variant` and `after`, which do not affect the graph or the problem."""
        return replace(self, variant=0, after="")

    @property
    def weight(self) -> int:
        """A rough count of the graph's vertices and edges."""
        rows, cols = (self.block[side] + self.near[side] for side in (LEFT, RIGHT))
        return rows * cols + (2 + self.degree) * sum(self.crowd) + 2 * sum(self.hub)

    @property
    def effort(self) -> int:
        """A guess at a plugin's time on this case. Many plugins nest two loops over the budget."""
        return self.weight + self.k**2

    def build(self) -> tuple[Case, Block]:
        """The problem, whose labels are the vertices' numbers, and its witness."""
        streams = [np.random.default_rng((self.seed, part)) for part in range(6)]
        low = self._minimums(streams[0])
        cells = self._core(streams[1], streams[2], low)
        graph, numbers = self._graph(streams[3], streams[4], cells)
        ids = (numbers[LEFT][: self.block[LEFT]], numbers[RIGHT][: self.block[RIGHT]])
        problem = Problem(self.k, low)
        if "random" in self.features:
            best = brute_force(graph, problem)
            assert best is not None
            ids = best.ids
        witness = grown(graph, ids, problem)
        return Case(graph, self._constrained(streams[5], problem, witness)), witness

    def halved(self) -> LargeCase:
        """The same kind of problem at half the size.

        Many rules act only if the minimums, which follow the block, are well above k. So small
        counts stay, and k shrinks with the block: else a slow rule could seem quick by not acting.
        """

        def half(count: int) -> int:
            return (count + 1) // 2 if count > _SMALL_COUNT else count

        sizes = {name: tuple(map(half, getattr(self, name))) for name in _SIZES}
        k = self.k * min(sizes["block"]) // min(self.block)
        return replace(self, k=k, **sizes).fitted()  # type: ignore[arg-type]

    def fitted(self) -> LargeCase:
        """The case with k lowered below the block's sides, if it has the feature "above-k"."""
        if "above-k" in self.features:
            return replace(self, k=min(self.k, min(self.block) - 1))
        return self

    def simpler(self) -> Iterator[LargeCase]:
        """Simpler cases, the largest cuts first. Repeated cuts approach the least failing size."""
        for feature in sorted({"maximums", "required", "top"} & set(self.features)):
            yield replace(self, features=tuple(x for x in self.features if x != feature))
        for shift in (0, 1, 3, 5, 7, 9, 31):
            for name in reversed(_SIZES):
                for side, size in enumerate(sizes := getattr(self, name)):
                    less = max(int(name == "block"), size - max(1, size >> shift))
                    if less < size and (shift == 31 or size >> shift):
                        pair = (sizes[LEFT], less) if side else (less, sizes[RIGHT])
                        yield replace(self, **{name: pair}).fitted()  # type: ignore[arg-type]
            if self.k and (shift == 31 or self.k >> shift):
                yield replace(self, k=self.k - max(1, self.k >> shift))

    def to_json(self) -> str:
        return json.dumps({"version": VERSION, **asdict(self)})

    @classmethod
    def from_json(cls, text: str | bytes) -> LargeCase:
        try:
            data = json.loads(text)
            if (version := data.pop("version")) != VERSION:
                raise ValueError(f"it has version {version!r}, not {VERSION}")
            fields: dict[str, Any] = {
                k: tuple(v) if type(v) is list else v for k, v in data.items()
            }
            case = cls(**fields)
            if not case._is_valid():
                raise ValueError("its recipe is not valid")
        except KeyError as error:
            raise InputError(f"Not a saved large case: it has no key {error}.") from None
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"Not a saved large case: {str(error).rstrip('.')}.") from None
        return case

    def _is_valid(self) -> bool:
        pairs = [getattr(self, name) for name in _SIZES]
        counts = (self.seed, self.k, self.degree, self.variant)
        sizes = [size for pair in pairs for size in pair]
        return (
            all(len(pair) == 2 for pair in pairs)
            and all(type(n) is int and n >= 0 for n in (*counts, *sizes))
            and min(self.block) >= 1
            and max(sizes) <= _MOST_VERTICES
            and self.weight <= _MOST_WEIGHT
            and self.k <= MAX_K
            and self.after in ("", *EARLIER_CALLS)
            and self.holes in HOLES
            and self.order in ORDERS
            and self.minimums in MINIMUMS
            and set(self.features) <= set(FEATURES)
            and self == self.fitted()
        )

    def _minimums(self, rng: Generator) -> Pair:
        theta = int(rng.integers(1, 4))
        left, right = (
            max(
                {"tight": size, "half": (size + 1) // 2, "low": min(size, theta)}[self.minimums],
                self.k + 1 if "above-k" in self.features else 1,
            )
            for size in self.block
        )
        return left, right

    def _core(self, holes: Generator, near: Generator, low: Pair) -> NDArray[np.bool_]:
        """The *core*: the adjacency matrix of the block and the near outsiders."""
        (rows, cols), extra = self.block, self.near
        cells = np.zeros((rows + extra[LEFT], cols + extra[RIGHT]), bool)
        if "random" in self.features:
            density = holes.uniform(0.3, 0.97)
            cells[:rows, :cols] = holes.random(self.block) < density
            cells[: low[LEFT], : low[RIGHT]] = True
            return cells
        cells[:rows, :cols] = True
        _punch(holes, cells[:rows, :cols], self.k, self.holes)
        style = random.Random(int(near.integers(1 << 32)))
        cells[rows:, :cols] = self._near_lines(style, near, LEFT)
        cells[:rows, cols:] = self._near_lines(style, near, RIGHT).T
        cells[rows:, cols:] = near.random(extra, np.float32) < style.choice((0, 0, 0.1, 0.5))
        return cells

    def _near_lines(self, style: random.Random, rng: Generator, side: int) -> NDArray[np.bool_]:
        """A row of edges to the block for each near outsider of `side`.

        Each outsider misses a run of the block's vertices: either barely enough to stay out of the
        block, or too many to be part of a better one.
        """
        count, own, far = self.near[side], self.block[side], self.block[1 - side]
        harmless = far * count // (own + count) + self.k + 1
        close = style.choice((1, self.k // 2 + 1, self.k + 1))
        gap = close if style.random() < (0.8 if self.minimums == "tight" else 0.3) else harmless
        if style.random() < 0.3:  # A power of two, which a short integer may wrap round to 0.
            gap = max(256 if far > 256 else 1, 1 << (gap - 1).bit_length())
        gap, at_the_end = min(gap, far), style.random() < 0.5
        starts = (
            np.full(count, far - gap) if at_the_end else rng.integers(far - gap + 1, size=count)
        )
        places = np.arange(far)
        return (places < starts[:, None]) | (places >= starts[:, None] + gap)

    def _graph(
        self, crowd: Generator, order: Generator, cells: NDArray[np.bool_]
    ) -> tuple[Graph, list[NDArray[np.int32]]]:
        """The graph, and each side's vertex numbers in order of creation, so the core's first."""
        if not any(self.crowd + self.hub):  # This way is several times quicker for a large block.
            numbers = [self._numbers(order, cells.sum(axis=1 - side)) for side in (LEFT, RIGHT)]
            for side in (LEFT, RIGHT):
                cells = cells.take(np.argsort(numbers[side]), side)
            return dense_graph(cells), numbers
        edges: Edges = list(np.nonzero(cells))
        shape = list(cells.shape)
        self._add_crowd(crowd, edges, shape)
        self._add_leaves(edges, shape)
        degrees = (np.bincount(edges[side], minlength=shape[side]) for side in (LEFT, RIGHT))
        numbers = [self._numbers(order, own) for own in degrees]
        ends = (numbers[LEFT][edges[LEFT]], numbers[RIGHT][edges[RIGHT]])
        return Graph.from_ids(*ends, range(shape[LEFT]), range(shape[RIGHT])), numbers

    def _add_crowd(self, rng: Generator, edges: Edges, shape: list[int]) -> None:
        skew = int(rng.choice((1, 1, 2)))  # 2 makes hubs.
        apart = bool(rng.integers(2)) and min(self.crowd) > 0
        first = list(shape)
        for side in (LEFT, RIGHT):
            shape[side] += self.crowd[side]
        for side, count in enumerate(self.crowd):
            number = self.degree * count
            reach = self.crowd[1 - side] if apart else shape[1 - side]
            own = first[side] + np.arange(number) % max(1, count)
            far = shape[1 - side] - 1 - (reach * rng.random(number) ** skew).astype(int)
            edges[side] = np.append(edges[side], own)
            edges[1 - side] = np.append(edges[1 - side], far)

    def _add_leaves(self, edges: Edges, shape: list[int]) -> None:
        for side, degree in enumerate(self.hub):
            if degree:
                count = max(0, degree - len(np.unique(edges[1 - side][edges[side] == 0])))
                edges[side] = np.append(edges[side], np.zeros(count, int))
                edges[1 - side] = np.append(edges[1 - side], shape[1 - side] + np.arange(count))
                shape[1 - side] += count

    def _numbers(self, rng: Generator, degrees: NDArray[np.integer]) -> NDArray[np.int32]:
        numbers = np.arange(len(degrees), dtype=np.int32)
        if self.order == "degree":
            return np.argsort(np.argsort(-degrees, kind="stable")).astype(np.int32)
        if self.order == "shuffled":
            rng.shuffle(numbers)
        return numbers[::-1] if self.order == "last" else numbers

    def _constrained(self, rng: Generator, problem: Problem, witness: Block) -> Problem:
        """`problem` with the constraints in `features`. `witness` stays valid and maximal."""
        rooms, counts = rng.choice((0, 1, UNLIMITED), 2), rng.choice((0, 1, 1, 3, 300), 2)
        if "maximums" in self.features:
            left, right = np.minimum(UNLIMITED, rooms + list(map(len, witness.ids))).tolist()
            problem = replace(problem, max_size=(left, right))
        if "required" in self.features:
            lefts, rights = (
                tuple(sorted(rng.permutation(ids)[:count].tolist()))
                for ids, count in zip(witness.ids, counts, strict=True)
            )
            problem = replace(problem, required=(lefts, rights))
        return replace(problem, top=2) if "top" in self.features else problem


def _punch(rng: Generator, block: NDArray[np.bool_], k: int, pattern: str) -> None:
    """Make up to `k` holes in `block`, `cost` to a vertex. If `shared`, they miss the same ones."""
    turned, at_the_end, shared, fewer = rng.random(4) < (0.5, 0.5, 0.3, 0.25)
    share, power = rng.random(), rng.choice((0, 1, rng.random()))
    if pattern != "mixed":
        turned = (block.shape[LEFT] > block.shape[RIGHT]) == (pattern == "line")
        shared, fewer, power = False, False, int(pattern == "line")
    lines = block.T if turned else block
    lines = lines[::-1, ::-1] if at_the_end else lines
    count, length = lines.shape
    holes = min(int(k * share) if fewer else k, lines.size // 2)
    cost = max(1, min(int(holes**power), length - 1), -(-holes // count))
    index = np.arange(holes)
    lines[index // cost, index % (cost if shared else length)] = False
