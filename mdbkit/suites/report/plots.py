"""The cactus plot and the performance profile of a suite, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from mdbkit.core.text import visible
from mdbkit.suites.plan.cases import Case
from mdbkit.suites.report.cells import Cell
from mdbkit.suites.report.ratios import seconds_of

_COLOURS = ("#1f5fa8", "#c23b00", "#2a8c55", "#8a4fb0", "#b8860b", "#0e9aa7", "#555555")
_DASHES = ("-", "--", ":", "-.")
"""Seven colours and four dashes have no common factor, so 28 lines all look different."""
_MARGIN = 1.15
"""The factor by which a logarithmic axis reaches past the data."""


def suite_figure(pipelines: Sequence[Sequence[Cell]]) -> Any:
    """`pipelines` has the cells of each pipeline. Only a solved case counts in either plot."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    times = [{x.case: seconds_of(x) for x in cells if x.is_solved} for cells in pipelines]
    count = len({cell.case for cells in pipelines for cell in cells})
    fastest: dict[Case, float] = {}
    for case, seconds in (item for own in times for item in own.items()):
        fastest[case] = min(seconds, fastest.get(case, seconds))
    factors = [[seconds / fastest[case] for case, seconds in own.items()] for own in times]

    figure = Figure((9.6, 3.8), layout="constrained")
    cactus, profile = figure.subplots(1, 2)
    lines = _steps(cactus, [list(own.values()) for own in times], 1)
    cactus.set(title="Cactus plot", xlabel="seconds for one case", ylabel="cases solved")
    cactus.set_ylim(0, max(count, 1) * 1.03)
    cactus.yaxis.set_major_locator(MaxNLocator(integer=True))
    _steps(profile, factors, 1 / max(count, 1), start=1)
    profile.set(title="Performance profile", ylabel="share of cases solved", ylim=(0, 1.03))
    profile.set_xlabel("time as a multiple of the fastest pipeline's")
    profile.yaxis.set_major_formatter(PercentFormatter(1))
    if not fastest:
        cactus.text(0.5, 0.5, "No case was solved.", ha="center", transform=cactus.transAxes)
    labels = [
        f"{visible(cells[0].pipeline)} ({len(own)} of {count})"
        for cells, own in zip(pipelines, times, strict=True)
    ]
    figure.legend(
        lines, labels, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False
    )
    return figure


def _steps(axes: Any, series: list[list[float]], rise: float, start: float = 0) -> list[Any]:
    """Draw a line for each series that steps up by `rise` at each value, on a logarithmic axis."""
    from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

    values = [value for own in series for value in own] or [1.0]
    start, end = start or min(values) / _MARGIN, max(values) * _MARGIN
    lines = []
    for place, own in enumerate(series):
        heights = [rise * count for count in (*range(len(own) + 1), len(own))]
        style = {"c": _COLOURS[place % len(_COLOURS)], "ls": _DASHES[place % len(_DASHES)]}
        lines += axes.step([start, *sorted(own), end], heights, where="post", **style)
    axes.set(xscale="log", xlim=(start, end))
    # Powers of ten alone would leave a short axis with one label or none.
    subs = (1, 2, 5) if end / start < 1000 else (1,)
    axes.xaxis.set_major_locator(MaxNLocator(6) if end / start < 5 else LogLocator(subs=subs))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    return lines
