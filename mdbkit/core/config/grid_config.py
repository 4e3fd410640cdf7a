"""The `[grid]` table: many runs from one file."""

from pathlib import Path

from pydantic import Field

from mdbkit.core.config.input_config import InputConfig
from mdbkit.core.config.problem_config import Budget, Size
from mdbkit.core.config.settings import Settings


class GridConfig(Settings):
    """Every input is solved for every k and theta. An empty list keeps the single value."""

    inputs: list[Path | InputConfig] = Field(default=[])
    k: list[Budget] = Field(default=[])
    theta: list[Size] = Field(default=[])
