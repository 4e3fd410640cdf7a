"""Random changes to a node that preserve its *witness*, a known block which the node holds.

The size limits, k and the best value keep their distance from the witness. So a node with no slack
still has none after it grows or shrinks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.problem import MAX_K, UNLIMITED, Problem
from mdbkit.core.results.block import Block
from mdbkit.verify.cases.block_table import TABLED_VERTICES, Pair
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.cases.random_cases import Matrix
from mdbkit.verify.cases.witnesses import Ids, grown

_MOST_CELLS, _LONGEST = 20_000, 1200
"""How large a graph may grow, so that a trial takes a few milliseconds."""
_NEAR = 1
"""A size limit that is this close to the witness's size moves with that size."""
_VERTEX = np.dtype([("role", "S1"), ("inside", bool), ("required", bool)])


@dataclass(frozen=True)
class Sketch:
    """A node that is being changed. `build` makes it a `NodeCase` again."""

    parent: NodeCase
    sizes: Pair
    """The sizes of the parent's witness."""
    spare: int
    """k less the pairs that the witness misses."""
    margin: int | None
    """How many edges the witness has above the best value. None if no best value is known."""
    matrix: Matrix
    vertices: tuple[NDArray[np.void], NDArray[np.void]]
    """For each vertex its role, whether it is inside the witness, and whether it is required."""

    @classmethod
    def of(cls, node: NodeCase, witness: tuple[Ids, Ids]) -> Sketch:
        left, right = (np.zeros(count, _VERTEX) for count in node.case.graph.shape)
        for side, own in enumerate((left, right)):
            own["role"] = np.frombuffer(node.roles[side].encode(), "S1") if node.roles else b"C"
            own["inside"][witness[side]] = True
            own["required"][list(node.case.problem.required[side])] = True
        cells = node.case.matrix[np.ix_(*witness)]
        spare, edges = node.case.problem.k - int((~cells).sum()), int(cells.sum())
        sizes, margin = (len(witness[LEFT]), len(witness[RIGHT])), edges - node.best
        return cls(
            node, sizes, spare, margin if node.best >= 0 else None, node.case.matrix, (left, right)
        )

    def around(self, block: Block, k: int) -> Sketch:
        """The sketch with `block` as its witness. `block` must be valid in its graph under `k`."""
        left, right = (own.copy() for own in self.vertices)
        for own, ids in zip((left, right), block.ids, strict=True):
            own["inside"] = False
            own["inside"][ids] = True
        missing = len(block.ids[LEFT]) * len(block.ids[RIGHT]) - block.edges
        return replace(self, spare=k - missing, vertices=(left, right))

    def select(self, side: int, ids: Ids) -> Sketch:
        """The sketch with only the vertices `ids` on `side`. A repeated id gets a twin."""
        left, right = (own[ids] if side == at else own for at, own in enumerate(self.vertices))
        return replace(self, matrix=self.matrix.take(ids, side), vertices=(left, right))

    def misses(self, side: int) -> NDArray[np.int64]:
        """How many vertices of the witness each vertex of a side misses."""
        holes = ~self.matrix.compress(self.vertices[1 - side]["inside"], 1 - side)
        return holes.sum(axis=1 - side)

    def build(self) -> NodeCase | None:
        """The sketch as a `NodeCase`, or None if no run could reach such a node."""
        parent, old = self.parent, self.parent.case.problem
        witness = [np.flatnonzero(own["inside"]) for own in self.vertices]
        sizes = (len(witness[LEFT]), len(witness[RIGHT]))
        missing = int(self.misses(LEFT)[witness[LEFT]].sum())
        k, edges = missing + self.spare, sizes[LEFT] * sizes[RIGHT] - missing
        if min(sizes) == 0 or k > MAX_K:
            return None
        least = k + 1 if min(old.min_size) > old.k else 1
        low, high = self._lows(old.min_size, (least, least)), self._highs(old.max_size)
        left, right = (tuple(np.flatnonzero(own["required"]).tolist()) for own in self.vertices)
        rows, cols = map(min, self._highs(parent.max_size), high)
        is_small = sum(self.matrix.shape) <= TABLED_VERTICES
        node = replace(
            parent,
            case=Case.from_matrix(self.matrix, Problem(k, low, high, (left, right), old.top)),
            best=-1 if self.margin is None else max(-1, edges - self.margin),
            min_size=self._lows(parent.min_size, low),
            max_size=(rows, cols),
            roles=parent.roles and (self._roles(LEFT), self._roles(RIGHT)),
            spacing=parent.spacing if is_small else (1, 1),
            witness=None,
        )
        node = node if is_small else node.keeping((witness[LEFT], witness[RIGHT]))
        return None if node.flaw() else node

    def _lows(self, limits: Pair, least: Pair) -> Pair:
        def low(side: int) -> int:
            size, gap = int(self.vertices[side]["inside"].sum()), self.sizes[side] - limits[side]
            follows = gap <= _NEAR and gap < limits[side]
            return min(size, max(least[side], size - gap if follows else limits[side]))

        return low(LEFT), low(RIGHT)

    def _highs(self, limits: Pair) -> Pair:
        def high(side: int) -> int:
            size, gap = int(self.vertices[side]["inside"].sum()), limits[side] - self.sizes[side]
            if limits[side] >= UNLIMITED:
                return UNLIMITED
            if gap > _NEAR and limits[side] >= self.parent.case.graph.shape[side]:
                return self.matrix.shape[side]
            return size + gap

        return high(LEFT), high(RIGHT)

    def _roles(self, side: int) -> str:
        """The roles, mended so that the node holds the witness."""
        own = self.vertices[side]
        roles, inside = own["role"].copy(), own["inside"]
        full = inside & (self.misses(side) == 0)
        roles[(inside & ((roles == b"p") | (roles == b"."))) | (full & (roles == b"c"))] = b"C"
        roles[~inside & ((roles == b"S") | (roles == b"s"))] = b"C"
        roles[(full & (roles == b"s")) | own["required"]] = b"S"
        return roles.tobytes().decode()


