"""Finds the frontier by searching for a block at each open corner of the `Staircase`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from mdbkit.core.framework.questions import Question
from mdbkit.core.framework.windows import Round
from mdbkit.core.frontier.staircase import Shape, Staircase
from mdbkit.core.frontier.widen import widened
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.results.block import Block
from mdbkit.core.results.frontier import Frontier
from mdbkit.core.results.result import Result
from mdbkit.core.run.context import Context
from mdbkit.core.run.execution.batches import Packing
from mdbkit.core.run.execution.executor import Executor
from mdbkit.core.run.execution.jobs import SearchJob
from mdbkit.core.run.lifecycle.loop import Loop
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.run.record.standing import Standing
from mdbkit.core.run.sharing.question_search import QuestionSearch
from mdbkit.core.run.sharing.shares import Outlook
from mdbkit.core.run.sharing.source import THE_REST, Claim, Source
from mdbkit.core.search.searcher import Outcome

Ask = tuple[Shape, int]
"""(shape, edges): is there a block of at least `shape`, with more than `edges` edges?"""

_HARD = 200_000_000
"""A corner is hard once its search has taken this much effort."""
_BEYOND = (4, 2, 1.5, 1.25)
"""A hard corner is also asked about at these multiples, since refuting one narrows `reach`."""
_EXPECTED = 4
"""A frontier has no forecast, so it is assumed to need this many times its effort so far."""


@dataclass(frozen=True)
class FrontierStanding(Standing):
    """`rounds` counts the shapes found. `round` is one more than those proved, up to `rounds`."""

    proved_shapes: list[bool] = field(default_factory=list)
    reach: list[Shape] = field(default_factory=list)


def as_frontier(run: Result, last: Standing) -> Frontier:
    """The monitor's result as a frontier. `last` is the standing that it was made from."""
    assert isinstance(last, FrontierStanding)
    stats = run.stats.copy()
    del stats["history"]
    stats.pop("found_by", None)  # Only the search finds and bounds a frontier's blocks.
    stats.pop("bound_by", None)
    return Frontier(**{**vars(run), "stats": stats}, proved=last.proved_shapes, reach=last.reach)


class FrontierDriver(Loop):
    """The driver of `frontier`, and its own only source of jobs.

    The question with the least effort so far goes first, so that a hard one holds up no other.
    """

    def __init__(self, context: Context, executor: Executor) -> None:
        super().__init__(context, executor)
        self.staircase = Staircase(context.whole)
        self._searches: dict[Ask, QuestionSearch] = {}
        self._densest: set[Ask] = set()
        self._asks: list[Ask] = []
        self._publish(self._survey())

    def read(self) -> Standing:
        standing = self.standing
        return replace(standing, proved=standing.complete)

    def claim(self, outlook: Outlook) -> Claim:
        return THE_REST

    def deal(self, free: int, quota: int, packing: Packing) -> Iterator[SearchJob]:
        asks = list(self._asks)
        while asks and free > 0:
            if search := self._question(asks.pop(0)).search:
                jobs = search.deal(free, quota, packing)
                free -= len(jobs)
                yield from jobs
            else:  # It was settled with no search, which may change the other questions.
                self._step()
                asks = list(self._asks)

    def take(self, job: SearchJob, outcome: Outcome) -> None:
        job.search.take(job, outcome)
        self.context.account(outcome)

    def _start(self) -> None:
        """A frontier has no heuristics and no schedule."""

    def _sources(self) -> list[Source]:
        return [self]

    def _outlook(self) -> Outlook:
        effort = self._dispatcher.effort
        return Outlook(effort, effort, _EXPECTED * effort)

    def _settle(self) -> Standing:
        findings = [(ask, x) for ask, asked in self._searches.items() if (x := asked.finding())]
        for ask, finding in findings:
            del self._searches[ask]
            if finding.block:
                self._add(finding.block)
            elif ask[1] < 0:
                self.staircase.refute(ask[0])
            else:
                self._densest.add(ask)
        self._asks = self._open_asks()
        return replace(self._survey() if findings else self.standing, complete=not self._asks)

    def _survey(self) -> FrontierStanding:
        blocks, reach = self.staircase.blocks, self.staircase.reach()
        proved = [self.staircase.is_proved(block) for block in blocks]
        shapes = [*reach, *(shape for shape, _ in self._denser())]
        return FrontierStanding(
            min(self.context.graph.edge_count, max(map(math.prod, shapes), default=-1)),
            round=min(len(blocks), 1 + sum(proved)),
            rounds=len(blocks),
            blocks=blocks,
            proved_shapes=proved,
            reach=reach,
        )

    def _open_asks(self) -> list[Ask]:
        """The questions to ask, in order. Searches for any others are dropped."""
        corners: list[Ask] = [(shape, -1) for shape in self.staircase.open_corners()]
        limit = _HARD * self.context.limits.slice_scale
        hard = [shape for shape, edges in corners if self._effort((shape, edges)) > limit]
        asks = [*corners, *(ask for shape in hard for ask in self._beyond(shape)[:1])]
        asks = asks or self._denser()[:1]
        for ask in self._searches.keys() - set(asks):
            if search := self._searches.pop(ask).search:
                search.is_dropped = True
        return sorted(set(asks), key=lambda ask: (self._effort(ask), min(ask[0]), ask))

    def _beyond(self, shape: Shape) -> list[Ask]:
        larger = [(math.ceil(x * shape[LEFT]), math.ceil(x * shape[RIGHT])) for x in _BEYOND]
        return [(other, -1) for other in larger if not self.staircase.is_refuted(other)]

    def _denser(self) -> list[Ask]:
        """Questions for the found shapes in which fewer missing pairs could beat the most edges."""
        blocks = self.staircase.blocks
        most = max((block.edges for block in blocks), default=0)
        asks = [(block.shape, most) for block in blocks if math.prod(block.shape) > most]
        return [ask for ask in asks if ask not in self._densest]

    def _effort(self, ask: Ask) -> int:
        asked = self._searches.get(ask)
        return asked.search.effort if asked and asked.search else 0

    def _question(self, ask: Ask) -> QuestionSearch:
        if ask not in self._searches:
            shape, edges = ask
            rows = LEFT if shape[LEFT] <= shape[RIGHT] else RIGHT
            problem = replace(self.context.problem, min_size=shape)
            question = Question(Round(shape, row_side=rows), edges)
            self._searches[ask] = QuestionSearch(self.context, problem, question)
        return self._searches[ask]

    def _add(self, ids: Sides) -> None:
        """Add a block twice: widened on the left and then the right, and in the other order."""
        context = self.context
        for side in (LEFT, RIGHT):
            block: Block | None = Block(context.graph, ids, 0)
            for turn in (side, 1 - side):
                block = block and widened(context.graph, context.problem, block.ids[1 - turn], turn)
                if block:
                    context.found(*block.ids)
                    self.staircase.add(block)
