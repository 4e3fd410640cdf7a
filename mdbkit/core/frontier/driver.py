"""Asks about each corner of the staircase whether a block reaches it, until none is open."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from mdbkit.core.framework.questions import Question
from mdbkit.core.framework.windows import Round
from mdbkit.core.frontier.staircase import Shape, Staircase
from mdbkit.core.frontier.widen import widened
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.results.answer import Status
from mdbkit.core.results.block import Block
from mdbkit.core.results.frontier import Frontier
from mdbkit.core.results.result import Result
from mdbkit.core.run.context import Context, Stopped
from mdbkit.core.run.execution.dispatch import Dispatcher
from mdbkit.core.run.execution.executor import Executor
from mdbkit.core.run.execution.jobs import SearchJob
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.run.sharing.question_search import QuestionSearch
from mdbkit.core.search.searcher import ABANDON, Outcome

Ask = tuple[Shape, int]
"""Is there a block of at least this shape, with more than so many edges?"""

_HARD = 200_000_000
_OUTPOSTS = (4, 2, 1.5, 1.25)
"""Beyond a hard corner, shapes so many times as large are asked about, to limit the reach."""


class FrontierDriver:
    """Questions take turns, the least searched first, so that a hard one holds up no other."""

    def __init__(self, context: Context, executor: Executor) -> None:
        self.context, self.executor = context, executor
        self.staircase = Staircase(context.whole)
        self.complete = False
        self.on_step: Callable[[], object] = lambda: None
        self._searches: dict[Ask, QuestionSearch] = {}
        self._densest: set[Ask] = set()

    def open_bound(self) -> int:
        shapes = [*self.staircase.reach(), *(shape for shape, _ in self._denser())]
        return min(self.context.graph.edge_count, max(map(math.prod, shapes), default=-1))

    def rounds(self) -> tuple[int, int]:
        """The shapes that are proved, counted from 1, and those that are found."""
        blocks = self.staircase.blocks
        return min(len(blocks), 1 + sum(map(self.staircase.is_proved, blocks))), len(blocks)

    def remaining_seconds(self) -> None:
        return None

    def run(self) -> None:
        scale, profile = self.context.limits.slice_scale, self.context.profile
        dispatcher = Dispatcher(self.executor, scale, profile)
        try:
            while asks := self._open_asks():
                self.context.check_stop()
                if self._deal(asks, dispatcher):
                    dispatcher.wait()
            self.complete = True
        except Stopped:
            dispatcher.drain(ABANDON)
        finally:
            self.executor.close()

    def result(self, run: Result) -> Frontier:
        """The frontier, with the record of the run that the monitor gave."""
        complete, reach = self.complete, self.staircase.reach()
        blocks = self.staircase.blocks
        status: Status = "feasible" if blocks else "unknown"
        if complete:
            status = "optimal" if blocks else "infeasible"
        most = max((block.edges for block in blocks), default=0)
        bound = most if complete else max(most, self.open_bound())
        proved = [self.staircase.is_proved(block) for block in blocks]
        stats = run.stats.copy()
        del stats["history"]
        stats.pop("found_by", None)  # Only the search finds and bounds a frontier's blocks.
        stats.pop("bound_by", None)
        return Frontier(
            status, run.stop_reason, bound, blocks, stats, run.graph, run.config, proved, reach
        )

    def _open_asks(self) -> list[Ask]:
        for ask, asked in list(self._searches.items()):
            if finding := asked.finding():
                del self._searches[ask]
                if finding.block:
                    self._add(finding.block)
                elif ask[1] < 0:
                    self.staircase.refute(ask[0])
                else:
                    self._densest.add(ask)
        corners: list[Ask] = [(shape, -1) for shape in self.staircase.open_corners()]
        limit = _HARD * self.context.limits.slice_scale
        hard = [shape for shape, edges in corners if self._effort((shape, edges)) > limit]
        asks = [*corners, *(ask for shape in hard for ask in self._outposts(shape)[:1])]
        asks = asks or self._denser()[:1]
        for ask in self._searches.keys() - set(asks):
            if search := self._searches.pop(ask).search:
                search.is_dropped = True
        return sorted(set(asks), key=lambda ask: (self._effort(ask), min(ask[0]), ask))

    def _outposts(self, shape: Shape) -> list[Ask]:
        larger = [(math.ceil(x * shape[LEFT]), math.ceil(x * shape[RIGHT])) for x in _OUTPOSTS]
        return [(other, -1) for other in larger if not self.staircase.is_refuted(other)]

    def _denser(self) -> list[Ask]:
        """The shapes in which a block with fewer holes would have the most edges of all."""
        blocks = self.staircase.blocks
        most = max((block.edges for block in blocks), default=0)
        asks = [(block.shape, most) for block in blocks if math.prod(block.shape) > most]
        return [ask for ask in asks if ask not in self._densest]

    def _effort(self, ask: Ask) -> int:
        asked = self._searches.get(ask)
        return asked.search.effort if asked and asked.search else 0

    def _deal(self, asks: list[Ask], dispatcher: Dispatcher) -> bool:
        """False if a question was settled with no search, which may change the others."""
        for ask in asks:
            if (free := dispatcher.free()) <= 0:
                break
            if ask not in self._searches:
                shape, edges = ask
                rows = LEFT if shape[LEFT] <= shape[RIGHT] else RIGHT
                problem = replace(self.context.problem, min_size=shape)
                question = Question(Round(shape, row_side=rows), edges)
                self._searches[ask] = QuestionSearch(self.context, problem, question)
            search = self._searches[ask].search
            if search is None:
                return False
            jobs = search.deal(free, dispatcher.quota(), dispatcher.packing())
            dispatcher.submit(jobs, self._take)
        self.executor.expect(max(3 * dispatcher.effort, dispatcher.left))
        return True

    def _take(self, job: SearchJob, outcome: Outcome) -> None:
        job.search.take(job, outcome)
        self.context.account(outcome)

    def _add(self, ids: Sides) -> None:
        """Each side as it was found, with the other as large as it can be, and then the reverse."""
        context = self.context
        for side in (LEFT, RIGHT):
            block: Block | None = Block(context.graph, ids, 0)
            for turn in (side, 1 - side):
                block = block and widened(context.graph, context.problem, block.ids[1 - turn], turn)
                if block:
                    context.found(*block.ids)
                    self.staircase.add(block)
