"""Counts the engine's work, and draws the sample from which the rest of it is estimated.

Effort is in nominal nanoseconds, worked out from the sizes of what is searched. A run shares its
time by effort and not by the clock, so that on one thread it takes the same steps every time.
"""

from __future__ import annotations

from mdbkit.core.native.kernel import helper
from mdbkit.core.search.node import Node
from mdbkit.core.search.workspace import STRATA, Workspace

_CHILDREN = 16
"""A sample looks at so many children of a node for each one that it can go on with."""


@helper
def _charge(work: Workspace, effort: int, weight: float) -> None:
    work.effort += effort
    work.estimate += effort * weight


@helper
def charge_lists(work: Workspace) -> int:
    """For the neighbour lists that a decomposition, or the making of a node, has just read."""
    effort = 50 + 3 * work.sub._visits // 2
    work.sub._visits = 0
    _charge(work, effort, work.weight)
    return effort


@helper
def charge_rule(node: Node) -> None:
    """A rule is taken to pass over the candidate rows once. It may report more."""
    node._effort += 20 + node.count(0) // 2


@helper
def charge_node(work: Workspace, node: Node, weight: float) -> None:
    """For making the node, and for all that was done to it."""
    rows, cols = node._sides[0], node._sides[1]
    state = (rows.top + 4) * rows.words + (cols.top + 4) * cols.words
    _charge(work, 80 + state + node._effort, weight)
    node._effort = 0


@helper
def draw(work: Workspace, stratum: int, weight: float) -> float:
    """0 to leave an item out of the sample; else how many it stands for from now on.

    Its chance is in step with its share of all that its stratum has stood for so far. So a stratum
    of any size costs little, and an item that already stands for many is seldom lost.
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
    """`wanted` with the chance `weight / wanted`, and otherwise 0."""
    work.random = work.random * 48271 % 2147483647
    return wanted if work.random * wanted < weight * 2147483647 else 0.0


@helper
def is_child_drawn(work: Workspace, child: Node, siblings: int) -> bool:
    """Whether to look at a child at all. A sample takes only some of a very large family."""
    if work.sample and siblings > _CHILDREN * work.sample:
        wanted = child._weight * siblings / (_CHILDREN * work.sample)
        child._weight = _gamble(work, child._weight, wanted)
    return child._weight > 0


@helper
def is_drawn(work: Workspace, node: Node) -> bool:
    """Whether to search below a node. Outside a sample, always.

    A child that took nothing only goes on with its parent's branching, so it is not drawn again.
    """
    stratum = (node.size(0) + node.size(1)) % STRATA
    if stratum != node._stratum:
        node._weight, node._stratum = draw(work, stratum, node._weight), stratum
    return node._weight > 0
