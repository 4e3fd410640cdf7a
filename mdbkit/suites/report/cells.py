"""All the runs of one case with one pipeline, as one row of the table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median
from typing import Any

from mdbkit.core.results.tables import Table
from mdbkit.suites.plan.cases import Case, minimums
from mdbkit.suites.runs import Outcome, Run

COLUMNS = (
    *("case", "input", "k", "theta", "pipeline", "status", "stop_reason", "edges", "upper_bound"),
    *("seconds", "cpu_seconds", "nodes", "effort", "fastest_seconds", "slowest_seconds"),
    *("runs", "solved", "note"),
)
_TIME_DIGITS = 6


@dataclass(frozen=True)
class Cell:
    case: Case
    pipeline: str
    runs: Sequence[Run]

    @cached_property
    def is_measured(self) -> bool:
        return all(run.outcome.is_measured for run in self.runs)

    @cached_property
    def is_solved(self) -> bool:
        return all(run.outcome.is_solved for run in self.runs)

    @cached_property
    def worst(self) -> Outcome:
        """The least successful run: one that failed, or else the one with the widest gap."""
        return max(
            (run.outcome for run in self.runs),
            key=lambda x: (x.edges is None, not x.is_solved, looseness(x), bool(x.note)),
        )

    def by_numbering(self, cost: str) -> list[float]:
        """For each numbering, the median of a cost over its repeats."""
        values: dict[int, list[float]] = {}
        for run in self.runs:
            if (value := getattr(run.outcome, cost)) is not None:
                values.setdefault(run.numbering, []).append(value)
        return [median(repeats) for repeats in values.values()]

    def mean(self, cost: str) -> float | None:
        """A cost's mean over the numberings."""
        values = self.by_numbering(cost)
        return fmean(values) if values else None

    def row(self) -> dict[str, Any]:
        """The columns of the table, and the other facts of the least successful run."""
        times = self.by_numbering("seconds")
        return {
            **vars(self.worst),
            "case": self.case.name,
            "input": self.case.source.name,
            "k": self.case.config.problem.k,
            "theta": minimums(self.case.config),
            "pipeline": self.pipeline,
            **{x: _rounded(self.mean(x), _TIME_DIGITS) for x in ("seconds", "cpu_seconds")},
            **{x: _rounded(self.mean(x), None) for x in ("nodes", "effort")},
            "fastest_seconds": _rounded(min(times, default=None), _TIME_DIGITS),
            "slowest_seconds": _rounded(max(times, default=None), _TIME_DIGITS),
            "runs": len(self.runs),
            "solved": sum(run.outcome.is_solved for run in self.runs),
        }


def cells_of(cases: Sequence[Case], pipelines: Sequence[str], runs: Iterable[Run]) -> list[Cell]:
    """In the order of the cases and then of the pipelines, without those that have no run."""
    grouped: dict[tuple[Case, str], list[Run]] = {(c, p): [] for c in cases for p in pipelines}
    for run in runs:
        grouped[run.case, run.pipeline].append(run)
    return [Cell(*place, own) for place, own in grouped.items() if own]


def table_of(rows: Iterable[dict[str, Any]], columns: Sequence[str] = COLUMNS) -> Table:
    return Table(tuple(columns), [tuple(row[name] for name in columns) for row in rows])


def looseness(outcome: Outcome) -> float:
    """The upper bound divided by the block's edges: 1 for a proof, infinite if either is absent."""
    if outcome.is_proved:
        return 1.0
    bound, edges = outcome.upper_bound, outcome.edges
    return bound / edges if bound and edges else math.inf


def _rounded(value: float | None, digits: int | None) -> float | None:
    return None if value is None else round(value, digits)
