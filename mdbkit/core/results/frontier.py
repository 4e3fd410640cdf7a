"""What `frontier` returns."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from typing import Any

from mdbkit.core.results import display, document, profile
from mdbkit.core.results.block import Block
from mdbkit.core.results.result import Result
from mdbkit.core.text import aligned, counted, html_table

_MARKS = {
    "most_edges": ("most edges", lambda block: block.edges),
    "most_vertices": ("most vertices", lambda block: (sum(block.shape), block.edges)),
    "largest_square": ("largest square", lambda block: (min(block.shape), block.edges)),
}
_COLUMNS = ("block", "left", "right", "edges", "missing", "")
_SHOWN = 12


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Result):
    """One block for each shape that no other valid shape contains, by rising left size.

    `edges`, `left`, ... describe the block with most edges.
    """

    proved: list[bool] = field(default_factory=list)
    """For each block, whether its shape is proved to be on the frontier."""
    reach: list[tuple[int, int]] = field(default_factory=list)
    """For a stopped run: every valid shape that was not found lies within one of these shapes."""

    @property
    def best(self) -> Block | None:
        return self.most_edges

    @property
    def is_list(self) -> bool:
        return True

    @property
    def shapes(self) -> list[tuple[int, int]]:
        return [block.shape for block in self.blocks]

    @property
    def most_edges(self) -> Block | None:
        return self._marked("most_edges")

    @property
    def most_vertices(self) -> Block | None:
        return self._marked("most_vertices")

    @property
    def largest_square(self) -> Block | None:
        """The block whose smaller side is largest. It holds a valid square of that size."""
        return self._marked("largest_square")

    def marks(self, block: Block) -> list[str]:
        """Which of "most edges", "most vertices" and "largest square" apply to `block`."""
        return [words for key, (words, _) in _MARKS.items() if self._marked(key) is block]

    def to_dict(self) -> dict[str, Any]:
        data = document.document(self)
        for entry, block, proved in zip(data["blocks"], self.blocks, self.proved, strict=True):
            marks = [key for key in _MARKS if self._marked(key) is block]
            entry.update(shape=list(block.shape), proved=proved, marks=marks)
        return {**data, "reach": document.plain(self.reach)}

    def __str__(self) -> str:
        table = ["", *aligned(_COLUMNS, self._rows())] if self.blocks else []
        return "\n".join([*self._opening(), *table, *self._closing(), *profile.as_text(self.stats)])

    def __repr__(self) -> str:
        return f"Frontier(status={self.status!r}, shapes={self.shapes})"

    def _repr_html_(self) -> str:
        opening, closing = ("<br>".join(map(escape, x)) for x in (self._opening(), self._closing()))
        table, times = html_table(_COLUMNS, self._rows()), profile.as_html(self.stats)
        return f"<div><p>{opening}</p>{table}<p>{closing}</p>{times}</div>"

    def _marked(self, key: str) -> Block | None:
        return max(self.blocks, key=_MARKS[key][1], default=None)

    def _opening(self) -> list[str]:
        shapes = counted(len(self.blocks), "shape")
        if self.status == "optimal":
            verdict = f"optimal: {shapes}, proved to be the whole frontier."
        elif self.status == "feasible" and not display.is_refuted(self):
            stop = display.stopped(self)
            verdict = f"feasible: {stop} with {shapes}, {sum(self.proved):,} of them proved."
        else:
            verdict = display.verdict(self)
        return [verdict, *display.facts(self)]

    def _rows(self) -> list[tuple[Any, ...]]:
        rows = []
        for number, (block, proved) in enumerate(zip(self.blocks, self.proved, strict=True), 1):
            left, right = block.shape
            notes = ", ".join([*self.marks(block), *([] if proved else ["not proved"])])
            rows.append((number, left, right, block.edges, left * right - block.edges, notes))
        return rows

    def _closing(self) -> list[str]:
        if not self.reach:
            return []
        # Neighbours are merged into a shape that contains them, so the claim stays true.
        # holds.
        size = -(-len(self.reach) // _SHOWN)
        groups = [self.reach[at : at + size] for at in range(0, len(self.reach), size)]
        shapes = ", ".join(f"{group[-1][0]:,} x {group[0][1]:,}" for group in groups)
        return ["", f"Any other shape lies within one of: {shapes}."]
