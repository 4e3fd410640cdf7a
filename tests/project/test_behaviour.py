"""Ordinary inputs and calls give what the releases gave, but for the listed corrections.

`behaviour/__init__.py` tells how to add a case or a release.
"""

import tomllib

import pytest

import mdbkit
from tests.project.behaviour import record
from tests.project.behaviour.answers import CASES, REFUSED, run
from tests.project.behaviour.commands import ANY

RECORDED = record.load()
LISTED = tomllib.loads(record.PATH.with_name("corrections.toml").read_text("utf-8"))
CORRECTIONS = LISTED["correction"]


def cut_to(recorded, found):
    """What was found, without the keys that were added since and the values that may change."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        return {key: cut_to(recorded[key], found[key]) for key in recorded if key in found}
    return ANY if recorded == ANY else found


@pytest.mark.parametrize("name", CASES)
def test_a_case_gives_what_it_gave(name):
    corrections = [x for x in CORRECTIONS if name in x["cases"]]
    corrected = {release: x["reason"] for x in corrections for release in x["releases"]}
    held = {r: x for r, x in RECORDED[name].items() if r not in corrected and x != REFUSED}
    held |= {x["reason"]: x["now"] for x in corrections if "now" in x}
    try:
        found = run(name)
    except mdbkit.MdbkitError:
        if held:
            raise
        found = REFUSED
    for origin, answer in held.items():
        assert cut_to(answer, found) == answer, f"{origin} (see behaviour/corrections.toml)"
    for release, reason in corrected.items():
        assert cut_to(RECORDED[name][release], found) != RECORDED[name][release], reason


def test_every_case_is_recorded_for_every_release():
    releases = {release for answers in RECORDED.values() for release in answers}
    assert {"0.1.0", "0.2.1"} <= releases
    assert {name: set(x) for name, x in RECORDED.items()} == dict.fromkeys(CASES, releases)


def test_every_correction_names_cases_and_a_reason():
    for correction in CORRECTIONS:
        assert correction["reason"] and set(correction["cases"]) <= set(CASES), correction
