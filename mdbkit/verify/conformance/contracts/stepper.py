"""Runs compiled plugins one step at a time, and holds each step against a table of blocks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from mdbkit.core.framework.plugin import Plugin
from mdbkit.core.search.convert import GONE
from mdbkit.core.search.node import REST, TAKE_FULL
from mdbkit.core.search.probe import Effect, Probe
from mdbkit.core.search.round_graph import RoundGraph
from mdbkit.core.search.subproblem import CANDIDATE, CHOSEN, FLAGGED, PASSED
from mdbkit.core.search.units import Subtree
from mdbkit.verify.cases.block_table import (
    BlockTable,
    Picks,
    Region,
    describe_limits,
    describe_region,
    members_of,
    packed,
    vertex_sets,
)
from mdbkit.verify.conformance.contracts.plugin_under_test import Fault, Remainder, loss

_FEW = 32
"""Up to this many roots or children are all tried. Of more, some may be skipped."""
_SHOWN = 8
_ROLES = np.arange(GONE + 1)
_PARTS = np.array(
    [_ROLES & CHOSEN, _ROLES & ~FLAGGED == CANDIDATE, _ROLES & PASSED, _ROLES & FLAGGED], bool
)
"""For each role, whether it is chosen, a candidate, passed, flagged."""


@dataclass(frozen=True)
class Move:
    """One step of the search. `nodes` are what is left to search after it."""

    acted: bool
    fault: Fault | None
    nodes: list[Subtree] = field(default_factory=list)
    children: int = 0
    """How many children a branching made. Beyond `_FEW`, `nodes` has only some of them."""
    repacked: bool = False
    slack: int = 0
    """How far a bound's answer is above the node's best block."""


class Bench:
    """Runs single steps in one round. `live` marks the blocks that are whole in its graph."""

    def __init__(
        self, probe: Probe, round_graph: RoundGraph, table: BlockTable, live: Picks | None = None
    ) -> None:
        self.probe, self.round, self.table = probe, round_graph, table
        self.live = np.ones(len(table.masks), bool) if live is None else live
        probe.enter(round_graph)

    def region(self, node: Subtree) -> Region:
        turn, roles = self.round.row_side, np.concatenate(node.roles)
        alive = roles != GONE
        members = np.zeros((len(_PARTS), sum(self.table.shape)), bool)
        members[:, np.concatenate(self._bits(node))[alive]] = _PARTS[:, roles[alive]]
        chosen, candidates, passed, flagged = packed(members)
        low, high = ((int(p[turn]), int(p[1 - turn])) for p in (node.min_size, node.max_size))
        return Region(chosen, candidates, passed, flagged, low, high)

    def _bits(self, node: Subtree) -> list[np.ndarray]:
        """The bit of each row in a mask, and of each column."""
        lefts, turn = self.table.shape[0], self.round.row_side
        return [self.round.origin[s][node.vertices[s]] + (s ^ turn) * lefts for s in range(2)]

    def held(self, node: Region, best: int) -> Picks:
        return self.table.held(node, best) & self.live

    def step(
        self, index: int, plugin: Plugin, node: Subtree, best: int, repack: bool = False
    ) -> Move | None:
        """Run a bound, node reduction or branching. None if the engine would not run it here."""
        effect = self.probe.apply(index, node, best, repack)
        if effect is None:
            return None
        if effect.damage:
            return Move(True, Fault("it leaves the node consistent", effect.damage))
        before, nodes = self.region(node), [] if effect.node is None else [effect.node]
        if children := len(nodes[0].moves) if nodes else 0:
            nodes = self.children(nodes[0], self.held(before, best))
        after = [self.region(child) for child in nodes]
        fault = self._stall(before, after, effect) if children else None
        fault = fault or self._loss(plugin, before, after, effect, best)
        acted, slack = effect.changed, 0
        if plugin.kind == "bound":
            # An answer below the trivial one would have pruned at some higher best value.
            shape = self.table.shape[0]
            both = before.chosen | before.candidates
            rights = (both >> shape).bit_count()
            acted |= effect.value < (both.bit_count() - rights) * rights
            nodes = nodes if effect.value > best else []
            slack = max(
                0, effect.value - int(self.table.edges[self.held(before, best)].max(initial=0))
            )
        return Move(acted, fault, nodes, children, effect.repacked, slack)

    def children(self, node: Subtree, blocks: Picks) -> list[Subtree]:
        """The children of `node`: all of them, if there are at most `_FEW`.

        Otherwise they are the first, the last, and for each of `blocks` the only child that can
        hold it.
        """
        moves = node.moves
        if len(moves) <= _FEW:
            return self.probe.children(node, range(len(moves)))
        takes, places = moves[moves != REST], {0, len(moves) - 1}
        bits = np.concatenate(self._bits(node))[(takes >> 2) + (takes & 1) * len(node.roles[0])]
        for block in np.flatnonzero(blocks):
            inside, full = (
                np.concatenate(members_of(int(masks[block]), self.table.shape))[bits]
                for masks in (self.table.masks, self.table.full)
            )
            places.add(int(np.where(takes & TAKE_FULL, full, inside).argmax()))
        return self.probe.children(node, sorted(places))

    def decompose(self, plugin: Plugin, bests: list[int], window: Picks) -> Move:
        """Run every root at each of the rising `bests`, as a real run may reach a root at any."""
        table, nodes = self.table, []
        kept = np.zeros(len(table.masks), bool)
        holder = settled = False
        for root in self._roots(window):
            always, holds, defers = window.copy(), True, False
            for best in bests:
                node = self.probe.decompose(root, best)
                held = np.zeros_like(kept)
                if node is not None:
                    region = self.region(node)
                    held = self.held(region, best)
                    defers |= bool((table.covered_elsewhere(region) & window & table.optimal).any())
                    nodes += [node] if best == bests[0] else []
                always &= held | (table.edges <= best)
                holds &= bool((held & table.optimal).any())
            kept |= always
            holder |= holds
            settled |= holds and not defers
            if self.round.graph.count(0) > _FEW and settled >= holder and kept[window].all():
                break
        lost = table.lost(plugin.keeps, window, kept, table.optimal & holder)
        if lost is not None:
            return Move(True, loss(plugin.keeps, table.describe(lost), self._why(bests)))
        if holder and not settled:
            happened = (
                "each one that holds an optimum may leave it to another, which has a passed vertex "
                f"or a full flagged vertex: a cycle.{self._subproblems(bests[-1])}"
            )
            expected = "some subproblem has to find an optimum itself"
            return Move(True, Fault(expected, happened, excusable=True))
        return Move(bool(nodes), None, nodes)

    def _roots(self, blocks: Picks) -> Iterable[int]:
        """Every root. Beyond `_FEW`, the two end roots and the rows of `blocks` come first.

        Those are the likeliest to hold the blocks. The rows are taken from both ends inwards.
        """
        count = self.round.graph.count(0)
        if count <= _FEW:
            return range(count)
        inside = self.table.inside[self.round.row_side][blocks].max(axis=0, initial=False)
        own = inside[self.round.origin[0]]
        rows = np.flatnonzero(own)
        inwards = np.stack([rows[::-1], rows], axis=1).ravel()[: len(rows)]
        roots = np.concatenate([[0, count - 1], inwards, np.flatnonzero(~own)])
        return dict.fromkeys(roots.tolist())

    def _why(self, bests: list[int]) -> str:
        rise = f" once best may rise to {bests[-1]} between roots" if len(bests) > 1 else ""
        lists = "".join(self._subproblems(best) for best in bests)
        return f"no subproblem is answerable for it{rise}.{lists}"

    def _subproblems(self, best: int) -> str:
        if self.round.graph.count(0) > _FEW:
            return ""
        lines, side = [f"\nWith best = {best}:"], self.round.row_side
        for root in range(self.round.graph.count(0)):
            if node := self.probe.decompose(root, best):
                label = self.table.case.graph.labels[side][self.round.origin[0][root]]
                parts = describe_region(self.table.case, self.region(node)).split("\n")[:-1]
                lines.append(f"  root {root} ({label}): {', '.join(parts)}")
        return "\n".join(lines if len(lines) > 1 else [*lines, "  no subproblem"])

    def _stall(self, before: Region, after: list[Region], effect: Effect) -> Fault | None:
        for child in after:
            fewer = child.candidates.bit_count() < effect.candidates
            if not fewer and not child.flagged & ~before.flagged:
                return Fault(
                    "each child has fewer candidates or more flags than the node",
                    "a child is the node itself, so the search would never end",
                )
        return None

    def _loss(
        self, plugin: Plugin, before: Region, after: list[Region], effect: Effect, best: int
    ) -> Fault | None:
        table = self.table
        kept = np.zeros(len(table.masks), bool)
        for child in after:
            kept |= self.held(child, best)
        under = kept & (table.edges <= effect.value) if plugin.kind == "bound" else kept
        spare = table.covered_elsewhere(before) if plugin.keeps == "optimum" else None
        lost = table.lost(plugin.keeps, self.held(before, best), under, spare)
        if lost is None:
            return None
        block = table.describe(lost)
        if kept[lost]:
            expected = f"a bound of at least {table.edges[lost]}, for {block}"
            happened = f"it returned {effect.value}"
            return Fault(expected, happened, plugin.keeps == "optimum", Remainder((), before))
        has_every_child = effect.node is None or len(effect.node.moves) <= _FEW
        remainder = Remainder(tuple(after), before) if has_every_child else None
        return loss(plugin.keeps, block, self._changes(before, after, effect), remainder)

    def _changes(self, before: Region, after: list[Region], effect: Effect) -> str:
        case = self.table.case
        if effect.node is None:
            return "it pruned the node, or took a vertex that does not fit"
        node, changes = self.region(effect.node), []
        if taken := node.chosen & ~before.chosen:
            changes.append(f"it took {vertex_sets(case, taken)}")
        if node.candidates.bit_count() < effect.candidates:
            changes.append(f"it left C = {vertex_sets(case, node.candidates)}")
        if (node.min_size, node.max_size) != (before.min_size, before.max_size):
            changes.append(f"it narrowed to {describe_limits(node.min_size, node.max_size)}")
        if flagged := node.flagged & ~before.flagged:
            changes.append(f"it flagged {vertex_sets(case, flagged)}")
        if len(effect.node.moves) > _SHOWN:
            changes.append(f"none of its {len(effect.node.moves):,} children holds the block")
        elif len(effect.node.moves):
            lines = (describe_region(case, child).split("\n")[:-1] for child in after)
            children = "".join(f"\n  {', '.join(line)}" for line in lines)
            changes.append(f"no child holds the block{children}")
        return "; ".join(changes)
