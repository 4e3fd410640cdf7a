"""Puts questions to CP-SAT and to the second solver, within one time limit."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import MdbkitError
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.results.block import Block
from mdbkit.verify.cases.witnesses import Ids, grown
from mdbkit.verify.references import cpsat
from mdbkit.verify.references.question import Question, compacted
from mdbkit.verify.references.search_space import Scope, TooLargeError
from mdbkit.verify.results.block_validity import block_faults, counted_block

if TYPE_CHECKING:
    from mdbkit.verify.references.second_solver.run import Search

CPSAT, SECOND_SOLVER = "CP-SAT", "the second solver"
_CPSAT_REACH = 25 * 25
"""CP-SAT goes first on a graph with up to this many pairs: it mostly settles those in seconds."""
_FIRST_TURN_SECONDS = 5.0
"""Long enough that most questions need one turn. Each later turn is twice the one before."""
_REPORT_SECONDS = 0.25


class Undecided(Exception):
    """No solver has found a block or a proof. The text says why."""


class _TurnOver(Exception):
    pass


class Judge:
    """The solvers take turns at a question, since each settles some that the other cannot.

    `report` is told a few times a second what share of the present question is done. As in a
    solve, the `seconds` do not count compiling: a short limit would otherwise never get past it.
    """

    def __init__(
        self,
        threads: int,
        seconds: float | None,
        report: Callable[[float], object] = lambda share: None,
        allowed: tuple[str, ...] = (CPSAT, SECOND_SOLVER),
    ) -> None:
        self.solvers: list[str] = []
        """The names of the solvers that have settled a question; the latest is last."""
        self._threads, self._report, self._allowed = threads, report, allowed
        self._deadline = time.perf_counter() + (math.inf if seconds is None else seconds)
        self._search: Search | None = None
        self._earlier_nodes, self._next_report = 0, 0.0

    @property
    def nodes(self) -> int:
        return self._earlier_nodes + (self._search.nodes if self._search else 0)

    def answer(self, question: Question) -> Block | None:
        """A maximal block that answers the question, or None once it is proved that none does."""
        small, old_ids = compacted(question)
        self._earlier_nodes, self._search = self.nodes, None
        if (ids := self._take_turns(small)) is None:
            return None
        left, right = grown(small.graph, ids, small.problem).ids
        block = counted_block(question.graph, (old_ids[LEFT][left], old_ids[RIGHT][right]))
        if any(block_faults(block, question.problem)) or block.edges < question.min_edges:
            raise MdbkitError(f"This is a fault of mdbkit: {self.solvers[-1]} gave a wrong block.")
        return block

    def _take_turns(self, question: Question) -> tuple[Ids, Ids] | None:
        first = CPSAT if math.prod(question.graph.shape) <= _CPSAT_REACH else SECOND_SOLVER
        waiting = sorted(self._allowed, key=lambda name: name != first)
        turn = _FIRST_TURN_SECONDS
        refusals: list[str] = []
        while waiting:
            for name in list(waiting):
                if (now := time.perf_counter()) >= self._deadline:
                    raise Undecided(" ".join(["The time limit was reached.", *refusals]))
                end = min(self._deadline, now + turn if len(waiting) > 1 else math.inf)
                try:
                    ids = (self._ask_cpsat if name == CPSAT else self._ask_second)(question, end)
                except _TurnOver:
                    continue
                except TooLargeError as error:
                    waiting.remove(name)
                    refusals += [str(error)] if name == SECOND_SOLVER else []
                    continue
                self.solvers = [*(other for other in self.solvers if other != name), name]
                return ids
            turn *= 2
        raise Undecided(" ".join(refusals))

    def _ask_cpsat(self, question: Question, end: float) -> tuple[Ids, Ids] | None:
        seconds = None if end == math.inf else max(0.0, end - time.perf_counter())
        # Any block answers the question, so the target stops the search at the first.
        config = Config().updated(
            threads=self._threads, time_limit=seconds, target=max(1, question.min_edges)
        )
        scope, watch = Scope.of(question.graph, question.problem), partial(self._watch, math.inf)
        found = cpsat.search(
            scope, question.problem, config, question.min_edges, question.listed, watch
        )
        if found.stop_reason == "interrupt":
            raise KeyboardInterrupt
        if found.status == "unknown":
            raise _TurnOver
        return found.blocks[0].ids if found.blocks else None

    def _ask_second(self, question: Question, end: float) -> tuple[Ids, Ids] | None:
        if self._search is None:
            start = time.perf_counter()
            from mdbkit.verify.references.second_solver import run

            run.compile_now(partial(self._watch, math.inf))
            waited = time.perf_counter() - start
            self._deadline, end = self._deadline + waited, end + waited
            self._search = run.Search(question)
        return self._search.run(self._threads, partial(self._watch, end))

    def _watch(self, end: float) -> None:
        if (now := time.perf_counter()) >= end:
            raise _TurnOver
        if now >= self._next_report:
            self._next_report = now + _REPORT_SECONDS
            self._report(self._search.share_done if self._search else 0)
