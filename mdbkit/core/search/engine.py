"""The depth-first search. It is compiled once, and calls whatever plugins it is handed."""

from __future__ import annotations

from mdbkit.core.native.kernel import helper, kernel
from mdbkit.core.native.pointers import clear, fresh, shift
from mdbkit.core.search.convert import choose_required, to_node
from mdbkit.core.search.effort import (
    charge_lists,
    charge_node,
    charge_rule,
    draw,
    is_child_drawn,
    is_drawn,
)
from mdbkit.core.search.leaf import finish, is_leaf
from mdbkit.core.search.listing import absorb_free, branch_one_side, is_free
from mdbkit.core.search.memory import after_call
from mdbkit.core.search.node import Node, forget_degrees
from mdbkit.core.search.repack import repack_if_sparse
from mdbkit.core.search.rule import invoke
from mdbkit.core.search.stack import has_room, next_child, push
from mdbkit.core.search.workspace import STRATA, Workspace, matrix_words

DONE, PAUSED, FOUND, STACK_FULL, TOO_LARGE = range(5)
"""Why `search` returned. After TOO_LARGE the subproblem is still listed."""

LISTED_BATCH = 32
_PAYBACK = 4
"""The quota is raised so that a resumed node gets this many times the effort of rebuilding it."""


@kernel
def search(work: Workspace) -> int:
    """Search the stack, then a subproblem that is already listed, then the roots that are left."""
    while True:
        if work.found_count >= (LISTED_BATCH if work.listing else 1):
            return FOUND
        if work.found_length > work.found_room:
            return FOUND
        if fresh(work.signal) or (work.effort >= work.quota and not work.sub.count(0)):
            return PAUSED
        if work.depth:
            parent = work.stack[work.depth - 1]
            if parent._first == parent._last:  # Its last branches were given away.
                work.depth -= 1
                continue
            if not has_room(work, parent):
                return STACK_FULL
            siblings = parent._move_count
            node = next_child(work)
            if not is_child_drawn(work, node, siblings):
                continue
        elif work.sub.count(0):
            if matrix_words(work.sub.count(0), work.sub.count(1)) > work.matrix_limit:
                return TOO_LARGE
            node = to_node(work)
            node._weight = work.weight
            cost = charge_lists(work)
            if work.move_count:
                work.quota = max(work.quota, work.effort + _PAYBACK * cost)
                resume(work, node)
                continue
        elif work.next_root < work.root_stop:
            work.weight = draw(work, STRATA, 1.0)
            if work.weight:
                decompose(work, work.next_root)
                charge_lists(work)
            work.next_root += work.root_step
            continue
        else:
            return DONE
        work.nodes += 1
        weight, node._effort = node._weight, 0
        is_open = _settle(work, node)
        charge_node(work, node, weight)
        if is_open and is_drawn(work, node):
            repack_if_sparse(work, node)
            _branch(work, node)
            charge_node(work, node, node._weight)


@helper
def decompose(work: Workspace, root: int) -> None:
    sub, rule = work.sub, work.rules[0]
    sub.root, sub.best, sub._plugin_memory = root, fresh(work.best), rule.memory
    rule.calls += 1
    work.running = 0
    invoke(rule.callee, sub, False)
    if rule.memory.room:
        work.effort += after_call(rule.memory)
    work.running = -1
    sub.clear_tallies(0)
    sub.clear_tallies(1)
    if sub.count(0) < sub.min_size(0) or sub.count(1) < sub.min_size(1) or not choose_required(sub):
        rule.pruned += 1
        sub.discard()


@helper
def resume(work: Workspace, node: Node) -> None:
    """Restore the branches of a node that was handed over part-way, and push it on the stack."""
    node._moves = shift(work.arena, node._top)
    for index in range(work.move_count):
        node._moves[index] = work.moves[index]
    node._move_count, node._backward = work.move_count, work.backward
    node._first, node._last = work.first_move, work.last_move
    work.move_count = 0
    push(work, node)


@helper
def is_viable(node: Node) -> bool:
    """Whether the sizes still allow a block. A side at its maximum loses its candidates."""
    for side in range(2):
        own = node._sides[side]
        if own.size >= own.max_size and own.count:
            clear(own.levels, (own.top + 1) * own.words)
            own.count = 0
            forget_degrees(node._sides[1 - side])
        if node.min_size(side) > node.max_size(side):
            return False
    return not node._dead


@helper
def run_rule(work: Workspace, node: Node, index: int) -> int:
    rule = work.rules[index]
    rule.calls += 1
    node._scratch_used, node._plugin_memory = 0, rule.memory
    charge_rule(node)
    work.running = index
    value = invoke(rule.callee, node, index < work.first_reduction)
    if rule.memory.room:
        node.spend(after_call(rule.memory))
    work.running = -1
    return value


@helper
def _settle(work: Workspace, node: Node) -> bool:
    """Repeat the bounds and reductions while the node shrinks enough. True if it must branch."""
    node.best = fresh(work.best)
    node._move_count = 0
    node._moves = shift(work.arena, node._top)
    if not is_viable(node):
        return False
    while not is_leaf(work, node):
        rows = cols = 0
        for index in range(1, work.first_branching):
            if index == work.first_reduction:
                rows, cols = node.count_clean(0), node.count_clean(1)
            before = node.count(0) + node.count(1)
            value = run_rule(work, node, index)
            if (index < work.first_reduction and value <= node.best) or not is_viable(node):
                work.rules[index].pruned += 1
                return False
            work.rules[index].removed += before - node.count(0) - node.count(1)
        shrunk = 16 * node.count_clean(0) < 15 * rows or 16 * node.count_clean(1) < 15 * cols
        if not shrunk and not is_leaf(work, node):
            return True
    finish(work, node)
    return False


@helper
def begin_branching(work: Workspace, node: Node) -> None:
    node._moves = shift(work.arena, node._top)
    node._move_count = 0
    node._backward = False


@helper
def _branch(work: Workspace, node: Node) -> None:
    """Let the first branching that accepts split the node; if none does, split on any candidate."""
    begin_branching(work, node)
    if work.listing and _has_one_side(node):
        branch_one_side(node, work.sub.graph)
    else:
        for index in range(work.first_branching, work.rule_count):
            run_rule(work, node, index)
            work.rules[index].pruned += node._dead
            if node._dead or node._move_count:
                break
    if node._dead:
        return
    if work.listing and node._move_count and is_free(node, node._moves[0] & 1, node._moves[0] >> 2):
        node._move_count, node._backward = 0, False
        absorb_free(node, node._moves[0] & 1)
    if node._move_count == 0:
        if not is_viable(node):
            return
        if is_leaf(work, node):
            finish(work, node)
            return
        _branch_on_any(node)
    node._first, node._last = 0, node._move_count
    push(work, node)


@helper
def _has_one_side(node: Node) -> bool:
    return node.count(0) == 0 or node.count(1) == 0


@helper
def _branch_on_any(node: Node) -> None:
    side = 0 if node.count(0) else 1
    for misses in range(node.budget + 1):
        for vertex in node.candidates_missing(side, misses):
            node.branch(side, vertex)
            node.branch_rest()
            return
