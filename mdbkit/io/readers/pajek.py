"""Pajek two-mode networks: `*Vertices n n1` makes the first n1 vertices the left side."""

from __future__ import annotations

import re
from array import array
from collections import Counter

import numpy as np

from mdbkit.core.graph import Graph
from mdbkit.core.text import counted, visible
from mdbkit.io.edges.labels import NumberLabels
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source.source import PADDING, Source
from mdbkit.io.tables.scan import vertex_number
from mdbkit.io.tables.weights import NUMBER, Threshold, whole_numbers

_VERTEX = re.compile(r'(\S+)(?:\s+(?:"([^"]*)"|([^"\s]\S*))|\s*$)')
_PROJECT_PARTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def detect(source: Source) -> bool:
    lines = [line for _, line in source.head if line[0] not in "%#"]
    return any(re.match(r"(?i)\*vertices\s+\d", line) for line in lines[:2])


def read(source: Source) -> Graph:
    network, section = None, ""
    for line, text in source.lines():
        words = text.split()
        if text[0] in "%#" or not words:
            continue
        if text[0] != "*":
            if network is None:
                raise source.error("expected '*Vertices n n1' first.", line)
            network.add(section, line, text, words)
            continue
        section = words[0].lower()
        if network is None and section == "*vertices":
            network = _Network(source, line, whole_numbers(" ".join(words[1:])))
        elif network is None and section == "*network":
            continue
        elif network and section in _PROJECT_PARTS:
            break
        elif network and section in ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix"):
            network.open(section, line)
        else:
            raise source.error(f"'{visible(words[0])}' has no place in one two-mode network.", line)
    if network is None:
        raise source.error("it has no line '*Vertices n n1'.")
    return network.graph()


class _Network:
    def __init__(self, source: Source, line: int, counts: list[int]) -> None:
        if counts:
            source.check_declared(min(counts), max(counts) - min(counts), 0, line)
            source.check_declared(counts[-1], 0, 0, line)
        if len(counts) != 2 or counts[1] > counts[0]:
            raise source.error(
                "a two-mode network needs '*Vertices n n1': all vertices, then the left ones.", line
            )
        self._source = source
        self._all = range(1, counts[0] + 1)
        self._left, self._right = self._all[: counts[1]], self._all[counts[1] :]
        self._threshold = Threshold(source.options.min_weight, source.options.decimal)
        self._names: dict[int, str] = {}
        self._ends = (array("i"), array("i"))
        self._matrix_line = self._cells = 0
        self._has_links = False

    def open(self, section: str, line: int) -> None:
        self._close_matrix()
        self._has_links = True
        if section == "*matrix":
            self._matrix_line, self._cells = line, 0

    def add(self, section: str, line: int, text: str, words: list[str]) -> None:
        if section == "*vertices":
            match = _VERTEX.match(text)
            if not match:
                raise self._source.error("a quote opens here and is not closed.", line)
            number = vertex_number(self._source, match[1], self._all, line)
            self._names[number] = (match[2] or match[3] or "").strip(PADDING) or str(number)
        elif section == "*matrix":
            for word in words:
                row, column = divmod(self._cells, len(self._right) or 1)
                self._cells += 1
                if self._keeps(word, line) and row < len(self._left):
                    self._ends[0].append(row)
                    self._ends[1].append(column)
        elif section.endswith("list"):
            for word in words[1:]:
                self._link(words[0], word, "1", line)
        elif len(words) < 2:
            raise self._source.error("a cell is missing: an edge has two vertex numbers.", line)
        else:
            weight = words[2] if words[2:] and NUMBER.fullmatch(words[2]) else "1"
            self._link(words[0], words[1], weight, line)

    def graph(self) -> Graph:
        self._close_matrix()
        if not self._has_links:
            raise self._source.error("it ends before any *Edges, *Arcs or *Matrix section.")
        left, right = (np.frombuffer(ends, np.int32) for ends in self._ends)
        return Graph.from_ids(left, right, self._labels(self._left), self._labels(self._right))

    def _link(self, first: str, second: str, weight: str, line: int) -> None:
        low, high = sorted(vertex_number(self._source, x, self._all, line) for x in (first, second))
        if low not in self._left or high not in self._right:
            raise self._source.error(f"vertices {low} and {high} are on the same side.", line)
        if self._threshold.least is None or self._keeps(weight, line):
            self._ends[0].append(low - 1)
            self._ends[1].append(high - self._right.start)

    def _keeps(self, weight: str, line: int) -> bool:
        try:
            return self._threshold.keeps(weight)
        except ValueError as error:
            raise self._source.error(str(error), line) from None

    def _close_matrix(self) -> None:
        wanted = len(self._left) * len(self._right)
        if self._matrix_line and self._cells != wanted:
            cause = f"the matrix needs {wanted:,} cells, but has {self._cells:,}."
            raise self._source.error(cause, self._matrix_line)
        self._matrix_line = 0

    def _labels(self, numbers: range) -> NumberLabels:
        """The labels of one side. Where vertices share a name, each gets its number added."""
        names = {number: name for number, name in self._names.items() if number in numbers}
        uses = Counter(names.values())
        shared = [
            number
            for number, name in names.items()
            if uses[name] > 1 or any(n in numbers and n not in names for n in whole_numbers(name))
        ]
        names.update({number: f"{names[number]} (#{number})" for number in shared})
        if shared:
            self._source.warn(f"added the number to {counted(len(shared), 'name')} in shared use.")
        return NumberLabels(numbers, names)


READER = Reader(
    "pajek",
    "A Pajek two-mode network, as edges, lists or a matrix.",
    read,
    detect,
    options=("min_weight", "decimal"),
    priority=50,
)
