"""Asks the schedule again, this time with estimates of the rounds that it considers."""

from __future__ import annotations

from functools import cache

from mdbkit.core.framework.windows import Round
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.jobs import SampleJob
from mdbkit.core.run.record import ceilings
from mdbkit.core.run.record.proof import Proof
from mdbkit.core.run.sharing.sampler import Sampler, Study


def replan(
    context: Context, proof: Proof, sampler: Sampler, quota: int, cores: int
) -> Study[list[float | None]]:
    """Ask the schedule, sample the first rounds that it lacked, and ask again, within the budget.

    The proof then takes the last plan. Returns the effort of each of its parts, where known.
    """
    goal, cells = context.goal, proof.cells()
    trimmed = cache(lambda round_: ceilings.trimmed(round_, cells, goal))
    tried: set[Round] = set()
    wanted: dict[Round, None] = {}

    def estimate(round_: Round) -> float | None:
        window = trimmed(round_)
        if window is None:
            return 0.0
        if known := sampler.known.get((window, goal)):
            return known.effort
        if window not in tried:
            wanted[window] = None
        return None

    while True:
        rounds = prepare.make_schedule(context, context.whole.but(estimate=estimate))
        if not wanted or sampler.budget <= 0:
            break
        windows = list(wanted)[:cores]
        wanted.clear()
        tried.update(windows)
        yield from sampler.sample([SampleJob(x, goal, quota) for x in windows])
    proof.replan(rounds)
    return [None if part.search else estimate(part.round) for part in proof.parts]
