"""Searches that start from a given best value, by the built-in rules that a check trusts."""

from __future__ import annotations

import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.framework.pipeline import Pipeline, resolve
from mdbkit.core.framework.plugin import NEEDS
from mdbkit.core.framework.registry import installed
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.problem import Problem
from mdbkit.core.results.block import Block
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context, Stopped
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.searcher import ABANDON
from mdbkit.core.search.units import Roots, Unit
from mdbkit.core.search.workspace import ENDLESS
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.witnesses import neighbours_among
from mdbkit.verify.conformance.contracts.search_kinds import search_only

REFERENCE = "auto"
"""The preset that is trusted where brute force cannot go."""
MOST_TIES = 16
_POLL_SECONDS = 0.05
_PIPELINES: dict[tuple[bool, ...], Pipeline] = {}
"""The cache of `reference`, by whether a problem has a top list and which `NEEDS` it meets."""


@dataclass(frozen=True)
class Found:
    blocks: list[Block]
    finished: bool
    unfinished: Sequence[tuple[RoundGraph, Unit]] = ()
    """The units that were open when the effort ran out."""


def reference(problem: Problem | None) -> Pipeline:
    """The trusted preset's exact search. For a top list, its plugins keep every maximal block."""
    key: tuple[bool, ...] = ()
    if problem is not None:
        key = (problem.top is None, *(holds(problem) for holds, _ in NEEDS.values()))
    if key not in _PIPELINES:
        config: PipelineConfig = installed().get("preset", REFERENCE).pipeline
        _PIPELINES[key] = resolve(search_only(config), problem, installed())
    return _PIPELINES[key]


def search_above(
    case: Case,
    pipeline: Pipeline,
    best: int,
    seconds: float,
    target: int | None = None,
    effort: int = ENDLESS,
) -> Found:
    """The exact search alone, on one thread, for blocks above `best`.

    It ends early at a block of `target` edges, after `seconds` of CPU time, or after `effort`.
    """
    context = Context(case.graph, case.problem, pipeline, LimitsConfig(threads=1, target=target))
    context.pool.threshold[0] = best
    signal = np.zeros(1, np.int64)

    def stop() -> None:
        context.stop("time_limit")
        signal[0] = ABANDON

    def found(left: np.ndarray, right: np.ndarray) -> None:
        context.found(left, right)
        if context.stop_reason:
            stop()

    def watch() -> None:
        while not over.wait(_POLL_SECONDS):
            if time.process_time() > deadline:
                stop()

    unfinished: list[tuple[RoundGraph, Unit]] = []
    deadline, over = time.process_time() + seconds, threading.Event()
    threading.Thread(target=watch, daemon=True).start()
    try:
        searcher = context.searcher()
        for item in prepare.make_schedule(context):
            if prepared := prepare.prepare_round(context, item, int(context.pool.threshold[0])):
                graph = prepared[0]
                graph = replace(graph, tactic=graph.graph.edges % (graph.tactics + 1))
                searcher.enter(graph)
                units: list[Unit] = [Roots(range(graph.graph.count(0)))]
                while units:
                    outcome = searcher.run(units.pop(), signal, found, units.append, effort)
                    context.account(outcome)
                    units += outcome.leftover[::-1]
                    if units and context.effort > effort:
                        unfinished = [(graph, unit) for unit in units]
                        stop()
                    context.check_stop()
    except Stopped:
        pass
    finally:
        over.set()
    return Found(context.pool.blocks(), context.stop_reason is None, unfinished)


def has_every_tie(found: Found, room: int) -> bool:
    """Whether `found`, a top list of at most `room` blocks, is sure to have every optimal block.

    It is not if a vertex has no edge in one of them. Dropping that vertex makes a tie that is not
    maximal, and so is not listed.
    """
    ties = [block for block in found.blocks if block.edges == found.blocks[0].edges]
    return (
        found.finished
        and len(ties) < room
        and all(
            neighbours_among(block.graph, side, block.ids[1 - side])[block.ids[side]].all()
            for block in ties
            for side in (LEFT, RIGHT)
        )
    )
