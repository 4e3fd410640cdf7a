"""A search node of a test problem, which can be printed, saved and replayed."""

from __future__ import annotations

import json
import math
import operator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from mdbkit.core.errors import InputError
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.verify.cases.block_table import Pair, Region, describe_limits, describe_region, packed
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.witnesses import Ids

VERSION = 1
MAX_SPACING = 32
EARLIER_CALLS = {
    "k": "another k",
    "best": "a higher best value",
    "minimums": "higher minimums",
    "maximums": "lower maximums",
    "graph": "another graph of the same size",
}
"""The values of `after`, each with what is different in the earlier call."""
_MOST_PRINTED = (30, 90)
"""The rows and columns of the largest matrix that is printed."""
_REGION_LETTERS = (b"Ss", b"Cc", b"pp", b"sc")

Lists = tuple[list[int], list[int]]


@dataclass(frozen=True, repr=False)
class NodeCase:
    """What a plugin is given. The left side is the rows, and every pair is (left, right)."""

    case: Case
    best: int
    min_size: Pair
    max_size: Pair
    roles: tuple[str, str] | None = None
    """A letter for each vertex: S chosen, C candidate, s and c the same but flagged, p passed,
    and . dropped. None stands for a whole round, as the other kinds of plugin see it."""
    spacing: Pair = field(default=(1, 1))
    """Vertex v gets the number v * spacing, with dropped ones between, to span several words."""
    repack: bool = False
    """Whether the engine may first number a large node afresh, without its dropped vertices."""
    witness: tuple[tuple[int, ...], tuple[int, ...]] | None = None
    """The ids of a valid block to keep, in a graph that is too large to list every block."""
    gap: float = 0
    """The gap that the run allows. It matters only to a prover."""
    after: str = ""
    """A key of `EARLIER_CALLS`, if the plugin is first called with that one thing changed."""

    @property
    def chosen(self) -> Lists:
        return self._having("Ss")

    @property
    def candidates(self) -> Lists:
        return self._having("Cc")

    @property
    def passed(self) -> Lists:
        return self._having("p")

    @property
    def flagged(self) -> Lists:
        return self._having("sc")

    @property
    def region(self) -> Region:
        letters = np.frombuffer("".join(self._letters).encode(), np.uint8)
        members = [(letters == one) | (letters == other) for one, other in _REGION_LETTERS]
        chosen, candidates, passed, flagged = packed(np.array(members))
        return Region(chosen, candidates, passed, flagged, self.min_size, self.max_size)

    def keeping(self, ids: tuple[Ids, Ids]) -> NodeCase:
        """This node with the block `ids` as its witness."""
        return replace(self, witness=(tuple(ids[LEFT].tolist()), tuple(ids[RIGHT].tolist())))

    def flaw(self) -> str | None:
        """Why no run could reach this node, or None."""
        problem = self.case.problem
        if not -1 <= self.best <= self.case.graph.edge_count:
            return "best is not between -1 and the number of edges"
        for side in (LEFT, RIGHT):
            low, high = self.min_size[side], self.max_size[side]
            if not problem.min_size[side] <= low <= high <= problem.max_size[side]:
                return "its size limits do not lie within the problem's"
            if not 1 <= self.spacing[side] <= MAX_SPACING:
                return f"its spacing is not between 1 and {MAX_SPACING}"
            if self.roles is not None:
                roles = self.roles[side]
                if len(roles) != self.case.graph.shape[side] or roles.strip("SCscp."):
                    return "its roles are not one of the letters 'SCscp.' for each vertex"
                if any(roles[vertex] not in "Ss" for vertex in problem.required[side]):
                    return "a required vertex is not chosen"
        if not 0 <= self.gap < math.inf or self.after not in ("", *EARLIER_CALLS):
            return "its gap or its earlier call is not valid"
        return None if self._is_witness_valid() else "its witness is not a valid block"

    def _is_witness_valid(self) -> bool:
        if self.witness is None:
            return True
        problem = self.case.problem
        for side, ids in enumerate(self.witness):
            distinct = set(ids)
            if not (
                problem.min_size[side] <= len(ids) == len(distinct) <= problem.max_size[side]
                and 0 <= min(ids) <= max(ids) < self.case.graph.shape[side]
                and distinct.issuperset(problem.required[side])
            ):
                return False
        return int((~self.case.matrix[np.ix_(*self.witness)]).sum()) <= problem.k

    def to_json(self) -> str:
        keys = ("best", "min_size", "max_size", "roles", "spacing", "repack")
        used = [key for key in ("witness", "gap", "after") if getattr(self, key)]
        data = {"version": VERSION, "case": json.loads(self.case.to_json())}
        return json.dumps(data | {key: getattr(self, key) for key in (*keys, *used)})

    @classmethod
    def from_json(cls, text: str | bytes) -> NodeCase:
        try:
            data = json.loads(text)
            if data["version"] != VERSION:
                raise ValueError(f"it has version {data['version']!r}, not {VERSION}")
            node = cls(
                Case.from_json(json.dumps(data["case"])),
                _pair([data["best"]] * 2, int)[0],
                _pair(data["min_size"], int),
                _pair(data["max_size"], int),
                None if data["roles"] is None else _pair(data["roles"], str),
                _pair(data["spacing"], int),
                data.get("repack") is True,
                _witness(data["witness"]) if "witness" in data else None,
                data.get("gap", 0),
                data.get("after", ""),
            )
            if flaw := node.flaw():
                raise ValueError(flaw)
        except KeyError as error:
            raise InputError(f"Not a saved node: it has no key {error}.") from None
        except (ValueError, TypeError, RecursionError) as error:
            raise InputError(f"Not a saved node: {str(error).rstrip('.')}.") from None
        return node

    def __str__(self) -> str:
        fits = all(map(operator.le, self.case.graph.shape, _MOST_PRINTED))
        return f"{self.case if fits else self.case.summary()}\n{describe_node(self)}"

    def __repr__(self) -> str:
        return f"NodeCase.from_json({self.to_json()!r})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    @property
    def _letters(self) -> tuple[str, ...]:
        return self.roles or tuple("C" * count for count in self.case.graph.shape)

    def _having(self, letters: str) -> Lists:
        left, right = ([v for v, x in enumerate(own) if x in letters] for own in self._letters)
        return left, right


def describe_node(node: NodeCase) -> str:
    """The node as text, without its graph and its problem."""
    if node.roles is None:
        lines = [f"sizes: {describe_limits(node.min_size, node.max_size)}"]
    else:
        lines = [describe_region(node.case, node.region)]
    if node.spacing != (1, 1):
        lines.append("numbers: rows {} apart, columns {} apart".format(*node.spacing))
    return "\n".join([*lines, f"best = {node.best}" + f", gap = {node.gap:g}" * bool(node.gap)])


def _witness(values: Any) -> tuple[tuple[int, ...], tuple[int, ...]]:
    left, right = (tuple(map(operator.index, ids)) for ids in _pair(values, list))
    return left, right


def _pair(values: Any, kind: type) -> tuple[Any, Any]:
    if not isinstance(values, list) or [type(value) for value in values] != [kind, kind]:
        raise ValueError(f"expected values of type {kind.__name__}, got {values!r}")
    return values[0], values[1]
