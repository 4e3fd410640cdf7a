"""How far a run has come: what a progress callback is told, and the words for it."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    seconds: float
    edges: int
    """The edges of the best block so far; 0 if there is none."""
    upper_bound: int
    nodes: int
    round: int
    """Counted from 1; 0 while the heuristics run."""
    rounds: int
    remaining_seconds: float | None = None
    """Roughly how much longer the proof will take; None until that can be estimated."""
    verifying: bool = False
    """Whether the result is being verified. `round` is then the percentage that is done."""

    @property
    def gap(self) -> float | None:
        """(upper_bound - edges) / edges; None without a block."""
        return relative_gap(self.edges, self.upper_bound) if self.edges else None


def relative_gap(edges: int, bound: int) -> float | None:
    if bound <= edges:
        return 0.0
    return (bound - edges) / edges if edges else None


def percent(gap: float) -> str:
    """The gap as a percentage, rounded up so that it never claims more than is proved."""
    digits = 0 if gap >= 0.1 else 1
    return f"{math.ceil(gap * 10 ** (digits + 2) - 1e-9) / 10**digits:,.{digits}f}%"


def rough_time(seconds: float) -> str:
    for name, length, most in (
        ("s", 1, 90),
        ("min", 60, 90),
        ("h", 3600, 48),
        ("days", 86400, 365),
    ):
        if seconds < most * length:
            return f"about {max(1, round(seconds / length))} {name}"
    return "over a year"
