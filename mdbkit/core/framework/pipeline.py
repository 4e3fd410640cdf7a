"""Turns plugin names into plugins, and refuses a composition that cannot be exact."""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from mdbkit.core.config.pipeline_config import KIND_KEYS, SINGLE_KINDS, PipelineConfig, Step
from mdbkit.core.config.run_config import Config
from mdbkit.core.diagnosis import crash
from mdbkit.core.diagnosis.compiling import explain_compiling
from mdbkit.core.diagnosis.running import explain
from mdbkit.core.errors import ConfigError, PluginError, PluginLoadError
from mdbkit.core.framework.plugin import Options, Plugin
from mdbkit.core.framework.registry import Registry
from mdbkit.core.framework.stage import Stage
from mdbkit.core.framework.windows import MOST_TACTICS
from mdbkit.core.native import interpreted
from mdbkit.core.native.background import compiling, load_all
from mdbkit.core.native.kernel import Kernel
from mdbkit.core.native.pointers import Words
from mdbkit.core.problem import Problem
from mdbkit.core.reflect.description import Description
from mdbkit.core.search import blocks, convert, engine, restrict
from mdbkit.core.search.rule import Compiled, rule_kernel

COMPILED_KINDS = ("decomposition", "bound", "node_reduction", "branching")
"""The kinds that are compiled, in the order of the engine's table of rules."""
_ENGINE_KERNELS: Any = (engine.search, convert.export_node, blocks.measure, *restrict.KERNELS)
_MAIN_KINDS = [kind for kind in KIND_KEYS if kind not in ("improver", "prover")]
"""The kinds that every run uses. Improvers and provers run only beside a long search."""


@dataclass(frozen=True)
class Use:
    """A plugin with the values of its options."""

    plugin: Plugin
    options: Options

    def __call__(self, stage: Stage) -> Any:
        return self.plugin.function(*self._arguments(stage))

    @property
    def functions(self) -> list[Callable[..., Any]]:
        """The plugin's function, and the one that makes its table, if any."""
        return [x for x in (self.plugin.function, self.plugin.table) if x]

    def table(self, stage: Stage) -> Words:
        """Make the plugin's table for a round, as a flat, read-only copy."""
        assert self.plugin.table is not None
        try:
            with self.blamed():
                made = self.plugin.table(*self._arguments(stage))
                array = np.asarray(made)
                if array.ndim == 0 or (array.size and array.dtype.kind not in "iub"):
                    got = f"an array of {array.dtype}" if array.ndim else type(made).__name__
                    raise TypeError(f"a table must be an array of ints or bools, not {got}")
                table = array.astype(np.int64, order="C").reshape(-1)
        except MemoryError as error:
            raise PluginError(
                f"Plugin '{self.plugin.name}' failed: its table does not fit into memory, for a "
                f"round of {stage.graph.count(0):,} rows and {stage.graph.count(1):,} columns."
            ) from error
        table.flags.writeable = False
        return table

    def count_tactics(self, stage: Stage) -> int:
        assert self.plugin.tactics is not None
        with self.blamed():
            count = operator.index(self.plugin.tactics(stage))
            if not 1 <= count <= MOST_TACTICS:
                raise ValueError(f"it offers {count} tactics, and may offer 1 to {MOST_TACTICS}")
        return count

    def _arguments(self, stage: Stage) -> list[Any]:
        return [stage, self.options] if self.plugin.options else [stage]

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name the plugin in any error from calling it or from using what it returned."""
        try:
            yield
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise PluginError(f"Plugin '{self.plugin.name}' failed: {explain(error)}") from error


@dataclass(frozen=True)
class Pipeline:
    uses: tuple[Use, ...]
    config: PipelineConfig
    """The full configuration, including optional steps that are left out for this problem."""

    def of(self, kind: str) -> list[Use]:
        return [use for use in self.uses if use.plugin.kind == kind]

    @cached_property
    def compiled(self) -> list[Use]:
        """The uses of compiled plugins, in the same order as `rules`."""
        return [use for kind in COMPILED_KINDS for use in self.of(kind)]

    @cached_property
    def tactical(self) -> list[Use]:
        """The plugins that offer tactics; none if the user has set an option of one of them."""
        offering = [use for use in self.compiled if use.plugin.tactics]
        is_set = any(use.options.model_dump(exclude_defaults=True) for use in offering)
        return [] if is_set else offering

    @property
    def rules(self) -> list[Compiled]:
        """The compiled plugins, with their machine code loaded unless `defer` postponed that."""
        for rule in self._rules:
            if not rule.load_later:
                rule.load()
        return self._rules

    def load(self) -> None:
        """Compile, or read from the cache, all the machine code that a run can need.

        From then on, this process runs no kernel as Python.
        """
        crash.suspect(use.plugin for use in self.uses)
        interpreted.end_trials()
        self._load(self.built_in_kernels())

    def defer(self, edges: int) -> None:
        """If the graph is small and kernels are not in the cache, let runs try them as Python.

        A pipeline with a user's rule is always compiled: only the compiler finds that rule's
        errors, and the rule may compute other values with Python's unbounded integers.
        """
        if not interpreted.is_worth_a_trial(edges):
            return
        needed = self.built_in_kernels(_MAIN_KINDS)
        is_ours = all(rule_kernel(use.plugin).is_built_in for use in self.compiled)
        if is_ours and not all(kernel.is_ready() for kernel in needed):
            load = partial(self._load, needed)
            for kernel in self.built_in_kernels():
                kernel.defer(load if kernel in needed else kernel.load)
            for rule in self._rules:
                rule.load_later = load

    def prepare(self) -> None:
        """Load the machine code that every run needs, except what `defer` has postponed.

        Built-in improvers' and provers' kernels are loaded later, since a quick run uses neither.
        """
        crash.suspect(use.plugin for use in self.uses)
        if any(rule.load_later for rule in self._rules):
            self._load_users_kernels()
        else:
            self._load(self.built_in_kernels(_MAIN_KINDS))

    def load_improvers(self) -> None:
        """Load the built-in improvers' kernels, which `prepare` leaves out."""
        load_all(self._improver_kernels)

    @cached_property
    def _improver_kernels(self) -> list[Kernel]:
        return [x for x in self.built_in_kernels(["improver"]) if x not in _ENGINE_KERNELS]

    @cached_property
    def _rules(self) -> list[Compiled]:
        return [Compiled(use.plugin, use.options) for use in self.compiled]

    def _load(self, built_in: list[Kernel]) -> None:
        """Load the rules and kernels. Users' code goes first, so that its errors show at once."""
        with compiling(built_in):
            for rule in self._rules:
                if not rule_kernel(rule.plugin).is_built_in:
                    rule.load()
            self._load_users_kernels()
        for rule in self._rules:
            rule.load()

    def _load_users_kernels(self) -> None:
        for use in self.uses:
            for function in use.functions:
                for kernel in _kernels_near(function):
                    if not kernel.is_built_in:
                        _load_for(use.plugin, function, kernel)

    def built_in_kernels(self, kinds: Iterable[str] = KIND_KEYS) -> list[Kernel]:
        """The engine's kernels, and those of the built-in plugins of `kinds`, in compiling order.

        The rules follow the search kernel, since they reuse many of the helpers compiled for it.
        """
        uses = [use for kind in kinds for use in self.of(kind)]
        rules = [rule_kernel(use.plugin) for use in reversed(self.compiled) if use in uses]
        called = [x for use in uses for function in use.functions for x in _kernels_near(function)]
        slowest, *others = _ENGINE_KERNELS
        return [x for x in (slowest, *rules, *others, *called) if x.is_built_in]


