"""A small test problem that can be printed, saved and replayed."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mdbkit.core.config.problem_config import ProblemConfig
from mdbkit.core.config.problem_settings import problem_settings
from mdbkit.core.errors import InputError
from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.problem import Problem
from mdbkit.core.text import counted
from mdbkit.verify.cases.witnesses import dense_graph

VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A graph and a problem on it: `mdbkit.solve(case.graph, **case.kwargs)` solves it."""

    graph: Graph
    problem: Problem

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, problem: Problem) -> Case:
        """Row i is the left vertex "ui", column j the right vertex "vj", and non-zero an edge."""
        cells = np.asarray(matrix, bool)
        if cells.ndim != 2:
            raise InputError(f"A case needs a matrix of 2 dimensions, got {cells.ndim}.")
        left_labels = [f"u{i}" for i in range(cells.shape[LEFT])]
        right_labels = [f"v{j}" for j in range(cells.shape[RIGHT])]
        return cls(dense_graph(cells, (left_labels, right_labels)), problem)

    @cached_property
    def matrix(self) -> NDArray[np.bool_]:
        matrix = np.zeros(self.graph.shape, bool)
        matrix[self.graph.edge_ids()] = True
        matrix.flags.writeable = False
        return matrix

    @property
    def kwargs(self) -> dict[str, Any]:
        """The problem as keyword arguments of `mdbkit.solve`."""
        return problem_settings(self.graph, self.problem)

    def to_json(self) -> str:
        """The case as one line of JSON. Vertices keep their order, but get `from_matrix` labels."""
        return json.dumps(
            {
                "version": VERSION,
                "shape": self.graph.shape,
                "rows": self._rows("01"),
                "problem": Case.from_matrix(self.matrix, self.problem).kwargs,
            }
        )

    @classmethod
    def from_json(cls, text: str | bytes) -> Case:
        try:
            data = json.loads(text)
            if data["version"] != VERSION:
                raise ValueError(f"it has version {data['version']!r}, not {VERSION}")
            (height, width), rows = data["shape"], data["rows"]
            if len(rows) != height or any(len(row) != width or row.strip("01") for row in rows):
                raise ValueError(f"its rows are not {height} strings of {width} digits 0 and 1")
            matrix = np.array([[cell == "1" for cell in row] for row in rows], bool)
            graph = cls.from_matrix(matrix.reshape(height, width), Problem(0, (1, 1))).graph
            return cls(graph, ProblemConfig.parse(data["problem"]).resolve(graph))
        except KeyError as error:
            raise InputError(f"Not a saved case: it has no key {error}.") from None
        except (ValueError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"Not a saved case: {str(error).rstrip('.')}.") from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __str__(self) -> str:
        height, width = self.graph.shape
        settings = ", ".join(f"{key}={value!r}" for key, value in self.kwargs.items())
        names = [str(label) for label in self.graph.labels[LEFT]]
        pad = max(map(len, names), default=0)
        rows = [f"{name:>{pad}} {row}" for name, row in zip(names, self._rows(".#"), strict=True)]
        ruler = " " * (pad + 1) + "".join(str(column % 10) for column in range(width))
        return "\n".join([f"{height} x {width}, {settings}", ruler, *rows])

    def summary(self) -> str:
        """The case's sizes and settings, for a graph that is too large to print."""
        graph = self.graph
        settings = (
            f"{key}: {len(value):,} of them" if isinstance(value, list) else f"{key}={value}"
            for key, value in self.kwargs.items()
        )
        degrees = " and ".join(f"{graph.degrees(side).max():,}" for side in (LEFT, RIGHT))
        return (
            f"{graph.shape[LEFT]:,} x {graph.shape[RIGHT]:,} with "
            f"{counted(graph.edge_count, 'edge')}, and degrees up to {degrees}\n"
            f"{', '.join(settings)}"
        )

    def __repr__(self) -> str:
        return f"Case.from_json({self.to_json()!r})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Hypothesis prints a failing case through this, as code that rebuilds it."""
        printer.text(repr(self))

    def _rows(self, marks: str) -> list[str]:
        return ["".join(marks[cell] for cell in row) for row in self.matrix.tolist()]
