"""The contract of a schedule: its rounds cover every shape, whatever the estimates say."""

from __future__ import annotations

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from mdbkit.core.framework.windows import Round
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.text import counted
from mdbkit.verify.cases.block_table import BlockTable, Pair, Picks, describe_limits
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault, Outcome
from mdbkit.verify.conformance.contracts.staged import MOST_ITEMS, StagedContract, listed

_SHOWN_ROUNDS = 8
_KNOWN_SHARES = (1, 0.7, 1)
"""The share of rounds that have an estimate in the second call. In the first, none has."""
_FREE_SHARE, _MOST_EFFORT = 0.15, 1e13
"""The share of estimates that are 0, as for a finished round, and the highest estimate (hours)."""


class ScheduleContract(StagedContract):
    def _judge(self, node: NodeCase, table: BlockTable) -> Outcome | None:
        for share in (0, _KNOWN_SHARES[node.best % len(_KNOWN_SHARES)]):
            estimate = _estimates(node, share)
            rounds = self._call(node, lambda answer: _rounds(answer, table), estimate=estimate)
            if len(rounds) > MOST_ITEMS:
                return None
            if wanted := _uncovered(node, table, rounds):
                when = "when called again with estimates, " if share else ""
                lines = [describe_limits(r.min_size, r.max_size) for r in rounds[:_SHOWN_ROUNDS]]
                happened = "\n  ".join([f"{when}it gave {counted(len(rounds), 'round')}", *lines])
                return Outcome(True, Fault(f"a round for {wanted}", happened))
        return Outcome(bool(rounds))


def _estimates(node: NodeCase, share: float) -> Callable[[Round], float | None]:
    """Arbitrary estimates. They depend on the case alone, so that a failure can be replayed."""

    def estimate(round_: Round) -> float | None:
        key = (round_.min_size, round_.max_size, round_.row_side, node.case.graph.edge_count)
        draw = random.Random(hash((key, node.best))).random
        if draw() >= share:
            return None
        return 0.0 if draw() < _FREE_SHARE else _MOST_EFFORT ** draw()

    return estimate if share else lambda _round: None


def _uncovered(node: NodeCase, table: BlockTable, rounds: list[Round]) -> str | None:
    """A shape that needs a round and has none, as text."""
    if table.partial:
        gap = _uncovered_part(node, table, rounds) if len(table.edges) else None
        return gap and "{} x {}, as a part of {}".format(*gap, table.describe(0))
    missed = table.edges > node.best
    for item in rounds:
        missed &= ~table.within(item.min_size, item.max_size, -1)
    return _best_shape(table, missed) if missed.any() else None


def _rounds(answer: Any, table: BlockTable) -> list[Round]:
    rounds = listed(answer, table)
    if not all(isinstance(item, Round) for item in rounds):
        raise TypeError("a schedule must give Round objects")
    return rounds


def _best_shape(table: BlockTable, blocks: Picks) -> str:
    block = int(np.where(blocks, table.edges, -1).argmax())
    return f"{table.sizes[LEFT][block]} x {table.sizes[RIGHT][block]}, as {table.describe(block)}"


def _uncovered_part(node: NodeCase, table: BlockTable, rounds: list[Round]) -> Pair | None:
    """The shape of the first block, or of a part of it above `best`, if no round has it.

    Only the largest uncovered shapes need trying. Each side of such a shape is the block's own
    size, or one less than a round's minimum.
    """
    height, width = (int(sizes[0]) for sizes in table.sizes)
    holes, required = height * width - int(table.edges[0]), node.case.problem.required
    least = [max(low, len(held)) for low, held in zip(node.min_size, required, strict=True)]
    limits = [[min(n, height + width) for n in (*r.min_size, *r.max_size)] for r in rounds]
    low_rows, low_cols, high_rows, high_cols = np.array(limits, int).reshape(-1, 4).T
    for rows in sorted({height, *(low_rows - 1).tolist()}, reverse=True):
        if least[LEFT] <= rows <= height:
            own, cols = (low_rows <= rows) & (rows <= high_rows), width
            for low, high in sorted(zip(low_cols[own], high_cols[own], strict=True), reverse=True):
                cols = int(low) - 1 if low <= cols <= high else cols
            if cols >= least[RIGHT] and rows * cols - holes > node.best:
                return rows, cols
    return None
