"""Finds the two sides of a network whose pairs come in either order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.frames import renumbered
from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.text import counted, visible
from mdbkit.io.edges.labels import PackedLabels
from mdbkit.io.source.report import Report

_PROBES = 1000
"""How many labels of the highest degree are looked for on the other side of a large graph."""
_CYCLES = 6
"""The fewest independent cycles with which numeric labels draw the two-colouring warning.

Two sides that use the same numbers can be two-colourable by chance. Each cycle halves that chance.
"""


class _OddCycle(Exception):
    """Holds the labels of an edge that joins two nodes of one colour."""


def settle_sides(report: Report, graph: Graph) -> Graph:
    """Two-colour the graph if that was asked for. Else warn if it seems to need it."""
    if report.options.two_colour is None:
        _doubt(report, graph)
    if not report.options.two_colour:
        return graph
    network = _Network(graph)
    try:
        parts = network.colour()
    except _OddCycle as error:
        first, second = map(visible, error.args)
        raise report.error(
            f"it has no two sides: the pair ({first}, {second}) closes a cycle of odd length. "
            "Without --two-colour, each pair runs from left to right."
        ) from None
    report.assumed["summary"] = f"{report.assumed.get('summary', 'pairs')}, two-coloured"
    if guessed := network.align(parts):
        report.warn(
            f"nothing shows which side is which in {counted(guessed, 'separate part')} of the "
            "network. The first label of each was put on the left."
        )
    return network.graph()


def _doubt(report: Report, graph: Graph) -> None:
    if graph.edge_count < 3 or not _shares_labels(graph):
        return
    network = _Network(graph)
    shared = np.flatnonzero(network.twins >= 0)
    try:
        parts = network.colour(int(shared[graph.degrees(LEFT)[shared].argmax()]))
    except _OddCycle:
        return
    example = graph.labels[LEFT][int(shared[0])]
    cycles = network.graph().edge_count - len(network.colours) + len(parts)
    if cycles >= _CYCLES or not re.fullmatch(r"[\d.]+", str(example)):
        report.warn(
            f"both sides hold {counted(len(shared), 'label')}, such as '{visible(example)}', and "
            f"the pairs seem to come in either order. Give {report.flags(two_colour=True)} to "
            f"make each label one vertex, or {report.flags(two_colour=False)} to keep them so."
        )


def _shares_labels(graph: Graph) -> bool:
    """Whether some label is on both sides. Of packed labels, only `_PROBES` are tried.

    A label that is used in both orders has two edges or more, so those of high degree are tried.
    """
    side = int(graph.shape[RIGHT] < graph.shape[LEFT])
    labels, others = graph.labels[side], graph.labels[1 - side]
    if isinstance(labels, PackedLabels) and isinstance(others, PackedLabels):
        if not (labels.initials() & others.initials()).any():
            return False
        busiest = np.argpartition(-graph.degrees(side), min(_PROBES, len(labels) - 1))
        labels = [labels[i] for i in busiest[:_PROBES]]
    return bool((_places(others, labels) >= 0).any())


def _places(labels: Sequence[Any], among: Sequence[Any]) -> NDArray[np.int32]:
    """The position of each of `labels` in `among`, or -1 if it is not there."""
    if isinstance(labels, PackedLabels):
        from mdbkit.io.edges.numbering import places_among

        return places_among(labels, among)
    known = {label: place for place, label in enumerate(among[:])}
    return np.array([known.get(label, -1) for label in labels[:]], np.int32)


class _Network:
    """The graph with one node for each label: the left ones, then those only on the right."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.twins = _places(*graph.labels)
        """For each left vertex, the right vertex with the same label, or -1."""
        self._nodes = np.full(graph.shape[RIGHT], -1, np.int32)
        self._nodes[self.twins[self.twins >= 0]] = np.flatnonzero(self.twins >= 0)
        alone = np.flatnonzero(self._nodes < 0)
        self._nodes[alone] = graph.shape[LEFT] + np.arange(len(alone))
        self._rights = np.concatenate([self.twins, alone])
        self.colours = bytearray(len(self._rights))
        """0 until a node is reached, and then its side plus one."""

    def colour(self, first: int = 0) -> list[list[int]]:
        """Colour the nodes breadth first, which meets an odd cycle soon. Returns the components."""
        parts, colours = [], self.colours
        for start in chain(range(first, len(colours)), range(first)):
            if colours[start]:
                continue
            colours[start], part = 1, [start]
            for node in part:
                for other in self._neighbours(node):
                    if not colours[other]:
                        colours[other] = 3 - colours[node]
                        part.append(other)
                    elif colours[other] == colours[node]:
                        raise _OddCycle(self._label(node), self._label(other))
            parts.append(part)
        return parts

    def align(self, parts: list[list[int]]) -> int:
        """Swap each part's sides, if need be, so its labels start like those of the largest part.

        Returns the number of parts whose labels did not show which side is which.
        """
        main = max(parts, key=len, default=[])
        votes: Counter[str] = Counter()
        for node in main:
            votes[self._start(node)] += 3 - 2 * self.colours[node]
        guessed, is_clear = 0, sum(map(abs, votes.values())) > 0.8 * len(main) and len(votes) > 1
        for part in parts:
            agreement = sum(votes[self._start(x)] * (3 - 2 * self.colours[x]) for x in part)
            if part is not main and not (is_clear and agreement):
                guessed += len(part) > 1
            elif agreement < 0:
                for node in part:
                    self.colours[node] = 3 - self.colours[node]
        return guessed

    def graph(self) -> Graph:
        first, second = self._graph.edge_ids()
        second = self._nodes[second]
        is_turned = np.frombuffer(self.colours, np.uint8)[first] == 2
        labels = [self._label(node) for node in range(len(self.colours))]
        left, lefts = renumbered(np.where(is_turned, second, first), labels)
        right, rights = renumbered(np.where(is_turned, first, second), labels)
        graph = Graph.from_ids(left, right, lefts, rights)
        graph.merged += self._graph.merged
        return graph

    def _neighbours(self, node: int) -> list[int]:
        graph, right = self._graph, self._rights[node]
        found = graph.neighbours(RIGHT, right).tolist() if right >= 0 else []
        if node < graph.shape[LEFT]:
            found += self._nodes[graph.neighbours(LEFT, node)].tolist()
        return found

    def _label(self, node: int) -> Any:
        lefts, rights = self._graph.labels
        return lefts[node] if node < len(lefts) else rights[int(self._rights[node])]

    def _start(self, node: int) -> str:
        return re.sub(r"\d+", "0", str(self._label(node)))[:2]
