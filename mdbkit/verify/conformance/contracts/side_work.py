"""The contracts of the kinds that go on beside a long search: improver and prover.

Neither need ever end, so each is followed for a number of steps.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import islice

import numpy as np

from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.framework.windows import Ceiling, Round
from mdbkit.core.problem import UNLIMITED
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.jobs import SearchJob
from mdbkit.core.run.execution.runner import Runner, new_signal
from mdbkit.core.run.record.proof import Proof
from mdbkit.core.run.record.snapshot import OpenRound, OpenWork
from mdbkit.core.run.sharing.side_work import Proving
from mdbkit.verify.cases.block_table import BlockTable, describe_limits
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault, Outcome, Subject
from mdbkit.verify.conformance.contracts.referee import reference
from mdbkit.verify.conformance.contracts.staged import (
    StagedContract,
    judge_proposals,
    known_blocks,
    read_proposals,
)

_IMPROVER_STEPS = 5
_PROVER_STEPS, _PROVER_EFFORT = 200, 60_000_000
_ROUNDS = (Round(max_size=(2, UNLIMITED)), Round(min_size=(3, 1), row_side=1))
"""There are two, so that a ceiling for all shapes shows up if only one round was proved."""


class ImproverContract(StagedContract):
    def _judge(self, node: NodeCase, table: BlockTable) -> Outcome:
        steps = self._call(
            node,
            lambda answer: read_proposals(
                (item for item in islice(answer or (), _IMPROVER_STEPS) if item is not None), table
            ),
            top=node.case.problem.top,
            known=lambda: known_blocks(table) if node.best >= 0 else [],
            seed=node.best + 1,
        )
        return judge_proposals(node.case, steps)


class ProverContract(StagedContract):
    """The built-in rules that keep every maximal block answer its questions."""

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        reference(None).load()

    def _judge(self, node: NodeCase, table: BlockTable) -> Outcome:
        problem = node.case.problem
        rules = reference(replace(problem, top=1))
        pipeline = replace(rules, uses=(*rules.uses, self._use))
        limits = LimitsConfig(threads=1, gap=node.gap or None)
        context = Context(node.case.graph, problem, pipeline, limits)
        context.pool.raise_threshold(node.best)
        proof = _WatchedProof(context, table)
        proving, runner = Proving(context, self._use, proof), Runner(context)
        stats = context.plugin_stats[self._use.plugin.name]
        while proving.effort < _PROVER_EFFORT and stats["calls"] < _PROVER_STEPS:
            if proving.has_ended or proof.fault:
                break
            for job in proving.deal(1, _PROVER_EFFORT // 20, Packing.SINGLY):
                assert isinstance(job, SearchJob)
                done = runner.search(job.search, job.units, job.quota, new_signal(), job.search.add)
                proving.take(job, done)
        return Outcome(proof.was_told, proof.fault)


class _WatchedProof(Proof):
    """Holds each ceiling against the maximal blocks that would still matter."""

    def __init__(self, context: Context, table: BlockTable) -> None:
        super().__init__(context, OpenWork(tuple(map(OpenRound, _ROUNDS))))
        self._table = table
        self.was_told = False
        self.fault: Fault | None = None

    def lower(self, ceiling: Ceiling, source: str) -> int:
        table, least = self._table, max(ceiling.edges, self._context.threshold)
        above = table.within(ceiling.min_size, ceiling.max_size, least) & table.maximal
        self.was_told = True
        if above.any() and self.fault is None:
            block = table.describe(int(np.where(above, table.edges, -1).argmax()))
            sizes = describe_limits(ceiling.min_size, ceiling.max_size)
            claim = f"at most {ceiling.edges:,} edges" if ceiling.edges >= 0 else "no block"
            self.fault = Fault(
                f"ceilings that allow for {block}", f"it allowed {claim} for {sizes}"
            )
        return super().lower(ceiling, source)
