"""Steers a check by mutating earlier nodes, mostly tight ones on which the plugin acted."""

from __future__ import annotations

import math
import operator
from collections import deque

import numpy as np
from numpy.random import Generator

from mdbkit.core.results.block import Block
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.mutations import Sketch, mutated, with_maximal_witness
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.cases.witnesses import Ids

_PER_NICHE = 6
_MOST_SLACK, _MOST_K = 2, 2
"""A slack or a k above these values is put in the same niche as these values."""
_IDLE_SHARE = 0.2
"""The share of parents on which the plugin did not act. A small change may make it act there."""

_Parent = tuple[NodeCase, tuple[Ids, Ids]]
_Niche = tuple[int, ...]
"""A class of similar nodes: their slack, their k, and the bit lengths of their block's sides.

Slack is the edges between the block and the best value, plus those between it and a bound's answer.
It rises by one for each side that could be larger, and by one if the block has holes.
"""


class Stock:
    """The latest nodes of each niche.

    A parent is drawn by niche, so a rare kind of node has as many children as a common one.
    """

    def __init__(self) -> None:
        self._niches: dict[bool, dict[_Niche, deque[_Parent]]] = {True: {}, False: {}}
        """The outer key is whether the plugin acted on the node."""

    def offer(
        self, node: NodeCase, table: BlockTable, acted: bool, slack: int, better: Block | None
    ) -> None:
        """Keep `node` with its best maximal block. `slack` is the plugin's `Outcome.slack`.

        `better` is a block that beats the witness, and so excused the plugin for losing it. If one
        is given, the node is rebuilt with it as the witness.
        """
        if better:
            rebuilt = Sketch.of(node, table.ids(0)).around(better, node.case.problem.k).build()
            if rebuilt is None:
                return
            node, table = rebuilt, BlockTable.of(rebuilt.case, [better], partial=True)
        held = table.held(node.region, node.best) & table.maximal
        if not held.any():
            return
        block = int(np.where(held, table.edges, -1).argmax())
        slack += int(table.edges[block]) - node.best - 1
        sizes = [int(own[block]) for own in table.sizes]
        looseness = sum(map(operator.gt, map(min, node.max_size, table.shape), sizes))
        looseness += math.prod(sizes) > table.edges[block]
        magnitudes = (size.bit_length() for size in sizes)
        k = min(node.case.problem.k, _MOST_K)
        niche = (min(slack, _MOST_SLACK) + int(looseness), k, *magnitudes)
        kept = self._niches[bool(acted)].setdefault(niche, deque(maxlen=_PER_NICHE))
        kept.append((node, table.ids(block)))

    def child(self, rng: Generator) -> NodeCase | None:
        """A mutated copy of a kept node. None if the stock is empty or the copy is not valid."""
        acted = rng.random() > _IDLE_SHARE
        niches = list((self._niches[acted] or self._niches[not acted]).items())
        if not niches:
            return None
        rivals = (niches[place] for place in rng.integers(len(niches), size=2))
        _, kept = min(rivals, key=lambda item: item[0][0])  # The one with less slack.
        return with_maximal_witness(mutated(Sketch.of(*kept[rng.integers(len(kept))]), rng))
