"""Checks of results and of plugins. Names load on first use.

The oracle, the second solver, brute force and the result checker share no search code with the
engine.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_HOMES = {
    "Case": "mdbkit.verify.cases.case",
    "ConflictError": "mdbkit.verify.conformance.compare",
    "NodeCase": "mdbkit.verify.cases.node_case",
    "Problem": "mdbkit.core.problem",
    "TooLargeError": "mdbkit.verify.references.search_space",
    "Verdict": "mdbkit.core.results.verdict",
    "assert_sound": "mdbkit.verify.conformance.check",
    "audit": "mdbkit.verify.conformance.audit",
    "brute_force": "mdbkit.verify.references.brute_force",
    "check_node": "mdbkit.verify.conformance.check",
    "check_plugin": "mdbkit.verify.conformance.check",
    "compare": "mdbkit.verify.conformance.compare",
    "disagreement": "mdbkit.verify.conformance.fuzz",
    "export_milp": "mdbkit.verify.references.milp",
    "maximal_blocks": "mdbkit.verify.references.brute_force",
    "random_case": "mdbkit.verify.cases.random_cases",
    "random_cases": "mdbkit.verify.cases.random_cases",
    "replay": "mdbkit.verify.conformance.check",
    "solve_cpsat": "mdbkit.verify.references.cpsat",
    "verify_result": "mdbkit.verify.results.verdict",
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
    from mdbkit.core.results.verdict import Verdict
    from mdbkit.verify.cases.case import Case
    from mdbkit.verify.cases.node_case import NodeCase
    from mdbkit.verify.cases.random_cases import random_case, random_cases
    from mdbkit.verify.conformance.audit import audit as audit
    from mdbkit.verify.conformance.check import assert_sound as assert_sound
    from mdbkit.verify.conformance.check import check_node as check_node
    from mdbkit.verify.conformance.check import check_plugin as check_plugin
    from mdbkit.verify.conformance.check import replay as replay
    from mdbkit.verify.conformance.compare import ConflictError as ConflictError
    from mdbkit.verify.conformance.compare import compare as compare
    from mdbkit.verify.conformance.fuzz import disagreement
    from mdbkit.verify.references.brute_force import brute_force, maximal_blocks
    from mdbkit.verify.references.cpsat import solve_cpsat
    from mdbkit.verify.references.milp import export_milp
    from mdbkit.verify.references.search_space import TooLargeError
    from mdbkit.verify.results.verdict import verify_result


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mdbkit.verify' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(_HOMES)
