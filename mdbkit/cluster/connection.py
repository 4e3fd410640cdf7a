"""Connects to a Dask scheduler, and disconnects without waiting for one that is gone."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from mdbkit.cluster.executor import ClusterExecutor
from mdbkit.cluster.payload import pack
from mdbkit.cluster.transport import Transport
from mdbkit.core.errors import ConfigError
from mdbkit.core.framework.pipeline import Pipeline
from mdbkit.core.graph import Graph
from mdbkit.core.problem import Problem
from mdbkit.core.run.context import Context
from mdbkit.core.run.record.snapshot import Sides

log = logging.getLogger("mdbkit")
_DASK_LOG = logging.getLogger("distributed.client")

_CLOSING_TIME = 0.3


@contextmanager
def open_cluster(
    remote: Any, graph: Graph, problem: Problem, pipeline: Pipeline, input_ids: Sides | None = None
) -> Iterator[Callable[[Context, list[Sides]], ClusterExecutor]]:
    """Yield a function that makes an executor from a context and the disjoint blocks removed.

    `remote` is a scheduler's address or a client. A client is left open.
    """
    try:
        from distributed import Client
    except ImportError:
        raise ConfigError(
            'A cluster needs Dask. Install it from the mdbkit folder: pip install ".[dask]"'
        ) from None
    if not isinstance(remote, str | Client):
        raise ConfigError(f"client must be a distributed.Client, not {type(remote).__name__}.")
    payload = pack(graph, problem, pipeline, input_ids)
    client = _connect(Client, remote) if isinstance(remote, str) else remote
    if client.asynchronous:
        raise ConfigError("solve blocks, so it needs a client made with asynchronous=False.")
    if client.status != "running":
        raise ConfigError(f"The Dask client is not connected: its status is '{client.status}'.")
    transport = Transport(client, payload)

    def is_connected(_record: logging.LogRecord) -> bool:
        return bool(client.status == "running")

    if client is not remote:  # The run reports a lost scheduler itself, and without tracebacks.
        _DASK_LOG.addFilter(is_connected)

    def leave() -> None:
        with suppress(Exception):
            transport.close()
        if client is not remote:
            with suppress(Exception):
                client.close()
            _DASK_LOG.removeFilter(is_connected)

    try:
        yield partial(ClusterExecutor, transport)
    finally:
        leaving = threading.Thread(target=leave, name="mdbkit", daemon=True)
        with suppress(KeyboardInterrupt):
            leaving.start()
            leaving.join(_CLOSING_TIME)


def _connect(client_type: Any, address: str) -> Any:
    notice = threading.Timer(2, log.info, ["waiting for the scheduler at %s", address])
    notice.daemon = True
    notice.start()
    try:
        return client_type(address, set_as_default=False, name="mdbkit")
    except Exception as error:
        cause = str(error).rstrip(".") or type(error).__name__
        raise ConfigError(f"Cannot reach a Dask scheduler at {address}: {cause}.") from None
    finally:
        notice.cancel()
