"""The contracts of the kinds that run as Python: heuristic and graph reduction, and their base."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from mdbkit.core.errors import PluginError
from mdbkit.core.framework.stage import Stage
from mdbkit.core.graph import LEFT, RIGHT, SIDE_NAMES, Graph
from mdbkit.core.native.pointers import Ids
from mdbkit.core.search.restrict import Keep
from mdbkit.core.search.sparse import sparse_graph
from mdbkit.core.text import counted, visible
from mdbkit.verify.cases.block_table import (
    BlockTable,
    Picks,
    Region,
    listing,
    packed,
    vertex_sets,
)
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.cases.witnesses import edges_within
from mdbkit.verify.conformance.contracts.overruns import watched_arrays
from mdbkit.verify.conformance.contracts.plugin_under_test import (
    Fault,
    Outcome,
    Remainder,
    Subject,
    loss,
    raised,
)
from mdbkit.verify.conformance.contracts.substitutes import JUDGED_VERTICES

T = TypeVar("T")

MOST_ITEMS = 100_000
_MOST_PROPOSED_PAIRS, _PAIRS_PER_PROPOSAL = 3_000_000, 300
"""On a large graph, proposals are read until counting their edges has cost this much."""
_OTHER_THREADS = (2, 3)
_THREADS_AT_SCALE = (2, 3, 8)


class StagedContract:
    def __init__(self, subject: Subject) -> None:
        self._use = subject.use
        subject.alone().load()  # Compile now, so that compiling is not taken for a hang.

    def __call__(self, node: NodeCase, table: BlockTable) -> Outcome | None:
        """None if the engine would not call the plugin here."""
        try:
            return self._judge(node, table)
        except PluginError as error:
            return raised(error)

    def _judge(self, node: NodeCase, table: BlockTable) -> Outcome | None:
        raise NotImplementedError

    def _call(self, node: NodeCase, read: Callable[[Any], T], threads: int = 1, **more: Any) -> T:
        """Call the plugin, which must not change the stage, and return `read` of its answer."""
        problem, whole = node.case.problem, node.case.graph
        left, right = (np.array(ids, np.int32) for ids in problem.required)
        shared: list[Any] = [array.copy() for array in (*whole.offsets, *whole.targets)]
        graph = sparse_graph((shared[0], shared[1]), (shared[2], shared[3]))
        limits, best = (node.min_size, node.max_size), np.array([node.best])
        stage = Stage(graph, problem.k, *limits, (left, right), threads, _best=best, **more)
        own: list[np.ndarray] = [left, right, stage.stop, stage.degrees(0), stage.degrees(1)]
        saved: list[Any] = [*whole.offsets, *whole.targets, *(array.copy() for array in own)]
        room = max(*whole.shape, whole.edge_count)
        with self._use.blamed(), watched_arrays(room) if threads == 1 else nullcontext():
            answer = read(self._use(stage))
            if not all(map(np.array_equal, [*shared, *own], saved)):
                raise ValueError("it wrote to an array of the stage, which is only to be read")
        return answer


def threads_for(node: NodeCase, table: BlockTable) -> int:
    """A thread count above 1. It depends on the case alone, so that a failure can be replayed."""
    choices = _THREADS_AT_SCALE if table.partial else _OTHER_THREADS
    return choices[(node.best + node.min_size[LEFT]) % len(choices)]


class HeuristicContract(StagedContract):
    def _judge(self, node: NodeCase, table: BlockTable) -> Outcome:
        """On a large graph the heuristic gets several threads, unless no block is known."""
        threads = threads_for(node, table) if table.partial and node.best >= 0 else 1
        proposals = self._call(
            node,
            lambda answer: read_proposals(answer or (), table),
            threads,
            top=node.case.problem.top,
            known=lambda: known_blocks(table),
        )
        return replace(judge_proposals(node.case, proposals), reach={"threads": threads})


class ReductionContract(StagedContract):
    def _judge(self, node: NodeCase, table: BlockTable) -> Outcome | None:
        window, keeps = (
            table.within(node.min_size, node.max_size, node.best),
            self._use.plugin.keeps,
        )
        graph, ends = node.case.graph, node.case.graph.edge_ids()
        rows, cols, edges = kept = self._call(node, lambda keep: _kept(keep, graph, ends))
        if not window.any():
            return None
        vertices = (np.flatnonzero(rows), np.flatnonzero(cols))
        left = table.intact(vertices, None if edges.all() else (ends[0][edges], ends[1][edges]))
        lost = table.lost(keeps, window, window & left, None)
        if lost is not None:
            happened, remainder = _removal(table, lost, kept), _remainder(node, ends, kept)
            return Outcome(True, loss(keeps, table.describe(lost), happened, remainder))
        threads = threads_for(node, table)
        again = self._call(node, lambda keep: _kept(keep, graph, ends), threads)
        if not all(map(np.array_equal, kept, again)):
            expected = "the same graph on every call, since checkpoints and clusters rebuild it"
            return Outcome(True, Fault(expected, f"it kept another on {threads} threads than on 1"))
        return Outcome(not all(mask.all() for mask in kept), reach={"threads": threads})


def known_blocks(table: BlockTable) -> list[tuple[int, tuple[Ids, Ids]]]:
    """The two best maximal blocks, as earlier heuristics might have left them."""
    maximal = np.flatnonzero(table.maximal)
    best = maximal[np.argsort(-table.edges[maximal], kind="stable")[:2]]
    return [(int(table.edges[block]), table.ids(block)) for block in best]


def read_proposals(answer: Any, table: BlockTable) -> list[tuple[np.ndarray, np.ndarray]]:
    """The proposals in `answer`, each copied as it comes, since a plugin may reuse its arrays."""

    def copies() -> Iterator[tuple[np.ndarray, np.ndarray]]:
        pairs = 0
        for proposal in answer:
            left, right = (np.array(ids, ndmin=1) for ids in proposal)
            yield left, right
            pairs += len(left) * len(right) + sum(table.shape) // 8 + _PAIRS_PER_PROPOSAL
            if table.partial and pairs > _MOST_PROPOSED_PAIRS:
                return

    return listed(copies(), table)


def judge_proposals(case: Case, proposals: list[tuple[np.ndarray, np.ndarray]]) -> Outcome:
    """Proposals need valid ids and at most k holes. The plugin acted if one is a valid block."""
    problem, useful = case.problem, False
    for proposal in proposals:
        for side, ids in enumerate(proposal):
            if not _are_ids(ids, case.graph.shape[side]):
                expected = f"distinct {SIDE_NAMES[side]} ids below {case.graph.shape[side]}"
                return Outcome(True, Fault(expected, f"it proposed {visible(ids.tolist())}"))
        left, right = (ids.astype(np.intp) for ids in proposal)
        missing = len(left) * len(right) - edges_within(case.graph, (left, right))
        if missing > problem.k:
            members = np.zeros((1, sum(case.graph.shape)), bool)
            members[0, left] = members[0, right + case.graph.shape[LEFT]] = True
            happened = f"it proposed {vertex_sets(case, *packed(members))}, which misses {missing}"
            expected = f"proposals that miss at most {counted(problem.k, 'pair')}"
            return Outcome(True, Fault(expected, happened))
        useful = useful or all(
            problem.min_size[side] <= len(ids) <= problem.max_size[side]
            and set(problem.required[side]) <= set(ids.tolist())
            for side, ids in enumerate(proposal)
        )
    return Outcome(useful)


def listed(items: Any, table: BlockTable) -> list[Any]:
    found = list(islice(items, MOST_ITEMS + 1))
    if len(found) > MOST_ITEMS and not table.partial:
        raise ValueError(f"it gave over {MOST_ITEMS:,} items for a tiny graph, so may never end")
    return found


def _are_ids(ids: np.ndarray, count: int) -> bool:
    if ids.ndim != 1 or not len(ids):
        return ids.ndim == 1
    ids = np.sort(ids) if ids.dtype.kind in "iu" else np.array([-1])
    return bool(ids[0] >= 0 and int(ids[-1]) < count and (ids[1:] != ids[:-1]).all())


def _kept(keep: Any, graph: Graph, ends: tuple[Ids, Ids]) -> tuple[Picks, Picks, Picks]:
    """The rows, the columns and the edges that are left."""
    if not isinstance(keep, Keep | None):
        raise TypeError("a graph reduction must return a Keep or None")
    keep, masks = keep or Keep(), []
    for name, count in zip(
        ("rows", "cols", "edges"), (*graph.shape, graph.edge_count), strict=True
    ):
        values = getattr(keep, name)
        masks.append(np.ones(count, bool) if values is None else np.array(values, bool))
        if masks[-1].shape != (count,):
            raise ValueError(f"Keep.{name} has the shape {masks[-1].shape}, not ({count},)")
    for mask, ids in zip(masks, ends, strict=False):
        if not mask.all():
            masks[2] &= mask[ids]
    return masks[0], masks[1], masks[2]


def _remainder(
    node: NodeCase, ends: tuple[Ids, Ids], kept: tuple[Picks, Picks, Picks]
) -> Remainder | None:
    """The subgraph that the reduction `kept`, or None if the graph is too large for CP-SAT."""
    rows, cols, edges = kept
    if len(rows) + len(cols) > JUDGED_VERTICES:
        return None
    (vertices,) = packed(np.concatenate([rows, cols])[None])
    cut = zip(ends[LEFT][~edges].tolist(), ends[RIGHT][~edges].tolist(), strict=True)
    return Remainder((Region(0, vertices, 0, 0, node.min_size, node.max_size),), None, tuple(cut))


def _removal(table: BlockTable, block: int, kept: tuple[Picks, Picks, Picks]) -> str:
    case, (rows, cols, edges) = table.case, kept
    if gone := int(table.masks[block]) & ~packed(np.concatenate([rows, cols])[None])[0]:
        return f"it removed the vertices {vertex_sets(case, gone)}"
    lefts, rights = case.graph.edge_ids()
    removed = np.flatnonzero(
        ~edges & table.inside[LEFT][block][lefts] & table.inside[RIGHT][block][rights]
    )
    labels = case.graph.labels
    pairs = (f"({labels[LEFT][lefts[i]]}, {labels[RIGHT][rights[i]]})" for i in removed)
    return f"it removed the edges {listing(pairs, len(removed))}"
