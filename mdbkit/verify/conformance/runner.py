"""Runs one phase of a check in a child process, and cuts a failure down."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, Protocol

from mdbkit.core.errors import PluginError
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.cases.node_case import EARLIER_CALLS, NodeCase
from mdbkit.verify.conformance.contracts.plugin_under_test import (
    NO_ERROR,
    TOO_SLOW,
    Fault,
    Outcome,
    Skipped,
)
from mdbkit.verify.conformance.isolation import Died, Limits, Note, isolated
from mdbkit.verify.conformance.report import Failure, Tally

_SHRINK_ATTEMPTS, _SHRINK_SECONDS, _LARGE_SHRINK_SECONDS = 1500, 20.0, 5.0
"""Limits on cutting a failure down. A large case stays unreadable, so it gets less CPU time."""
_TOO_LARGE = "skipped for lack of memory"
_SLOW_SHARE, _QUICK_SHARE = 1 / 5, 1 / 100
"""The shares of the patience, in CPU time, at which a large case is too slow, and is quick."""
_CLOCK_SLACK = 3
_MOST_SLOW_GRAPHS, _MOST_HALVINGS = 3, 4
_MEMORY = 6 << 30
_FRESH_TRIES = 3
"""A race between threads need not show at the first try."""
_REMEMBERS = (
    "Hint: it fails only after a call with {}, in the same process.\n"
    "Does it keep an answer under a key that leaves that out?"
)
_NOT_AFRESH = (
    "Hint: it passes this case in a fresh process, so a replay may pass too.\n"
    "Does it keep something from earlier calls, or do its threads share data?"
)

Progress = Callable[[Tally], object]


class Phase(Protocol):
    name: str
    act: str
    """The report's words for a case in which the plugin had an effect."""

    def judge(self, trial: Any) -> Outcome | None:
        """None if the trial does not apply. Raises Skipped if it reached no verdict."""

    def simpler(self, trial: Any) -> Iterator[Any]: ...

    def show(self, trial: Any) -> str: ...

    def hint(self, failure: Failure, passed: int, alive: Callable[[], object]) -> str:
        """Advice on a failure that came after `passed` cases. Calls `alive` if it takes long."""


def run_small(
    phase: Phase,
    trials: Iterable[Any],
    planned: int,
    patience: float,
    seconds: float = math.inf,
    progress: Progress | None = None,
) -> tuple[Tally, Failure | None]:
    """Judge up to `planned` trials within `seconds`. One that outlasts `patience` is a hang."""
    work = partial(search, phase, trials, Tally(phase.name, phase.act, planned=planned), seconds)
    try:
        return isolated(work, Limits(patience), _watcher(progress))
    except Died as death:
        tally, trial, _ = _last_note(death)
        return tally, Failure(phase.name, trial, _death(death), str(trial), is_fatal=True)


def run_large(
    phase: Phase,
    trials: Iterable[LargeCase],
    patience: float,
    seconds: float,
    progress: Progress | None = None,
) -> tuple[Tally, Failure | None]:
    """Judge large `trials`. A sound plugin may be slow here, so slow cases count as skipped."""
    waiting, slow = list(trials), []
    tally, start = Tally(phase.name, phase.act, planned=len(waiting)), _children_seconds()
    while True:
        try:
            work = partial(search, phase, waiting, tally, seconds)
            return isolated(work, _large_limits(patience), _watcher(progress))
        except Died as death:
            tally, trial, _ = _last_note(death)
            if not death.slow:
                return tally, Failure(
                    phase.name, trial, _death(death), _recipe(trial), is_fatal=True
                )
            if failure := _hang(phase, trial, patience):
                return tally, failure
        slow.append(trial.effort)
        tally.seconds = _children_seconds() - start
        heaviest = min(slow) if len(slow) >= _MOST_SLOW_GRAPHS else math.inf
        rest = waiting[waiting.index(trial) :]
        waiting = [x for x in rest if x.recipe != trial.recipe and x.effort < heaviest]
        tally.skipped[TOO_SLOW] += len(rest) - len(waiting)
        tally.tried += len(rest) - len(waiting)


def search(
    phase: Phase, trials: Iterable[Any], tally: Tally, seconds: float, note: Note
) -> tuple[Tally, Failure | None]:
    """Judge the tally's remaining trials in this process, until one fails or `seconds` are spent.

    The seconds are CPU time. A plugin that waits is stopped by the clock, somewhat later.
    """
    start, deadline = time.process_time() - tally.seconds, time.monotonic() + _CLOCK_SLACK * seconds
    for trial in islice(trials, tally.planned - tally.tried):
        tally.seconds = time.process_time() - start
        if tally.seconds > seconds or time.monotonic() > deadline:
            tally.skipped[TOO_SLOW] += tally.planned - tally.tried
            break
        note((tally, trial, None))
        outcome = _judge(phase, trial, tally)
        if outcome and outcome.fault:
            return tally, Failure(phase.name, trial, outcome.fault, phase.show(trial))
        tally.tried += 1
        if outcome:
            tally.add(outcome)
    return tally, None


