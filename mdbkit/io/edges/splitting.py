"""Right labels that are lists, such as `Comedy|Drama`: splits them on request, or else warns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from mdbkit.core.graph import RIGHT, Graph
from mdbkit.core.text import visible
from mdbkit.io.source.report import Report

_SEPARATORS = "|;,"
_EXAMINED = 1000
"""How many right labels are examined to tell whether they are lists."""


def settle_lists(report: Report, graph: Graph) -> Graph:
    """With `split`, make an edge to each item of a right label. Otherwise warn of likely lists."""
    separator, labels = report.options.split, graph.labels[RIGHT]
    if separator is None:
        first = [x for x in labels[:_EXAMINED] if isinstance(x, str)]
        for mark in [x for x in _SEPARATORS if _are_lists(first, x)][:1]:
            example = visible(next(x for x in first if mark in x), 40)
            report.warn(
                f"right labels such as '{example}' may be lists. Give {report.flags(split=mark)} "
                f"for an edge to each item, or {report.flags(split='none')}."
            )
    if separator is None or separator == "none":
        return graph
    numbers: dict[str, int] = {}
    lefts, rights = [], []
    for vertex, label in enumerate(labels[:]):
        neighbours = graph.neighbours(RIGHT, vertex)
        for item in _items(str(label), separator):
            lefts.append(neighbours)
            rights.append(np.full(len(neighbours), numbers.setdefault(item, len(numbers))))
    left, right = (np.concatenate([np.zeros(0, np.int32), *ends]) for ends in (lefts, rights))
    return Graph.from_ids(left, right, graph.labels[1 - RIGHT], list(numbers))


def _items(label: str, separator: str) -> list[str]:
    return [item for part in label.split(separator) if (item := part.strip())]


def _are_lists(labels: Sequence[str], separator: str) -> bool:
    """Whether over a third of `labels` hold `separator`, and items occur at varying positions.

    The parts of a name or a path keep their positions, so such labels are not taken for lists.
    """
    lists = [_items(label, separator) for label in labels if separator in label]
    places = defaultdict(set)
    for items in lists:
        for place, item in enumerate(items):
            places[item].add(place)
    moving = sum(len(found) > 1 for found in places.values())
    return 3 * len(lists) > len(labels) > 3 and moving > max(1, len(places) / 10)
