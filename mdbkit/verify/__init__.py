"""Checks that share no search code with the solver. Names load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_HOMES = {
    "Case": "mdbkit.verify.case",
    "Problem": "mdbkit.core.problem",
    "TooLargeError": "mdbkit.verify.scope",
    "Verdict": "mdbkit.verify.checker",
    "brute_force": "mdbkit.verify.brute",
    "disagreement": "mdbkit.verify.fuzzing",
    "export_milp": "mdbkit.verify.milp",
    "maximal_blocks": "mdbkit.verify.brute",
    "random_case": "mdbkit.verify.sampling",
    "random_cases": "mdbkit.verify.sampling",
    "solve_cpsat": "mdbkit.verify.oracle",
    "verify_result": "mdbkit.verify.checker",
}

__all__ = [
    "Case",
    "Problem",
    "TooLargeError",
    "Verdict",
    "brute_force",
    "disagreement",
    "export_milp",
    "maximal_blocks",
    "random_case",
    "random_cases",
    "solve_cpsat",
    "verify_result",
]

if TYPE_CHECKING:
    from mdbkit.core.problem import Problem
    from mdbkit.verify.brute import brute_force, maximal_blocks
    from mdbkit.verify.case import Case
    from mdbkit.verify.checker import Verdict, verify_result
    from mdbkit.verify.fuzzing import disagreement
    from mdbkit.verify.milp import export_milp
    from mdbkit.verify.oracle import solve_cpsat
    from mdbkit.verify.sampling import random_case, random_cases
    from mdbkit.verify.scope import TooLargeError


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mdbkit.verify' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