def with_maximal_witness(sketch: Sketch) -> NodeCase | None:
    """The sketch's node, rebuilt around a larger block if its witness can grow."""
    if (node := sketch.build()) is None or node.witness is None:
        return node
    block = grown(node.case.graph, node.witness, node.case.problem)
    has_grown = sum(map(len, block.ids)) > sum(map(len, node.witness))
    return sketch.around(block, node.case.problem.k).build() if has_grown else node


def mutated(sketch: Sketch, rng: Generator) -> Sketch:
    """The sketch after one to three random changes."""
    for _ in range(rng.integers(1, 4)):
        sketch = _CHANGES[rng.integers(len(_CHANGES))](sketch, int(rng.integers(2)), rng)
    return sketch


def _grow(sketch: Sketch, side: int, rng: Generator) -> Sketch:
    """Add twins: of the witness's full vertices, of its outsiders, or of any vertex."""
    own, count = sketch.vertices[side], sketch.matrix.shape[side]
    room = min(_LONGEST, _MOST_CELLS // sketch.matrix.shape[1 - side]) - count
    full = own["inside"] & (sketch.misses(side) == 0)
    models = np.flatnonzero((full, full, ~own["inside"], np.ones(count, bool))[rng.integers(4)])
    if room < 1 or not len(models):
        return sketch
    twins = rng.choice(models, int(room ** rng.random()))  # Each order of magnitude is as likely.
    ids = np.append(np.arange(count), twins)
    return sketch.select(side, ids if rng.random() < 0.5 else ids[::-1])


def _grow_both(sketch: Sketch, side: int, rng: Generator) -> Sketch:
    return _grow(_grow(sketch, side, rng), 1 - side, rng)


def _thin(sketch: Sketch, side: int, rng: Generator) -> Sketch:
    """Remove a vertex, or any share of the side."""
    count = sketch.matrix.shape[side]
    kept = max(1, count - 1 if rng.random() < 0.6 else int(count * rng.random()))
    return sketch.select(side, np.sort(rng.permutation(count)[:kept]))


def _shuffle(sketch: Sketch, side: int, rng: Generator) -> Sketch:
    return sketch.select(side, rng.permutation(sketch.matrix.shape[side]))


def _flip(sketch: Sketch, side: int, rng: Generator) -> Sketch:
    """Turn a few edges of one vertex into holes, or the other way round."""
    matrix = sketch.matrix.copy()
    lines = matrix.T if side else matrix
    lines[rng.integers(len(lines)), rng.integers(lines.shape[1], size=rng.integers(1, 4))] ^= True
    return replace(sketch, matrix=matrix)


def _recast(sketch: Sketch, side: int, rng: Generator) -> Sketch:
    """Give one role to a vertex, or to any share of the side."""
    own = sketch.vertices[side].copy()
    count = 1 if rng.random() < 0.5 else rng.integers(len(own) + 1)
    own["role"][rng.permutation(len(own))[:count]] = rng.choice(list("SSCCCscp."))
    left, right = (own if side == at else other for at, other in enumerate(sketch.vertices))
    return replace(sketch, vertices=(left, right))


def _rebudget(sketch: Sketch, side: int, rng: Generator) -> Sketch:
    """Set k to the number of pairs that the witness misses, or slightly more."""
    return replace(sketch, spare=int(rng.choice((0, 0, 1, 2))))


def _tighten(sketch: Sketch, side: int, rng: Generator) -> Sketch:
    """Put the best value just below the witness, and some limits at its sizes.

    Higher minimums for the whole problem make it likelier that the witness is an optimum.
    """

    def tight(limits: Pair, chance: float) -> Pair:
        left, right = np.where(rng.random(2) < chance, sketch.sizes, limits).tolist()
        return left, right

    node, problem = sketch.parent, sketch.parent.case.problem
    case = Case(node.case.graph, replace(problem, min_size=tight(problem.min_size, 0.3)))
    low, high = tight(node.min_size, 0.5), tight(node.max_size, 0.5)
    return replace(sketch, parent=replace(node, case=case, min_size=low, max_size=high), margin=1)


_CHANGES = (_grow, _thin, _shuffle, _rebudget, *(_grow_both, _flip, _recast, _tighten) * 2)
