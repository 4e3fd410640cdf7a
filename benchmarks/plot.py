"""The plot of cases solved against time."""

from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from benchmarks.peers import PEERS
from benchmarks.results import Row


def plot(results: Iterable[Row], path: Path) -> None:
    """Solve times on the left and whole-process times on the right. Peers are dashed."""
    rows = list(results)
    figure = Figure(figsize=(10, 4.2), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    end = max(max(row.limit, row.process_seconds or 0) for row in rows)
    start = min([end, *(row.seconds for row in rows if row.seconds)]) / 2
    for solver in dict.fromkeys(row.solver for row in rows):
        own = [row for row in rows if row.solver == solver]
        solved = [row for row in own if row.status == "solved"]
        label = f"{solver}: {len(solved)} of {len(own)}"
        style = "--" if solver.partition(":")[0] in PEERS else "-"
        for panel, measure in zip(panels, ("seconds", "process_seconds"), strict=True):
            times = sorted(filter(None, (getattr(row, measure) for row in solved)))
            counts = [*range(len(times) + 1), len(times)]
            panel.step([start, *times, end], counts, style, where="post", label=label)
    for panel, title in zip(panels, ("solve", "whole-process"), strict=True):
        panel.set(xscale="log", xlim=(start, end), xlabel=f"{title} time (seconds)")
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_formatter(NullFormatter())
        panel.yaxis.set_major_locator(MaxNLocator(integer=True))
        panel.grid(alpha=0.3)
    panels[0].set(ylabel="cases solved", ylim=(0, None))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=110)
