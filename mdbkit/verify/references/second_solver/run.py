"""Joins the three steps, on several threads, in a search that can be stopped and taken up again."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Iterator
from functools import partial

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
_GLANCE = 100
"""Every root first gets this many nodes, so that a hard one does not hide an easy answer."""
_FIRST_ROOM = 16
"""A root lists this many sets of rows at first. If all are refused, eight times as many follow."""


class Search:
    """Answers one question. `nodes` is about right: the threads add to it without a lock."""

    def __init__(self, question: Question) -> None:
        self.nodes, self._question = 0, question
        self._parts: list[tuple[Part, NDArray[np.bool_]]] = []
        """Each part, and which of its roots are open: not searched to the end."""
        self._passes: list[int] | None = None
        """The nodes that a root gets in each pass that is left; None until the parts are made."""
        self._open_before = 0
        self._answer: tuple[Numbers, Numbers] | None = None

    @property
    def share_done(self) -> float:
        """The share of the present pass's roots that are finished."""
        return max(0, 1 - self._open_roots() / self._open_before) if self._open_before else 0

    def run(self, threads: int, watch: Callable[[], object]) -> tuple[Numbers, Numbers] | None:
        """The left and the right ids of an answer, or None once it is proved that there is none.

        This thread only calls `watch` now and then. An exception from that, or Ctrl-C, stops the
        search at once, and the next call goes on with the roots that are open.
        """
        stop = np.zeros(1, np.int64)
        try:
            if self._passes is None:
                planned: list[Part] = []
                _on_threads(1, lambda: planned.extend(self._plan(stop)), watch)
                self._parts = [(part, np.ones(len(part.roots), bool)) for part in planned]
                self._passes, self._open_before = [_GLANCE, sys.maxsize], self._open_roots()
            while self._answer is None and self._open_roots():
                # The threads share these iterators. The roots of highest degree come first.
                queues = [iter(np.flatnonzero(flags)[::-1].tolist()) for _, flags in self._parts]
                _on_threads(threads, partial(self._work, queues, self._passes[0], stop), watch)
                self._passes, self._open_before = self._passes[1:], self._open_roots()
        except MemoryError:
            raise TooLargeError(
                f"The graph is too large for the second solver, which takes up to {MATRIX_MB:,} MB "
                "for the surroundings of one vertex."
            ) from None
        finally:
            stop[0] = 1
        return self._answer

    def _open_roots(self) -> int:
        return sum(int(is_open.sum()) for _, is_open in self._parts)

    def _plan(self, stop: Numbers) -> Iterator[Part]:
        for side, required in enumerate(self._question.problem.required):
            self._try(side, np.array(required, np.int64), stop)
        return parts(self._question)

    def _work(self, queues: list[Iterator[int]], nodes: int, stop: Numbers) -> None:
        for (part, is_open), queue in zip(self._parts, queues, strict=True):
            zeros = np.zeros(len(part.ids), np.int32)
            for place in queue:
                is_finished = self._search(part, int(part.roots[place]), nodes, stop, zeros)
                if stop[0]:
                    return
                if is_finished:
                    is_open[place] = False

    def _search(self, part: Part, row: int, nodes: int, stop: Numbers, zeros: Small) -> bool:
        """Whether the root's search ended within `nodes`. Ignore the answer once `stop` is set."""
        tried, room = 0, _FIRST_ROOM
        while not stop[0]:
            sets, visited = row_sets(part.start, row, part.limits, room, nodes, stop, zeros)
            self.nodes += visited
            for rows in sets[tried:]:
                if not stop[0]:
                    self._try(part.side, part.ids[rows], stop)
            if len(sets) < room:
                return bool(visited < nodes)
            tried, room = room, 8 * room
        return False

    def _try(self, side: int, rows: Numbers, stop: Numbers) -> None:
        if (columns := best_columns(self._question, side, rows, stop)) is not None:
            self._answer = (rows, columns) if side == LEFT else (columns, rows)
            stop[0] = 1


def compile_now(watch: Callable[[], object]) -> None:
    """Make Numba compile the search, or load it from its cache, by searching a single edge."""
    Search(Question(Graph.from_edges([(0, 0)]), Problem(0, (1, 1)), 1)).run(1, watch)


def _on_threads(count: int, job: Callable[[], None], watch: Callable[[], object]) -> None:
    """Run the job on each of `count` threads, and raise the first error that one of them meets.

    The threads are daemons, since Ctrl-C must not wait for one that is in the compiler.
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
