"""The plugins are found by name, so these tests need the package installed."""

import mdbkit
from mdbkit.verify import assert_sound, disagreement, random_cases


def test_staircase():
    assert_sound("demo-staircase")


def test_forced():
    assert_sound("demo-forced")


def test_weakest():
    assert_sound("demo-weakest", {"least": 2})


def test_the_preset_agrees_with_brute_force():
    for case in random_cases(50, required=True, maximums=True, top=True):
        result = mdbkit.solve(case.graph, preset="demo", time_limit=60, **case.kwargs)
        assert disagreement(case, result) is None
