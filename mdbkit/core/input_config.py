"""The `[input]` table: which file to read, and how."""

from pathlib import Path

from pydantic import Field

from mdbkit.core.settings import Settings


class InputConfig(Settings):
    path: Path | None = Field(None, description="The graph file; '-' is standard input.")
    format: str | None = Field(None, description="The reader's name. Detected by default.")
