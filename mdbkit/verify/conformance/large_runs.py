"""Whole runs on large graphs, on one thread and on several, held against the witness."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mdbkit.core.config.pipeline_config import Step
from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import ConfigError, PluginError
from mdbkit.core.framework.pipeline import resolve
from mdbkit.core.framework.plugin import Plugin
from mdbkit.core.framework.registry import installed
from mdbkit.core.framework.stage import Stage
from mdbkit.core.results.block import Block
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.conformance.contracts.plugin_under_test import (
    Fault,
    Outcome,
    Skipped,
    Subject,
    raised,
)
from mdbkit.verify.conformance.contracts.referee import REFERENCE
from mdbkit.verify.conformance.contracts.search_kinds import (
    SEARCH_KINDS,
    SHORT_SLICES,
    SIDE_KINDS,
    search_only,
)
from mdbkit.verify.conformance.fuzz import shortfall
from mdbkit.verify.conformance.presets import (
    acted_in,
    blame,
    run_act,
    solve_to_the_end,
    with_plugin,
)
from mdbkit.verify.conformance.report import Failure
from mdbkit.verify.conformance.scale import built, fitted

_MOST_WEIGHT = 300_000
_SECONDS = 0.25
_THREADS = (1, 3)
_CASES_PER_RUN = 8


class LargeRuns:
    """Whole runs of one pipeline. A *cold* run replaces the heuristics with a head start.

    The head start is the witness less one vertex. The search then skips the many smaller blocks,
    but must still make the last improvement itself.
    """

    name = "scale runs"

    def __init__(
        self, config: Config, plugins: Sequence[Any], watched: Plugin | None = None
    ) -> None:
        """Compiles all that the phase runs. `config` must have its pipeline written out."""
        self._watched, self.act = watched, run_act(watched)
        self._start: list[tuple[np.ndarray, np.ndarray]] = []
        uses = resolve(config.pipeline, None, installed().extended(plugins))
        uses.load()
        steps = [step for use in uses.uses for step in config.pipeline.steps(use.plugin.kind)]
        essential = {step.name for step in steps if not step.optional}
        self._essential = [use.plugin for use in uses.uses if use.plugin.name in essential]

        def head_start(stage: Stage) -> list[tuple[np.ndarray, np.ndarray]]:
            return self._start

        start = Plugin("check.head-start", "heuristic", head_start, keeps="maximal")
        cold = search_only(config.pipeline).with_steps("heuristic", [Step(name=start.name)])
        self._plugins = [*plugins, start]
        self._configs = [config.model_copy(update={"pipeline": cold}), config]
        if watched:
            del self._configs[watched.kind in SEARCH_KINDS]

    @classmethod
    def around(cls, subject: Subject) -> LargeRuns:
        config = Config(
            pipeline=with_plugin(subject, installed().get("preset", REFERENCE).pipeline)
        )
        if subject.plugin.kind in SIDE_KINDS:
            config = config.updated(slice_scale=SHORT_SLICES)
        return cls(config, [subject.plugin], subject.plugin)

    def trials(self, cases: Iterable[LargeCase]) -> Iterator[LargeCase]:
        """Some of the lighter `cases`. `variant` picks the threads, and whether the run is cold.

        If one plugin is watched, its kind decides whether the run is cold.
        """
        light = [large for large in cases if large.weight <= _MOST_WEIGHT]
        for large in light[::_CASES_PER_RUN]:
            yield replace(fitted(large, self._essential), variant=large.seed % 4)

    def judge(self, large: LargeCase) -> Outcome | None:
        """None if the pipeline refuses the case."""
        made, threads = built(large.recipe), _THREADS[large.variant % len(_THREADS)]
        config = self._configs[large.variant // len(_THREADS) % len(self._configs)]
        self._start = _one_vertex_less(made.witness)
        limits = {"threads": threads, "time_limit": _SECONDS}
        try:
            result = solve_to_the_end(made.case, config, self._plugins, limits)
        except ConfigError:
            return None
        except PluginError as error:
            return raised(error)
        if wrong := shortfall(made.case, [made.witness], result):
            expected = f"a whole run with threads={threads} allows for {made.table.describe(0)}"
            return Outcome(True, Fault(expected, wrong))
        if result.status not in ("optimal", "infeasible"):
            raise Skipped(f"stopped after {_SECONDS} s, with a true upper bound")
        acted = self._watched is None or acted_in(result.stats["plugins"], self._watched)
        return Outcome(acted, reach={**made.reach, "best": result.edges, "threads": threads})

    def simpler(self, large: LargeCase) -> Iterator[LargeCase]:
        return large.simpler()

    def show(self, large: LargeCase) -> str:
        return built(large.recipe).case.summary()

    def hint(self, failure: Failure, passed: int, alive: Callable[[], object]) -> str:
        assert isinstance(failure.case, LargeCase)
        return blame(built(failure.case.recipe).case, self._configs[:1], self._plugins, alive)


def _one_vertex_less(block: Block) -> list[tuple[np.ndarray, np.ndarray]]:
    left, right = block.ids
    return [(left[1:], right), (left, right[1:])]
