"""The constants and formulas that share out a run's time, each with its reason.

Amounts are efforts, which are about nanoseconds of one core. *Side work* is the work of improvers
and provers. It comes early, and stays a small part of a run that can finish. It takes most of a run
that will hit its time limit, since such a run gives only a block and a bound. A plugin *gains* when
it improves the best blocks or the bound.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

# The start of a run

_QUICK, _QUICK_PER_EDGE = 100_000_000, 20
"""Most runs end within this effort, so until then nothing but the exact search gets time. A large
graph gets longer, since side work and samples must prepare rounds of their own on it."""

# Side work

_EARLY_PACE = 0.2
"""A better block saves most when it comes early. So a plugin gets this share of the run so far,
until it has had its share of the whole expected proof."""
_TRICKLE = 0.02
"""A plugin keeps this share of the run even if it never gains, since it still may."""
_AFTER_A_GAIN = 4
"""A plugin may take `on_trust`, plus this many times the effort it had used at its last gain."""
_MOST_OVER_SEARCH = 8
"""No plugin takes more than this many times the search's effort, so the search never starves."""
_SAFE, _LOST = 0.7, 1.3
"""Ratios of the proof's expected effort to the time limit. Up to `_SAFE`, none of the run counts as
at risk of being stopped. The part at risk then rises linearly, to all of the run at `_LOST`."""
LAST_STRETCH = 0.8
"""Effort is only roughly time. So after this share of the time limit the clock decides, and a proof
that will not end in time gives way to side work."""
PAUSE = 30_000_000
"""What a prover is charged for a pause, so that it is not asked again at once."""
PER_CELL = 3_000
"""What a prover is charged for each open cell that its ceiling is compared with."""
NEAR_THE_BOUND = 0.8
"""A ceiling is a gain only if it lowers a cell whose bound is at least this share of the run's,
since only the run's bound is reported."""

# Estimates

FIRST_FORECAST, FORECAST_GROWTH = 350_000_000, 3
"""The run's effort at the first forecast, and the ratio between forecasts: few are needed."""
LEAST_FORECAST, _FORECAST_SHARE, _MOST_FORECAST = 120_000_000, 0.03, 600_000_000
"""A forecast's budget: enough to sample each round, plus a share of the run so far, up to a cap."""
WITH_ESTIMATE, WITHOUT_ESTIMATE = 1.5, 4
"""A proof is expected to need at least this many times its effort so far, since samples miss rare
large subtrees. `WITHOUT_ESTIMATE` doubles with each forecast that is cut short."""

# Trials of a round's tactics

_FIRST_TRIAL, _TRIAL_PER_EDGE, _TRIAL_JOBS = 4_000_000, 20, 10
"""A round's effort at its first trial: a base, a term for each edge, and some round trips. That is
a few times a trial's cost: a job or two, which search nodes and may build bit matrices."""
TRIAL_GROWTH = 3
"""The factor by which a round's effort grows from one trial to the next."""
_TRIAL_SHARE = 0.06
"""All the trials of a run may take the effort of `first_trial`, and this share of its search."""
_TRUSTED = 4
"""For the trials' budget, the expected effort is capped at this many times the search so far."""
_LEAST_TRIAL, _MOST_TRIAL = 2_000_000, 100_000_000
"""The limits of one sample's quota. A shorter sample would seldom complete."""
WORTH_A_TRIAL = 5
"""Other tactics are sampled only if the round's effort left is at least this many samples' cost."""

# Planning

_PLANNING_SHARE = 0.08
"""The share of the remaining proof, or of the time limit, that may go into choosing a plan."""
_USUAL_PLANNING, _MOST_PLANNING = 1_500_000_000, 8_000_000_000
"""The usual cap on planning for each core, and the total for a long proof that has time."""
_SAMPLES_IN_A_PLAN = 8
"""One sample gets a core's planning budget divided by this, so that a costly round cannot use it
all. It gets at least half of `LEAST_FORECAST`, or it would seldom complete."""
MISJUDGED = 2.5
"""A proof is planned again once it is expected to take this many times its plan's estimate."""
HOPELESS = 1e13
"""A proof with this much effort left (hours) is not replanned: the run will probably be stopped
first, so a better plan would not repay its cost."""


