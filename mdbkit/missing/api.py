"""`mdbkit.dropna`."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from numbers import Real
from typing import Any, Literal

import numpy as np

from mdbkit.core.errors import ConfigError
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.missing.found import TABLE_NOUNS
from mdbkit.missing.frames import are_missing, frame_of
from mdbkit.missing.grid import Frame, Grid
from mdbkit.missing.holes import Mask
from mdbkit.missing.marks import Marks, number_in
from mdbkit.missing.panel import PANEL_NOUNS, Panel, panel_columns
from mdbkit.missing.request import Request
from mdbkit.missing.search.run import search


def dropna(
    table: Any,
    k: int = 0,
    *,
    missing: Any = None,
    panel: tuple[Any, Any] | None = None,
    require_rows: Any = None,
    require_columns: Any = None,
    min_rows: int = 1,
    min_columns: int = 1,
    time_limit: float | Literal["auto"] | None = "auto",
    threads: int | None = None,
    return_result: bool = False,
) -> Any:
    """Drop rows and columns so that at most `k` missing cells remain, and the most values do.

    `table` is a pandas or Polars data frame, an Arrow table or a NumPy array. NaN, NaT, None, null
    and masked cells are missing, and so are the texts and numbers in `missing`, as in
    `["..", -999]`. The answer has the same type, order, index and column types.

    `panel=(unit, time)` names two columns of a long table. It keeps the units and times for which
    every pair but `k` has a complete row, and returns those rows. The settings for rows then apply
    to the units, and those for columns to the times.

    `require_rows` and `require_columns` must stay: a label, a list of them, or a truth value for
    each row or column. Where the table has no labels, they are positions from 0.

    `time_limit` is seconds, or None for no limit. "auto" is 10, or 3 for a huge table whose proof
    is far out of reach. At the limit or on Ctrl-C the best so far is returned, and a warning gives
    the gap. If nothing can be kept, the answer is empty, and a warning says why.

    With `return_result`, returns the pair (table, Result). Its rows are left, and columns right.
    """
    sizes = {"min_rows": min_rows, "min_columns": min_columns}
    request = Request.parse({"k": k, **sizes, "time_limit": time_limit, "threads": threads})
    frame, marks = frame_of(table), Marks(_listed(missing), is_typed=True)
    mask = frame.marked(marks)
    doubts = marks.warnings(_as_keyword)
    grid: Grid = frame
    nouns = TABLE_NOUNS
    if panel is not None:
        grid, nouns = _panel_of(frame, mask, panel, doubts), PANEL_NOUNS
        mask = grid.mask()
    elif pair := panel_columns(frame.key_names(), frame.cells, bool(mask.any())):
        doubts.append(f"this looks like a panel. To balance it, give panel={pair!r}.")
    for doubt in doubts:
        warnings.warn(f"dropna: {doubt}", stacklevel=2)
    rows, columns = grid.positions(LEFT, require_rows), grid.positions(RIGHT, require_columns)
    found = search(mask, request.problem(mask.size, rows, columns), request)
    if found.status != "optimal" and mask.size:
        warnings.warn(f"dropna: {found.verdict(nouns)}", stacklevel=2)
    kept = grid.take(*found.kept)
    if panel is not None:
        kept = frame.take(kept, np.arange(frame.shape[RIGHT], dtype=np.int32))
    if return_result:
        return kept, found.as_result((grid.labels(LEFT), grid.labels(RIGHT)))
    return kept


def _listed(missing: Any) -> list[Any]:
    is_one = isinstance(missing, str | bytes | dict) or not isinstance(missing, Iterable)
    marks = [x for x in ([missing] if is_one else missing) if x is not None]
    if not all(isinstance(x, str | Real) and not isinstance(x, bool) for x in marks):
        raise ConfigError(f"missing: expected texts and numbers, got {missing!r}")
    return marks


def _as_keyword(marks: list[str]) -> str:
    return f"missing=[{', '.join(x if number_in(x) == number_in(x) else repr(x) for x in marks)}]"


def _panel_of(frame: Frame, mask: Mask, pair: Any, doubts: list[str]) -> Panel:
    """Build the panel whose unit and time `pair` names, and add its warnings to `doubts`."""
    if not isinstance(pair, tuple | list) or len(pair) != 2 or pair[0] == pair[1]:
        raise ConfigError(f"panel: expected two different columns, (unit, time), got {pair!r}")
    keys = [frame.key_place(name) for name in pair]
    cells = [frame.cells(place) for place in keys]
    others = [place for place in range(frame.shape[RIGHT]) if place not in keys]
    lacks_key = np.zeros(len(mask), bool)
    for place, column in zip(keys, cells, strict=True):
        lacks_key |= mask[:, place] if place < mask.shape[RIGHT] else are_missing(column)
    panel = Panel(cells, lacks_key, mask[:, others])
    names = frame.labels(RIGHT)
    doubts += panel.warnings([names[i] for i in others], "Drop a column that need not be complete.")
    return panel
