"""Seeded large problems, whose counts cross the limits of short integers and fixed buffers."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mdbkit.core.problem import MAX_K
from mdbkit.verify.cases.block_table import Pair
from mdbkit.verify.cases.large_case import MINIMUMS, ORDERS, LargeCase

_MOST_CELLS, _LONGEST = 150_000, 9000
_FEWEST_WITH_GIANTS = 100

_LOPSIDED: list[dict[str, Any]] = [
    {"block": (2, 70_000), "k": 1, "holes": "line"},
    {"block": (3, 140_000), "k": 40, "holes": "line", "order": "last", "minimums": "low"},
    {"block": (3, 33_000), "near": (2, 300), "k": 0, "order": "first", "minimums": "half"},
    {"block": (6, 17_000), "near": (3, 200), "k": MAX_K},
    {"block": (1100, 1101), "k": min(1050, MAX_K), "holes": "line"},
    {"block": (4, 5), "hub": (1 << 16, 0), "k": 1},
    {"block": (5, 4), "hub": (1 << 15, 0), "k": 0},
    {"block": (3, 3), "near": (0, 40_000), "k": 0, "order": "last"},
    {"block": (6, 6), "crowd": (40, 70_000), "k": 2, "order": "last"},
    {"block": (3, 3), "crowd": (2500, 20_000), "degree": 4, "k": 0},
    {"block": (4, 4), "crowd": (8, 1_100_000), "degree": 0, "k": 1, "order": "last"},
]
_SQUARE: list[dict[str, Any]] = [
    {"block": (20, 20), "crowd": (6000, 6000), "degree": 5, "k": 3, "holes": "line"},
    {"block": (20, 20), "crowd": (11_000, 11_000), "degree": 5, "k": 0, "order": "last"},
    # With a hub on each side, any product of two counts or degrees passes 2^31, and then 2^32.
    {"block": (6, 6), "hub": (47_000, 47_000), "k": 1, "order": "last"},
    {"block": (6, 6), "hub": (1 << 16, 1 << 16), "k": 0, "order": "last"},
    {"block": (3, 3), "crowd": (70_000, 70_000), "degree": 4, "k": 0},  # The block ranks last.
    {"block": (8, 8), "crowd": (300_000, 300_000), "k": 2},
    {"block": (530, 530), "near": (70, 70), "k": min(520, MAX_K)},
    {"block": (2100, 2100), "k": min(2050, MAX_K), "holes": "spread"},
    {"block": (4099, 4099), "k": 0, "order": "first"},  # Its edges do not fit a float32.
]


def large_cases(count: int, seed: int = 0) -> list[LargeCase]:
    """`count` cases. 100 or more include the *giants*: fixed recipes for the highest limits.

    The giants and a quarter of the others come first, then the rest, each part by ascending effort.
    So a plugin that is too slow for them all still meets every size that it can take.
    """
    style = random.Random(seed)
    giants = [LargeCase(style.getrandbits(32), **fields) for fields in _giant_recipes()]
    giants = giants if count >= _FEWEST_WITH_GIANTS else []
    others = [_ordinary(style) for _ in range(count - len(giants))]
    parts = (others[: len(others) // 4] + giants, others[len(others) // 4 :])
    return [case for part in parts for case in sorted(part, key=lambda case: case.effort)]


def _giant_recipes() -> list[dict[str, Any]]:
    recipes = []
    for fields in [*_LOPSIDED, *_bare_blocks()]:
        turned = {key: value[::-1] for key, value in fields.items() if isinstance(value, tuple)}
        recipes += [fields, fields | turned]
    # Tight minimums make the planted block the optimum.
    return [{"minimums": "tight"} | fields for fields in recipes + _SQUARE]


def _bare_blocks() -> Iterator[dict[str, Any]]:
    """Blocks with no outsiders and holes at the extremes, so no slack hides a rule's error."""
    for holes in ("line", "spread"):
        for k in sorted({min(k, MAX_K) for k in (7, 70, 300, 1100, MAX_K)}):
            yield {"block": (4, 4500 + k), "k": k, "holes": holes}
            if k <= 300:
                yield {"block": (310, 311), "k": k, "holes": holes}


def _ordinary(style: random.Random) -> LargeCase:
    shape = style.choice(("thin", "thin", "wide", "square", "small", "small", "random"))
    least, most = {"wide": (9, 64), "square": (65, 380), "small": (2, 40)}.get(shape, (1, 8))
    short = _size(style, least, most)
    long = _size(style, short, 40 if shape == "small" else min(_LONGEST, _MOST_CELLS // short))
    chances = {"above-k": 0.35, "maximums": 0.15, "required": 0.15, "top": 0.15}
    case = LargeCase(
        style.getrandbits(32),
        _budget(style),
        (short, long),
        order=style.choice((*ORDERS, "last")),
        minimums=style.choice(MINIMUMS),
        features=tuple(name for name, chance in chances.items() if style.random() < chance),
    )
    if shape == "random":
        block = (style.randint(4, 8), _size(style, 200, 3000))
        case = replace(case, block=block, minimums="low", features=(*case.features, "random"))
    else:
        case = _surrounded(style, case, 0.9 if shape == "small" else 0.4)
    if style.random() < 0.5:
        turned = {name: getattr(case, name)[::-1] for name in ("block", "near", "crowd", "hub")}
        case = replace(case, **turned)
    return case.fitted()


def _surrounded(style: random.Random, case: LargeCase, chance: float) -> LargeCase:
    def some(chance: float, most: int) -> int:
        return _size(style, 1, max(1, min(most, _LONGEST))) if style.random() < chance else 0

    short, long = case.block
    rows = some(chance, _MOST_CELLS // long)
    near = (rows, some(chance, _MOST_CELLS // (short + rows)))
    crowd: Pair = (some(chance, 3000), some(chance, _LONGEST))
    if style.random() < chance / 4:
        crowd = (_size(style, 1000, 3000), _size(style, 1000, 3000))
    hubs = [1 << style.randint(7, 12) if style.random() < chance / 4 else 0 for _ in range(2)]
    degree = style.choice((0, 1, 2, 5, 20 if sum(crowd) < 5000 else 8))
    return replace(case, near=near, crowd=crowd, degree=degree, hub=(hubs[0], hubs[1]))


def _budget(style: random.Random) -> int:
    small, middle = style.randint(1, 5), _size(style, 6, min(300, MAX_K))
    high = style.choice((_size(style, 6, MAX_K), _size(style, 6, MAX_K), MAX_K))
    return style.choice((0, 0, 1, small, small, middle, middle, high))


def _size(style: random.Random, least: int, most: int) -> int:
    """A random size on a log scale, skewed towards `most`, and often next to a power of two."""
    size = round(least * (most / least) ** style.random() ** 0.7)
    if style.random() < 0.3:
        size = (1 << size.bit_length() - 1) + style.choice((-1, 0, 0, 1, 1, 2))
    return max(least, min(most, size))
