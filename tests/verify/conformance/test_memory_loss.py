"""A check fails a plugin that relies on its words, misreads its table, or overruns either."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from mdbkit.sdk import COLS, NO_BOUND, ROWS, Options, bound
from mdbkit.verify import check_plugin, replay
from mdbkit.verify.conformance import runner

SOUND, FIRST_CALL_IS_ROOT, LOCAL_NUMBERS, OVERRUN, COUNT_VARIES = range(5)
TABLE_BY_LOCAL_NUMBER, TABLE_OVERREAD, TABLE_WRITTEN = range(5, 8)


class Flaw(Options):
    flaw: int = SOUND
    index: int = 0
    """Of a stray write: so far past the end, or if negative, before the start."""


def row_degrees(stage, _options):
    return stage.degrees(ROWS)


@bound("flawed", options=Flaw, table=row_degrees, memory_mb=1)
def flawed(node, options):
    """A block is at most k wider than the degree of a chosen row. Each flaw spoils that."""
    flaw, table, rows = options.flaw, node.table(), node.round_span(ROWS)
    width = node.max_size(COLS)
    degrees = node.thread_words(max(rows, 256))
    for row in node.chosen(ROWS):
        own = node.round_vertex(ROWS, row)
        at = row if flaw == LOCAL_NUMBERS else own
        if degrees[at] == 0:
            place = own + rows * (flaw == TABLE_OVERREAD)
            degrees[at] = table[row if flaw == TABLE_BY_LOCAL_NUMBER else place] + 1
        width = min(width, degrees[at] - 1 + node.k)
    if flaw == FIRST_CALL_IS_ROOT:
        widest = node.subproblem_words(1)
        widest[0] = widest[0] or node.max_size(COLS)
        width = min(width, widest[0])
    elif flaw == OVERRUN:
        node.inherited_words(4)[options.index + 4 * (options.index >= 0)] = 1
    elif flaw == COUNT_VARIES:
        node.inherited_words(node.count(ROWS))
    elif flaw == TABLE_WRITTEN:
        table[options.index + rows * (options.index > 0)] += 1
    return node.max_size(ROWS) * width if width < node.max_size(COLS) else NO_BOUND


@pytest.fixture(autouse=True)
def _little_shrinking(monkeypatch):
    monkeypatch.setattr(runner, "_SHRINK_SECONDS", 0.2)


def check(plugin=flawed, cases=500, **options):
    return check_plugin(plugin, options, cases=cases, large=0)


def test_a_sound_use_passes_a_phase_of_its_own():
    report = check(cases=100)
    assert report.passed and report.exercised, report
    assert "memory: " in str(report)


@pytest.mark.slow
@pytest.mark.parametrize("flaw", [FIRST_CALL_IS_ROOT, LOCAL_NUMBERS])
def test_a_plugin_that_is_sound_only_on_fresh_words_fails(flaw, tmp_path):
    report = check(flaw=flaw, cases=1200)
    assert "in a search that tests its memory" in str(report)
    assert "it missed that block" in str(report)
    assert "it passes if its words are zeros at every call" in str(report)
    report.save(tmp_path / "failure.json")
    assert not replay(tmp_path / "failure.json", flawed).passed
    assert replay(tmp_path / "failure.json", flawed, {"flaw": SOUND}).passed


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"flaw": OVERRUN, "index": 0}, "past the end of the words"),
        ({"flaw": OVERRUN, "index": 200}, "past the end of the words"),
        ({"flaw": OVERRUN, "index": -1}, "before the start of the words"),
        ({"flaw": COUNT_VARIES}, "another count of words"),
        ({"flaw": TABLE_BY_LOCAL_NUMBER}, "its contract"),
        ({"flaw": TABLE_OVERREAD}, "its contract"),
        ({"flaw": TABLE_WRITTEN, "index": 0}, "it wrote to the table"),
        ({"flaw": TABLE_WRITTEN, "index": 9}, "it wrote to the table"),
    ],
)
def test_a_misuse_fails(options, message):
    report = check(**options)
    assert not report.passed and message in str(report), report


def test_a_table_that_varies_fails():
    calls = itertools.count()
    report = check(replace(flawed, table=lambda x, _: np.append(x.degrees(ROWS), next(calls))))
    assert not report.passed and "the same table on every call" in str(report)