def explained(phase: Phase, failure: Failure, tally: Tally, patience: float) -> Failure:
    """The failure cut down and with a hint, once it has been seen again in a fresh process.

    A failure that needs an earlier call is not cut down: the plugin would remember the attempts.
    """
    if failure.is_fatal:
        return failure
    case = failure.case
    limits = _large_limits(patience) if isinstance(case, LargeCase) else Limits(patience)
    trials = [case] * _FRESH_TRIES
    if isinstance(case, NodeCase | LargeCase):
        trials = [replace(case, after=after) for after in (*[""] * _FRESH_TRIES, *EARLIER_CALLS)]
    for trial in trials:
        try:
            again = isolated(partial(_cut_down, phase, trial, tally), limits)
        except Died as death:
            return _last_note(death)[2] or failure
        if again:
            return again
    return replace(failure, hint=_NOT_AFRESH)


def _judge(phase: Phase, trial: Any, tally: Tally) -> Outcome | None:
    try:
        return phase.judge(trial)
    except Skipped as reason:
        tally.skipped[str(reason)] += 1
    except MemoryError as error:
        if not isinstance(trial, LargeCase):
            cause = error.__cause__
            told = str(cause) if isinstance(cause, PluginError) else "it ran out of memory"
            return Outcome(True, Fault(NO_ERROR, told))
        tally.skipped[_TOO_LARGE] += 1
    return None


def _cut_down(phase: Phase, trial: Any, tally: Tally, note: Note) -> Failure | None:
    """The failure of `trial`, shrunk and with a hint. None if the trial passes."""

    def attempt(other: Any, so_far: Failure | None) -> Failure | None:
        note((tally, other, so_far))
        outcome = _judge(phase, other, Tally(phase.name, phase.act))
        if outcome is None or outcome.fault is None:
            return None
        return Failure(phase.name, other, outcome.fault, phase.show(other))

    if (failure := attempt(trial, None)) is None:
        return None
    if after := getattr(trial, "after", ""):
        return replace(failure, hint=_REMEMBERS.format(EARLIER_CALLS[after]))
    simpler, is_large = phase.simpler(trial), isinstance(trial, LargeCase)
    deadline = time.process_time() + (_LARGE_SHRINK_SECONDS if is_large else _SHRINK_SECONDS)
    for _ in range(_SHRINK_ATTEMPTS):
        if (other := next(simpler, None)) is None or time.process_time() > deadline:
            break
        if smaller := attempt(other, failure):
            failure, simpler = smaller, phase.simpler(other)
    alive = partial(note, (tally, failure.case, failure))
    alive()
    return replace(failure, hint=phase.hint(failure, tally.cases, alive))


def _watcher(progress: Progress | None) -> Note | None:
    return progress and (lambda note: progress(note[0]))


def _large_limits(patience: float) -> Limits:
    return Limits(_CLOCK_SLACK * patience, _SLOW_SHARE * patience, _MEMORY)


def _hang(phase: Phase, trial: LargeCase, patience: float) -> Failure | None:
    """A failure if `trial`, or a halving of it, outlasts `patience` while half its size is quick.

    A plugin that is merely slow would show no such jump, so this counts as a hang.
    """

    def ends(case: LargeCase, seconds: float) -> bool:
        try:
            limits = Limits(_CLOCK_SLACK * patience, seconds, _MEMORY)
            isolated(
                partial(search, phase, [case], Tally(phase.name, phase.act, planned=1), math.inf),
                limits,
            )
        except Died as death:
            return not death.slow
        return True

    for _ in range(_MOST_HALVINGS):
        if ends(trial.halved(), _QUICK_SHARE * patience):
            if ends(trial, patience):
                break
            happened = f"it hung: no answer in {patience:g} s, though half the size is quick"
            fault = Fault("it returns", happened)
            return Failure(phase.name, trial, fault, _recipe(trial), is_fatal=True)
        trial = trial.halved()
    return None


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _last_note(death: Died) -> tuple[Tally, Any, Failure | None]:
    """The child's last note: its tally, its trial, and any failure that it was cutting down."""
    if death.note is None:
        raise PluginError("The check ended before its first case.") from death
    return death.note


def _death(death: Died) -> Fault:
    return Fault("it returns", str(death))


def _recipe(large: LargeCase) -> str:
    """Describe `large` from its recipe alone, since the process that built its graph has died."""
    outsiders = (sum(sizes) for sizes in zip(large.near, large.crowd, large.hub[::-1], strict=True))
    return "A block of {:,} x {:,} among about {:,} x {:,} other vertices, k={}".format(
        *large.block, *outsiders, large.k
    )
