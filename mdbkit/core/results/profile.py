"""The profile of a run: its part of `stats`, and its table for people to read."""

from __future__ import annotations

from html import escape
from typing import Any

from mdbkit.core.diagnosis.profile import ENGINE, Times
from mdbkit.core.results.answer import Stats
from mdbkit.core.text import aligned, counted, html_table

SEARCH, DEGREES = "the search", "the degrees"
CHECKPOINT, WARM_START = "the checkpoint", "the warm start"
"""What a block or a bound can come from, other than a plugin. No plugin's name has a space."""

_COLUMNS = ("plugin", "kind", "ms", "%", "calls", "pruned", "removed")


def add_times(stats: Stats, times: Times) -> None:
    seconds = times.divided()
    for name, plugin in stats["plugins"].items():
        plugin["seconds"] = seconds.get(name, 0.0)
    stats["engine_seconds"] = seconds.get(ENGINE, 0.0)
    stats["profile_samples"] = times.samples.total()


def as_text(stats: Stats) -> list[str]:
    """The lines to print under a result; none if the run had no profile."""
    if "engine_seconds" not in stats:
        return []
    heading, *credits = _sentences(stats)
    return ["", heading, *aligned(_COLUMNS, _rows(stats)), *credits]


def as_html(stats: Stats) -> str:
    if "engine_seconds" not in stats:
        return ""
    sentences = "<br>".join(map(escape, _sentences(stats)))
    return f"<p>{sentences}</p>{html_table(_COLUMNS, _rows(stats))}"


def _total(stats: Stats) -> float:
    return stats["engine_seconds"] + sum(own["seconds"] for own in stats["plugins"].values())


def _sentences(stats: Stats) -> list[str]:
    samples = counted(stats["profile_samples"], "sample")
    lines = [f"Profile: {_total(stats):.3f} s over all threads; compiled plugins by {samples}."]
    if "found_by" in stats:
        lines.append(f"The best block came from {stats['found_by']}.")
    if "bound_by" in stats:
        lines.append(f"The upper bound came from {stats['bound_by']}.")
    return lines


def _rows(stats: Stats) -> list[tuple[Any, ...]]:
    """The slowest first."""
    entries: list[tuple[Any, ...]] = [(ENGINE, "", stats["engine_seconds"], None, None, None)]
    for name, own in stats["plugins"].items():
        kind = own["kind"].replace("_", " ")
        entries.append((name, kind, own["seconds"], own["calls"], own["pruned"], own["removed"]))
    total = _total(stats) or 1
    return [
        (name, kind, round(1000 * seconds), round(100 * seconds / total), *counts)
        for name, kind, seconds, *counts in sorted(entries, key=lambda entry: -entry[2])
    ]
