"""Counts the engine's work, and samples the search tree to estimate the work that is left.

Effort is in nominal nanoseconds, worked out from the sizes of what is searched. A run shares its
time by effort and not by the clock, so that on one thread it takes the same steps every time.
"""

from __future__ import annotations

from mdbkit.core.native.kernel import helper
from mdbkit.core.search.node import Node
from mdbkit.core.search.workspace import STRATA, Workspace

_CHILDREN = 16
"""A sample visits about this many times `work.sample` children of one node, at most."""


@helper
def _charge(work: Workspace, effort: int, weight: float) -> None:
    work.effort += effort
    work.estimate += effort * weight


@helper
def charge_lists(work: Workspace) -> int:
    """Charge for the neighbour lists that a decomposition or `to_node` has just read."""
    effort = 50 + 3 * work.sub._visits // 2
    work.sub._visits = 0
    _charge(work, effort, work.weight)
    return effort


@helper
def charge_rule(node: Node) -> None:
    """Charge a rule for one pass over the candidate rows. It may report more with `node.spend`."""
    node._effort += 20 + node.count(0) // 2


@helper
def charge_node(work: Workspace, node: Node, weight: float) -> None:
    """Charge for making the node, and for the work recorded in `node._effort`."""
    rows, cols = node._sides[0], node._sides[1]
    state = (rows.top + 4) * rows.words + (cols.top + 4) * cols.words
    _charge(work, 80 + state + node._effort, weight)
    node._effort = 0


@helper
def draw(work: Workspace, stratum: int, weight: float) -> float:
    """Decide whether a sample keeps a node or root. Return its new weight, or 0 to leave it out.

    A *weight* is the number of items that a sampled one stands for. The chance of keeping an item
    is proportional to its share of its stratum's total weight so far. So a stratum of any size
    costs little, and a heavy item is seldom lost.
    """
    if work.sample == 0:
        return weight
    if work.estimate > work.ceiling:
        work.quota = 0
    own = work.strata[stratum]
    own.weight += weight
    wanted = own.weight / work.sample
    if weight >= wanted:
        return weight
    return _gamble(work, weight, wanted)


@helper
def _gamble(work: Workspace, weight: float, wanted: float) -> float:
    """Return `wanted` with probability `weight / wanted`, and otherwise 0."""
    work.random = work.random * 48271 % 2147483647
    return wanted if work.random * wanted < weight * 2147483647 else 0.0


@helper
def is_child_drawn(work: Workspace, child: Node, siblings: int) -> bool:
    """Whether to visit `child`. If there are very many `siblings`, a sample visits only some."""
    if work.sample and siblings > _CHILDREN * work.sample:
        wanted = child._weight * siblings / (_CHILDREN * work.sample)
        child._weight = _gamble(work, child._weight, wanted)
    return child._weight > 0


@helper
def is_drawn(work: Workspace, node: Node) -> bool:
    """Whether to search below a node. Outside a sample, always.

    A child that took no vertex only continues its parent's branching, so it is not drawn again.
    """
    stratum = (node.size(0) + node.size(1)) % STRATA
    if stratum != node._stratum:
        node._weight, node._stratum = draw(work, stratum, node._weight), stratum
    return node._weight > 0
