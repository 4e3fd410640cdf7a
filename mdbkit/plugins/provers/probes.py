"""Lowers the upper bound by ruling out the largest numbers of edges first."""

import math
from collections import defaultdict
from collections.abc import Generator

from mdbkit.sdk import Ceiling, Finding, Question, Round, Stage, prover

_LEAST_EFFORT = 60_000_000


@prover("probes")
def probes(stage: Stage) -> Generator[Ceiling | Question | None, Finding, None]:
    """Search the round with the highest bound only for blocks above some number of edges.

    Such a *probe* is far cheaper than finishing the round. If it finds that there is no such block,
    that number is the round's new bound. Each probe goes a fraction of the way from the bound down
    to the goal, on a logarithmic scale. The fraction is adjusted so that a probe costs about twice
    as much as the one before it.
    """
    strides: dict[Round, float] = defaultdict(lambda: 0.5)
    costs: dict[Round, int] = defaultdict(int)
    total = 0
    while rounds := stage.open_rounds():
        stage.spend(2_000 * len(rounds))
        round_, bound = max(rounds.items(), key=lambda item: item[1])
        goal = stage.goal()
        if bound <= goal:
            yield None
            continue
        floor = max(goal, math.prod(stage.min_size) - stage.k - 1, 1)
        edges = min(bound - 1, int(bound * (floor / max(bound, 1)) ** strides[round_]))
        edges = goal if edges <= 1.02 * floor else edges
        allowance = _LEAST_EFFORT + max(total // 4, 8 * costs[round_])
        finding = yield Question(round_, edges, effort=allowance)
        total += finding.effort
        if finding.proved:
            yield Ceiling(edges, round_.min_size, round_.max_size)
            growth = finding.effort / max(costs[round_], allowance / 16)
            factor = min(2.5, max(0.4, 1 / math.log2(max(growth, 1.1))))
            strides[round_], costs[round_] = min(0.7, strides[round_] * factor), finding.effort
        elif finding.block is None:
            strides[round_] *= 0.4
