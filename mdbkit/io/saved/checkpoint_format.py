"""The checkpoint file: a line with the version and a SHA-256, then the JSON that it sums.

The search's kernels check no index, so every number that they would read is checked here.
"""

from __future__ import annotations

import base64
import hashlib
import os
import re
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.errors import InputError
from mdbkit.core.framework.windows import Ceiling, Round
from mdbkit.core.problem import UNLIMITED, Problem
from mdbkit.core.run.record.identity import Mark
from mdbkit.core.run.record.snapshot import OpenRound, OpenWork, SavedSearch, Snapshot
from mdbkit.core.search.units import Roots, Subtree, Unit
from mdbkit.io.saved.checkpoint_migration import from_version_1

VERSION = 3
_MAGIC = b"mdbkit-checkpoint"
_HEAD = re.compile(_MAGIC + rb" (\d{1,9}) (.*)\n")

Count = Annotated[int, Field(ge=0, lt=2**63)]
Small = Annotated[int, Field(ge=0, le=UNLIMITED)]


class _Stored(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class _Roots(_Stored):
    start: Small
    step: Annotated[int, Field(ge=1, le=UNLIMITED)]
    count: Small


class _Subtree(_Stored):
    """Each array is base 64 of its little-endian items."""

    vertices: tuple[str, str]
    roles: tuple[str, str]
    min_size: tuple[Count, Count]
    max_size: tuple[Count, Count]
    moves: str
    pending: tuple[Count, Count]
    backward: bool


class _Round(_Stored):
    min_size: tuple[int, int]
    max_size: tuple[int, int]
    row_side: int
    tactic: Small = 0
    """Version 2 lacks this field, and is otherwise the same as version 3."""


class _Ceiling(_Stored):
    edges: Annotated[int, Field(ge=-1, lt=2**63)]
    min_size: tuple[Count, Count]
    max_size: tuple[int, int]


class _SavedSearch(_Stored):
    window: _Round
    best: Annotated[int, Field(ge=-1, lt=2**63)]
    digest: str
    counts: tuple[Small, Small]
    units: list[_Roots | _Subtree]
    gap_floor: Annotated[int, Field(ge=-1, lt=2**63)] = -1


class _OpenRound(_Stored):
    round: _Round
    cells: list[_Ceiling] | None
    begun: _SavedSearch | None

    @classmethod
    def of(cls, item: OpenRound) -> Self:
        begun = item.begun and {
            **vars(item.begun),
            "window": vars(item.begun.window),
            "units": [*map(_store, item.begun.units)],
        }
        cells = None if item.cells is None else [*map(vars, item.cells)]
        return cls.model_validate({"round": vars(item.round), "cells": cells, "begun": begun})

    def load(self, problem: Problem) -> OpenRound:
        cells = None if self.cells is None else tuple(Ceiling(**dict(x)) for x in self.cells)
        begun = None
        if stored := self.begun:
            window, units = Round(**dict(stored.window)), [*map(_load, stored.units)]
            least = (problem.min_size[window.row_side], problem.min_size[1 - window.row_side])
            for unit in units:
                unit.check(stored.counts, least)
            begun = SavedSearch(
                window, stored.best, stored.digest, stored.counts, units, stored.gap_floor
            )
        return OpenRound(Round(**dict(self.round)), cells, begun)


class Search(_Stored):
    """The stored form of a `Snapshot`."""

    blocks: list[tuple[list[Small], list[Small]]]
    nodes: Count
    counters: dict[str, tuple[Count, Count, Count]]
    rounds: list[_OpenRound] | None
    done: Count
    is_final: bool

    @classmethod
    def of(cls, snapshot: Snapshot) -> Self:
        open_work = snapshot.open_work
        return cls.model_validate(
            {
                "blocks": [(left.tolist(), right.tolist()) for left, right in snapshot.blocks],
                "nodes": snapshot.nodes,
                "counters": snapshot.counters,
                "rounds": open_work.rounds and [*map(_OpenRound.of, open_work.rounds)],
                "done": open_work.done,
                "is_final": open_work.is_final,
            }
        )

    def snapshot(self, shape: tuple[int, int], problem: Problem) -> Snapshot:
        """The snapshot. Raises ValueError unless it fits `problem` and the graph's `shape`."""
        blocks = [(np.array(a, np.int32), np.array(b, np.int32)) for a, b in self.blocks]
        for block in blocks:
            if any(np.any(ids >= count) for ids, count in zip(block, shape, strict=True)):
                raise ValueError("a block has a vertex that the graph does not have")
        rounds = None if self.rounds is None else tuple(x.load(problem) for x in self.rounds)
        open_work = OpenWork(rounds, self.done, self.is_final)
        return Snapshot(open_work, blocks, self.nodes, self.counters)


class Document(_Stored):
    """A whole checkpoint."""

    graph: str
    """The input graph's fingerprint."""
    problem: dict[str, Any]
    request: dict[str, Any]
    """The pipeline as the user asked for it: the preset's name, the overrides and extra plugins."""
    pipeline: PipelineConfig
    engine: int
    plugins: list[Mark]
    finished: bool = False
    searches: list[Search] = []
    """One search; or, for disjoint blocks, one for each block so far."""


def encode(document: Document) -> bytes:
    body = document.model_dump_json().encode() + b"\n"
    return b"%s %d %s\n%s" % (_MAGIC, VERSION, hashlib.sha256(body).hexdigest().encode(), body)


def read(path: str | os.PathLike[str]) -> Document:
    try:
        with open(os.path.expanduser(path), "rb") as file:
            line = file.readline(200)
            head = _HEAD.fullmatch(line)
            body = file.read() if head else b""
    except OSError as error:
        raise InputError(f"Cannot read the checkpoint {path}: {error.strerror}.") from None
    if head is None:
        cause = "is not an mdbkit checkpoint, or its first line is damaged" if line else "is empty"
        raise refusal(path, cause)
    version = int(head[1])
    if not 1 <= version <= VERSION:
        raise refusal(path, f"has version {version}, and this mdbkit reads versions 1 to {VERSION}")
    if hashlib.sha256(body).hexdigest().encode() != head[2]:
        raise refusal(path, "is damaged: its checksum does not match")
    try:
        return Document.model_validate_json(from_version_1(body) if version == 1 else body)
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"])) or "its JSON"
        raise refusal(path, f"is damaged: {where}: {first['msg']}") from None
    except ValueError as error:
        raise refusal(path, f"is damaged: {error}") from None


def refusal(path: str | os.PathLike[str], cause: str) -> InputError:
    return InputError(
        f"The checkpoint {path} {cause}. It is left as it is; to start afresh, name another file."
    )


def _store(unit: Unit) -> _Roots | _Subtree:
    if isinstance(unit, Roots):
        roots = unit.roots
        return _Roots(start=roots.start, step=roots.step if roots[1:] else 1, count=len(roots))
    return _Subtree(
        vertices=(_text(unit.vertices[0], "i4"), _text(unit.vertices[1], "i4")),
        roles=(_text(unit.roles[0], "u1"), _text(unit.roles[1], "u1")),
        min_size=unit.min_size,
        max_size=unit.max_size,
        moves=_text(unit.moves, "i8"),
        pending=(unit.pending.start, unit.pending.stop),
        backward=unit.backward,
    )


def _load(unit: _Roots | _Subtree) -> Unit:
    if isinstance(unit, _Roots):
        return Roots(range(unit.start, unit.start + unit.step * unit.count, unit.step))
    return Subtree(
        (_array(unit.vertices[0], "i4"), _array(unit.vertices[1], "i4")),
        (_array(unit.roles[0], "u1"), _array(unit.roles[1], "u1")),
        unit.min_size,
        unit.max_size,
        _array(unit.moves, "i8"),
        range(*unit.pending),
        unit.backward,
    )


def _text(array: np.ndarray, kind: str) -> str:
    return base64.b64encode(array.astype(f"<{kind}").tobytes()).decode()


def _array(text: str, kind: str) -> np.ndarray:
    return np.frombuffer(base64.b64decode(text, validate=True), f"<{kind}").astype(kind)
