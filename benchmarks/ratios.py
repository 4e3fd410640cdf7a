"""Which solvers are compared over which cases, and how many times faster ours is."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.cases import Case
from benchmarks.results import Results, Row
from benchmarks.solvers import Solver

REFERENCE = "reference"
_SCOPES: dict[str, Callable[[Row], bool]] = {
    "all": lambda row: True,
    "it finishes": lambda row: row.status == "solved",
    "it takes 1 s or more": lambda row: (row.seconds or 0) >= 1,
    "it takes over 5 s": lambda row: (row.seconds or 0) > 5,
}


@dataclass(frozen=True)
class Pair:
    case: Case
    ours: Row
    theirs: Row

    @property
    def ratio(self) -> float:
        assert self.ours.seconds and self.theirs.seconds
        return self.theirs.seconds / self.ours.seconds


@dataclass(frozen=True)
class Comparison:
    ours: str
    theirs: str
    scope: str
    pairs: list[Pair]
    crashes: int
    """Cases in the scope that are left out, since one of the two crashed."""

    @property
    def ratio(self) -> float | None:
        return geometric_mean(pair.ratio for pair in self.pairs) if self.pairs else None

    @property
    def process_ratio(self) -> float | None:
        """The ratio of whole-process times, unless a solved row lacks one."""
        times = [(_process_seconds(p.theirs), _process_seconds(p.ours)) for p in self.pairs]
        ratios = [theirs / ours for theirs, ours in times if theirs and ours]
        return geometric_mean(ratios) if ratios and len(ratios) == len(times) else None

    @property
    def losses(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.ratio < 1]


def comparisons(cases: Sequence[Case], results: Results) -> list[Comparison]:
    """Every usual comparison that the results have a case for."""
    results = {**results, **_reference_rows(cases)}
    found = []
    for ours, theirs, scope in _usual(list(dict.fromkeys(solver for _, solver in results))):
        pairs, crashes = [], 0
        for case in cases:
            our_row, their_row = results.get((case, ours)), results.get((case, theirs))
            if not (our_row and their_row):
                continue
            if their_row.status == "crash":
                crashes += 1
            elif _SCOPES[scope](their_row):
                if our_row.status == "crash":
                    crashes += 1
                else:
                    pairs.append(Pair(case, our_row, their_row))
        if pairs or crashes:
            found.append(Comparison(ours, theirs, scope, pairs, crashes))
    return found


def _usual(solvers: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    yield "auto", "authors-mdbp", "it takes 1 s or more"
    yield "mdbp", "authors-mdbp", "it finishes"
    yield "mdbb", "authors-mdbb", "it finishes"
    for solver in map(Solver.parse, solvers):
        if solver.name != "auto":
            yield str(Solver("auto", solver.threads)), str(solver), "all"
        if solver.threads > 1 and not solver.peer:
            yield str(solver), solver.name, "it takes over 5 s"


def _reference_rows(cases: Sequence[Case]) -> Results:
    return {
        (case, REFERENCE): Row(
            version=1,
            graph=case.graph,
            k=case.k,
            theta=case.theta,
            solver=REFERENCE,
            status="solved",
            limit=case.reference_seconds,
            edges=case.edges or 0,
            solve_seconds=case.reference_seconds,
        )
        for case in cases
        if case.reference_seconds
    }


def _process_seconds(row: Row) -> float | None:
    return row.limit if row.status == "timeout" and not row.process_seconds else row.process_seconds
