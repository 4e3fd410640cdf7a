"""Saves results and tables, and loads saved results."""

from __future__ import annotations

import csv
import io
import json
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from mdbkit.core.errors import InputError
from mdbkit.core.results.answer import Status, StopReason
from mdbkit.core.results.document import VERSION, plain
from mdbkit.core.results.result import Result
from mdbkit.core.results.tables import PAIR_COLUMNS, Table, pair_rows
from mdbkit.core.text import visible
from mdbkit.io.saved.atomic import atomic_write
from mdbkit.io.source.encoding import marked_encoding

EXTENSIONS = (".json", ".csv")
Pair = Annotated[list[Any], Field(min_length=2, max_length=2)]

_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|['\t\r\n]")


def extension_of(path: str | os.PathLike[str], known: Sequence[str] = EXTENSIONS) -> str:
    extension = Path(path).suffix.lower()
    if extension not in known:
        raise InputError(f"Cannot write {path}: its name must end in {' or '.join(known)}.")
    return extension


def save_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write `result.to_dict()` to a .json file, or `result.pair_table()` to a .csv file."""
    if extension_of(path) == ".csv":
        _save_csv(PAIR_COLUMNS, pair_rows(result), path)
    else:
        _save_json(result.to_dict(), path)


def save_table(table: Table, path: str | os.PathLike[str]) -> None:
    """Write a table to a .csv or .json file."""
    if extension_of(path) == ".csv":
        _save_csv(table.columns, table.rows, path)
    else:
        _save_json(table_document(table), path)


def table_document(table: Table) -> dict[str, Any]:
    return {"version": VERSION, "rows": plain(list(table))}


def json_text(document: dict[str, Any]) -> str:
    """JSON with one line for each key, and for each block or row."""
    lines = []
    for key, value in document.items():
        if value and isinstance(value, list) and isinstance(value[0], dict):
            text = "[\n" + ",\n".join(f"    {json.dumps(item)}" for item in value) + "\n  ]"
        else:
            text = json.dumps(value)
        lines.append(f"  {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}\n"


def load_result(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The document that `--output` saved or `--json` printed, checked for its form."""
    try:
        raw = Path(os.path.expanduser(path)).read_bytes()
        text = raw.decode(marked_encoding(raw) or "utf-8").lstrip("\ufeff")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not a saved result: it is not Unicode text.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    return parse_result(text, path)


def parse_result(text: str, path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        cause = f"it is not whole JSON ({error})" if text.strip() else "it is empty"
        raise InputError(f"{path} is not a saved result: {cause}.") from None
    if not isinstance(document, dict):
        raise InputError(f"{path} is not a saved result: it is not a JSON object.")
    if document.get("version", VERSION) != VERSION:
        raise InputError(
            f"{path} has version {visible(document['version'])}; "
            f"this mdbkit reads results of version {VERSION}."
        )
    try:
        _Saved.model_validate(document)
    except ValidationError as error:
        faults = (f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()[:3])
        raise InputError(f"{path} is not a saved result: {'; '.join(faults)}.") from None
    return document


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, defer_build=True)


class _SavedBlock(_Strict):
    edges: int = Field(ge=0)
    left: list[Any]
    right: list[Any]
    missing: list[Pair]


class _SavedGraph(_Strict):
    left: int
    right: int
    edges: int
    fingerprint: str


class _Saved(_SavedBlock):
    status: Status
    stop_reason: StopReason = "completed"
    upper_bound: int = Field(ge=0)
    blocks: list[_SavedBlock] = []
    verification: dict[str, Any] = {}
    stats: dict[str, Any] = {}
    graph: _SavedGraph = Field(None)  # type: ignore[assignment]  # may be absent, but not null
    config: dict[str, Any] = {}


def _save_json(document: dict[str, Any], path: str | os.PathLike[str]) -> None:
    with atomic_write(path) as file:
        file.write(json_text(document).encode())


def _save_csv(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], path: str | os.PathLike[str]
) -> None:
    """All text is quoted, so that a label is told from a number."""
    with atomic_write(path) as file:
        text = io.TextIOWrapper(file, "utf-8", errors="backslashreplace", newline="")
        text.write(",".join(columns) + "\n")
        writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerows([_inert(cell) for cell in row] for row in rows)
        text.detach()


def _inert(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run, and before an apostrophe.

    A spreadsheet set to another separator may start a cell after a semicolon, tab or line break.
    """
    if cell is None or isinstance(cell, int | float):
        return cell

    def marked(run: re.Match[str]) -> str:
        return re.sub(r"(?<=[;\t\r\n])", "'", run[0]) if run[1] else run[0]

    text = re.sub(r'[;\t\r\n][\s"]*+([=+\-@])?', marked, str(cell))
    return f"'{text}" if _FORMULA.match(text) else text
