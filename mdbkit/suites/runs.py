"""The outcome of one run, and the test of whether one run refutes another."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import permutations
from typing import Any

from mdbkit.core.config.problem_config import ProblemConfig
from mdbkit.suites.plan.cases import Case

FAILURES = ("error", "crashed", "hung")


@dataclass(frozen=True)
class Outcome:
    status: str
    """A result's status, one of FAILURES, or "skipped" if the solver cannot take the case."""
    stop_reason: str | None = None
    edges: int | None = None
    upper_bound: int | None = None
    left_size: int | None = None
    right_size: int | None = None
    missing: int | None = None
    block_edges: list[int] = field(default_factory=list)
    """The edges of each block, best first."""
    seconds: float | None = None
    cpu_seconds: float | None = None
    nodes: int | None = None
    effort: int | None = None
    plugins: dict[str, dict[str, Any]] = field(default_factory=dict)
    note: str = ""
    exit_code: int = 0

    @property
    def is_proved(self) -> bool:
        return self.status in ("optimal", "infeasible")

    @property
    def is_solved(self) -> bool:
        """Proved, or as good as the suite's `target` or `gap` asks."""
        return self.is_proved or self.stop_reason in ("target", "gap")

    @property
    def is_interrupted(self) -> bool:
        return self.stop_reason in ("interrupt", "terminated")

    @property
    def is_measured(self) -> bool:
        """Whether the run ended solved or at its time limit, so that its costs can be compared."""
        return self.is_solved or self.stop_reason == "time_limit"


@dataclass(frozen=True)
class Run:
    case: Case
    pipeline: str
    numbering: int
    repeat: int
    outcome: Outcome
    is_reused: bool = False


def known_outcomes(case: Case) -> dict[str, Outcome]:
    """What the suite's file says of a case, as claims that a run must agree with."""
    known = {}
    if case.optimum is not None:
        known["the suite's `optimum`"] = Outcome("feasible", None, case.optimum, case.optimum)
    if case.best_known is not None:
        known["the suite's `best_known`"] = Outcome("feasible", None, case.best_known)
    return known


def conflicts(outcomes: Mapping[str, Outcome], problem: ProblemConfig) -> list[str]:
    """A sentence for each named run of one case whose claim another run refutes."""
    # Lists of disjoint blocks may differ after a tie, so only their first blocks must agree.
    is_list = problem.top is not None and not problem.disjoint
    found: dict[str, str] = {}
    for (name, outcome), (rival, other) in permutations(outcomes.items(), 2):
        if claim := _refuted(outcome, other, is_list):
            found.setdefault(name, f"{name} claims {claim[0]}, but {rival} found {claim[1]}.")
    return list(found.values())


def _refuted(outcome: Outcome, other: Outcome, is_list: bool) -> tuple[str, str] | None:
    """What `outcome` claims and `other` found, if both cannot be true."""
    if outcome.status == "infeasible" and (other.block_edges or other.edges):
        return "that no block exists", f"one of {other.edges} edges"
    bound = sys.maxsize if outcome.upper_bound is None else outcome.upper_bound
    if (other.edges or 0) > bound:
        return f"at most {bound} edges", str(other.edges)
    if outcome.status == "optimal" and is_list:
        own = outcome.block_edges
        for place, edges in enumerate(other.block_edges):
            if place >= len(own) or edges > own[place]:
                claim = f"{own[place]} edges" if place < len(own) else "no block"
                return f"{claim} at place {place + 1}", f"{edges} edges"
    return None
