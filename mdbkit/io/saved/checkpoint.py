"""Decides whether a checkpoint may be resumed, and keeps it up to date."""

from __future__ import annotations

import logging
import math
import os
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import ConfigError, InputError, PluginLoadError
from mdbkit.core.framework.pipeline import Pipeline, compose, resolve
from mdbkit.core.framework.registry import Registry
from mdbkit.core.graph import SIDE_NAMES, Graph
from mdbkit.core.problem import UNLIMITED, Problem
from mdbkit.core.results.answer import StopReason
from mdbkit.core.run.record.identity import ENGINE_REVISION, Mark, mark
from mdbkit.core.run.record.snapshot import OpenWork, Snapshot
from mdbkit.io.saved.atomic import atomic_write, check_writable
from mdbkit.io.saved.checkpoint_format import Document, Search, encode, read, refusal

log = logging.getLogger("mdbkit")

_SHORTEST_INTERVAL = 0.01
_SEARCH_PER_SAVE = 4
"""Between saves, the search runs for at least this many times as long as the last save took."""


class Checkpoint:
    """The journal of one call of `solve`. Given no path, it saves only if the cluster is lost."""

    def __init__(self, graph: Graph, problem: Problem, config: Config, registry: Registry) -> None:
        """`config` is as the user gave it: its preset is not yet expanded into a pipeline."""
        self._path = config.run.checkpoint
        self.pipeline = resolve(compose(config, registry), problem, registry)
        """The pipeline to run: the stored one, if the preset has changed since."""
        self._document = Document(
            graph=graph.fingerprint,
            problem=_problem(problem, config),
            request={
                "preset": config.preset,
                "pipeline": config.pipeline.model_dump(mode="json", exclude_none=True),
                "plugins": [plugin.name for plugin in registry.extras],
            },
            pipeline=self.pipeline.config,
            engine=ENGINE_REVISION,
            plugins=_marks(self.pipeline),
        )
        self._restored: list[Snapshot] = []
        self._searches: list[Search] = []
        self._current = -1
        self._unsaved = self._failing = False
        self.finished = False
        """Whether the stored run was complete, so that there is nothing to search."""
        if self._path is not None:
            if os.path.isfile(os.path.expanduser(self._path)):
                self._resume(read(self._path), graph, problem, registry)
            if not self.finished:
                check_writable(self._path)
        self._interval = max(config.run.checkpoint_interval, _SHORTEST_INTERVAL)
        self._due = math.inf if self._path is None else time.monotonic() + self._interval
        self._asked: float | None = None

    def restore(self) -> Snapshot:
        self._current += 1
        held = self._current < min(len(self._restored), len(self._searches))
        return self._restored[self._current] if held else Snapshot()

    def refusal(self, fault: str) -> InputError:
        self._unsaved = False
        return refusal(str(self._path), f"is damaged: {fault}")

    def due_in(self) -> float:
        now = time.monotonic()
        if now >= self._due and self._asked is None:
            self._asked = now
        return self._due - now

    def record(self, snapshot: Snapshot) -> None:
        search, at = Search.of(snapshot), self._current
        known = self._searches[at] if at < len(self._searches) else None
        if search != known:
            # Later searches ran without this search's block, so drop them if that block changes.
            later = self._searches[at + 1 :] if known and known.blocks == search.blocks else []
            self._restored = self._restored[: at + 1 + len(later)]
            self._searches = [*self._searches[:at], search, *later]
            self._unsaved, self.finished = True, False
        if self.due_in() <= 0:
            self._save()
            now = time.monotonic()
            cost, self._asked = now - (self._asked or now), None
            self._due = now + max(self._interval, _SEARCH_PER_SAVE * cost)

    def close(self, reason: StopReason | None) -> None:
        """Save what is not yet saved. `reason` is None after an error."""
        if reason == "completed" and not self.finished:
            self._unsaved = self.finished = True
        self._failing = False
        try:
            if reason == "cluster_lost" and self._path is None:
                self._rescue()
            self._save()
        except KeyboardInterrupt:
            log.warning("The last save of the checkpoint was interrupted.")

    def _rescue(self) -> None:
        """Save a run that has no checkpoint of its own, under a new name, and say where."""
        name = f"mdbkit-{time.strftime('%Y%m%d-%H%M%S')}-{os.urandom(2).hex()}.checkpoint"
        for folder in (Path.cwd, tempfile.gettempdir):
            with suppress(InputError, OSError):
                path = Path(folder(), name)
                self._write(path)
                log.warning("The run is saved. To resume it, add: --checkpoint %s", path)
                return
        log.warning("The run cannot be saved, in the current folder or in the temporary one.")

    def _save(self) -> None:
        if self._path is None or not self._unsaved:
            return
        try:
            self._write(self._path)
        except InputError as error:
            if not self._failing:
                log.warning("%s Any earlier checkpoint there is kept.", error)
            self._failing = True
        else:
            if self._failing:
                log.warning("The checkpoint %s is being saved again.", self._path)
            self._unsaved = self._failing = False

    def _write(self, path: Path) -> None:
        update = {"searches": self._searches, "finished": self.finished}
        data = encode(self._document.model_copy(update=update))
        with atomic_write(path) as file:
            file.write(data)

    def _resume(self, stored: Document, graph: Graph, problem: Problem, registry: Registry) -> None:
        path, ours = str(self._path), self._document
        if stored.graph != ours.graph:
            raise refusal(path, "is of another graph: its edges, labels or their order differ")
        if stored.problem != ours.problem:
            raise refusal(path, f"is of another problem: {_unlike(stored.problem, ours.problem)}")
        is_other = stored.pipeline.over(ours.pipeline) != ours.pipeline
        if is_other and stored.request != ours.request:
            pipelines = (document.pipeline.model_dump() for document in (stored, ours))
            raise refusal(path, f"is of another pipeline: {_unlike(*pipelines)}")
        try:
            self._restored = [search.snapshot(graph.shape, problem) for search in stored.searches]
        except ValueError as error:
            raise self.refusal(str(error)) from None
        if is_other:
            with suppress(ConfigError, PluginLoadError):
                kept = stored.pipeline.over(ours.pipeline)  # It may lack newer plugin kinds.
                self.pipeline = resolve(kept, problem, registry)
                update = {"pipeline": kept, "plugins": _marks(self.pipeline)}
                self._document = ours = ours.model_copy(update=update)
                log.info("The preset has changed since %s was saved; its own pipeline runs.", path)
        self._searches, self.finished = list(stored.searches), stored.finished
        if change := _change(stored, ours):
            log.warning(
                "%s since %s was saved. Its blocks are kept, but the search starts again.",
                change,
                path,
            )
            self._restored = [replace(item, open_work=OpenWork()) for item in self._restored]
            self._searches, self.finished = [*map(Search.of, self._restored)], False
        elif not self.finished:
            nodes = sum(search.nodes for search in self._searches)
            log.info("resuming from %s, after %s nodes", path, f"{nodes:,}")


