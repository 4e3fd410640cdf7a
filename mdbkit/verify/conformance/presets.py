"""The later phases of a check: whole runs of a preset with the plugin in it."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from mdbkit.api import solve
from mdbkit.core.config.pipeline_config import SINGLE_KINDS, PipelineConfig, Step
from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import ConfigError, MdbkitError, PluginError
from mdbkit.core.framework.pipeline import resolve
from mdbkit.core.framework.plugin import Plugin
from mdbkit.core.framework.registry import installed
from mdbkit.core.native.pointers import JIT
from mdbkit.core.results.answer import PluginStats
from mdbkit.core.results.result import Result
from mdbkit.verify.cases.case import Case
from mdbkit.verify.conformance.audit import audit
from mdbkit.verify.conformance.contracts.kinds import KINDS
from mdbkit.verify.conformance.contracts.plugin_under_test import (
    TOO_SLOW,
    Fault,
    Outcome,
    Skipped,
    Subject,
)
from mdbkit.verify.conformance.contracts.search_kinds import (
    SEARCH_KINDS,
    SHORT_SLICES,
    SIDE_KINDS,
    search_only,
)
from mdbkit.verify.conformance.fuzz import disagreement, false_claim, simpler_cases
from mdbkit.verify.conformance.report import RAN, Failure
from mdbkit.verify.conformance.trial_nodes import sample_case
from mdbkit.verify.conformance.truth import uninterrupted
from mdbkit.verify.references.search_space import TooLargeError

PRESETS = ("auto", "mdbp")
_LIMITS: dict[str, Any] = {"threads": 1, "time_limit": 2.0 if JIT else None}
"""With the JIT off there is no time limit, since a debugger may hold the run."""
_GAP, _CASES_PER_GAP = 0.3, 3
"""A third of the cases also run with this gap, in slices so short that the run plans again."""


class PresetPhase:
    """Each case also runs without the heuristics, which leave little to search in a small graph."""

    def __init__(self, subject: Subject, preset: str) -> None:
        """Compiles all that the phase runs."""
        self.subject, self.name, self.act = subject, preset, run_act(subject.plugin)
        pipeline = with_plugin(subject, installed().get("preset", preset).pipeline)
        resolve(pipeline, None, installed().extended([subject.plugin])).load()
        self._configs = {preset: Config(pipeline=pipeline)}
        if subject.plugin.kind in SIDE_KINDS:
            cold = Config(pipeline=pipeline.with_steps("heuristic", []))
            self._configs = {preset: cold.updated(slice_scale=SHORT_SLICES)}
        if subject.plugin.kind in SEARCH_KINDS:
            self._configs[f"{preset} without heuristics"] = Config(pipeline=search_only(pipeline))
        last = [*self._configs.values()][-1]
        self._with_gap = last.updated(gap=_GAP, slice_scale=SHORT_SLICES)

    def trials(self, seed: int) -> Iterator[Case]:
        stream = 1 + PRESETS.index(self.name)
        for number in itertools.count():
            yield sample_case(self.subject.plugin, (seed, number, stream), min(10, 4 + number // 4))

    def judge(self, case: Case) -> Outcome | None:
        """None if the pipeline or brute force refuses the case."""
        plugin, acted = self.subject.plugin, False
        for name, config in self._configs_for(case).items():
            expected = f"the preset {name}, with the plugin, agrees with brute force"
            try:
                result = solve_to_the_end(case, config, [plugin], _LIMITS)
                finished = result.status in ("optimal", "infeasible")
                wrong = (disagreement if finished else false_claim)(case, result)
            except (ConfigError, TooLargeError):
                return None
            except PluginError as error:
                wrong = str(error)
            if wrong:
                return Outcome(True, Fault(expected, wrong))
            if result.stop_reason == "time_limit":
                raise Skipped(TOO_SLOW)
            acted |= acted_in(result.stats["plugins"], plugin)
        return Outcome(acted)

    def hint(self, failure: Failure, passed: int, alive: Callable[[], object]) -> str:
        """Name the plugins that an audit blames, since another of the preset may be at fault."""
        assert isinstance(failure.case, Case)
        return blame(
            failure.case, self._configs_for(failure.case).values(), [self.subject.plugin], alive
        )

    def simpler(self, case: Case) -> Iterator[Case]:
        return simpler_cases(case)

    def show(self, case: Case) -> str:
        return str(case)

    def _configs_for(self, case: Case) -> dict[str, Config]:
        """Some cases also run with a gap. The case decides, so that a saved one replays alike."""
        if case.problem.top is not None or case.graph.edge_count % _CASES_PER_GAP:
            return self._configs
        return {**self._configs, f"{self.name} with a gap of {_GAP}": self._with_gap}


def blame(
    case: Case, configs: Iterable[Config], plugins: Sequence[Any], alive: Callable[[], object]
) -> str:
    """A sentence naming the plugins that audits of `configs` blame; empty if they blame none."""
    culprits = set()
    for config in configs:
        alive()
        with suppress(MdbkitError):
            settings = {"config": config, "plugins": plugins, **_LIMITS, **case.kwargs}
            culprits |= set(audit(case.graph, **settings).culprits)
    names = ", ".join(f"'{name}'" for name in sorted(culprits))
    return f"An audit of this case blames {names}." if culprits else ""


def with_plugin(subject: Subject, base: PipelineConfig) -> PipelineConfig:
    """`base` with the plugin first of its kind, so that no other plugin does its work before it."""
    plugin = subject.plugin
    own = Step(name=plugin.name, options=dict(subject.options), optional=False)
    others = [step for step in base.steps(plugin.kind) if step.name != plugin.name]
    return base.with_steps(plugin.kind, [own] if plugin.kind in SINGLE_KINDS else [own, *others])


def run_act(plugin: Plugin | None) -> str:
    """The report's words for `plugin` acting in a whole run. For some kinds that is only "ran"."""
    return "pruned or removed something" if plugin and KINDS[plugin.kind].counted else RAN


def acted_in(plugin_stats: Mapping[str, PluginStats], plugin: Plugin) -> bool:
    stats = plugin_stats[plugin.name]
    return bool(
        stats["pruned"] + stats["removed"] if KINDS[plugin.kind].counted else stats["calls"]
    )


def solve_to_the_end(
    case: Case, config: Config, plugins: Sequence[Any], limits: Mapping[str, Any]
) -> Result:
    """Solve `case`, and after a time limit wait for the run's threads to end.

    A slow search ends when asked. A plugin that hangs blocks this call, so the hang is detected.
    """
    before = set(threading.enumerate())
    result = uninterrupted(
        solve(case.graph, config=config, plugins=plugins, **limits, **case.kwargs)
    )
    if result.stop_reason == "time_limit":
        for thread in set(threading.enumerate()) - before:
            if thread.name == "mdbkit":
                thread.join()
    return result
