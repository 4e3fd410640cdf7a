"""Draws the best block as a matrix, among the rows and columns that come nearest to joining it."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from mdbkit.core.errors import ConfigError, optional_library
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.results.block import Block
from mdbkit.core.results.frontier import Frontier
from mdbkit.core.results.result import Result
from mdbkit.core.text import counted, visible
from mdbkit.io.saved.atomic import atomic_write
from mdbkit.io.saved.charts import frontier_figure, progress_figure
from mdbkit.io.saved.results import extension_of

EXTENSIONS = (".png", ".svg", ".pdf")
MEMBERS, NEIGHBOURS, FULL_MEMBERS = 32, 8, 4
"""Limits on the vertices that are drawn for each side.

Above `MEMBERS`, members without a missing pair are folded into one line, but `FULL_MEMBERS` of them
are always drawn. Up to `NEIGHBOURS` vertices outside the block are drawn.
"""

EMPTY, NEAR, EDGE, FOLDED, HOLE = range(5)
_COLOURS = ("#f3f4f6", "#b4bcc6", "#1f5fa8", "#8db4e2", "#ffe3c2")
_CROSS = "#c23b00"
_CELL_INCHES = 0.24


@dataclass(frozen=True)
class Axis:
    """The vertices of one side in drawing order: members, one line for those folded, neighbours."""

    members: list[int]
    folded: list[int]
    """Members that have no missing pair and no room of their own. They share one line."""
    neighbours: list[int]

    @property
    def lines(self) -> list[list[int]]:
        fold = [self.folded] if self.folded else []
        return [*([v] for v in self.members), *fold, *([v] for v in self.neighbours)]

    @property
    def inside(self) -> int:
        return len(self.members) + bool(self.folded)


def save_plot(result: Result, path: str | os.PathLike[str], kind: str = "block") -> None:
    """Draw to a .png, .svg or .pdf file. Needs matplotlib.

    The kind "block" draws the first block, or a frontier's staircase. "progress" draws the best
    block's edges and the upper bound against time.
    """
    if kind not in ("block", "progress"):
        raise ConfigError(f"A plot's kind is 'block' or 'progress', not {kind!r}.")
    if kind == "progress":
        save_figure(lambda: progress_figure(result), path)
    elif isinstance(result, Frontier):
        save_figure(lambda: frontier_figure(result), path)
    else:
        save_figure(lambda: _figure(result), path)


def save_figure(draw: Callable[[], Any], path: str | os.PathLike[str]) -> None:
    """Save the figure that `draw` makes. No text in it is read as TeX or as a formula."""
    extension = extension_of(path, EXTENSIONS)
    matplotlib = optional_library("matplotlib")
    settings = {"text.usetex": False, "text.parse_math": False, "font.size": 9}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = draw()
        with atomic_write(path) as file:
            figure.savefig(file, format=extension[1:], dpi=130, bbox_inches="tight")


def axis_of(block: Block, side: int) -> Axis:
    graph, members = block.graph, block.ids[side].tolist()
    folded: list[int] = []
    if len(members) > MEMBERS:
        holed = sorted({pair[side] for pair in block.missing_ids})
        full = np.setdiff1d(members, holed).tolist()
        room = max(FULL_MEMBERS, MEMBERS - 1 - len(holed))
        members, folded = [*holed, *full[:room]], full[room:]
    reached = np.concatenate([graph.neighbours(1 - side, v) for v in block.ids[1 - side].tolist()])
    outside, links = np.unique(reached[~np.isin(reached, block.ids[side])], return_counts=True)
    return Axis(members, folded, outside[np.argsort(-links, kind="stable")[:NEIGHBOURS]].tolist())


def cells_of(block: Block, rows: Axis, columns: Axis) -> np.ndarray:
    """The kind of each cell. Outside the block, a folded line shows an edge if most members do."""
    cells = np.full((len(rows.lines), len(columns.lines)), EMPTY)
    for i, lefts in enumerate(rows.lines):
        for j, rights in enumerate(columns.lines):
            is_inside = i < rows.inside and j < columns.inside
            if is_inside and (lefts is rows.folded or rights is columns.folded):
                cells[i, j] = FOLDED
            elif is_inside:
                cells[i, j] = EDGE if block.graph.has_edge(lefts[0], rights[0]) else HOLE
            else:
                side, one, many = (
                    (LEFT, lefts, rights) if len(lefts) == 1 else (RIGHT, rights, lefts)
                )
                share = np.isin(many, block.graph.neighbours(side, one[0])).mean()
                cells[i, j] = NEAR if share > 0.5 else EMPTY
    return cells


def _figure(result: Result) -> Any:
    from matplotlib.colors import ListedColormap
    from matplotlib.figure import Figure
    from matplotlib.patches import Rectangle

    if not result.blocks:
        figure = Figure((5, 1))
        figure.text(0.5, 0.5, f"No block to draw: the result is {result.status}.", ha="center")
        return figure
    block = result.blocks[0]
    rows, columns = axis_of(block, LEFT), axis_of(block, RIGHT)
    cells = cells_of(block, rows, columns)
    height, width = cells.shape
    figure = Figure((width * _CELL_INCHES, height * _CELL_INCHES))
    axes = figure.add_axes((0, 0, 1, 1))
    palette = ListedColormap(_COLOURS)
    axes.pcolormesh(cells, cmap=palette, vmin=-0.5, vmax=HOLE + 0.5, edgecolors="white", lw=0.6)
    down, across = np.nonzero(cells == HOLE)
    axes.scatter(across + 0.5, down + 0.5, s=60, c=_CROSS, marker="x", linewidths=2)
    outline = Rectangle((0, 0), columns.inside, rows.inside, fill=False, lw=1.6, clip_on=False)
    axes.add_patch(outline)
    axes.set(xlim=(0, width), ylim=(height, 0), frame_on=False)
    axes.tick_params(length=0, labeltop=True, labelbottom=False)
    _name_lines(axes.yaxis, block, LEFT, rows, rotation=0)
    _name_lines(axes.xaxis, block, RIGHT, columns, rotation=90)
    _add_legend(axes, cells)
    proof = "optimal" if result.status == "optimal" else f"optimum at most {result.upper_bound:,}"
    size = f"{len(block.ids[LEFT]):,} x {len(block.ids[RIGHT]):,} block"
    title = f"{size}: {counted(block.edges, 'edge')}, {len(block.missing_ids)} missing ({proof})"
    axes.set_title(title, loc="left", fontsize=11, pad=10)
    return figure


def _name_lines(drawn: Any, block: Block, side: int, axis: Axis, rotation: int) -> None:
    names = [
        f"+ {len(line):,} more"
        if line is axis.folded
        else visible(block.graph.labels[side][line[0]], 30)
        for line in axis.lines
    ]
    families, unknown = _fonts_for(names)
    names = ["".join(ascii(x)[1:-1] if x in unknown else x for x in name) for name in names]
    drawn.set_ticks(np.arange(len(names)) + 0.5, names, rotation=rotation, family=families)
    for place, label in enumerate(drawn.get_ticklabels()):
        label.set_color("black" if place < axis.inside else "#667080")
        label.set_fontweight("bold" if len(axis.members) <= place < axis.inside else "normal")


def _fonts_for(names: Iterable[str]) -> tuple[list[str], set[str]]:
    """Installed fonts that together show these names, and the characters that none has."""
    from matplotlib.font_manager import fontManager, get_font

    families, unknown = ["DejaVu Sans"], {x for name in names for x in name if not x.isascii()}
    fonts = [font for font in fontManager.ttflist if not font.name.startswith("Last Resort")]
    for font in sorted(fonts, key=lambda font: (font.name != families[0], font.weight != 400)):
        if not unknown:
            break
        try:
            face = get_font(font.fname)
        except (OSError, RuntimeError):
            continue
        if shown := {x for x in unknown if face.get_char_index(ord(x))}:
            families.append(font.name)
            unknown -= shown
    return families, unknown


def _add_legend(axes: Any, cells: np.ndarray) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    meanings = {
        EDGE: "edge in the block",
        FOLDED: "more of the block, all edges",
        NEAR: "edge nearby",
    }
    keys: list[Any] = [
        Patch(color=_COLOURS[kind], label=text) for kind, text in meanings.items() if kind in cells
    ]
    if HOLE in cells:
        keys.insert(1, Line2D([], [], c=_CROSS, marker="x", mew=2, ls="", label="missing pair"))
    axes.legend(handles=keys, loc="upper left", bbox_to_anchor=(0, 0), ncols=2, frameon=False)
