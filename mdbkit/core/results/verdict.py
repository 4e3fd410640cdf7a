"""What a verification says of a result."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

_FAULTS_SHOWN = 20


@dataclass(frozen=True)
class Verdict:
    """`valid`: nothing false was found by counting. `proved`: a solver confirmed the rest.

    `inconclusive`: the solvers were asked and could not tell. `false`: see `faults`.
    """

    status: Literal["valid", "proved", "inconclusive", "false"]
    summary: str
    faults: list[str] = field(default_factory=list)
    solvers: list[str] = field(default_factory=list)
    """Which of "CP-SAT" and "the second solver" proved or refuted the claims."""
    better: dict[str, Any] | None = None
    """The `edges`, `left`, `right` and `missing` of the block with which a solver refuted one."""

    def __bool__(self) -> bool:
        """Whether everything that was asked for is confirmed."""
        return self.status in ("valid", "proved")

    def __str__(self) -> str:
        lines = [f"{self.status}: {self.summary}", *self.faults[:_FAULTS_SHOWN]]
        if len(self.faults) > _FAULTS_SHOWN:
            lines.append(f"... and {len(self.faults) - _FAULTS_SHOWN:,} more.")
        return "\n  ".join(lines)
