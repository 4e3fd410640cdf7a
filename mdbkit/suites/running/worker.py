"""A child process that answers requests, so that a crash or a hang costs only one answer.

This file imports nothing from mdbkit, because the benchmarks also load it with other releases.
"""

from __future__ import annotations

import ctypes
import faulthandler
import os
import pickle
import signal
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any

CAN_FORK = sys.platform == "linux"
"""Elsewhere there is no fork, or the system's libraries do not survive one."""
GRACE_SECONDS, GRACE_SHARE = 10.0, 0.5
"""Work counts as hung once it overruns its limit by these seconds plus this share of the limit."""
_PATIENCE = 3.0
"""Seconds that work may take to answer after Ctrl-C."""
_LONGEST_LIMIT = 1e6
"""A longer time limit counts as none, since `poll` cannot wait for more than 2**31 ms."""
_PR_SET_PDEATHSIG = 1

SetLimit = Callable[[float | None], None]
"""Tells the parent how many seconds the work may take from now; None is no limit."""


class Died(Exception):
    """The child gave no answer, and is gone."""

    def __init__(self, status: str, note: str) -> None:
        super().__init__(note)
        self.status = status


class Interrupted(Exception):
    """Ctrl-C or SIGTERM came to this process, and the child still gave an answer."""

    def __init__(self, cause: KeyboardInterrupt, answer: Any) -> None:
        self.cause, self.answer = cause, answer


class Worker:
    def __init__(self, child: Callable[[Connection], object]) -> None:
        """`child` runs in a fork of this process, and must `serve` its end of the connection."""
        self._child = child
        self._process: tuple[int, Connection] | None = None

    @property
    def is_running(self) -> bool:
        return self._process is not None

    def ask(self, request: Any) -> Any:
        """Return the child's answer, starting the child if need be. Raises Died or Interrupted."""
        message = pickle.dumps(request)
        self._process = pid, connection = self._process or self._start()
        try:
            connection.send_bytes(message)
            kind, value = _outcome(connection, None)
        except (EOFError, OSError):
            code = self.close()
            how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            raise Died("crashed", f"the process ended ({how})") from None
        except KeyboardInterrupt as interrupt:
            os.kill(pid, signal.SIGINT)
            kind = "none"
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                kind, value = _outcome(connection, _PATIENCE)
            self.close()
            if kind in ("answer", "terminated"):
                raise Interrupted(interrupt, value) from None
            raise
        if kind == "answer":
            return value
        self.close()
        if kind == "interrupted":
            raise KeyboardInterrupt
        if kind == "terminated":
            raise Died("crashed", "the process ended (Terminated)")
        raise Died(kind, value)

    def close(self) -> int:
        """End the child, and return its exit code."""
        if self._process is None:
            return 0
        (pid, connection), self._process = self._process, None
        connection.close()
        os.kill(pid, signal.SIGKILL)  # A child that is already ending keeps its own status.
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])

    def _start(self) -> tuple[int, Connection]:
        ours, theirs = Pipe()
        _flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Python warns if threads exist.
            pid = os.fork()
        if pid:
            theirs.close()
            return pid, ours
        code = 1
        try:
            ours.close()
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)  # End with the parent.
            self._child(theirs)
        except SystemExit as error:
            code = error.code if isinstance(error.code, int) else 0
        finally:
            os._exit(code)


def serve(connection: Connection, work: Callable[[Any, SetLimit], Any]) -> None:
    """Answer each request with `work(request, set_limit)`, for as long as the parent asks."""
    signals: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        # Ctrl-C comes twice: from the terminal, and from the parent. The second is ignored.
        signals.append(number)
        if len(signals) == 1:
            raise KeyboardInterrupt

    faulthandler.disable()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, interrupt)
    while True:
        request = connection.recv()
        try:
            value = work(request, lambda seconds: connection.send(("limit", seconds)))
            kind = "terminated" if signal.SIGTERM in signals else "answer"
        except KeyboardInterrupt:
            if signal.SIGTERM in signals:
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                signal.raise_signal(signal.SIGTERM)
            kind, value = "interrupted", None
        except Exception as error:
            kind, value = "crashed", f"{type(error).__name__}: {error}".removesuffix(": ")
        _flush()
        connection.send((kind, value))


def _outcome(connection: Connection, patience: float | None) -> tuple[str, Any]:
    """The child's next message that is not a time limit. `patience` overrides those limits."""
    wait = patience
    while connection.poll(wait):
        kind, value = connection.recv()
        if kind != "limit":
            return kind, value
        if patience is None:
            is_open = value is None or value > _LONGEST_LIMIT
            wait = None if is_open else GRACE_SECONDS + (1 + GRACE_SHARE) * value
    return "hung", f"no answer in {wait:g} s"


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError, AttributeError):
            stream.flush()
