"""Collects edges in batches, and numbers their labels in the order of first appearance."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import Graph

if TYPE_CHECKING:
    from mdbkit.io.edges.numbering import PairNumbering

PLAIN_LABELS = 200_000
"""Up to this many labels are numbered without loading Arrow."""


class NumberedEdges:
    """Edges whose ends are numbers, in batches that are lists or arrays."""

    def __init__(self) -> None:
        self._ends = (array("i"), array("i"))

    def add(self, left: Any, right: Any) -> None:
        for ends, batch in zip(self._ends, (left, right), strict=True):
            ends.frombytes(np.asarray(batch, np.intc).tobytes())

    def ends(self) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Views of the numbers, which the caller may shift in place."""
        return np.frombuffer(self._ends[0], np.int32), np.frombuffer(self._ends[1], np.int32)


class LabelledEdges:
    """Edges whose ends are text, in batches that are lists or Arrow arrays."""

    def __init__(self) -> None:
        self._plain: tuple[list[str], list[str]] = ([], [])
        self._many: PairNumbering | None = None

    def add(self, left: Any, right: Any) -> None:
        if not len(left):
            return
        if self._many is None and isinstance(left, list) and len(self._plain[0]) < PLAIN_LABELS:
            self._plain[0].extend(left)
            self._plain[1].extend(right)
            return
        if self._many is None:
            from mdbkit.io.edges.numbering import PairNumbering

            self._many = PairNumbering()
            self._many.add(*self._plain)
            self._plain = ([], [])
        self._many.add(left, right)

    def graph(self) -> Graph:
        sides = self._many.finish() if self._many else [_numbered(side) for side in self._plain]
        (left, left_labels), (right, right_labels) = sides
        return Graph.from_ids(left, right, left_labels, right_labels)


def _numbered(labels: list[str]) -> tuple[NDArray[np.int32], Sequence[str]]:
    numbers: dict[str, int] = {}
    ids = [numbers.setdefault(label, len(numbers)) for label in labels]
    return np.array(ids, np.int32), list(numbers)
