"""Runs each prover of an audited pipeline again, and holds its ceilings against the best blocks."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.framework.pipeline import Pipeline, Use
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.jobs import SearchJob
from mdbkit.core.run.execution.runner import Runner, new_signal
from mdbkit.core.run.sharing.side_work import Proving
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault
from mdbkit.verify.conformance.contracts.referee import reference
from mdbkit.verify.conformance.contracts.side_work import _WatchedProof
from mdbkit.verify.conformance.tracing import Finding

_QUOTA = 3_000_000
"""The effort of a job: a few milliseconds, so that the clock is read often."""
_IDLE_TURNS = 50
"""A prover that gives no search to run in so many turns is waiting for a run that is not there."""


def false_ceilings(
    table: BlockTable,
    pipeline: Pipeline,
    limits: LimitsConfig,
    bests: Iterable[int],
    seconds: float,
) -> Iterator[Finding]:
    """The first false ceiling of each prover, which gets `seconds` of CPU time for each best."""
    for use in pipeline.of("prover"):
        for best in sorted({max(0, best) for best in bests}, reverse=True):
            if fault := _follow(use, table, limits.gap, best, seconds):
                place = f"with best = {best}{f' and a gap of {limits.gap}' if limits.gap else ''}:"
                yield Finding(use.plugin.name, use.plugin.kind, place, fault)
                break


def _follow(
    use: Use, table: BlockTable, gap: float | None, best: int, seconds: float
) -> Fault | None:
    """Built-in rules answer the prover's questions, so that it gets no blame for another plugin."""
    case = table.case
    rules = reference(replace(case.problem, top=1))
    rules.load()
    pipeline = replace(rules, uses=(*rules.uses, use))
    context = Context(case.graph, case.problem, pipeline, LimitsConfig(threads=1, gap=gap))
    context.pool.raise_threshold(best)
    proof = _WatchedProof(context, table)
    proving, runner = Proving(context, use, proof), Runner(context)
    deadline, idle = time.process_time() + seconds, 0
    while not (proving.has_ended or proof.fault) and idle < _IDLE_TURNS:
        if time.process_time() > deadline:
            break
        jobs = proving.deal(1, _QUOTA, Packing.SINGLY)
        idle = 0 if jobs else idle + 1
        for job in jobs:
            assert isinstance(job, SearchJob)
            done = runner.search(job.search, job.units, job.quota, new_signal(), job.search.add)
            proving.take(job, done)
    return proof.fault
