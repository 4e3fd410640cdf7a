"""`mdbkit fuzz`: test pipelines against brute force, and against known blocks in large graphs."""

from __future__ import annotations

import argparse
import math
import sys
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mdbkit.cli.check import check_progress
from mdbkit.cli.options import add_plugin_option
from mdbkit.core.errors import ConfigError, InputError, PluginLoadError
from mdbkit.core.text import counted

if TYPE_CHECKING:
    from mdbkit.verify import Case
    from mdbkit.verify.cases.large_case import LargeCase
    from mdbkit.verify.conformance.report import Tally

_PROGRESS_SECONDS = 5
_REFUSALS_TO_GIVE_UP = 300
_CASES_PER_LARGE, _MOST_LARGE = 10, 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit codes: 0 all agree, 1 a disagreement, 2 bad input, 3 some ran out of time."
    )
    parser.add_argument("--cases", type=int, default=1000, metavar="N", help="default: 1000")
    parser.add_argument(
        "--large", type=int, metavar="N", help="large graphs (default: a tenth of --cases, to 1000)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="S", help="default: 0")
    parser.add_argument(
        "--preset", action="append", default=[], metavar="NAME", help="repeatable (default: auto)"
    )
    parser.add_argument(
        "--config", action="append", default=[], metavar="RUN.toml", help="a pipeline (repeatable)"
    )
    add_plugin_option(parser)
    parser.add_argument("--threads", type=int, metavar="N", help="for each solve (default: 1)")
    parser.add_argument(
        "--max-side", type=int, default=10, metavar="N", help="of the shorter side (default: 10)"
    )
    parser.add_argument(
        "--time-limit", type=float, default=5, metavar="SECONDS", help="for each solve (default: 5)"
    )
    parser.add_argument("--save", metavar="CASE.json", help="write a failing case here")
    parser.add_argument("--replay", metavar="CASE.json", help="run only this saved case")


def run(args: argparse.Namespace) -> int:
    from mdbkit.core.native.interpreted import end_trials
    from mdbkit.io.saved.atomic import check_writable
    from mdbkit.verify import Case, random_cases
    from mdbkit.verify.cases.large_cases import large_cases

    end_trials()  # Test the compiled kernels, never their Python versions.
    large = min(args.cases // _CASES_PER_LARGE, _MOST_LARGE) if args.large is None else args.large
    if args.cases < 1 or min(args.seed, large) < 0 or not 1 <= args.max_side <= 18:
        raise ConfigError(
            "--cases must be 1 or more, --large and --seed 0 or more, and --max-side 1 to 18."
        )
    if args.save:
        check_writable(args.save)
    subjects = _subjects(args)
    options = {"max_side": args.max_side, "required": True, "maximums": True, "top": True}
    try:
        if not args.replay:
            passed = _small_cases_pass(
                subjects, random_cases(args.cases, args.seed, **options), args
            )
            passed = passed and _large_cases_pass(subjects, large_cases(large, args.seed), args)
        elif isinstance(saved := _load(args.replay), Case):
            passed = _small_cases_pass(subjects, [saved], args)
        else:
            passed = _large_cases_pass(subjects, [saved], args)
    except KeyboardInterrupt:
        print(*subjects, sep="\n")
        raise
    if not passed:
        return 1
    print(*subjects, sep="\n")
    return 3 if any(subject.unfinished for subject in subjects) else 0


def _small_cases_pass(
    subjects: list[_Subject], cases: Iterable[Case], args: argparse.Namespace
) -> bool:
    shown = time.monotonic()
    for number, case in enumerate(cases, 1):
        for subject in subjects:
            if fault := subject.judge(case):
                origin = args.replay or f"case {number:,} of seed {args.seed}"
                print(f"{subject.name} fails on {origin}: {fault}\n{case}", flush=True)
                _follow_up(subject, case, args.save)
                return False
            if number == _REFUSALS_TO_GIVE_UP:
                subject.require_a_comparison()
        if time.monotonic() - shown > _PROGRESS_SECONDS:
            shown = time.monotonic()
            print(f"{number:,} of {args.cases:,} cases, no disagreement", file=sys.stderr)
    for subject in subjects:
        subject.require_a_comparison()
    return True


def _large_cases_pass(
    subjects: list[_Subject], cases: list[LargeCase], args: argparse.Namespace
) -> bool:
    """Try each pipeline on the large cases. A whole solver has no plugins, so is skipped."""
    from mdbkit.core.framework.registry import installed
    from mdbkit.core.framework.solvers import whole_solver
    from mdbkit.verify.conformance.check import PATIENCE
    from mdbkit.verify.conformance.large_fuzz import PipelineAtScale
    from mdbkit.verify.conformance.runner import explained, run_large

    for subject in subjects if cases else ():
        config = subject.settings["config"]
        if whole_solver(config.preset, installed().extended(args.plugin)):
            continue
        print(f"{subject.name}: trying {counted(len(cases), 'large graph')}", file=sys.stderr)
        phase = PipelineAtScale(config, args.plugin)
        with check_progress(subject.name) as progress:
            trials = phase.trials(cases)
            subject.at_scale, failure = run_large(phase, trials, PATIENCE, math.inf, progress)
        if failure:
            failure = explained(phase, failure, subject.at_scale, PATIENCE)
            trial: Any = failure.case
            print(f"{subject.name} fails at scale, in {phase.culprit(trial)}:\n\n{failure}")
            _offer_replay(trial.recipe, args.save)
            return False
    return True


@dataclass
class _Subject:
    """One pipeline under test, and its tally."""

    name: str
    settings: dict[str, Any]
    agreed: int = 0
    skipped: int = 0
    skip_reason: str = ""
    unfinished: list[Case] = field(default_factory=list)
    at_scale: Tally | None = None

    def judge(self, case: Case) -> str | None:
        """What went wrong, if anything. A case that `solve` or brute force refuses is skipped."""
        import mdbkit
        from mdbkit.verify import TooLargeError
        from mdbkit.verify.conformance.contracts.search_kinds import SHORT_SLICES
        from mdbkit.verify.conformance.fuzz import disagreement, false_claim

        try:
            # The choice depends only on the case, so that a saved case replays the same way.
            scale = SHORT_SLICES if case.graph.edge_count % 16 == 7 else None
            result = mdbkit.solve(case.graph, **case.kwargs, slice_scale=scale, **self.settings)
            if result.stop_reason in ("interrupt", "terminated"):
                raise KeyboardInterrupt
            if result.stop_reason == "time_limit" and result.status in ("feasible", "unknown"):
                self.unfinished.append(case)
                return false_claim(case, result)
            fault = disagreement(case, result)
        except (ConfigError, TooLargeError) as error:
            self.skipped += 1
            self.skip_reason = self.skip_reason or str(error)
            return None
        except PluginLoadError:
            raise
        except Exception as error:
            return f"It raised {type(error).__name__}: {error}"
        self.agreed += fault is None
        return fault

    def require_a_comparison(self) -> None:
        if not self.agreed and not self.unfinished:
            raise ConfigError(f"No case could be run with {self.name}. {self.skip_reason}")

    def __str__(self) -> str:
        text = f"{self.name}: {self.agreed:,} cases agree with brute force."
        if self.skipped:
            text += f"\n  {self.skipped:,} were refused. The first reason: {self.skip_reason}"
        if self.unfinished:
            smallest = min(self.unfinished, key=lambda case: case.matrix.size)
            text += f"\n  {len(self.unfinished):,} ran out of time. The smallest, for --replay:"
            text += f"\n  {smallest.to_json()}"
        if self.at_scale:
            passed = f"  At scale, {counted(self.at_scale.cases, 'case')} kept the witness:"
            text = "\n".join([text, passed, *(f"  {line}" for line in self.at_scale.coverage())])
        return text


def _subjects(args: argparse.Namespace) -> list[_Subject]:
    """The pipelines to test. A config file gives only its pipeline, threads and `matrix_mb`."""
    from mdbkit.core.config.run_config import Config
    from mdbkit.io.saved.config_file import load_config

    presets = args.preset if args.preset or args.config else ["auto"]
    configs = {name: Config.parse({"preset": name}) for name in presets}
    for path in args.config:
        saved = load_config(path).model_dump(
            include={"preset": True, "pipeline": True, "limits": {"threads", "matrix_mb"}},
            exclude_unset=True,
        )
        configs[path] = Config.parse(saved, path)
    subjects = []
    for name, config in configs.items():
        threads = (config.limits.threads or 1) if args.threads is None else args.threads
        limited = config.updated(threads=threads, time_limit=args.time_limit)
        subjects.append(_Subject(name, {"config": limited, "plugins": args.plugin}))
    return subjects


def _follow_up(subject: _Subject, case: Case, path: str | None) -> None:
    from mdbkit.verify.conformance.fuzz import shrink

    small = shrink(case, lambda simpler: subject.judge(simpler) is not None)
    if small is not case and (fault := subject.judge(small)):
        print(f"\nCut down: {fault}\n{small}")
        case = small
    _offer_replay(case, path)


def _offer_replay(case: Case | LargeCase, path: str | None) -> None:
    from mdbkit.io.saved.atomic import atomic_write

    print(f"\nFor --replay:\n{case.to_json()}")
    if path:
        with atomic_write(path) as file:
            file.write(f"{case.to_json()}\n".encode())


def _load(path: str) -> Case | LargeCase:
    from mdbkit.verify import Case
    from mdbkit.verify.cases.large_case import LargeCase

    try:
        text = Path(path).read_bytes()
        return (LargeCase if b'"seed"' in text else Case).from_json(text)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
