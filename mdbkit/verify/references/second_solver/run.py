"""Joins the three steps, on several threads, in a search that can be stopped and taken up again."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from mdbkit.core.graph import LEFT, Graph
from mdbkit.core.problem import Problem
from mdbkit.verify.references.question import Question
from mdbkit.verify.references.search_space import TooLargeError
from mdbkit.verify.references.second_solver.best_columns import best_columns
from mdbkit.verify.references.second_solver.parts import Part, parts
from mdbkit.verify.references.second_solver.row_search import MATRIX_MB, Numbers, Small, row_sets

_POLL_SECONDS = 0.05
_FIRST_ROOM = 16
"""A root lists so many sets of rows at first. If all are refused, it lists eight times as many."""


class Search:
    """Answers one question. `nodes` is about right: the threads add to it without a lock."""

    def __init__(self, question: Question) -> None:
        self.nodes, self._question = 0, question
        self._parts: list[tuple[Part, NDArray[np.bool_]]] | None = None
        """Each part, and for each of its roots whether all its sets of rows are refused."""
        self._answer: tuple[Numbers, Numbers] | None = None

    @property
    def share_done(self) -> float:
        """The share of the roots that are finished."""
        flags = [done for _, done in self._parts or ()]
        return sum(int(done.sum()) for done in flags) / max(1, sum(map(len, flags)))

    def run(self, threads: int, watch: Callable[[], object]) -> tuple[Numbers, Numbers] | None:
        """The left and the right ids of an answer, or None once it is proved that there is none.

        This thread only calls `watch` now and then. An exception from that, or Ctrl-C, stops the
        search at once, and the next call goes on with the roots that are not finished.
        """
        stop = np.zeros(1, np.int64)
        try:
            if self._parts is None:
                _on_threads(1, lambda: self._plan(stop), watch)
            assert self._parts is not None
            # The threads share these iterators. The roots of highest degree come first.
            queues = [iter(np.flatnonzero(~done)[::-1].tolist()) for _, done in self._parts]
            _on_threads(threads, lambda: self._work(queues, stop), watch)
        except MemoryError:
            raise TooLargeError(
                f"The graph is too large for the second solver, which takes up to {MATRIX_MB:,} MB "
                "for the surroundings of one vertex."
            ) from None
        finally:
            stop[0] = 1
        assert self._answer is not None or all(done.all() for _, done in self._parts)
        return self._answer

    def _plan(self, stop: Numbers) -> None:
        for side, required in enumerate(self._question.problem.required):
            self._try(side, np.array(required, np.int64), stop)
        planned = [(part, np.zeros(len(part.roots), bool)) for part in parts(self._question)]
        if not stop[0]:
            self._parts = planned

    def _work(self, queues: list[Iterator[int]], stop: Numbers) -> None:
        for (part, done), queue in zip(self._parts or (), queues, strict=True):
            zeros = np.zeros(len(part.ids), np.int32)
            for place in queue:
                if self._answer is None:
                    self._search_root(part, int(part.roots[place]), stop, zeros)
                if self._answer is not None or stop[0]:
                    stop[0] = 1
                    return
                done[place] = True

    def _search_root(self, part: Part, row: int, stop: Numbers, zeros: Small) -> None:
        tried, room = 0, _FIRST_ROOM
        while True:
            sets, nodes = row_sets(part.start, row, part.limits, room, stop, zeros)
            self.nodes += nodes
            for rows in sets[tried:]:
                if stop[0] or self._try(part.side, part.ids[rows], stop):
                    return
            if len(sets) < room:
                return
            tried, room = room, 8 * room

    def _try(self, side: int, rows: Numbers, stop: Numbers) -> bool:
        columns = best_columns(self._question, side, rows, stop)
        if columns is not None:
            self._answer = (rows, columns) if side == LEFT else (columns, rows)
        return columns is not None


def compile_now(watch: Callable[[], object]) -> None:
    """Make Numba compile the search, or load it from its cache, by searching a single edge."""
    Search(Question(Graph.from_edges([(0, 0)]), Problem(0, (1, 1)), 1)).run(1, watch)


def _on_threads(count: int, job: Callable[[], None], watch: Callable[[], object]) -> None:
    """Run the job on each of `count` threads, and raise the first error that one of them meets.

    They are daemons, since Ctrl-C must not wait for one that is in the compiler.
    """
    errors: list[BaseException] = []

    def guarded() -> None:
        try:
            job()
        except BaseException as error:
            errors.append(error)

    threads = [threading.Thread(target=guarded, daemon=True) for _ in range(count)]
    for thread in threads:
        thread.start()
    for thread in threads:
        while thread.is_alive() and not errors:
            watch()
            thread.join(_POLL_SECONDS)
    if errors:
        raise errors[0]
