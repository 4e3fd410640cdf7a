"""What a verification says of a result."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Verdict:
    """The outcome of a verification, by `status`.

    `valid`: recounting found no fault. `proved`: a solver also confirmed the remaining claims.
    `inconclusive`: the solvers were asked and could not tell. `false`: see `faults`.
    """

    status: Literal["valid", "proved", "inconclusive", "false"]
    summary: str
    faults: list[str] = field(default_factory=list)
    solvers: list[str] = field(default_factory=list)
    """Which of "CP-SAT" and "the second solver" proved or refuted the claims."""
    better: dict[str, Any] | None = None
    """The `edges`, `left`, `right` and `missing` of a solver's block that refutes a claim."""

    def __bool__(self) -> bool:
        """Whether everything that was asked for is confirmed."""
        return self.status in ("valid", "proved")

    def __str__(self) -> str:
        lines = [f"{self.status}: {self.summary}", *self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - _FAULTS_SHOWN:,} more.")
        return "\n  ".join(lines)
