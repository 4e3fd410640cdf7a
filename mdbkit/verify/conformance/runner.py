"""Runs one phase of a check in a child process, and cuts a failure down."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from mdbkit.core.errors import PluginError
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault, Outcome, Skipped
from mdbkit.verify.conformance.isolation import Died, Limits, Note, isolated
from mdbkit.verify.conformance.report import Failure, Tally

_SHRINK_ATTEMPTS, _SHRINK_SECONDS, _LARGE_SHRINK_SECONDS = 1500, 20.0, 5.0
"""Limits on cutting a failure down. A large case stays unreadable, so it gets less CPU time."""
_TOO_SLOW = "skipped as too slow"
_TOO_LARGE = "skipped for lack of memory"
_SLOW_SHARE, _QUICK_SHARE = 1 / 5, 1 / 100
"""Of the patience: the CPU time in which a large case is too slow, and in which it is quick."""
_CLOCK_SLACK = 3
_MOST_SLOW_GRAPHS, _MOST_HALVINGS = 3, 4
_MEMORY = 6 << 30


class Phase(Protocol):
    name: str
    act: str
    """What counts as acting."""

    def judge(self, trial: Any) -> Outcome | None:
        """None if the trial does not apply. Raises Skipped if it reached no verdict."""

    def simpler(self, trial: Any) -> Iterator[Any]: ...

    def show(self, trial: Any) -> str: ...

    def hint(self, trial: Any, alive: Callable[[], object]) -> str:
        """Calls `alive` now and then, if it takes long."""


def run_small(
    phase: Phase, trials: Iterable[Any], patience: float, shrink: bool = True
) -> tuple[Tally, Failure | None]:
    """A case that takes more than `patience` seconds is a hang."""
    try:
        return isolated(partial(search, phase, trials, shrink=shrink), Limits(patience))
    except Died as death:
        tally, trial, failure = _last_note(death)
        return tally, failure or Failure(phase.name, trial, _death(death), str(trial))


def run_large(
    phase: Phase, trials: Iterable[LargeCase], patience: float, seconds: float
) -> tuple[Tally, Failure | None]:
    """A sound plugin may be slow on large cases, so those are skipped, and counted.

    So is all that is left after `seconds` of CPU time.
    """
    tally, waiting, slow = Tally(phase.name, phase.act), list(trials), []
    limits = Limits(_CLOCK_SLACK * patience, _SLOW_SHARE * patience, _MEMORY)
    start = _children_seconds()
    while True:
        try:
            work = partial(search, phase, waiting, tally=tally, seconds=seconds)
            return isolated(work, limits)
        except Died as death:
            tally, trial, failure = _last_note(death)
            if not failure and not death.slow:
                failure = Failure(phase.name, trial, _death(death), _recipe(trial))
            if failure := failure or _hang(phase, trial, patience):
                return tally, failure
        slow.append(trial.effort)
        tally.seconds = _children_seconds() - start
        heaviest = min(slow) if len(slow) >= _MOST_SLOW_GRAPHS else float("inf")
        rest = waiting[waiting.index(trial) :]
        waiting = [x for x in rest if x.recipe != trial.recipe and x.effort < heaviest]
        tally.skipped[_TOO_SLOW] += len(rest) - len(waiting)


def search(
    phase: Phase,
    trials: Iterable[Any],
    note: Note,
    shrink: bool = True,
    tally: Tally | None = None,
    seconds: float = float("inf"),
) -> tuple[Tally, Failure | None]:
    """Judge the trials until one fails, in this process."""
    tally = tally or Tally(phase.name, phase.act)
    start = time.process_time() - tally.seconds
    for trial in trials:
        tally.seconds = time.process_time() - start
        if tally.seconds > seconds:
            tally.skipped[_TOO_SLOW] += 1
            continue
        note((tally, trial, None))
        if (outcome := _judge(phase, trial, tally)) is None:
            continue
        if outcome.fault:
            failure = Failure(phase.name, trial, outcome.fault, phase.show(trial))
            return tally, _cut_down(phase, failure, tally, note) if shrink else failure
        tally.add(outcome)
    return tally, None


def _judge(phase: Phase, trial: Any, tally: Tally) -> Outcome | None:
    try:
        return phase.judge(trial)
    except Skipped as reason:
        tally.skipped[str(reason)] += 1
    except MemoryError as error:
        if not isinstance(trial, LargeCase):
            cause = error.__cause__
            told = str(cause) if isinstance(cause, PluginError) else "it ran out of memory"
            return Outcome(True, Fault("no error", told))
        tally.skipped[_TOO_LARGE] += 1
    return None


def _cut_down(phase: Phase, failure: Failure, tally: Tally, note: Note) -> Failure:
    simpler, uncounted = phase.simpler(failure.case), Tally(phase.name, phase.act)
    is_large = isinstance(failure.case, LargeCase)
    deadline = time.process_time() + (_LARGE_SHRINK_SECONDS if is_large else _SHRINK_SECONDS)
    for _ in range(_SHRINK_ATTEMPTS):
        if (other := next(simpler, None)) is None or time.process_time() > deadline:
            break
        note((tally, other, failure))
        if (outcome := _judge(phase, other, uncounted)) and outcome.fault:
            failure = Failure(phase.name, other, outcome.fault, phase.show(other))
            simpler = phase.simpler(other)
    alive = partial(note, (tally, failure.case, failure))
    alive()
    return replace(failure, hint=phase.hint(failure.case, alive))


def _hang(phase: Phase, trial: LargeCase, patience: float) -> Failure | None:
    """No slowness explains a case that outlasts the patience while half its size is quick."""

    def ends(case: LargeCase, seconds: float) -> bool:
        try:
            limits = Limits(_CLOCK_SLACK * patience, seconds, _MEMORY)
            isolated(partial(search, phase, [case], shrink=False), limits)
        except Died as death:
            return not death.slow
        return True

    for _ in range(_MOST_HALVINGS):
        if ends(trial.halved(), _QUICK_SHARE * patience):
            if ends(trial, patience):
                break
            happened = f"it hung: no answer in {patience:g} s, though half the size is quick"
            return Failure(phase.name, trial, Fault("it returns", happened), _recipe(trial))
        trial = trial.halved()
    return None


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _last_note(death: Died) -> tuple[Tally, Any, Failure | None]:
    """The failure is one that was being cut down."""
    if death.note is None:
        raise PluginError("The check ended before its first case.") from death
    return death.note


def _death(death: Died) -> Fault:
    return Fault("it returns", str(death))


def _recipe(large: LargeCase) -> str:
    """A process that died cannot describe its case."""
    outsiders = (sum(sizes) for sizes in zip(large.near, large.crowd, large.hub[::-1], strict=True))
    return "A block of {:,} x {:,} among about {:,} x {:,} other vertices, k={}".format(
        *large.block, *outsiders, large.k
    )
