"""F1 against the swept parameter, a panel for each graph."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from examples.fraud.methods import METHODS
from examples.fraud.report import by_method
from examples.fraud.study import Study

_MARKERS = "osD^vPX"


def plot(studies: Sequence[Study], path: Path) -> None:
    figure = Figure(figsize=(1.8 + 4.4 * len(studies), 4), layout="constrained")
    panels = figure.subplots(1, len(studies), sharey=True, squeeze=False)[0]
    for panel, study in zip(panels, studies, strict=True):
        for name, scores in by_method(study).items():
            number = list(METHODS).index(name)
            colour, marker = f"C{number}", _MARKERS[number]
            points = [s.parameter for s in scores], [s.f1 for s in scores]
            panel.plot(*points, color=colour, marker=marker, label=name)
            cut = [s for s in scores if not s.complete]
            points = [s.parameter for s in cut], [s.f1 for s in cut]
            panel.plot(*points, marker, color=colour, markerfacecolor="white")
        panel.set(title=study.name, xlabel="fewest products, alpha, or number of blocks")
        panel.set_xticks(sorted({score.parameter for score in study.scores}))
        panel.grid(alpha=0.3)
    panels[0].set(ylabel="F1", ylim=(-0.03, 1.03))
    hollow = Line2D([], [], color="grey", marker="o", mfc="white", ls="", label="cut off")
    handles = [*panels[0].get_legend_handles_labels()[0], hollow]
    figure.legend(handles=handles, loc="outside right center", frameon=False)
    figure.savefig(path, dpi=100)
