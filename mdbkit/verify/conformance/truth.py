"""The best blocks of an audited problem: by brute force, the preset `auto` or the second solver."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mdbkit.api import solve, written_out
from mdbkit.core.config.run_config import Config, LimitsConfig
from mdbkit.core.graph import LEFT
from mdbkit.core.results.block import Block
from mdbkit.core.results.result import Result
from mdbkit.verify.cases.block_table import BlockTable, mask_of
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.witnesses import grown
from mdbkit.verify.conformance.contracts.referee import (
    MOST_TIES,
    REFERENCE,
    has_every_tie,
    reference,
    search_above,
)
from mdbkit.verify.conformance.fuzz import disagreement, false_claim, shortfall
from mdbkit.verify.references.brute_force import brute_force, maximal_blocks
from mdbkit.verify.references.question import Question
from mdbkit.verify.references.search_space import TooLargeError
from mdbkit.verify.results.judge import SECOND_SOLVER, Judge, Undecided

MAX_BLOCKS = 500
BRUTE_FORCE, SECOND = "brute force", "second-solver"
_MOST_BRUTE_VERTICES = 20_000
_TIE_SECONDS = 2.0
_FINISHED = ("optimal", "infeasible")


@dataclass(frozen=True)
class Truth:
    source: str
    """BRUTE_FORCE, SECOND, or the reference preset's name."""
    proved: bool
    """False if the reference stopped early."""
    table: BlockTable | None
    """The blocks to follow; None if none is known."""
    wrong: str | None
    """What the reference shows to be false in the audited result."""
    seconds: float = 0
    """The reference's solve time, multiplied by its threads."""
    itself: bool = False
    """Whether the audited run is its own reference."""


def find_truth(case: Case, result: Result, source: str = REFERENCE) -> Truth:
    """The reference's answer. With `source` SECOND, the second solver replaces brute force.

    That solver then confirms or betters the blocks of `auto`, on a graph of any size.
    """
    try:
        if source != SECOND and sum(case.graph.shape) <= _MOST_BRUTE_VERTICES:
            return _by_brute_force(case, result)
    except TooLargeError:
        pass
    return _by_reference(case, result, source)


def uninterrupted(result: Result) -> Result:
    if result.stop_reason in ("interrupt", "terminated"):
        raise KeyboardInterrupt
    return result


def _by_brute_force(case: Case, result: Result) -> Truth:
    blocks = _answers(case)
    wrong = (disagreement if result.status in _FINISHED else false_claim)(case, result)
    return Truth(BRUTE_FORCE, True, _with_idle_ties(case, blocks) if blocks else None, wrong)


def _by_reference(case: Case, result: Result, source: str) -> Truth:
    """Solve with `auto`, under the audited run's time limit, unless the audited run was just that.

    The second solver, if `source` asks for it, gets the same time limit again.
    """
    limits = result.config.limits.model_copy(update={"target": None, "gap": None})
    config = written_out(Config(preset=REFERENCE, problem=result.config.problem, limits=limits))
    same = (config.pipeline, limits) == (result.config.pipeline, result.config.limits)
    answer = result if same else uninterrupted(solve(case.graph, config=config))
    proved = answer.status in _FINISHED and result.edges <= answer.edges
    seconds = answer.stats["solve_seconds"] * limits.thread_count()
    blocks = (answer if result.edges <= answer.edges else result).blocks
    blocks = [grown(case.graph, block.ids, case.problem) for block in blocks]
    if source == SECOND:
        (blocks, proved), same = _bettered(case, blocks, limits), False
    wrong = shortfall(case, blocks, result)
    if not blocks:
        return Truth(source, proved, None, wrong, seconds, same)
    complete = len(blocks) <= MOST_TIES and proved
    if case.problem.top is not None:
        picked = np.unique(np.linspace(0, len(blocks) - 1, MOST_TIES).astype(int))
        blocks = [blocks[place] for place in picked]
    elif proved:
        listed = Case(case.graph, replace(case.problem, top=MOST_TIES))
        limit = _TIE_SECONDS + 2 * seconds
        ties = search_above(listed, reference(listed.problem), blocks[0].edges - 1, limit)
        is_tied = bool(ties.blocks) and ties.blocks[0].edges == blocks[0].edges
        complete = is_tied and has_every_tie(ties, MOST_TIES)
        blocks = ties.blocks if is_tied else blocks
    return Truth(source, proved, BlockTable.of(case, blocks, not complete), wrong, seconds, same)


def _bettered(case: Case, blocks: list[Block], limits: LimitsConfig) -> tuple[list[Block], bool]:
    """Improve `blocks` with the second solver. Also returns whether it proved them the best."""
    judge = Judge(limits.thread_count(), limits.time_limit, allowed=(SECOND_SOLVER,))
    room = case.problem.top or 1
    while True:
        least = blocks[-1].edges + 1 if len(blocks) == room else 0
        listed = [[set(ids.tolist()) for ids in block.ids] for block in blocks]
        try:
            better = judge.answer(Question(case.graph, case.problem, least, listed))
        except Undecided:
            return blocks, False
        if better is None:
            return blocks, True
        blocks = sorted([*blocks, better], key=lambda block: -block.edges)[:room]


def _answers(case: Case) -> list[Block]:
    """The maximal blocks that a right answer may hold, with ties, best first; up to a limit."""
    if brute_force(case.graph, case.problem) is None:
        return []
    wanted = room = case.problem.top or 1
    while True:
        room = min(8 * room, MAX_BLOCKS + 1)
        blocks = maximal_blocks(case.graph, replace(case.problem, top=room))
        least = blocks[:wanted][-1].edges
        if len(blocks) < room or blocks[-1].edges < least or room > MAX_BLOCKS:
            return [block for block in blocks if block.edges >= least]


def _with_idle_ties(case: Case, blocks: list[Block]) -> BlockTable:
    """A table of `blocks`. Without a top list it adds the ties that drop vertices with no edge."""
    problem, lefts, ties = case.problem, case.graph.shape[LEFT], list(blocks)
    seen = {mask_of([ids.tolist() for ids in block.ids], lefts) for block in blocks}
    waiting = [list(block.ids) for block in blocks if problem.top is None]
    while waiting and len(ties) <= MAX_BLOCKS:
        sides = waiting.pop()
        cells = case.matrix[np.ix_(*sides)]
        for side, own in enumerate(sides):
            idle = np.flatnonzero(~cells.any(axis=1 - side)).tolist()
            for place in idle if len(own) > problem.min_size[side] else ():
                smaller = list(sides)
                smaller[side] = np.delete(own, place)
                mask = mask_of([ids.tolist() for ids in smaller], lefts)
                if own[place] not in problem.required[side] and mask not in seen:
                    seen.add(mask)
                    ties.append(Block(case.graph, (smaller[0], smaller[1]), blocks[0].edges))
                    waiting.append(smaller)
    return BlockTable.of(case, ties, len(ties) > MAX_BLOCKS, np.arange(len(ties)) < len(blocks))
