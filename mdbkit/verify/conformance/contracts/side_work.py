"""The contracts of the kinds that go on beside a long search: improver and prover.

Neither need ever end, so each is followed for a number of steps.
"""

from __future__ import annotations

from itertools import islice

from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.conformance.contracts.plugin_under_test import Outcome, Subject
from mdbkit.verify.conformance.contracts.prover_run import ProverRun
from mdbkit.verify.conformance.contracts.referee import reference
from mdbkit.verify.conformance.contracts.staged import (
    StagedContract,
    judge_proposals,
    known_blocks,
    read_proposals,
)

_IMPROVER_STEPS = 5
_PROVER_STEPS, _PROVER_EFFORT = 200, 60_000_000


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
    """The prover's searches are run by the built-in rules that keep every maximal block."""

    def __init__(self, subject: Subject) -> None:
        super().__init__(subject)
        reference(None).load()

    def _judge(self, node: NodeCase, table: BlockTable) -> Outcome:
        run = ProverRun(self._use, node.case, table, node.gap or None, node.best)
        while not run.is_over and run.effort < _PROVER_EFFORT and run.steps < _PROVER_STEPS:
            run.take_turn(_PROVER_EFFORT // 20)
        return Outcome(run.proof.was_told, run.proof.fault)
