"""Checks of results and of plugins. Names load on first use.

The oracle, brute force and the result checker share no search code with the solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_HOMES = {
    "Case": "mdbkit.verify.case",
    "ConflictError": "mdbkit.verify.comparing",
    "NodeCase": "mdbkit.verify.node_case",
    "Problem": "mdbkit.core.problem",
    "TooLargeError": "mdbkit.verify.scope",
    "Verdict": "mdbkit.verify.checker",
    "assert_sound": "mdbkit.verify.conformance.runner",
    "audit": "mdbkit.verify.auditing",
    "brute_force": "mdbkit.verify.brute",
    "check_node": "mdbkit.verify.conformance.runner",
    "check_plugin": "mdbkit.verify.conformance.runner",
    "compare": "mdbkit.verify.comparing",
    "disagreement": "mdbkit.verify.fuzzing",
    "export_milp": "mdbkit.verify.milp",
    "maximal_blocks": "mdbkit.verify.brute",
    "random_case": "mdbkit.verify.sampling",
    "random_cases": "mdbkit.verify.sampling",
    "replay": "mdbkit.verify.conformance.runner",
    "solve_cpsat": "mdbkit.verify.oracle",
    "verify_result": "mdbkit.verify.checker",
}

# The names that run the solver load Numba, so `import *` leaves them out.
__all__ = [
    "Case",
    "NodeCase",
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
    from mdbkit.verify.auditing import audit as audit
    from mdbkit.verify.brute import brute_force, maximal_blocks
    from mdbkit.verify.case import Case
    from mdbkit.verify.checker import Verdict, verify_result
    from mdbkit.verify.comparing import ConflictError as ConflictError
    from mdbkit.verify.comparing import compare as compare
    from mdbkit.verify.conformance.runner import assert_sound as assert_sound
    from mdbkit.verify.conformance.runner import check_node as check_node
    from mdbkit.verify.conformance.runner import check_plugin as check_plugin
    from mdbkit.verify.conformance.runner import replay as replay
    from mdbkit.verify.fuzzing import disagreement
    from mdbkit.verify.milp import export_milp
    from mdbkit.verify.node_case import NodeCase
    from mdbkit.verify.oracle import solve_cpsat
    from mdbkit.verify.sampling import random_case, random_cases
    from mdbkit.verify.scope import TooLargeError


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mdbkit.verify' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(_HOMES)
