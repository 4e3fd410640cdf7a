"""Runs the phases of a plugin's check, and holds the Python API of `mdbkit check`."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from os import PathLike
from typing import Any

from mdbkit.core.errors import ConfigError, InputError
from mdbkit.core.framework.plugin import SUBJECTS, Plugin
from mdbkit.core.native.interpreted import end_trials
from mdbkit.core.native.pointers import JIT
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.cases.large_cases import large_cases
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.conformance.contract import ContractPhase
from mdbkit.verify.conformance.contracts.plugin_under_test import Skipped, Subject
from mdbkit.verify.conformance.large_runs import LargeRuns
from mdbkit.verify.conformance.memory_loss import MemoryPhase
from mdbkit.verify.conformance.presets import PRESETS, PresetPhase
from mdbkit.verify.conformance.report import LARGE_PHASES, CheckReport, Failure, Saved, Tally
from mdbkit.verify.conformance.runner import Progress, explained, run_large, run_small
from mdbkit.verify.conformance.scale import ScalePhase, built
from mdbkit.verify.references.search_space import TooLargeError

CASES = {"node": 6000, "subproblem": 2100, "stage": 2100}
"""The default number of cases, by what the plugin is given.

A subproblem or a stage gets fewer, since each such case takes longer and tests more.
"""
PATIENCE = 20.0
PHASES = (ContractPhase.name, MemoryPhase.name, *PRESETS, *LARGE_PHASES)

_CASES_PER_TRIAL = {ContractPhase.name: 1, MemoryPhase.name: 20, **dict.fromkeys(PRESETS, 50)}
"""A phase gets one trial for every N cases asked for, since whole runs are slower than nodes."""
_CASES_PER_LARGE = {"node": 20, "subproblem": 7, "stage": 7}
_USUAL_LARGE = 300
_SECONDS = {
    ContractPhase.name: 30.0,
    MemoryPhase.name: 15.0,
    **dict.fromkeys(PRESETS, 8.0),
    ScalePhase.name: 22.0,
    LargeRuns.name: 4.0,
}
"""The CPU time of each phase, at the default effort and patience. More of either raises it."""


def check_plugin(
    plugin: Plugin | str,
    options: Mapping[str, Any] | None = None,
    *,
    plugins: Iterable[Any] = (),
    cases: int | None = None,
    large: int | None = None,
    seed: int = 0,
    patience: float = PATIENCE,
    progress: Callable[[Tally], object] | None = None,
) -> CheckReport:
    """Test a plugin on `cases` cases, in whole runs of the presets, and on `large` graphs.

    `plugin` is an object, or a name that is installed or in `plugins` (files or modules). `large`
    follows `cases`, and is 300 by default. A case slower than `patience` seconds is a hang.
    `progress` gets the tally of the current phase a few times a second.
    """
    subject, tallies = Subject.find(plugin, options, plugins), []
    given = SUBJECTS[subject.plugin.kind]
    cases = CASES[given] if cases is None else cases
    if large is None:
        large = cases // _CASES_PER_LARGE[given] if JIT else 0
    if cases < 1 or min(large, seed) < 0 or not 0 < patience <= 1e6:
        raise ConfigError(
            "cases must be 1 or more, large and seed 0 or more, and patience 0 to 1e6 seconds."
        )
    end_trials()  # Test the compiled code, never the kernels' Python twins.
    failure = None
    for tally, failure in _run_phases(subject, cases, large, seed, patience, progress):
        tallies.append(tally)
        if failure:
            break
    return _report(subject, tallies, failure)


def assert_sound(
    plugin: Plugin | str,
    options: Mapping[str, Any] | None = None,
    *,
    save: str | PathLike[str] | None = None,
    require_exercised: bool = False,
    **settings: Any,
) -> CheckReport:
    """`check_plugin` for a test: raises AssertionError, and warns if the plugin never acted.

    With `require_exercised` the warning is an AssertionError too. A failure is written to `save`,
    by default NAME.failure.json in the current folder.
    """
    __tracebackhide__ = True
    report = check_plugin(plugin, options, **settings)
    if not report.passed:
        raise AssertionError(f"{report}\n\n{save_failure(report, save)}")
    if not report.exercised:
        if require_exercised:
            raise AssertionError(str(report))
        warnings.warn(str(report), stacklevel=2)
    return report


def replay(
    path: str | PathLike[str],
    plugin: Plugin | str | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    plugins: Iterable[Any] = (),
    patience: float = PATIENCE,
) -> CheckReport:
    """Run a saved failure again: by default with the plugin and the options that it names."""
    saved = Saved.read(path, PHASES)
    plugin = plugin or saved.plugin
    own = saved.options if getattr(plugin, "name", plugin) == saved.plugin else {}
    subject = Subject.find(plugin, {**own, **(options or {})}, plugins)
    tally, failure = run_small(_phase(subject, saved.phase), [saved.case], 1, patience)
    if not failure and not tally.cases:
        if tally.skipped:
            raise ConfigError(f"The case in {path} was {next(iter(tally.skipped))}.")
        case = built(saved.case.recipe) if isinstance(saved.case, LargeCase) else saved.case
        problem = (case if isinstance(case, Case) else case.case).problem
        reason = subject.plugin.objection(problem) or "no run would call it there"
        raise ConfigError(f"'{subject.plugin.name}' does not apply to {path}: {reason}.")
    return _report(subject, [tally], failure)


def check_node(
    plugin: Plugin | str, node: NodeCase, options: Mapping[str, Any] | None = None
) -> str | None:
    """How a plugin breaks its contract on one node, or None. It runs in this process."""
    if flaw := node.flaw():
        raise InputError(f"No run could reach this node: {flaw}.")
    try:
        outcome = _contract_of(plugin, tuple((options or {}).items())).judge(node)
    except Skipped as reason:
        raise TooLargeError(f"The node was {reason}.") from None
    return f"{node}\n\n{outcome.fault}" if outcome and outcome.fault else None


def save_failure(report: CheckReport, path: str | PathLike[str] | None, flags: str = "") -> str:
    """Save the failure and say how to replay it. A failed write is reported, not raised.

    Raising would hide the plugin's failure.
    """
    path = path or f"{report.plugin}.failure.json"
    try:
        report.save(path)
    except InputError as error:
        return f"The case was not saved. {error}"
    return f"Replay it with: mdbkit check {report.plugin}{flags} --replay {path}"


@lru_cache(maxsize=16)
def _contract_of(plugin: Plugin | str, options: tuple[tuple[str, Any], ...]) -> ContractPhase:
    return ContractPhase(Subject.find(plugin, dict(options)))


def _phase(
    subject: Subject, name: str
) -> ContractPhase | MemoryPhase | PresetPhase | ScalePhase | LargeRuns:
    if name in PRESETS:
        return PresetPhase(subject, name)
    if name == MemoryPhase.name:
        return MemoryPhase(subject)
    if name == LargeRuns.name:
        return LargeRuns.around(subject)
    return ScalePhase(subject) if name == ScalePhase.name else ContractPhase(subject)


def _run_phases(
    subject: Subject, cases: int, large: int, seed: int, patience: float, progress: Progress | None
) -> Iterator[tuple[Tally, Failure | None]]:
    """Small cases go first, since a small counterexample is the easier to read."""
    for name in PHASES if large else PHASES[: -len(LARGE_PHASES)]:
        if name == MemoryPhase.name and not subject.plugin.memory_mb:
            continue
        phase = _phase(subject, name)
        seconds = _SECONDS[name] * max(1, patience / PATIENCE)
        if isinstance(phase, ScalePhase | LargeRuns):
            seconds *= max(1, large / _USUAL_LARGE)
            graphs = phase.trials(large_cases(large, seed))
            tally, failure = run_large(phase, graphs, patience, seconds, progress)
        else:
            # With the JIT off there is no limit, since a debugger may hold the check.
            seconds *= max(1, cases / CASES[SUBJECTS[subject.plugin.kind]]) if JIT else math.inf
            count = -(-cases // _CASES_PER_TRIAL[name])
            tally, failure = run_small(
                phase, phase.trials(seed), count, patience, seconds, progress
            )
        yield tally, failure and explained(phase, failure, tally, patience)


def _report(subject: Subject, tallies: list[Tally], failure: Failure | None) -> CheckReport:
    plugin = subject.plugin
    return CheckReport(plugin.name, plugin.kind, dict(subject.options), tallies, failure)
