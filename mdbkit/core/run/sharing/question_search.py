"""Answers a `Question` by a separate search, which stops at the first block that it finds."""

from __future__ import annotations

from mdbkit.core.framework.questions import Finding, Question
from mdbkit.core.problem import Problem
from mdbkit.core.run import prepare
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.jobs import RoundSearch


class QuestionSearch:
    def __init__(self, context: Context, problem: Problem, question: Question) -> None:
        """The question's k is not read: `problem` says which blocks are valid."""
        self._context = own = context.variant(problem, question.edges)
        self._limit = question.effort
        self.setup = prepare.preparing_effort(own)
        window = context.tactics.choose_for(question.round)
        prepared = prepare.prepare_round(own, window, question.edges)
        self.search = prepared and RoundSearch(
            own, window, question.edges, prepared[0], first_only=True
        )

    def quota(self, usual: int) -> int:
        if self._limit is None or self.search is None:
            return usual
        return max(1, min(usual, self._limit - self.search.effort))

    def finding(self) -> Finding | None:
        """The answer to the question, or None while the search must go on."""
        search = self.search
        if search is None:
            return Finding(proved=True, effort=self.setup)
        is_finished, blocks = search.is_finished, self._context.pool.blocks()
        gives_up = self._limit is not None and search.effort >= self._limit
        if not (blocks or is_finished or gives_up):
            return None
        search.is_dropped = True
        block = blocks[0].ids if blocks else None
        return Finding(is_finished and not blocks, block, self.setup + search.effort)
