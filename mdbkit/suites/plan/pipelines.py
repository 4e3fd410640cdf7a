"""The pipelines of a comparison: the named ones, and variants of each with plugins left out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mdbkit.api import written_out
from mdbkit.core.config.grid_config import NamedPipeline, names_a_file
from mdbkit.core.config.pipeline_config import KIND_KEYS, PipelineConfig, Step
from mdbkit.core.config.run_config import Config, LimitsConfig
from mdbkit.core.errors import ConfigError
from mdbkit.core.framework.pipeline import resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.framework.solvers import whole_solver
from mdbkit.core.problem import Problem
from mdbkit.io.arguments import as_config
from mdbkit.suites.plan.cases import Case, without_common_folder

_NEUTRAL = {"schedule": "single", "decomposition": "whole"}
"""The plugin that replaces a dropped one, for the kinds that a pipeline must have."""


@dataclass(frozen=True)
class Variant:
    """A pipeline with every key filled in, and the name that reports give it."""

    name: str
    config: Config
    """Its preset and pipeline, and the limits that it sets for itself."""
    plugins: Sequence[Any]
    """The `plugins` argument of `solve`."""
    whole: str | None = None
    """If this variant is another with some plugins left out, the name of that other."""

    def config_for(self, case: Case) -> Config:
        own = {"preset": self.config.preset, "pipeline": self.config.pipeline}
        limits = self.config.limits.model_dump(exclude_unset=True)
        return case.config.model_copy(update=own).updated(**limits)


def pipeline_config(item: Any) -> Config:
    """The config for `item`: a preset's name, a file's path, a dict or a Config."""
    presets = {entry.item.name for entry in installed().entries("preset")}
    is_preset = isinstance(item, str) and (
        item in presets or not (names_a_file(item) or Path(item).is_file())
    )
    return as_config({"preset": item} if is_preset else item)


def named_pipelines(config: Config, flags: Mapping[str, Any]) -> dict[str, Config]:
    """The grid's `pipelines`, or else the config's own pipeline. `flags` win over their limits."""
    items = config.grid.pipelines if config.grid else []
    if not items or flags.keys() & {"preset", "pipeline"}:
        own = config.updated(preset=flags.get("preset"), pipeline=flags.get("pipeline"))
        return {own.preset: Config(preset=own.preset, pipeline=own.pipeline)}
    files = [item for item in items if isinstance(item, str) and names_a_file(item)]
    short = dict(zip(files, without_common_folder(files), strict=True))
    limits = {key: flags[key] for key in LimitsConfig.model_fields if key in flags}
    named = {}
    for item in items:
        if isinstance(item, str):
            name, own = short.get(item, item), pipeline_config(item)
        else:
            name, own = item.name, _from_table(item, config)
        if name in named:
            raise ConfigError(f"Two pipelines are called '{name}'.")
        named[name] = own.updated(**limits)
    return named


def variants(
    configs: Mapping[str, Config],
    plugins: Sequence[Any],
    *,
    ablate: bool = False,
    drop_handed: bool = True,
    problem: Problem | None = None,
) -> list[Variant]:
    """Each pipeline with `plugins`, then without each of them, then without all if several.

    `ablate` also drops each of the pipeline's own plugins. With a `problem`, a plugin that is
    already left out as not exact for that problem gets no variant.
    """
    registry = installed().extended(plugins)
    found = []
    for name, config in configs.items():
        if whole_solver(config.preset, registry):
            found.append(Variant(name, config, ()))
            continue
        full = written_out(config, plugins)
        found.append(Variant(name, full, plugins))
        used = dict.fromkeys(use.plugin for use in resolve(full.pipeline, problem, registry).uses)
        handed = [plugin.name for plugin in used if drop_handed and plugin in registry.extras]
        groups = [[plugin.name] for plugin in used if ablate or plugin.name in handed]
        before = config.pipeline.over(registry.get("preset", config.preset).pipeline)
        for dropped in [*groups, *([handed] if len(handed) > 1 else [])]:
            cut = full.pipeline
            for kind, steps in _steps_without(dropped, full.pipeline, before):
                cut = cut.with_steps(kind, steps)
            if cut != full.pipeline:
                own = full.model_copy(update={"pipeline": cut})
                found.append(Variant(f"{name} without {', '.join(dropped)}", own, plugins, name))
    return found


def _from_table(item: NamedPipeline, config: Config) -> Config:
    """The config for a table in `pipelines`. With no preset, it changes `config`'s pipeline."""
    steps = PipelineConfig(**{key: getattr(item, key) for key in PipelineConfig.model_fields})
    pipeline = steps if item.preset else steps.over(config.pipeline)
    own = Config(preset=item.preset or config.preset, pipeline=pipeline)
    return own.updated(threads=item.threads, time_limit=item.time_limit)


def _steps_without(
    dropped: list[str], full: PipelineConfig, before: PipelineConfig
) -> Iterator[tuple[str, list[Step]]]:
    """Each kind of step in `full` that has a `dropped` plugin, with the steps that it then has.

    `before` is the pipeline without the user's `plugins`. It is the first choice for a replacement.
    """
    for kind in KIND_KEYS:
        if any(step.name in dropped for step in full.steps(kind)):
            if kind not in _NEUTRAL:
                yield kind, [step for step in full.steps(kind) if step.name not in dropped]
                continue
            options = [*before.steps(kind), Step.parse(_NEUTRAL[kind])]
            if rest := [step for step in options if step.name not in dropped]:
                yield kind, rest[:1]
