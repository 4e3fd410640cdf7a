"""The plugin under test, and what one trial says about it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.framework.pipeline import Pipeline, Use
from mdbkit.core.framework.plugin import SUBJECTS, Plugin
from mdbkit.core.framework.registry import installed
from mdbkit.core.results.block import Block
from mdbkit.io.arguments import plugin_list
from mdbkit.verify.cases.block_table import Region

NO_ERROR = "no error"
"""The `Fault.expected` of a plugin that raised an exception."""
TOO_SLOW = "skipped as too slow"


@dataclass(frozen=True)
class Remainder:
    """What a plugin left to be searched, which is where a substitute for a lost block may lie."""

    nodes: tuple[Region, ...]
    given: Region | None = None
    """The node that the plugin was given. A block that this node may leave to others counts too."""
    cut_edges: tuple[tuple[int, int], ...] = ()
    """The edges that were removed, as (left id, right id)."""


@dataclass(frozen=True)
class Fault:
    expected: str
    happened: str
    excusable: bool = False
    """Whether a tie or a better block, which a partial table may lack, could clear the plugin."""
    remainder: Remainder | None = field(default=None, compare=False)
    """What the plugin left to be searched, if that is known. Only an excusable fault uses it."""

    def __str__(self) -> str:
        return f"Expected: {self.expected}\nHappened: {self.happened}"


@dataclass(frozen=True)
class Outcome:
    """The result of one trial in which the plugin was called."""

    acted: bool
    fault: Fault | None = None
    reach: Mapping[str, int] = field(default_factory=dict)
    """How large the trial was, by the keys of `report.REACH`."""
    slack: int = 0
    """How many edges a bound's answer was above the node's best block; 0 for other kinds."""
    better: Block | None = None
    """A block that beats the table's witness, if that is what excuses its loss."""


class Skipped(Exception):
    """A trial reached no verdict. The message says why, and follows a count in the report."""


@dataclass(frozen=True)
class Subject:
    plugin: Plugin
    options: Mapping[str, Any]

    @classmethod
    def find(
        cls, plugin: Plugin | str, options: Mapping[str, Any] | None, sources: Iterable[Any] = ()
    ) -> Subject:
        """`plugin` is an object, or the name of a plugin that is installed or in `sources`."""
        extras = plugin_list(sources)
        registry = installed().extended(extras if isinstance(plugin, str) else [*extras, plugin])
        found = registry.get("plugin", plugin if isinstance(plugin, str) else plugin.name)
        found.validate()
        found.parse_options(dict(options or {}))
        return cls(found, dict(options or {}))

    @cached_property
    def use(self) -> Use:
        return Use(self.plugin, self.plugin.parse_options(dict(self.options)))

    def alone(self) -> Pipeline:
        """A compiled pipeline of this plugin alone, but for `whole` before a rule for nodes."""
        uses = [self.use]
        if SUBJECTS[self.plugin.kind] == "node":
            uses.insert(0, Subject.find("whole", None).use)
        pipeline = Pipeline(tuple(uses), PipelineConfig.parse({}))
        pipeline.rules  # noqa: B018
        return pipeline


def can_remember(plugin: Plugin) -> bool:
    """Whether the plugin runs Python code, which can keep things from one run to the next."""
    return SUBJECTS[plugin.kind] == "stage" or plugin.table is not None


def raised(error: Exception) -> Outcome:
    """The failed outcome for a plugin's `error`. A MemoryError breaks no contract: it is raised."""
    if isinstance(error, MemoryError) or isinstance(error.__cause__, MemoryError):
        raise MemoryError from error
    return Outcome(True, Fault(NO_ERROR, str(error)))


def loss(keeps: str, block: str, happened: str, remainder: Remainder | None = None) -> Fault:
    """The fault of a plugin that lost `block`, against its `keeps` declaration."""
    if keeps == "maximal":
        return Fault(f"it keeps the maximal block {block}", happened)
    return Fault(f"it keeps the optimum {block}, or a block as good", happened, True, remainder)
