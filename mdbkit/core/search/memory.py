"""What a compiled plugin keeps between its calls, as compiled code sees it.

Words (64-bit integers) are handed out only when a plugin asks, so the engine never copies or clears
any by itself. Each array of words is a *lease*, owned by one depth of the search's stack. A depth's
*generation* rises whenever it gets a new node or new vertex numbers, and a lease from an older
generation has expired. `memories.py` allocates this memory from Python.
"""

from __future__ import annotations

from mdbkit.core.native.kernel import helper
from mdbkit.core.native.pointers import Words, clear, part, shift
from mdbkit.core.native.struct import Struct

_UNTOUCHED = 0x5A5A5A5A5A5A5A5A
"""Fills the guards before and after each lease."""


class Lease(Struct):
    depth: int
    """The stack depth that owns the lease."""
    generation: int
    start: int
    count: int


class Pool(Struct):
    """A plugin's thread, subproblem or inherited words: a stack of leases, the deepest on top."""

    words: Words
    leases: Lease
    held: int


class Memory(Struct):
    """One plugin's memory on one thread."""

    table: Words
    has_table: bool
    room: int
    """The words that each pool may lend; 0 if the plugin declares no `memory_mb`."""
    thread: Pool
    subproblem: Pool
    inherited: Pool
    generations: Words
    """For each stack depth, how often it has had a new node or new vertex numbers."""
    guard: int
    """The length of a guard: words before and after each lease, which no plugin may write."""
    written: int
    """The words that were cleared or copied for the present call."""
    needed: int
    """The number of words in a request that did not fit, for the error message."""
    loss: int
    """In a check, a call empties each pool with the chance 1 / loss. In a run it is 0."""
    random: int
    """The state of the generator that draws those losses."""


@helper
def round_table(memory: Memory) -> Words:
    if not memory.has_table:
        raise ValueError("it reads a table, so it must declare table=FUNCTION")
    return memory.table


@helper
def thread_words(memory: Memory, count: int) -> Words:
    _require_room(memory)
    return _lend(memory, memory.thread, 0, 0, count)


@helper
def subproblem_words(memory: Memory, depth: int, numbered_at: int, count: int) -> Words:
    """Lend the words owned by depth `numbered_at`, where the node's vertices got their numbers."""
    _require_room(memory)
    _drop_expired(memory, memory.subproblem, depth)
    return _lend(memory, memory.subproblem, numbered_at, numbered_at, count)


@helper
def inherited_words(memory: Memory, depth: int, numbered_at: int, count: int) -> Words:
    """Lend the words owned by `depth`. A last child has its parent's depth, so it needs no copy."""
    _require_room(memory)
    _drop_expired(memory, memory.inherited, depth)
    return _lend(memory, memory.inherited, depth, numbered_at, count)


@helper
def after_call(memory: Memory) -> int:
    """Check the guards of a plugin that has just returned. Returns the effort of its requests."""
    for pool in (memory.thread, memory.subproblem, memory.inherited):
        if pool.held:
            _check_guards(pool, memory.guard)
            if memory.loss:
                memory.random = memory.random * 48271 % 2147483647
                pool.held = pool.held if memory.random % memory.loss else 0
    effort, memory.written = memory.written >> 3, 0
    return effort


@helper
def _require_room(memory: Memory) -> None:
    if memory.room == 0:
        raise ValueError("it asks for words to keep, so it must declare memory_mb=MEGABYTES")


@helper
def _drop_expired(memory: Memory, pool: Pool, depth: int) -> None:
    """Keep only the leases of the node at `depth` and of its ancestors."""
    while pool.held:
        top = pool.leases[pool.held - 1]
        if top.depth <= depth and top.generation == memory.generations[top.depth]:
            return
        pool.held -= 1


@helper
def _lend(memory: Memory, pool: Pool, owner: int, numbered_at: int, count: int) -> Words:
    """Return the `count` words of the depth `owner`, making a new lease if it has none.

    A new lease is a copy of the top lease if that has the same vertex numbers, and else zeros. If
    the pool is full, the ancestors lose their words, so a deep search never runs out of room.
    """
    if count < 0:
        raise ValueError("it asked for a negative count of words")
    if count > memory.room:
        memory.needed = count
        raise MemoryError
    guard = start = memory.guard
    source = -1
    if pool.held:
        top = pool.leases[pool.held - 1]
        if top.depth >= numbered_at:
            if top.count != count:
                raise ValueError(
                    "it asked for another count of words than before. A plugin has one array of "
                    "each lifetime, so ask for all of it at once. Work the count out from `span`, "
                    "or for a thread's words from `round_span`"
                )
            if top.depth == owner:
                return part(pool.words, top.start, top.start + count)
            source = top.start
        start = top.start + top.count + 2 * guard
        lent = start - (2 * pool.held + 1) * guard
        if lent + count > memory.room:
            pool.held, start = 0, guard
    lease = pool.leases[pool.held]
    lease.depth, lease.generation = owner, memory.generations[owner]
    lease.start, lease.count = start, count
    pool.held += 1
    memory.written += count
    words = pool.words
    if source < 0:
        clear(shift(words, start), count)
    else:
        for index in range(count):
            words[start + index] = words[source + index]
    for index in range(guard):
        words[start - 1 - index] = words[start + count + index] = _UNTOUCHED
    return part(words, start, start + count)


@helper
def _check_guards(pool: Pool, guard: int) -> None:
    top = pool.leases[pool.held - 1]
    before, after = shift(pool.words, top.start - guard), shift(pool.words, top.start + top.count)
    for index in range(guard):
        if before[index] != _UNTOUCHED:
            raise IndexError("it wrote before the start of the words that it keeps")
        if after[index] != _UNTOUCHED:
            raise IndexError("it wrote past the end of the words that it keeps")
