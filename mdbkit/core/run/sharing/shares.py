"""How much of a run each improver and prover may take. Every amount is an effort.

Side work comes early, and stays a small part of a run that can finish. It takes most of a run
that will be stopped first, since its block and its bound are all that such a run gives.
"""

from __future__ import annotations

from dataclasses import dataclass

_EARLY_PACE = 0.2
_OF_THE_PROOF = 0.04
_TRICKLE = 0.02
_MOST_OVER_SEARCH = 8
_CALM = 0.1
"""The part of a time limit in which a run is trusted to finish, unless it is seen not to."""


@dataclass(frozen=True)
class Outlook:
    total: int
    """Of the run so far."""
    searched: int
    """Of its exact search."""
    expected: float
    """Of the whole exact search."""
    at_risk: float
    """The part of `total` that was spent with a stop before the proof's end to be feared."""
    toll: float = 0
    """What the other cores lose by one more job, since one process deals all of a cluster's."""


def at_risk(total: int, expected: float, remaining: float | None, limit: float | None) -> float:
    """`remaining` is None without a good estimate, and `limit` is the time limit as an effort."""
    if limit is None or (remaining is not None and total + 4 * remaining < limit):
        return 0.0
    return total if expected > 3 * limit else max(0.0, total - _CALM * limit)


@dataclass(frozen=True)
class Claim:
    share: float
    """Of the effort at risk."""
    trial: int
    """What a plugin gets before it must have paid."""

    def earned(self, outlook: Outlook, last_gain: int, jobs: int) -> float:
        """`last_gain` is the plugin's effort when it last improved the block or the bound."""
        tolls = jobs * outlook.toll
        early = min(_EARLY_PACE * outlook.total, _OF_THE_PROOF * outlook.expected) - tolls
        wanted = min(max(early, self.share * outlook.at_risk), _MOST_OVER_SEARCH * outlook.searched)
        return max(min(wanted, self.trial + 4 * last_gain), _TRICKLE * outlook.total - tolls)


IMPROVER = Claim(share=0.3, trial=2_500_000_000)
PROVER = Claim(share=0.6, trial=600_000_000)
