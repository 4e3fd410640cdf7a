"""What a check found, as text and as a file that replays it."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from mdbkit.core.errors import InputError
from mdbkit.core.text import counted
from mdbkit.io.saved.atomic import atomic_write
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault, Outcome

VERSION = 1
RAN = "ran"
"""The `Tally.act` of a phase that can tell only that the plugin was called."""
LARGE_PHASES = ("scale", "scale runs")
REACH = {
    "rows": "{:,} rows",
    "columns": "{:,} columns",
    "pairs": "rows x columns = {:,}",
    "degree": "degree {:,}",
    "k": "k = {:,}",
    "best": "best = {:,}",
    "depth": "{:,} chosen vertices",
    "children": "{:,} children",
    "threads": "threads = {:,}",
}
"""The measures of a large case, and their formats. "repacked" is summed apart, in `Tally`."""
_WIDTH = 100
_ENOUGH_ACTS = 100
"""Fewer acts are thin evidence. An error in one act of 20 escapes 100 acts once in 170 checks."""
_MANY_SKIPPED = 1 / 3
_WHERE = {
    "contract": "its contract",
    "memory": "in a search that tests its memory",
    "scale": "at scale",
    "scale runs": "in a whole run at scale",
}


@dataclass
class Tally:
    """The counts of one phase: "contract", "memory", a preset's name, "scale" or "scale runs"."""

    phase: str
    act: str
    """The report's words for a case in which the plugin had an effect."""
    cases: int = 0
    acted: int = 0
    reach: dict[str, int] = field(default_factory=dict)
    """The highest value of each `REACH` measure in any large case that passed."""
    repacked: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    """The cases with no verdict, by the reason."""
    seconds: float = field(default=0, compare=False)
    """The CPU time spent."""
    planned: int = 0
    tried: int = 0
    """How many of the planned cases have passed, been skipped or not applied."""

    def add(self, outcome: Outcome) -> None:
        self.cases += 1
        self.acted += outcome.acted
        if self.phase in LARGE_PHASES:
            self.repacked += outcome.reach.get("repacked", 0)
            for key in REACH.keys() & outcome.reach.keys():
                self.reach[key] = max(self.reach.get(key, 0), outcome.reach[key])

    def coverage(self) -> list[str]:
        """Indented lines on how far the large cases went, and on those with no verdict."""
        parts = [text.format(self.reach[key]) for key, text in REACH.items() if self.reach.get(key)]
        parts += [f"with {counted(self.repacked, 'repacked node')}"] if self.repacked else []
        lines = ["  up to"] if parts else []
        for place, part in enumerate(parts, 1):
            if len(lines[-1]) + len(part) + 4 > _WIDTH:
                lines.append("   ")
            lines[-1] += f" {part}{',' * (place < len(parts))}"
        return [*lines, *(f"  {count:,} {why}" for why, count in self.skipped.items() if count)]

    def progress(self) -> str:
        return f"{self.phase}: {self.tried:,} of {self.planned:,} cases"

    def __str__(self) -> str:
        passed = f"{counted(self.cases, 'case')} passed; it {self.act} in {self.acted:,}"
        return "\n".join([f"{self.phase}: {passed}", *self.coverage()])


@dataclass(frozen=True)
class Failure:
    phase: str
    case: Case | NodeCase | LargeCase
    fault: Fault
    shown: str
    """The case as text."""
    hint: str = ""
    is_fatal: bool = False
    """Whether it was a crash or a hang. Such a case is not cut down."""

    def __str__(self) -> str:
        return "\n".join([self.shown, "", str(self.fault), *filter(None, [self.hint])])


@dataclass(frozen=True)
class CheckReport:
    plugin: str
    kind: str
    options: dict[str, Any]
    tallies: list[Tally]
    failure: Failure | None

    @property
    def passed(self) -> bool:
        return self.failure is None

    @property
    def exercised(self) -> bool:
        """False if the plugin never did anything, so that a pass says nothing about it."""
        return not self.passed or _any_acted(self.tallies)

    @property
    def doubts(self) -> list[str]:
        """Why a pass is thin evidence: the plugin seldom acted, or many cases were skipped."""
        if not self.passed:
            return []
        telling = [tally for tally in self.tallies if tally.act != RAN]
        acted, cases = sum(x.acted for x in telling), sum(x.cases for x in telling)
        doubts = []
        if acted < _ENOUGH_ACTS:
            doubts.append(f"it acted in only {acted:,} of {counted(cases, 'case')}")
        for tally in self.tallies:
            if (skipped := tally.skipped.total()) > _MANY_SKIPPED * (tally.cases + skipped):
                share = f"{skipped:,} of {counted(tally.cases + skipped, 'case')}"
                doubts.append(f"{share} in the phase '{tally.phase}' reached no verdict")
        return doubts

    def save(self, path: str | PathLike[str]) -> None:
        """Write the failure, for `replay`."""
        if self.failure is None:
            raise ValueError("the check passed, so there is no failure to save")
        document = {
            "version": VERSION,
            "plugin": self.plugin,
            "options": self.options,
            "phase": self.failure.phase,
            "case": json.loads(self.failure.case.to_json()),
        }
        with atomic_write(path) as file:
            file.write(f"{json.dumps(document, default=str)}\n".encode())

    def __str__(self) -> str:
        name = f"The {self.kind.replace('_', ' ')} '{self.plugin}'"
        if self.failure:
            phase = self.failure.phase
            where = _WHERE.get(phase, f"inside the preset {phase}")
            key = "" if phase in LARGE_PHASES else " (# is an edge)"
            return f"{name} FAILS {where}, on this case{key}:\n\n{self.failure}"
        verdict = f"{name} passes."
        if not self.exercised:
            verdict = f"{name} was NEVER EXERCISED: it did nothing, so this pass proves nothing."
        elif self.doubts:
            verdict = f"{name} passes, but on THIN EVIDENCE:\n  " + ";\n  ".join(self.doubts) + "."
        lines = [line for tally in self.tallies for line in str(tally).splitlines()]
        large = [tally for tally in self.tallies if tally.phase in LARGE_PHASES]
        if not any(tally.cases for tally in large):
            lines.append("No large graph was tried.")
        elif self.exercised and not _any_acted(large):
            lines.append("It never acted on a large graph.")
        return "\n  ".join([verdict, *lines])


def _any_acted(tallies: list[Tally]) -> bool:
    return any(tally.acted for tally in tallies if tally.act != RAN)


@dataclass(frozen=True)
class Saved:
    """A saved failure. It names its plugin, and holds no code."""

    plugin: str
    options: dict[str, Any]
    phase: str
    case: Case | NodeCase | LargeCase

    @classmethod
    def read(cls, path: str | PathLike[str], phases: tuple[str, ...]) -> Saved:
        try:
            data = json.loads(Path(path).read_bytes())
            if data["version"] != VERSION:
                raise ValueError(f"it has version {data['version']!r}, not {VERSION}")
            plugin, options, phase = data["plugin"], data["options"], data["phase"]
            if not (isinstance(plugin, str) and isinstance(options, dict) and phase in phases):
                raise ValueError("its plugin, options or phase is not valid")
            kind = LargeCase if phase in LARGE_PHASES else NodeCase if phase == "contract" else Case
            return cls(plugin, options, phase, kind.from_json(json.dumps(data["case"])))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        except KeyError as error:
            raise InputError(f"{path} is not a saved failure: it has no key {error}.") from None
        except (ValueError, TypeError, RecursionError) as error:
            reason = str(error).rstrip(".")
            raise InputError(f"{path} is not a saved failure: {reason}.") from None
