"""A warm start: an earlier result's blocks, matched to this graph by label and then checked."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from mdbkit.core.graph import LEFT, RIGHT, SIDE_NAMES, Graph
from mdbkit.core.problem import Problem
from mdbkit.core.results.document import plain
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.text import counted, visible

log = logging.getLogger("mdbkit")

Labelled = tuple[Sequence[Any], Sequence[Any]]
_MOST_NOTES = 5


def usable_blocks(graph: Graph, problem: Problem, blocks: list[Labelled]) -> list[Sides]:
    """The blocks that are valid once labels missing from `graph` are dropped. Warns of the rest."""
    if not blocks:
        log.warning("The warm start holds no block.")
        return []
    finders = [_Finder(graph.labels[side], [b[side] for b in blocks]) for side in (LEFT, RIGHT)]
    usable, notes = [], []
    for number, block in enumerate(blocks, 1):
        found = [[finders[side].find(label) for label in block[side]] for side in (LEFT, RIGHT)]
        left, right = (np.array(sorted({*ids} - {-1}), np.int32) for ids in found)
        gone = [x for s in (LEFT, RIGHT) for x, v in zip(block[s], found[s], strict=True) if v < 0]
        remarks = []
        if gone:
            remarks.append(
                f"loses {counted(len(gone), 'label')} that the graph lacks "
                f"(such as '{visible(gone[0])}')"
            )
        if fault := _fault(graph, problem, (left, right)):
            remarks.append(f"is not used: {fault}")
        else:
            usable.append((left, right))
        if remarks:
            notes.append(f"Block {number} of the warm start {' and '.join(remarks)}.")
    for note in notes[:_MOST_NOTES]:
        log.warning(note)
    if len(notes) > _MOST_NOTES:
        log.warning("In all, %d of the warm start's %d blocks are used.", len(usable), len(blocks))
    return usable


class _Finder:
    """Finds vertices by their labels in a saved result. The text "1" and the number 1 match."""

    def __init__(self, labels: Sequence[Any], wanted: list[Sequence[Any]]) -> None:
        self._labels = labels
        self._ids: dict[str, list[int]] = {str(plain(x)): [] for some in wanted for x in some}
        for vertex, label in enumerate(labels):
            if (text := str(plain(label))) in self._ids:
                self._ids[text].append(vertex)

    def find(self, label: Any) -> int:
        """The label's id, or -1."""
        alike = self._ids[str(plain(label))]
        same = [vertex for vertex in alike if plain(self._labels[vertex]) == plain(label)]
        return (same or alike or [-1])[0]


def _fault(graph: Graph, problem: Problem, ids: Sides) -> str | None:
    for side, name in enumerate(SIDE_NAMES):
        size = len(ids[side])
        if size < problem.min_size[side]:
            return f"its {name} side has size {size}, and the minimum is {problem.min_size[side]}"
        if size > problem.max_size[side]:
            return f"its {name} side has size {size}, and the maximum is {problem.max_size[side]}"
        for vertex in np.setdiff1d(problem.required[side], ids[side]).tolist():
            return f"it lacks the required {name} vertex '{visible(graph.labels[side][vertex])}'"
    side = int(len(ids[RIGHT]) < len(ids[LEFT]))
    inside = np.zeros(graph.shape[1 - side], bool)
    inside[ids[1 - side]] = True
    edges = sum(int(inside[graph.neighbours(side, v)].sum()) for v in ids[side].tolist())
    missing = len(ids[LEFT]) * len(ids[RIGHT]) - edges
    if missing > problem.k:
        return f"it misses {counted(missing, 'pair')}, and k is {problem.k}"
    return None
