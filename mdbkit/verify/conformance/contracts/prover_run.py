"""Runs one prover on its own, and holds its ceilings against a table of blocks."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.framework.pipeline import Use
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
from mdbkit.verify.cases.case import Case
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault
from mdbkit.verify.conformance.contracts.referee import reference

_ROUNDS = (Round(max_size=(2, UNLIMITED)), Round(min_size=(3, 1), row_side=1))
"""Two rounds, to catch a prover that proves one round's ceiling and claims it for all shapes."""


class ProverRun:
    """One prover's run. Built-in rules do its searches, so it is not blamed for another plugin."""

    def __init__(
        self, use: Use, case: Case, table: BlockTable, gap: float | None, best: int
    ) -> None:
        rules = reference(replace(case.problem, top=1))
        pipeline = replace(rules, uses=(*rules.uses, use))
        context = Context(case.graph, case.problem, pipeline, LimitsConfig(threads=1, gap=gap))
        context.pool.raise_threshold(best)
        self.proof = _WatchedProof(context, table)
        self._proving, self._runner = Proving(context, use, self.proof), Runner(context)
        self._stats = context.plugin_stats[use.plugin.name]

    @property
    def is_over(self) -> bool:
        """Whether the prover has ended, or has given a false ceiling."""
        return self._proving.has_ended or self.proof.fault is not None

    @property
    def effort(self) -> int:
        return self._proving.effort

    @property
    def steps(self) -> float:
        return self._stats["calls"]

    def take_turn(self, quota: int) -> bool:
        """Run the searches that the prover asks for next. False if it asks for none."""
        jobs = self._proving.deal(1, quota, Packing.SINGLY)
        for job in jobs:
            assert isinstance(job, SearchJob)
            signal = new_signal()
            done = self._runner.search(job.search, job.units, job.quota, signal, job.search.add)
            self._proving.take(job, done)
        return bool(jobs)


class _WatchedProof(Proof):
    """A proof that checks each ceiling against the maximal blocks above the best value."""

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