def _marks(pipeline: Pipeline) -> list[Mark]:
    """The identities of the plugins on which a proof rests.

    Heuristics and improvers are left out, since each of their blocks is checked.
    """
    return [mark(use) for use in pipeline.uses if use.plugin.kind not in ("heuristic", "improver")]


def _change(stored: Document, ours: Document) -> str | None:
    """What has changed since `stored` was saved, so that its search cannot be trusted; or None.

    The change may have mended a rule that lost blocks.
    """
    if stored.engine != ours.engine:
        return "The search engine has changed"
    provers = {step.name for step in ours.pipeline.steps("prover")}
    newer = provers - {old.name for old in stored.plugins}  # No saved work used these.
    marks = [new for new in ours.plugins if new.name not in newer]
    if [old.name for old in stored.plugins] != [new.name for new in marks]:
        return "The pipeline has changed"
    for old, new in zip(stored.plugins, marks, strict=True):
        if change := old.difference(new):
            return change
    return None


def _problem(problem: Problem, config: Config) -> dict[str, Any]:
    data: dict[str, Any] = {"k": problem.k}
    for side, name in enumerate(SIDE_NAMES):
        data[f"min_{name}"] = problem.min_size[side]
        data[f"max_{name}"] = (
            None if problem.max_size[side] == UNLIMITED else problem.max_size[side]
        )
        data[f"required_{name}_ids"] = list(problem.required[side])
    return {**data, "top": config.problem.top, "disjoint": config.problem.disjoint}


def _unlike(stored: dict[str, Any], ours: dict[str, Any]) -> str:
    return "; ".join(
        f"it has {key} = {stored.get(key)}, and this run {ours.get(key)}"
        for key in {**ours, **stored}
        if stored.get(key, ...) != ours.get(key, ...)
    )
