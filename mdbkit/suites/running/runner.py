"""The one loop over cases, numberings, repeats and solvers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import product

from mdbkit.core.errors import MdbkitError
from mdbkit.core.graph import Graph
from mdbkit.generate.changes import renumber
from mdbkit.suites.plan.cases import Case, Source
from mdbkit.suites.running.journal import Journal, run_key
from mdbkit.suites.running.solvers import Solver
from mdbkit.suites.runs import Outcome, Run


@dataclass
class Runner:
    """One run is made at a time, so that none slows another."""

    cases: Sequence[Case]
    solvers: Sequence[Solver]
    repeats: int = 1
    numberings: int = 1
    journal: Journal | None = None
    runs: list[Run] = field(default_factory=list)
    """The runs made so far. They are kept after an error or Ctrl-C."""

    @property
    def total(self) -> int:
        return len(self.cases) * len(self.solvers) * self.repeats * self.numberings

    def run(self, on_run: Callable[[Run], object] = lambda _: None) -> None:
        """Make every run, or end with the first that Ctrl-C stops."""
        with ExitStack() as stack:
            for solver in self.solvers:
                stack.callback(solver.close)
                solver.prepare()
            for run in self._runs():
                self.runs.append(run)
                on_run(run)
                if run.outcome.is_interrupted:
                    return

    def _runs(self) -> Iterator[Run]:
        by_source: dict[Source, list[Case]] = {}
        for case in self.cases:
            by_source.setdefault(case.source, []).append(case)
        solvers = list(self.solvers)
        for source, cases in by_source.items():
            for numbering, graph in enumerate(self._graphs(source)):
                for case, repeat in product(cases, range(self.repeats)):
                    for solver in solvers:
                        yield self._run(case, graph, solver, numbering, repeat)
                    solvers.append(solvers.pop(0))  # No solver always goes first.

    def _graphs(self, source: Source) -> Iterator[Graph | Outcome]:
        """The graph in each numbering, or an error Outcome for each if it cannot be read."""
        try:
            graph = source.load()
        except MdbkitError as error:
            failure = Outcome("error", note=str(error), exit_code=error.exit_code)
            yield from [failure] * self.numberings
            return
        yield graph
        yield from (renumber(graph, seed=seed) for seed in range(1, self.numberings))

    def _run(
        self, case: Case, graph: Graph | Outcome, solver: Solver, numbering: int, repeat: int
    ) -> Run:
        place = case, solver.name, numbering, repeat
        if isinstance(graph, Outcome):
            return Run(*place, graph)
        if self.journal is None or (identity := solver.identity(case)) is None:
            return Run(*place, solver.run(case, graph))
        key = run_key(graph.fingerprint, identity, solver.name, numbering, repeat)
        if key in self.journal.earlier:
            return Run(*place, self.journal.earlier[key], is_reused=True)
        run = Run(*place, solver.run(case, graph))
        if run.outcome.is_measured and not run.outcome.is_interrupted:
            self.journal.add(key, run)
        return run
