"""Asks the schedule again, this time with estimates of the rounds that it considers."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable
from functools import cache

from mdbkit.core.framework.windows import Ceiling, Round
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.jobs import SampleJob
from mdbkit.core.run.record.proof import Proof
from mdbkit.core.run.sharing.sampler import Sampler, Study

log = logging.getLogger("mdbkit")


def replan(
    context: Context, proof: Proof, sampler: Sampler, left: float, quota: int, cores: int
) -> Study[list[float | None] | None]:
    """Ask the schedule repeatedly, sampling the rounds that it wants estimates of, within budget.

    The proof then takes the last plan, unless that discards a begun search and is not known to cost
    less than `left`, the effort that the present plan still needs. Returns the estimated effort of
    each part (None if begun or unknown), or None if the schedule left shapes out.
    """
    goal, cells = context.goal, proof.cells()
    trimmed = cache(lambda round_: proof.window(round_, cells))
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

    def sample_wanted() -> Study[None]:
        windows = list(wanted)[:cores]
        wanted.clear()
        tried.update(windows)
        yield from sampler.sample([SampleJob(x, goal, quota) for x in windows])

    while True:
        rounds = prepare.make_schedule(context, context.whole.but(estimate=estimate))
        if not wanted or sampler.budget <= 0:
            break
        yield from sample_wanted()
    wanted.clear()
    sampler.budget = math.inf  # One sample of each round that changes is always worth its cost.
    while (is_gain := _is_gain(proof, rounds, estimate, left)) is not None and wanted:
        yield from sample_wanted()
    if is_gain is not False and (left_out := proof.replan(rounds)):
        _warn(context, left_out)
        return None
    return [None if part.search else estimate(part.round) for part in proof.parts]


def _is_gain(
    proof: Proof, rounds: list[Round], estimate: Callable[[Round], float | None], left: float
) -> bool | None:
    """Whether `rounds` are known to cost less than `left`. None if they discard no begun search."""
    parts = proof.planned(rounds)
    if isinstance(parts, Ceiling) or not any(x.search for x in proof.parts if x not in parts):
        return None
    efforts = [(estimate(x.round), x.search.effort if x.search else 0) for x in parts]
    is_known = all(effort is not None for effort, _ in efforts)
    return is_known and sum(max(0, (effort or 0) - spent) for effort, spent in efforts) < left


def _warn(context: Context, shapes: Ceiling) -> None:
    """Warn of shapes left out. The log record has `schedule` and `left_out` fields for handlers."""
    (use,) = context.pipeline.of("schedule")
    left, right = map("{:,} to {:,}".format, shapes.min_size, shapes.max_size)
    log.warning(
        "Schedule '%s' was asked again with estimates, and gave no round for blocks of %s left "
        "and %s right vertices, which could still beat the best. The run keeps its earlier rounds.",
        use.plugin.name,
        left,
        right,
        extra={"schedule": use.plugin.name, "left_out": shapes},
    )
