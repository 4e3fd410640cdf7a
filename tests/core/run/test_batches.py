"""Sizes decide which units go together, and never whether a unit is searched."""

import random
from collections import deque
from itertools import pairwise

import pytest

from mdbkit.core.run.execution.batches import Packing, pack
from mdbkit.core.search.units import Roots

QUOTA, OPENING = 100, 7


def singles(*sizes):
    return deque(Roots(range(root, root + 1), size) for root, size in enumerate(sizes))


def sizes_of(jobs):
    return [[unit.size for unit in units] for units, _ in jobs]


@pytest.mark.parametrize("packing", Packing)
@pytest.mark.parametrize("free", [1, 2, 5, 64])
def test_every_root_is_dealt_once_whatever_the_sizes(free, packing):
    rng, sizes = random.Random(free), (0, 1e-3, 1, 60, 100, 1e4, 1e300, float("inf"))
    for _ in range(50):
        cuts = [0, *sorted(rng.sample(range(1, 90), rng.randrange(12))), 90]
        waiting = deque(Roots(range(a, b), rng.choice(sizes)) for a, b in pairwise(cuts))
        dealt = []
        while waiting:
            jobs = pack(waiting, free, QUOTA, packing, OPENING)
            assert 0 < len(jobs) <= free
            dealt += [root for units, _ in jobs for unit in units for root in unit.roots]
        assert sorted(dealt) == list(range(90))


@pytest.mark.parametrize("packing", Packing)
def test_nothing_is_dealt_without_a_free_slot(packing):
    waiting = singles(1, 2)
    assert pack(waiting, 0, QUOTA, packing, OPENING) == pack(waiting, -3, QUOTA, packing, 1) == []
    assert len(waiting) == 2


@pytest.mark.parametrize("packing", [Packing.DEEPEST_FIRST, Packing.LARGEST_FIRST])
def test_one_job_does_not_take_all_of_a_large_search(packing):
    waiting = deque([*singles(5, 5), Roots(range(2, 100), 1000 * QUOTA)])
    pack(waiting, 1, QUOTA, packing, OPENING)
    assert sum(unit.size for unit in waiting) >= 500 * QUOTA


def test_a_large_unit_is_spread_and_a_small_one_is_not():
    large, small = (deque([Roots(range(500), size)]) for size in (100 * QUOTA, QUOTA / 3))
    assert len(pack(large, 64, QUOTA, Packing.LARGEST_FIRST, OPENING)) == 64
    assert len(pack(small, 64, QUOTA, Packing.LARGEST_FIRST, OPENING)) == 1


def test_near_the_end_what_may_be_large_is_opened_up_first():
    jobs = pack(singles(1, 2, 9000, 0, 3), 64, QUOTA, Packing.LARGEST_FIRST, OPENING)
    assert sizes_of(jobs) == [[0], [9000], [3, 2, 1]]
    assert [quota for _, quota in jobs[:2]] == [OPENING, OPENING]


def test_far_from_the_end_a_stack_is_searched_in_order():
    jobs = pack(singles(1, 2, 9000, 5, 9e9, 9e9), 1, QUOTA, Packing.DEEPEST_FIRST, OPENING)
    assert sizes_of(jobs) == [[1, 2, 9000]]