def _kernels_near(function: Any) -> list[Kernel]:
    """The kernels that `function` may call.

    These are the kernels among its globals, and those in the module of any class that its own
    module imports from the same package.
    """
    values = list(function.__globals__.values())
    package = (function.__module__ or "").rpartition(".")[0]
    for kind in [value for value in values if isinstance(value, type)]:
        if package and kind.__module__.startswith(f"{package}."):
            values += vars(sys.modules[kind.__module__]).values()
    return [value for value in values if isinstance(value, Kernel)]


def _load_for(plugin: Plugin, function: Any, kernel: Kernel) -> None:
    try:
        kernel.load()
    except Exception as error:
        # In a notebook, the plugin shares its globals with kernels that it never calls.
        if any(item is kernel for item in Description([function], compiled=True).items):
            result = "a kernel must return nothing, or an int if it is annotated `-> int`"
            raise PluginLoadError(
                f"Plugin '{plugin.name}' has a kernel, {kernel.function.__name__}, that does not "
                f"compile: {explain_compiling(error, kernel.function, result)}"
            ) from error


def compose(config: Config, registry: Registry) -> PipelineConfig:
    """The run's pipeline: the preset, overridden by `[pipeline]`, plus the plugins passed in.

    A plugin passed to the run is added unless the pipeline names it or `[pipeline]` lists its kind.
    It replaces the schedule or decomposition, goes before the branchings, or else comes last.
    """
    pipeline = config.pipeline.over(registry.get("preset", config.preset).pipeline)
    for plugin in registry.extras:
        steps = pipeline.steps(plugin.kind)
        spelt_out = getattr(config.pipeline, KIND_KEYS[plugin.kind]) is not None
        if not spelt_out and all(step.name != plugin.name for step in steps):
            steps.insert(0 if plugin.kind == "branching" else len(steps), Step(name=plugin.name))
            pipeline = pipeline.with_steps(plugin.kind, steps)
    return pipeline


def resolve(config: PipelineConfig, problem: Problem | None, registry: Registry) -> Pipeline:
    """Look up and check each step's plugin. With no `problem`, exactness is not checked."""
    uses = []
    for kind, key in KIND_KEYS.items():
        if kind in SINGLE_KINDS and not config.steps(kind):
            raise ConfigError(f"The pipeline has no {key}.")
        for step in config.steps(kind):
            plugin = registry.get("plugin", step.name)
            if plugin.kind != kind:
                raise ConfigError(
                    f"'{step.name}' is listed under {key} but belongs under "
                    f"{KIND_KEYS[plugin.kind]}."
                )
            plugin.validate()
            options = plugin.parse_options(step.options)
            objection = plugin.objection(problem) if problem else None
            if objection is None:
                uses.append(Use(plugin, options))
            elif not step.optional or kind in SINGLE_KINDS:
                raise ConfigError(f"Plugin '{step.name}' would not be exact here: {objection}.")
    return Pipeline(tuple(uses), config)
