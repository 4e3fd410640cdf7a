"""Fuzzes a whole pipeline at scale: each of its plugins, and whole runs, on every large graph."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from mdbkit.api import written_out
from mdbkit.core.config.run_config import Config
from mdbkit.core.framework.pipeline import resolve
from mdbkit.core.framework.registry import installed
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.conformance.contracts.plugin_under_test import Outcome, Subject
from mdbkit.verify.conformance.large_runs import LargeRuns
from mdbkit.verify.conformance.report import RAN, Failure
from mdbkit.verify.conformance.scale import MOST_VARIANTS, ScalePhase


class PipelineAtScale:
    """A phase with a *part* for each plugin and one for whole runs, all on the same graphs.

    A trial's `variant` encodes both the part and that part's own variant.
    """

    name, act = ScalePhase.name, RAN

    def __init__(self, config: Config, plugins: Sequence[Any]) -> None:
        """Compiles all that the phase runs."""
        config = written_out(config, plugins)
        uses = resolve(config.pipeline, None, installed().extended(plugins)).uses
        subjects = [Subject(use.plugin, use.options.model_dump(by_alias=True)) for use in uses]
        self._parts: list[ScalePhase | LargeRuns] = [*map(ScalePhase, subjects)]
        self._parts.append(LargeRuns(config, plugins))

    def trials(self, cases: Iterable[LargeCase]) -> Iterator[LargeCase]:
        """For each part, its first two trials and one of the others."""
        for large in cases:
            for place, part in enumerate(self._parts):
                own = list(part.trials([large]))
                other = 2 + (large.seed + place) % max(1, len(own) - 2)
                for trial in own[:2] + own[other : other + 1]:
                    yield replace(trial, variant=place * MOST_VARIANTS + trial.variant)

    def culprit(self, trial: LargeCase) -> str:
        part = self._split(trial)[0]
        return "a whole run" if isinstance(part, LargeRuns) else f"'{part.subject.plugin.name}'"

    def judge(self, trial: LargeCase) -> Outcome | None:
        part, own = self._split(trial)
        return part.judge(own)

    def simpler(self, trial: LargeCase) -> Iterator[LargeCase]:
        return trial.simpler()

    def show(self, trial: LargeCase) -> str:
        part, own = self._split(trial)
        return part.show(own)

    def hint(self, failure: Failure, passed: int, alive: Callable[[], object]) -> str:
        assert isinstance(failure.case, LargeCase)
        part, own = self._split(failure.case)
        return part.hint(replace(failure, case=own), passed, alive)

    def _split(self, trial: LargeCase) -> tuple[ScalePhase | LargeRuns, LargeCase]:
        place, variant = divmod(trial.variant, MOST_VARIANTS)
        return self._parts[place], replace(trial, variant=variant)
