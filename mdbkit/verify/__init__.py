"""Checks that share no search code with the solver. Names load on first use."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

_HOMES = {
    "Case": "case",
    "TooLargeError": "scope",
    "brute_force": "brute",
    "maximal_blocks": "brute",
    "random_case": "sampling",
    "random_cases": "sampling",
}

__all__ = ["Case", "TooLargeError", "brute_force", "maximal_blocks", "random_case", "random_cases"]

if TYPE_CHECKING:
    from mdbkit.verify.brute import brute_force, maximal_blocks
    from mdbkit.verify.case import Case
    from mdbkit.verify.sampling import random_case, random_cases
    from mdbkit.verify.scope import TooLargeError


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mdbkit.verify' has no attribute {name!r}")
    return getattr(import_module(f"mdbkit.verify.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
