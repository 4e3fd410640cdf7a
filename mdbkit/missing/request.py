"""The settings of `dropna`, for the function and the command alike."""

from __future__ import annotations

import math
from numbers import Integral, Real
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from mdbkit.core.config.problem_config import Size
from mdbkit.core.config.settings import Settings
from mdbkit.core.problem import Problem


def _count(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 0:
        raise ValueError(f"expected a number of cells, 0 or more, got {value!r}")
    return int(value)


def _seconds(value: Any) -> Any:
    if isinstance(value, Real) and not isinstance(value, bool) and float(value) >= 0:
        return None if value == math.inf else float(value)
    if value is None or value == "auto":
        return value
    raise ValueError(f"expected seconds, 0 or more, got {value!r}")


class Request(Settings):
    k: Annotated[int, BeforeValidator(_count)]
    min_rows: Size
    min_columns: Size
    time_limit: Annotated[float | Literal["auto"] | None, BeforeValidator(_seconds)]
    threads: Annotated[Size, Field(le=1024)] | None

    def problem(self, cells: int, rows: list[int], columns: list[int]) -> Problem:
        """The problem for a table of `cells` cells, with `rows` and `columns` required."""
        required = (tuple(sorted(set(rows))), tuple(sorted(set(columns))))
        return Problem(min(self.k, cells), (self.min_rows, self.min_columns), required=required)
