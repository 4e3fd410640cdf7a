"""Checks on the generators' arguments."""

from __future__ import annotations

import zlib
from numbers import Integral, Real

import numpy as np

from mdbkit.core.errors import ConfigError


def require_count(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, Integral) or not low <= int(value) <= high:
        raise ConfigError(f"{name} must be a whole number from {low:,} to {high:,}, got {value!r}.")


def require_number(name: str, value: object, low: float, high: float) -> None:
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise ConfigError(f"{name} must be a number from {low:g} to {high:g}, got {value!r}.")


def require_seed(seed: object) -> None:
    require_count("seed", seed, 0, 2**64 - 1)


def seeded(seed: int, purpose: str) -> np.random.Generator:
    """Each purpose has its own stream, so that one seed can serve several steps."""
    require_seed(seed)
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])
