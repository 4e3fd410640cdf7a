"""Another program as a solver for the runner."""

import hashlib
import shutil
from dataclasses import replace
from pathlib import Path

from benchmarks.peers.programs import Program
from benchmarks.processes import process
from mdbkit import ConfigError, Graph
from mdbkit.suites.plan.cases import Case
from mdbkit.suites.runs import Outcome

_READ_SECONDS, _READ_BYTES_PER_SECOND = 1.0, 1e7
"""A program has no time limit of its own. It is killed after the limit plus this time to read."""


class ProgramSolver:
    whole = None

    def __init__(self, name: str, program: Program, file: Path, is_whole_process: bool) -> None:
        """`file` is where the program's input is written."""
        self.name, self._program, self._file = name, program, file
        self._is_whole_process = is_whole_process
        self._written: Graph | None = None
        if (path := shutil.which(program.command[0])) is None:
            raise ConfigError(f"{program.command[0]} is not a program that can be run.")
        # Hash the arguments that are files too, since one may be a script that the program runs.
        files = [Path(path), *filter(Path.is_file, map(Path, program.command[1:]))]
        self._code = hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()

    def prepare(self) -> None:
        """The program is already built."""

    def identity(self, case: Case) -> str:
        problem, limits = case.config.problem, case.config.limits
        settings = (
            problem.model_dump(exclude_defaults=True),
            limits.time_limit,
            limits.thread_count(),
        )
        return f"{self._code} {self._program.command[1:]} {self._is_whole_process} {settings}"

    def run(self, case: Case, graph: Graph) -> Outcome:
        problem, limits = case.config.problem, case.config.limits
        k, (theta, other), _ = problem.limits()
        if theta != other or problem.model_dump(exclude_defaults=True).keys() - {"k", "theta"}:
            return Outcome("skipped", note="it takes only k and theta")
        if k and not self._program.takes_k:
            return Outcome("skipped", note="it takes only k = 0")
        if theta <= k:
            return Outcome("skipped", note="it needs theta above k")
        if graph is not self._written:
            self._program.write_input(graph, self._file)
            self._written = graph
        limit = limits.time_limit
        reading = _READ_SECONDS + self._file.stat().st_size / _READ_BYTES_PER_SECOND
        arguments = self._program.arguments(self._file, k, theta, limits.thread_count())
        finished = process.run(arguments, 0 if limit is None else limit + reading)
        if finished.timed_out:
            return Outcome("unknown", "time_limit", seconds=limit)
        if finished.code:
            return Outcome("crashed", note=finished.failure, exit_code=1)
        outcome = self._program.outcome_of(finished.output + finished.errors)
        if limit is not None and (outcome.seconds or 0) > limit:
            # It finished only thanks to the extra time for reading, so count it as timed out.
            outcome = replace(outcome, status="unknown", stop_reason="time_limit", seconds=limit)
        return replace(outcome, seconds=finished.seconds) if self._is_whole_process else outcome

    def close(self) -> None:
        self._written = None
