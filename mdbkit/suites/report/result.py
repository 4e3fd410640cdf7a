"""What a suite returns."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from mdbkit.core.results.document import plain
from mdbkit.core.results.tables import Table
from mdbkit.core.text import counted
from mdbkit.io.saved.plot import save_figure
from mdbkit.suites.plan.cases import Case
from mdbkit.suites.report import summary
from mdbkit.suites.report.cells import Cell, cells_of, table_of
from mdbkit.suites.report.plots import suite_figure
from mdbkit.suites.report.ratios import matches
from mdbkit.suites.running.identity import machine
from mdbkit.suites.running.runner import Runner
from mdbkit.suites.runs import Outcome, Run, conflicts, known_outcomes

VERSION = 1
_RUN_COLUMNS = (
    *("case", "pipeline", "numbering", "repeat", "status", "stop_reason", "edges", "upper_bound"),
    *("seconds", "cpu_seconds", "nodes", "effort", "reused", "note"),
)


class SuiteResult:
    """The runs of a suite. Printing it gives the summary."""

    def __init__(self, runner: Runner, min_seconds: float = 0) -> None:
        self._runs, self._total, self._min_seconds = runner.runs, runner.total, min_seconds
        wholes = {solver.name: solver.whole for solver in runner.solvers}
        self._cells = cells_of(runner.cases, list(wholes), runner.runs)
        self._matches = matches(self._cells, wholes, min_seconds)
        grouped = ([x for x in self._cells if x.pipeline == name] for name in wholes)
        self._pipelines: list[list[Cell]] = [cells for cells in grouped if cells]

    @cached_property
    def conflicts(self) -> list[str]:
        """A sentence for each run that another run of its case, or the suite's file, refutes."""
        return suite_conflicts(self._runs)

    @property
    def interrupted(self) -> bool:
        return len(self._runs) < self._total or self._runs[-1].outcome.is_interrupted

    @property
    def exit_code(self) -> int:
        """As the command's: 1 for a conflict or failed run, 2 for bad input, 130 after Ctrl-C."""
        if self.conflicts:
            return 1
        if self.interrupted:
            return 130
        if all(run.outcome.status == "skipped" for run in self._runs):
            return 2
        return max(run.outcome.exit_code for run in self._runs)

    def table(self) -> Table:
        """A row for each case and pipeline."""
        return table_of(cell.row() for cell in self._cells)

    def run_table(self) -> Table:
        """A row for each single run, in the order in which they were made."""
        rows = (
            {**vars(run), **vars(run.outcome), "case": run.case.name, "reused": run.is_reused}
            for run in self._runs
        )
        return table_of(rows, _RUN_COLUMNS)

    def details(self) -> str:
        """A line for each plugin of each pipeline, with its counts over all the runs."""
        return "\n".join(summary.plugin_counts(self._pipelines))

    def save_plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the cactus plot and the performance profile to a .png, .svg or .pdf file."""
        save_figure(lambda: suite_figure(self._pipelines), path)

    def to_dict(self) -> dict[str, Any]:
        document = {
            "version": VERSION,
            "conflicts": self.conflicts,
            "interrupted": self.interrupted,
            "machine": machine(),
            "pipelines": [summary.totals(cells) for cells in self._pipelines],
            "ratios": [match.to_dict() for match in self._matches],
            "rows": list(self.table()),
        }
        return dict(plain(document))

    def __str__(self) -> str:
        sections = [
            summary.verdict(self.conflicts),
            summary.troubles(self._cells),
            [self._extent(), *summary.solved(self._pipelines)],
            summary.ratios(self._matches, self._min_seconds),
            summary.worst_cases(self._matches),
            summary.stopped(self._pipelines),
        ]
        return "\n\n".join("\n".join(lines) for lines in sections if lines)

    __repr__ = __str__

    def _extent(self) -> str:
        made, reused = len(self._runs), sum(run.is_reused for run in self._runs)
        count = counted(self._total, "run")
        count = f"Interrupted after {made:,} of {count}" if self.interrupted else count
        return f"{count}{f', {reused:,} of them from an earlier call' * bool(reused)}; {machine()}."


def suite_conflicts(runs: Sequence[Run]) -> list[str]:
    by_case: dict[Case, list[Run]] = {}
    for run in runs:
        by_case.setdefault(run.case, []).append(run)
    return [
        f"{case.name}: {conflict}"
        for case, own in by_case.items()
        for conflict in conflicts(_claims(own) | known_outcomes(case), case.config.problem)
    ]


def _claims(runs: Sequence[Run]) -> dict[str, Outcome]:
    """The outcomes of one case's `runs`, by name. A pipeline's equal claims count once."""
    named: dict[str, Outcome] = {}
    seen = set()
    for run in runs:
        outcome = run.outcome
        claim = run.pipeline, outcome.status, outcome.upper_bound, *outcome.block_edges
        if claim not in seen:
            seen.add(claim)
            place = [f"{key} {n}" for key in ("numbering", "repeat") if (n := getattr(run, key))]
            named[f"{run.pipeline} ({', '.join(place)})" if place else run.pipeline] = outcome
    return named
