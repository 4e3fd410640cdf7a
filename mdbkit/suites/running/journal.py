"""The file of finished runs from which a suite resumes, with one JSON object a line."""

from __future__ import annotations

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from pydantic import TypeAdapter

from mdbkit.core.errors import InputError
from mdbkit.core.results.document import plain
from mdbkit.suites.running.identity import machine
from mdbkit.suites.runs import Outcome, Run

VERSION = 1
_START = b'{"version": '


def journal_beside(output: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(output)).with_suffix(".runs.jsonl")


def run_key(*parts: object) -> str:
    return hashlib.sha256(ascii([machine(), *parts]).encode()).hexdigest()[:32]


class Journal:
    """Runs are only ever appended, so those of other cases and of earlier code are never lost."""

    def __init__(self, path: Path, fresh: bool = False) -> None:
        """Load the saved runs into `earlier`, unless `fresh` is set."""
        self._path = path
        self.earlier: dict[str, Outcome] = {}
        try:
            text = path.read_bytes() if path.exists() else b""
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        if not _START.startswith(text[: len(_START)]):
            raise InputError(f"{path} is not a suite's file of runs. Choose another output.")
        self._is_cut = text[-1:] not in (b"", b"\n")
        adapter = TypeAdapter(Outcome)
        for line in [] if fresh else text.splitlines():
            with suppress(ValueError, LookupError, TypeError):  # A damaged line is run again.
                entry = json.loads(line)
                if entry["version"] == VERSION:
                    self.earlier[entry["key"]] = adapter.validate_python(entry["outcome"])

    def add(self, key: str, run: Run) -> None:
        entry = {
            "version": VERSION,
            "key": key,
            "case": run.case.name,
            "pipeline": run.pipeline,
            "numbering": run.numbering,
            "repeat": run.repeat,
            "outcome": plain(asdict(run.outcome)),
        }
        try:
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n" * self._is_cut + json.dumps(entry) + "\n")
        except OSError as error:
            raise InputError(f"Cannot write {self._path}: {error.strerror}.") from None
        self._is_cut = False
