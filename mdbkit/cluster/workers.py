"""Follows a cluster's workers as they come and go, and knows which are ready for jobs.

A worker is ready once it has answered a task that loads the run. One that seems busy, paused or
slow is asked again, and gets no job until it answers. All this runs on the client's event loop.
"""

from __future__ import annotations

import asyncio
import logging
import time
import uuid
from dataclasses import dataclass
from typing import Any

from mdbkit.cluster.tasks import TASKS

log = logging.getLogger("mdbkit")

_MOST_FAILURES, _MOST_IF_SMALL = 5, 2
"""How many workers in a row may die while loading the run: usually, and if short of memory."""
_BASE_BYTES, _GRAPH_COPIES = 350e6, 6
"""A worker needs about `_BASE_BYTES`, plus `_GRAPH_COPIES` times the size of the graph."""
_USABLE = 0.8
"""Dask pauses a worker that fills this share of its memory."""
_STALL = 5.0
"""Seconds without a reply after which the workers are checked for being paused."""


@dataclass(eq=False)
class _Worker:
    address: str
    name: str
    threads: int
    memory: int
    is_ready: bool = False
    has_loaded: bool = False
    refusal: str | None = None
    asking: asyncio.Task[None] | None = None

    def __str__(self) -> str:
        return self.address if self.name == self.address else f"'{self.name}' ({self.address})"


class Workers:
    def __init__(self, client: Any, run: str, payload: tuple[str, bytes]) -> None:
        self._client, self._run, self._payload = client, run, payload
        self._need = (_BASE_BYTES + _GRAPH_COPIES * len(payload[1])) / _USABLE
        self._workers: dict[str, _Worker] = {}
        self._shipped: Any = None
        self._failures = 0
        self._was_empty = self._has_warned = False
        self._stalled_since: float | None = None
        self.hopeless: str | None = None
        """Why the run should give up on the cluster, if it should."""

    def ready(self) -> list[str]:
        return [worker.address for worker in list(self._workers.values()) if worker.is_ready]

    def loaded(self) -> list[str]:
        return [worker.address for worker in self._workers.values() if not worker.refusal]

    def threads(self) -> int:
        return sum(worker.threads for worker in list(self._workers.values()) if worker.is_ready)

    def refusal(self) -> str | None:
        """One worker's reason, if there are workers and none can take part."""
        reasons = [worker.refusal for worker in list(self._workers.values())]
        return reasons[0] if reasons and all(reasons) else None

    async def refresh(self) -> None:
        present = await self._client.nthreads()
        for address in self._workers.keys() - present.keys():
            self._has_left(self._workers[address])
        if new := present.keys() - self._workers.keys():
            facts = await self._facts()
            for address in new & facts.keys():
                name, memory = str(facts[address]["name"]), facts[address]["memory_limit"] or 0
                self._workers[address] = _Worker(address, name, present[address], memory)
                self.recheck(address)
        if not present and not self._was_empty:
            log.warning("The cluster has no workers. The search waits for one.")
        self._was_empty = not present

    async def look_for_a_stall(self, is_moving: bool) -> None:
        """Warn or give up if every worker is paused for lack of memory, since none will answer."""
        now = time.monotonic()
        self._stalled_since = None if is_moving else self._stalled_since or now
        if self._stalled_since is None or now - self._stalled_since < _STALL:
            return
        self._stalled_since = now
        facts, workers = await self._facts(), list(self._workers.values())
        if not workers or any(item["status"] != "paused" for item in facts.values()):
            return
        largest = max(workers, key=lambda worker: worker.memory)
        if self._is_small(largest):
            self.hopeless = f"Every worker is paused for lack of memory. {self._advice(largest)}"
        elif not self._has_warned:
            self._has_warned = True
            log.warning("Every worker is paused, so the search waits. %s", self._advice(largest))

    def recheck(self, address: str) -> None:
        """Send the worker the load task, and give it no job until it has answered."""
        worker = self._workers.get(address)
        if worker and not worker.refusal and (worker.asking is None or worker.asking.done()):
            worker.is_ready = False
            worker.asking = asyncio.create_task(self._ask(worker))

    def refuse(self, address: str, reason: str) -> None:
        worker = self._workers.get(address)
        if worker and worker.refusal is None:
            if "MemoryError" in reason:
                reason += f". {self._advice(worker).rstrip('.')}"
            log.warning("Worker %s is left out: %s.", worker, reason)
            worker.is_ready, worker.refusal = False, f"Worker {worker}: {reason}."

    def close(self) -> None:
        for worker in self._workers.values():
            if worker.asking:
                worker.asking.cancel()
        if self._shipped is not None:
            self._shipped.release()

    async def _facts(self) -> dict[str, Any]:
        try:
            return (await self._client.scheduler.identity(n_workers=-1))["workers"]
        except TypeError:  # An older Dask lists them all, and takes no argument.
            return (await self._client.scheduler.identity())["workers"]

    async def _ask(self, worker: _Worker) -> None:
        key = f"mdbkit_load-{uuid.uuid4().hex}"
        arguments = (self._run, self._ship(), worker.threads)
        future = self._client.submit(TASKS.load, *arguments, key=key, workers=[worker.address])
        try:
            refusal = await future
        except MemoryError:
            refusal = "it failed with MemoryError"
        except Exception as error:
            self._has_left(worker, f"failed to load the run ({type(error).__name__})")
            return
        finally:
            future.release()
        if refusal:
            self.refuse(worker.address, refusal)
        else:
            worker.is_ready = worker.has_loaded = True
            self._failures = 0

    def _ship(self) -> Any:
        """The payload as a task's result, which workers copy from each other."""
        if self._shipped is None or self._shipped.status in ("cancelled", "error"):
            import dask

            with dask.config.set({"distributed.admin.large-graph-warning-threshold": 2**62}):
                key = f"mdbkit_graph-{uuid.uuid4().hex}"
                self._shipped = self._client.submit(tuple, list(self._payload), key=key)
        return self._shipped

    def _has_left(self, worker: _Worker, how: str = "has left while it loaded the run") -> None:
        """Forget a worker. If it is still there, the next refresh finds it as a new one."""
        if self._workers.pop(worker.address, None) is None or worker.refusal:
            return
        if worker.asking and worker.asking is not asyncio.current_task():
            worker.asking.cancel()
        advice = f" {self._advice(worker)}" if self._is_small(worker) else ""
        if worker.has_loaded:
            log.warning("Worker %s has left. Its work goes to the others.%s", worker, advice)
            return
        log.warning("Worker %s %s.%s", worker, how, advice)
        self._failures += 1
        most = _MOST_IF_SMALL if self._is_small(worker) else _MOST_FAILURES
        if self._failures >= most and not any(x.has_loaded for x in self._workers.values()):
            self.hopeless = (
                f"{self._failures} workers in turn died while they loaded the run. "
                f"{self._advice(worker)}"
            )

    def _is_small(self, worker: _Worker) -> bool:
        return 0 < worker.memory < self._need

    def _advice(self, worker: _Worker) -> str:
        need = f"A worker needs about {self._need / 1e6:,.0f} MB for this graph"
        return f"{need}, and has {worker.memory / 1e6:,.0f} MB." if worker.memory else f"{need}."
