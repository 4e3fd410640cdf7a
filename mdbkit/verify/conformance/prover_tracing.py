"""Runs each prover of an audited pipeline again, and holds its ceilings against the best blocks."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator
from dataclasses import replace

from mdbkit.core.config.run_config import LimitsConfig
from mdbkit.core.framework.pipeline import Pipeline, Use
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault
from mdbkit.verify.conformance.contracts.prover_run import ProverRun
from mdbkit.verify.conformance.contracts.referee import reference
from mdbkit.verify.conformance.tracing import Finding

_QUOTA = 3_000_000
"""The effort of a job: a few milliseconds, so that the clock is read often."""
_IDLE_TURNS = 50
"""A prover that asks for no search in this many turns is dropped: no main search runs beside it."""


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
    reference(replace(table.case.problem, top=1)).load()
    run = ProverRun(use, table.case, table, gap, best)
    deadline, idle = time.process_time() + seconds, 0
    while not run.is_over and idle < _IDLE_TURNS and time.process_time() <= deadline:
        idle = 0 if run.take_turn(_QUOTA) else idle + 1
    return run.proof.fault
