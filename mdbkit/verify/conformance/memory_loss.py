"""A phase of a check: whole searches in which a plugin's memory (its *words*) is lost at random."""

from __future__ import annotations

import itertools
import random
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.errors import PluginError
from mdbkit.core.framework.pipeline import Pipeline, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.framework.windows import Round
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.results.block import Block
from mdbkit.core.run.context import Context
from mdbkit.core.run.prepare import prepare_round
from mdbkit.core.search.searcher import Searcher
from mdbkit.core.search.units import Roots, Unit
from mdbkit.core.text import counted
from mdbkit.verify.cases.case import Case
from mdbkit.verify.conformance.contracts.plugin_under_test import (
    TOO_SLOW,
    Fault,
    Outcome,
    Skipped,
    Subject,
    raised,
)
from mdbkit.verify.conformance.fuzz import simpler_cases
from mdbkit.verify.conformance.presets import PRESETS, acted_in, run_act, with_plugin
from mdbkit.verify.conformance.report import Failure
from mdbkit.verify.conformance.trial_nodes import sample_case
from mdbkit.verify.references.brute_force import brute_force, maximal_blocks
from mdbkit.verify.references.search_space import TooLargeError

_SURROUNDINGS = (
    {"decomposition": "ordering", "bounds": ["vertex"], "branchings": ["binary"]},
    {"decomposition": "whole", "bounds": ["vertex"], "branchings": ["rows"]},
)
"""Weak pipelines, so that a small graph has a deep search: with two children a node, or many."""
_NEVER, _ALWAYS = 0, 1
_LOSSES = (_NEVER, 3, 12)
"""A search loses the words after one call in N, on average: never, often, and seldom."""
_LONG_LIST = 40
"""The length of a top list that holds most maximal blocks of a small graph."""
_FIRST_PAUSE, _MOST_EFFORT = 2_000, 50_000_000
"""A search is first paused within a few nodes, and is given up after about 50 ms of effort."""
_MOST_SIDE, _NARROW_TRIALS = 10, 200
"""The first 200 trials skip graphs with a side above 10, whose failures are slow to cut down."""


class MemoryPhase:
    """Searches lose memory at random. They also pause and run units out of order, as threads do."""

    name = "memory"

    def __init__(self, subject: Subject) -> None:
        """Compiles all that the phase runs."""
        self.subject, self.act = subject, run_act(subject.plugin)
        registry = installed().extended([subject.plugin])
        bases = (PipelineConfig.parse({"schedule": "single", **steps}) for steps in _SURROUNDINGS)
        self._pipelines = [resolve(with_plugin(subject, base), None, registry) for base in bases]
        for pipeline in self._pipelines:
            pipeline.load()

    def trials(self, seed: int) -> Iterator[Case]:
        """If the plugin allows it, every other case is a top list, where any lost block shows."""
        plugin, stream = self.subject.plugin, 1 + len(PRESETS)
        for number in itertools.count():
            case = sample_case(plugin, (seed, number, stream), min(_MOST_SIDE, 4 + number // 4))
            if number < _NARROW_TRIALS and max(case.graph.shape) > _MOST_SIDE:
                continue
            if plugin.keeps == "maximal" and number % 2:
                case = Case(case.graph, replace(case.problem, top=_LONG_LIST))
            yield case

    def judge(self, case: Case, losses: tuple[int, ...] = _LOSSES) -> Outcome | None:
        """None if the plugin or brute force refuses the case, or if it has no block."""
        if self.subject.plugin.objection(case.problem) or not (wanted := _best_blocks(case)):
            return None
        acted = False
        for pipeline in self._pipelines:
            searcher = Context(case.graph, case.problem, pipeline, LimitsConfig()).searcher()
            for best, loss in itertools.product(sorted({-1, wanted[-1].edges - 1}), losses):
                try:
                    context = _search(case, pipeline, searcher, best, loss)
                except PluginError as error:
                    return raised(error)
                if fault := _fault(wanted, context.pool.blocks(), best, loss):
                    return Outcome(True, fault)
                acted |= acted_in(context.plugin_stats, self.subject.plugin)
        return Outcome(acted)

    def hint(self, failure: Failure, passed: int, alive: Callable[[], object]) -> str:
        assert isinstance(failure.case, Case)
        try:
            outcome = self.judge(failure.case, (_ALWAYS,))
        except Skipped:
            return ""
        if outcome is None or outcome.fault:
            return "Hint: it also fails if its words are zeros at every call."
        return (
            "Hint: it passes if its words are zeros at every call. So it keeps something that does "
            "not hold where it is read again, or takes zeros to mean the start of the search."
        )

    def simpler(self, case: Case) -> Iterator[Case]:
        return simpler_cases(case)

    def show(self, case: Case) -> str:
        return str(case)


def _best_blocks(case: Case) -> list[Block]:
    try:
        if case.problem.top is not None:
            return maximal_blocks(case.graph, case.problem)
        best = brute_force(case.graph, case.problem)
    except TooLargeError:
        return []
    return [] if best is None else [best]


def _search(case: Case, pipeline: Pipeline, searcher: Searcher, best: int, loss: int) -> Context:
    """Search with random pauses and losses. The seed comes from the case, so a failure replays."""
    context = Context(case.graph, case.problem, pipeline, LimitsConfig(threads=1))
    context.pool.raise_threshold(best)
    shorter = int(case.graph.shape[RIGHT] < case.graph.shape[LEFT])
    prepared = prepare_round(context, Round(row_side=shorter), best)
    if prepared is None:
        return context
    draw = random.Random(f"{case.graph.edge_count} {best} {loss}").randrange
    searcher.work.best = context.pool.threshold
    searcher.enter(prepared[0])
    searcher.memories.stress(loss, draw(2**30))
    units: list[Unit] = [Roots(range(prepared[0].graph.count(0)))]
    signal, quota = np.zeros(1, np.int64), _FIRST_PAUSE
    while units:
        unit = units.pop(draw(len(units)))
        outcome = searcher.run(unit, signal, context.found, units.append, draw(quota))
        context.account(outcome)
        units += outcome.leftover
        quota *= 4 if outcome.leftover else 1
        if quota > _MOST_EFFORT:
            raise Skipped(TOO_SLOW)
    return context


def _fault(wanted: list[Block], found: list[Block], best: int, loss: int) -> Fault | None:
    """The fault if `found` falls short of `wanted`. Blocks with equal edges count as alike."""
    for place, block in enumerate(wanted):
        if place >= len(found) or found[place].edges < block.edges:
            kept = [(other.left, other.right) for other in found]
            lost = next(x for x in wanted if (x.left, x.right) not in kept)
            sides = " x ".join(f"{{{', '.join(map(str, x))}}}" for x in (lost.left, lost.right))
            how = f"lost after one call in {loss}" if loss else "kept as long as a run keeps them"
            return Fault(
                f"a search from best = {best} finds {sides} ({counted(lost.edges, 'edge')})",
                f"it missed that block, with the plugin's words {how}",
            )
    return None
