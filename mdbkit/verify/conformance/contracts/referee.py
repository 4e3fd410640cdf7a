"""Searches that start from a given best value, to settle whether a lost block had a substitute."""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass, replace

import numpy as np

from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.framework.pipeline import Pipeline, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.problem import Problem
from mdbkit.core.results.block import Block
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context, Stopped
from mdbkit.core.search.searcher import ABANDON
from mdbkit.core.search.units import Roots, Unit
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.witnesses import neighbours_among
from mdbkit.verify.conformance.contracts.search_kinds import search_only

REFERENCE = "auto"
"""The preset that is trusted where brute force cannot go."""
MOST_TIES = 16
_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class Found:
    blocks: list[Block]
    finished: bool


def reference(problem: Problem | None) -> Pipeline:
    """For a top list it has only plugins that keep every maximal block."""
    config: PipelineConfig = installed().get("preset", REFERENCE).pipeline
    return resolve(search_only(config), problem, installed())


def search_above(
    case: Case, pipeline: Pipeline, best: int, seconds: float, target: int | None = None
) -> Found:
    """The exact search alone, on one thread, for blocks above `best`.

    It ends early at a block of `target` edges, or after `seconds` of CPU time.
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

    deadline, over = time.process_time() + seconds, threading.Event()
    threading.Thread(target=watch, daemon=True).start()
    try:
        searcher = context.searcher()
        for item in prepare.make_schedule(context):
            if prepared := prepare.prepare_round(context, item, int(context.pool.threshold[0])):
                searcher.enter(prepared[0])
                units: list[Unit] = [Roots(range(prepared[0].graph.count(0)))]
                while units:
                    units += searcher.run(units.pop(), signal, found, units.append).leftover[::-1]
                    context.check_stop()
    except Stopped:
        pass
    finally:
        over.set()
    return Found(context.pool.blocks(), context.stop_reason is None)


def rivals(case: Case, witness: Block, seconds: float) -> BlockTable | None:
    """A table that settles what may stand in for the witness; None if that is not known in time.

    It has either a better block, or every block that is as good.
    """
    listed = Case(case.graph, replace(case.problem, top=MOST_TIES))
    pipeline, edges = reference(listed.problem), witness.edges
    if edges == case.graph.edge_count:
        found = Found([witness], finished=True)
    else:
        found = search_above(listed, pipeline, edges - 1, seconds, target=edges + 1)
    if found.blocks and (found.blocks[0].edges > edges or has_every_tie(found, MOST_TIES)):
        return BlockTable.of(case, found.blocks, partial=True)
    return None


def has_every_tie(found: Found, room: int) -> bool:
    """Whether a top list has every best block.

    A vertex with no edge in a block can leave it, which makes a tie that is not maximal.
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
