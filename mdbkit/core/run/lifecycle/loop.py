"""The loop of every run: record what came back, publish the standing, deal jobs, and wait."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from mdbkit.core.run.context import Context, Stopped
from mdbkit.core.run.execution.dispatch import Dispatcher
from mdbkit.core.run.execution.executor import Executor
from mdbkit.core.run.record.snapshot import Snapshot
from mdbkit.core.run.record.standing import Standing
from mdbkit.core.run.sharing.shares import Outlook
from mdbkit.core.run.sharing.source import Source, fill_slots


class Loop(ABC):
    """The base of the drivers. Other threads may use only `standing` and `read`."""

    standing: Standing

    def __init__(self, context: Context, executor: Executor, resumable: bool = False) -> None:
        self.context, self.executor, self._resumable = context, executor, resumable
        self._dispatcher = Dispatcher(executor, context.profile, resumable)
        self.on_step: Callable[[], object] = lambda: None
        """Called on the driver's thread whenever the block or the bound may have changed."""

    def run(self) -> None:
        dispatcher = self._dispatcher
        try:
            with suppress(Stopped):
                self._start()
                while self._step():
                    fill_slots(dispatcher, self._sources(), self._outlook)
                    outlook = self._outlook()
                    self.executor.expect(max(outlook.expected - outlook.searched, dispatcher.left))
                    if self._step():  # A prover's ceiling can end the run during `fill_slots`.
                        dispatcher.wait()
            dispatcher.drain()
            self._publish(self._settle())
        finally:
            self.executor.close()

    def restore(self, snapshot: Snapshot) -> str | None:
        """Resume from `snapshot`. Returns why it cannot be used, or None on success."""
        return "this kind of run cannot be resumed"

    @abstractmethod
    def read(self) -> Standing:
        """The standing, with the blocks that have been found."""

    @abstractmethod
    def _start(self) -> None:
        """Do what comes before the first job."""

    @abstractmethod
    def _settle(self) -> Standing:
        """Close the work that is finished or ruled out, and return the new standing."""

    @abstractmethod
    def _sources(self) -> Sequence[Source]: ...

    @abstractmethod
    def _outlook(self) -> Outlook: ...

    def _step(self) -> bool:
        """Publish the standing; return whether work is left. Raises `Stopped` to end early."""
        context = self.context
        self._publish(self._settle())
        self.on_step()
        if self.standing.complete:
            return False
        if context.limits.gap and self.standing.bound <= context.goal:
            context.stop("gap")
        context.check_stop()
        return True

    def _publish(self, standing: Standing) -> None:
        context = self.context
        plugins = {name: stats.copy() for name, stats in context.plugin_stats.items()}
        self.standing = replace(
            standing, nodes=context.nodes, effort=context.effort, plugins=plugins
        )
