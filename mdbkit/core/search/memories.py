"""Allocates the plugins' memory for one searcher, with separate thread words for each search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from mdbkit.core.declaration import Plugin
from mdbkit.core.errors import PluginError
from mdbkit.core.native.pointers import Words
from mdbkit.core.search.memory import Lease, Memory, Pool
from mdbkit.core.search.rule import Compiled
from mdbkit.core.search.workspace import MAX_DEPTH, Workspace

_WORDS_PER_MB = 2**17
_GUARD = 2
"""A guard's length in a run: enough to catch an index that is off by one, and quick to check."""
_WIDE_GUARD = 256
"""A guard's length in `mdbkit check`: more than a small case's side, to catch most bad indices."""


class Memories:
    """The memory of each rule that declares a table or `memory_mb`, by the rule's index."""

    def __init__(self, work: Workspace, rules: Sequence[Compiled]) -> None:
        self._rules = rules
        self._declared: dict[int, Memory] = {}
        self._own_pools: dict[int, Pool] = {}
        self._search_pools: WeakKeyDictionary[object, dict[int, Pool]] = WeakKeyDictionary()
        nothing = Memory()
        for index, rule in enumerate(rules):
            memory, plugin = nothing, rule.plugin
            if plugin.table or plugin.memory_mb:
                memory = self._declared[index] = Memory(generations=work.generations, guard=_GUARD)
            if plugin.memory_mb:
                memory.room = _room(plugin)
                memory.subproblem = _pool(plugin, MAX_DEPTH)
                memory.inherited = _pool(plugin, MAX_DEPTH)
                memory.thread = self._own_pools[index] = _pool(plugin, 1)
            work.rules[index].memory = memory

    def enter(self, tables: Mapping[int, Words], search: object | None) -> None:
        """Switch to a round's `tables`, and to the thread words that `search` left here, if any.

        Two searches never share words, even in the same round: what a plugin has cached in one may
        depend on a best block that the other does not have.
        """
        for index, table in tables.items():
            self._declared[index].table, self._declared[index].has_table = table, True
        self.forget()
        for index, pool in self._own_pools.items():
            memory = self._declared[index]
            if search is not None:
                pools = self._search_pools.setdefault(search, {})
                if index not in pools:
                    pools[index] = _pool(self._rules[index].plugin, 1)
                pool = pools[index]
            memory.thread = pool

    def forget(self) -> None:
        """Empty the default thread words, which plugins use when `enter` is given no search."""
        for pool in self._own_pools.values():
            pool.held = 0

    def stress(self, loss: int = 0, seed: int = 0) -> None:
        """For a check: widen the guards, and empty the pools after 1 call in `loss` (0: never)."""
        for index in self._own_pools:
            memory = self._declared[index]
            memory.guard, memory.loss, memory.random = _WIDE_GUARD, loss, seed + 1
            memory.thread.held = memory.subproblem.held = memory.inherited.held = 0

    def shortage(self, index: int) -> str | None:
        """An error message if rule `index` asked for more words than it declares, or else None."""
        memory = self._declared.get(index)
        if memory is None or not memory.needed:
            return None
        megabytes = memory.needed / _WORDS_PER_MB
        return (
            f"it asked for {memory.needed:,} words, or {megabytes:.3g} MB, and it declares "
            f"memory_mb={self._rules[index].plugin.memory_mb:g}. Declare more, or let it return "
            "early where the span is large."
        )


def _room(plugin: Plugin) -> int:
    return max(1, int(plugin.memory_mb * _WORDS_PER_MB))


def _pool(plugin: Plugin, leases: int) -> Pool:
    """Allocate a pool. Its pages take no physical memory until the plugin uses them."""
    try:
        words = np.empty(_room(plugin) + 2 * _WIDE_GUARD * leases, np.int64)
    except MemoryError:
        raise PluginError(
            f"Plugin '{plugin.name}' declares memory_mb={plugin.memory_mb:g}, which this machine "
            "cannot reserve for each thread. Declare less, or use fewer threads."
        ) from None
    return Pool(words=words, leases=Lease.array(leases))