@dataclass(frozen=True)
class Outlook:
    """What a source may base its claim on."""

    total: int
    """The effort of the run so far."""
    searched: int
    """The part of `total` that went into the exact search."""
    expected: float
    """The effort of the whole exact search."""
    at_risk: float = 0
    """The part of `total` that was spent while the run seemed likely to be stopped unfinished."""
    delay: float = 0
    """What the other cores together lose while one job is dealt."""
    uncontested: int = 0
    """The effort left until side work and forecasts may begin (see `quick_effort`)."""


@dataclass(frozen=True)
class Share:
    """The terms on which one kind of side work gets time."""

    of_proof: float
    """Its share of a proof that is expected to finish."""
    of_risk: float
    """Its share of the effort at risk."""
    on_trust: int
    """The effort that a plugin may take without any gain."""

    def earned(self, outlook: Outlook, last_gain: int, jobs: int) -> float:
        """The total effort that a plugin may have taken by now.

        `last_gain` is its effort at its last gain, and `jobs` is how many jobs it has finished.
        """
        delays = jobs * outlook.delay
        early = min(_EARLY_PACE * outlook.total, self.of_proof * outlook.expected) - delays
        wanted = max(early, self.of_risk * outlook.at_risk)
        most = min(_MOST_OVER_SEARCH * outlook.searched, self.on_trust + _AFTER_A_GAIN * last_gain)
        return max(min(wanted, most), _TRICKLE * outlook.total - delays)


IMPROVER = Share(of_proof=0.04, of_risk=0.3, on_trust=2_500_000_000)
"""A local search gains seldom and by chance, so it gets a large `on_trust`."""
PROVER = Share(of_proof=0.01, of_risk=0.6, on_trust=600_000_000)
"""A useful prover gains steadily, so its `on_trust` is small. Its `of_risk` is large, since a
stopped run's bound is further from the optimum than its block is."""


def quick_effort(edges: int, scale: float) -> int:
    return int((_QUICK + _QUICK_PER_EDGE * edges) * scale)


def first_trial(edges: int, round_trip: int) -> int:
    return _FIRST_TRIAL + _TRIAL_PER_EDGE * edges + _TRIAL_JOBS * round_trip


def trial_quota(credit: int, searched: int, expected: float) -> int:
    """The quota for one sample of a trial, or 0 if the trials have used up their share.

    `credit` is the allowance that trials have in any run, less what they have spent. `expected` is
    capped, since it may be far too high.
    """
    left = credit + _TRIAL_SHARE * (searched + min(expected, _TRUSTED * searched))
    return int(min(left, _MOST_TRIAL)) if left >= _LEAST_TRIAL else 0


def at_risk(total: int, expected: float, limit: float | None) -> float:
    """The part of `total` that is at risk (see `_SAFE`). `limit` is the time limit as an effort."""
    if limit is None:
        return 0.0
    return total * min(1.0, max(0.0, expected / max(limit, 1) - _SAFE) / (_LOST - _SAFE))


def forecast_budget(total: int, cores: int) -> float:
    return min(LEAST_FORECAST + _FORECAST_SHARE * total / cores, _MOST_FORECAST)


def planning_budget(left: float, cores: int, time_limit: float | None) -> tuple[float, int]:
    """The effort for all the samples of a plan, and for one.

    A plan that is cut short can cost several times the proof, so a long proof gets more samples,
    unless its time limit is short. More cores never make them smaller, for the same reason.
    """
    share = _PLANNING_SHARE * left
    each_core = min(share, _USUAL_PLANNING)
    allowed = math.inf if time_limit is None else _PLANNING_SHARE * time_limit * 1e9
    total = min(share, max(each_core * cores, min(allowed, _MOST_PLANNING)))
    return total, int(max(each_core / _SAMPLES_IN_A_PLAN, LEAST_FORECAST / 2))
