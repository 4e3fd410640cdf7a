"""The sections of a suite's summary. Each is a list of lines, which may be empty."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from statistics import geometric_mean
from typing import Any

from mdbkit.core.text import aligned, counted, visible
from mdbkit.suites.plan.cases import Case
from mdbkit.suites.report.cells import Cell, looseness
from mdbkit.suites.report.ratios import BEST_OTHER, Match, seconds_of
from mdbkit.suites.runs import FAILURES

_SHOWN = 10
"""The most lines in a list of conflicts or failures. The table has the rest."""
_WORST_SHOWN = 3
_LINE = 400
_CRASH_ADVICE = (
    "Compiled code does not check its indices. With NUMBA_DISABLE_JIT=1 in the environment, "
    "a plugin stops at the line with a bad index."
)


def verdict(conflicts: Sequence[str]) -> list[str]:
    if not conflicts:
        return ["No run refutes another."]
    return ["The runs DISAGREE.", *_shortened(conflicts)]


def troubles(cells: Sequence[Cell]) -> list[str]:
    """What failed, was skipped or would not stop, with a line for each pipeline and cause."""
    cases: dict[tuple[str, str, str], list[str]] = {}
    for cell in cells:
        if cell.worst.note:
            cause = cell.pipeline, cell.worst.status, cell.worst.note
            cases.setdefault(cause, []).append(cell.case.name)
    lines = []
    for (pipeline, status, note), names in cases.items():
        more = f" and {counted(len(names) - 1, 'more case')}" if names[1:] else ""
        word = f" {status}" if status in (*FAILURES, "skipped") else ""
        lines.append(f"{pipeline}:{word} on {names[0]}{more}: {' '.join(note.split())}")
    is_memory = any("Segmentation" in note or "Abort" in note for _, _, note in cases)
    return [*_shortened(lines), *[_CRASH_ADVICE] * is_memory]


def totals(cells: Sequence[Cell]) -> dict[str, Any]:
    """The figures of one pipeline, from its cells."""
    solved = [cell for cell in cells if cell.is_solved]
    times = [times for cell in solved if len(times := cell.by_numbering("seconds")) > 1]
    return {
        "pipeline": cells[0].pipeline,
        "cases": sum(cell.worst.status != "skipped" for cell in cells),
        "solved": len(solved),
        "failed": sum(cell.worst.status in FAILURES for cell in cells),
        "seconds": sum(seconds_of(cell) for cell in cells if cell.is_measured),
        "numbering_ratio": max((max(x) / min(x) for x in times if min(x)), default=None),
    }


def solved(pipelines: Sequence[Sequence[Cell]]) -> list[str]:
    rows = [
        {
            "pipeline": own["pipeline"],
            "solved": f"{own['solved']} of {own['cases']}",
            "failed": own["failed"] or None,
            "total seconds": _figure(own["seconds"]),
            "slowest / fastest numbering, at worst": _figure(own["numbering_ratio"]),
        }
        for own in map(totals, pipelines)
    ]
    return _table([], rows)


def ratios(matches: Sequence[Match], min_seconds: float) -> list[str]:
    rows = [
        {
            "pipeline": match.pipeline,
            "against": match.against,
            "cases": len(match.pairs),
            "time": _figure(match.ratio("seconds")),
            "spread": "{:.3g} to {:.3g}".format(*ends) if (ends := match.spread()) else None,
            "processor": _figure(match.ratio("cpu_seconds")),
            "nodes": _figure(match.ratio("nodes")),
            "effort": _figure(match.ratio("effort")),
        }
        for match in matches
    ]
    scope = f", on cases of {min_seconds:g} s or more" if min_seconds else ""
    return _table([f"Mean ratios{scope}. Above 1, the pipeline costs less than the other."], rows)


def worst_cases(matches: Sequence[Match]) -> list[str]:
    """The worst few cases of each match. With many matches, most show only one case."""
    worst = {}
    for match in matches:
        shows_more = len(matches) <= _WORST_SHOWN or match.against == BEST_OTHER
        for ratio, ours, theirs in match.worst()[: _WORST_SHOWN if shows_more else 1]:
            worst[ours.pipeline, theirs.pipeline, ours.case] = ratio, ours, theirs
    rows = [
        {
            "pipeline": ours.pipeline,
            "against": theirs.pipeline,
            "case": ours.case.name,
            "seconds": _seconds(ours),
            "other's": _seconds(theirs),
            "ratio": _figure(ratio),
        }
        for ratio, ours, theirs in worst.values()
    ]
    return _table(["The worst cases."], rows)


def stopped(pipelines: Sequence[Sequence[Cell]]) -> list[str]:
    """The runs that reached their time limit, judged by block and bound."""
    best: dict[Case, int] = {}
    for cell in (cell for cells in pipelines for cell in cells):
        case, found = cell.case, [run.outcome.edges or 0 for run in cell.runs]
        best[case] = max(best.get(case, 0), case.optimum or 0, case.best_known or 0, *found)
    rows, behind = [], []
    for cells in pipelines:
        # A program that is killed at the limit has neither block nor bound.
        judged = [x for x in cells if x.is_measured and x.worst.edges is not None]
        unsolved = [cell for cell in judged if not cell.is_solved]
        if not unsolved:
            continue
        loosest = max(unsolved, key=lambda cell: looseness(cell.worst))
        least = {x.case: min(run.outcome.edges or 0 for run in x.runs) for x in unsolved}
        below = [case for case, edges in least.items() if edges < best[case]]
        behind += [
            f"{loosest.pipeline} has {least[x]:,} edges on {x.name}, and the best is {best[x]:,}."
            for x in below
        ]
        rows.append(
            {
                "pipeline": loosest.pipeline,
                "stopped": len(unsolved),
                "below the best block": len(below),
                "bound / block": _figure(_mean_looseness(unsolved)),
                "over all cases": _figure(_mean_looseness(judged)),
                "at worst": _figure(looseness(loosest.worst)),
                "on": loosest.case.name,
            }
        )
    return [*_table(["Cases stopped at the time limit."], rows), *_shortened(behind)]


def plugin_counts(pipelines: Sequence[Sequence[Cell]]) -> list[str]:
    """Each plugin's figures, added up over all the runs of its pipeline."""
    rows: list[dict[str, Any]] = []
    for cells in pipelines:
        sums: dict[str, dict[str, Any]] = {}
        outcomes = [run.outcome for cell in cells for run in cell.runs]
        for name, own in (item for outcome in outcomes for item in outcome.plugins.items()):
            row = sums.setdefault(name, {"pipeline": "" if sums else cells[0].pipeline})
            row["plugin"] = name
            row |= {key: row.get(key, 0) + x for key, x in own.items() if not isinstance(x, str)}
        rows += sums.values()
    return _table([], rows)


def _mean_looseness(cells: Iterable[Cell]) -> float:
    return geometric_mean(looseness(run.outcome) for cell in cells for run in cell.runs)


def _seconds(cell: Cell) -> float | str | None:
    seconds = _figure(seconds_of(cell))
    return seconds if cell.is_solved else f">{seconds:g}"


def _figure(value: float | None) -> float | None:
    """Three significant digits: timings have no more."""
    return None if value is None else float(f"{value:.3g}")


def _table(title: list[str], rows: Sequence[dict[str, Any]]) -> list[str]:
    """The lines of a titled table, without its empty columns. There are none without `rows`."""
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = [key for key in keys if any(row.get(key) is not None for row in rows)]
    lines = aligned(columns, [[row.get(key) for key in columns] for row in rows])
    return [*title, *lines] if rows else []


def _shortened(lines: Sequence[str]) -> list[str]:
    more = [f"... and {len(lines) - _SHOWN:,} more."] if len(lines) > _SHOWN else []
    return [*(visible(line, _LINE) for line in lines[:_SHOWN]), *more]
