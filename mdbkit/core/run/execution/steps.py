"""Runs an improver or a prover one step at a time, and counts its effort."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator
from typing import Any

from mdbkit.core.diagnosis.profile import Profile
from mdbkit.core.framework.pipeline import Use
from mdbkit.core.framework.stage import Stage

_LEAST_STEP = 20_000


class Steps:
    """A plugin that never calls `stage.spend` is charged its processor time."""

    def __init__(self, use: Use, stage: Stage, profile: Profile) -> None:
        self.use, self._profile = use, profile
        self.has_ended = False
        self._stage = stage.but(spend=self._spend)
        self._items: Iterator[Any] | None = None
        self._reported: int | None = None

    def advance(self, reply: object = None) -> tuple[Any, int]:
        """Run one step. Returns the yielded item (None for a pause or the end) and its effort."""
        started, item = time.thread_time_ns(), None
        with self.use.blamed(), self._profile.timing(self.use.plugin.name):
            if self._items is None:
                self._items = iter(self.use(self._stage) or ())
            items = self._items
            try:
                item = items.send(reply) if isinstance(items, Generator) else next(items)
            except StopIteration:
                self.has_ended = True
        if self._reported is None:
            return item, _LEAST_STEP + time.thread_time_ns() - started
        effort, self._reported = self._reported, 0
        return item, _LEAST_STEP + effort

    def _spend(self, nanoseconds: int) -> None:
        self._reported = (self._reported or 0) + max(0, int(nanoseconds))
