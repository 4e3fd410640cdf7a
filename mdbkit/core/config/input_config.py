"""The `[input]` table: which file to read, and how."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from mdbkit.core.config.settings import Settings

PAIRS, MATRIX = "edges", "matrix"
"""The values of `format` for a table's two layouts: a list of pairs, and a matrix."""
DELIMITER_NAMES = {"comma": ",", "tab": "\t", "semicolon": ";", "space": " ", "pipe": "|"}


def _name_or_number(value: Any) -> Any:
    if value is None or isinstance(value, str) or (type(value) is int and value >= 1):
        return value
    raise ValueError(f"expected a name, or a number counted from 1, got {value!r}")


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


Position = Annotated[int | str | None, BeforeValidator(_name_or_number)]
Positions = Annotated[list[Position] | None, BeforeValidator(_listed)]
Labels = Annotated[list[int | str] | None, BeforeValidator(_listed)]


class InputConfig(Settings):
    path: Path | None = Field(None, description="The graph file; '-' is standard input.")
    format: str | None = Field(None, description="The reader's name. Detected by default.")
    left_column: Position = Field(None, description="The left labels' column: name or number.")
    right_column: Position = Field(None, description="The right labels' column: name or number.")
    weight_column: Position = Field(None, description="The column that min_weight looks at.")
    min_weight: float | None = Field(
        None, allow_inf_nan=False, description="Keep only pairs with at least this weight."
    )
    present: Labels = Field(None, description="The cells that mark an edge; all others mark none.")
    any_text: bool | None = Field(
        None, description="Read a matrix in which any text marks an edge."
    )
    split: str | None = Field(
        None, min_length=1, description="Split each right label of a pair at this text, or 'none'."
    )
    ignore_columns: Positions = Field(None, description="Columns to leave out: names or numbers.")
    ignore_rows: Labels = Field(None, description="Leave out the rows that have these labels.")
    blank_labels: Literal["skip", "fill"] | None = Field(
        None, description="Skip a row with a blank label, or fill it with the label above."
    )
    keep_totals: bool | None = Field(
        None, description="Read what looks like totals or counts as vertices too."
    )
    two_colour: bool | None = Field(
        None, description="Whether to find the sides from the edges, for pairs in either order."
    )
    merge_alike: bool | None = Field(
        None, description="Whether labels that differ only in case, spacing or encoding are one."
    )
    delimiter: str | None = Field(
        None, description="comma, tab, semicolon, space, pipe or any text. Detected by default."
    )
    header: bool | None = Field(
        None, description="Whether the first row names the columns. Detected by default."
    )
    skip_rows: int | None = Field(None, ge=0, description="Lines to pass over at the top.")
    comment: str | None = Field(
        None, description="The characters that open a comment line, or 'none'."
    )
    decimal: Literal[".", ","] | None = Field(None, description="The weights' decimal mark.")
    encoding: str | None = Field(None, description="Such as cp1252. Unicode by default.")
    member: str | None = Field(None, description="The file to read inside an archive.")
    sheet: Position = Field(None, description="The workbook's sheet: name or number.")

    @field_validator("delimiter")
    @classmethod
    def _check_delimiter(cls, value: str | None) -> str | None:
        if value is not None and (not value or set(value) & set('"\r\n\0')):
            raise ValueError(f"{value!r} cannot separate cells")
        return value

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, value: str | None) -> str | None:
        try:
            "a".encode(value or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {value!r}; try utf-8 or cp1252") from None
        return value
