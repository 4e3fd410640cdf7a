"""Runs a plugin in a child process, so that a crash or a hang can still be reported."""

from __future__ import annotations

import faulthandler
import os
import pickle
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from mdbkit.core.diagnosis import crash
from mdbkit.core.errors import MdbkitError
from mdbkit.core.native.pointers import JIT

T = TypeVar("T")
Note = Callable[[Any], object]

_NOTE, _ANSWER, _ERROR = b"n", b"a", b"e"
_WATCH_SECONDS = 0.2


class Died(Exception):
    """The work crashed or hung. `note` is the last value that it sent to the parent."""

    def __init__(self, how: str, note: Any, slow: bool) -> None:
        super().__init__(how)
        self.note, self.slow = note, slow


@dataclass(frozen=True)
class Limits:
    seconds: float
    """The longest time allowed between two calls of `note`."""
    cpu_seconds: float = 0
    """The same limit in CPU time, which a busy machine does not stretch. 0 is no limit."""
    memory: int = 0
    """The bytes that the work may allocate, capped at half the machine's memory. 0 is no limit."""


def isolated(work: Callable[[Note], T], limits: Limits, watch: Note | None = None) -> T:
    """Run `work(note)` in a child process, and return its result. Raises Died on a crash or a hang.

    `work` must call `note` often enough for `limits`. `watch` is given a few of the notes each
    second. The work runs in this process where forking is not safe, and with the JIT off, for the
    debugger.
    """
    due = time.monotonic()

    def is_due() -> bool:
        nonlocal due
        if time.monotonic() < due:
            return False
        due = time.monotonic() + _WATCH_SECONDS
        return True

    if sys.platform != "linux" or not JIT:
        return work(lambda value: watch and is_due() and watch(value))
    reader, writer = Pipe(duplex=False)
    sys.stdout.flush()
    sys.stderr.flush()
    parent = os.getpid()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # Python warns if any thread exists.
        child = os.fork()
    if child == 0:
        reader.close()
        _serve(work, writer, parent, limits)
    writer.close()
    last, hung = _NOTE + pickle.dumps(None), False
    try:
        while last[:1] == _NOTE and not (hung := not reader.poll(limits.seconds)):
            last = reader.recv_bytes()
            if watch and last[:1] == _NOTE and is_due():
                watch(pickle.loads(last[1:]))
    except (EOFError, OSError):
        pass
    finally:
        os.kill(child, signal.SIGKILL)  # A child that is already ending keeps its own status.
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        reader.close()
    value = pickle.loads(last[1:])
    if last[:1] == _ANSWER:
        return value
    if last[:1] == _ERROR:
        raise value
    if hung or code == -signal.SIGPROF:
        seconds = limits.seconds if hung else limits.cpu_seconds
        raise Died(f"it hung: no answer in {seconds:g} s", value, slow=True)
    how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
    raise Died(f"it crashed the process ({how})", value, slow=False)


def _serve(
    work: Callable[[Note], Any], writer: Connection, parent: int, limits: Limits
) -> NoReturn:
    def send(tag: bytes, value: Any) -> None:
        if tag != _NOTE:
            sys.stdout.flush()
            sys.stderr.flush()
        signal.setitimer(signal.ITIMER_PROF, limits.cpu_seconds)
        writer.send_bytes(tag + pickle.dumps(value))

    code = 1
    try:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        faulthandler.disable()
        crash.silence()
        if limits.memory:
            _limit_memory(limits.memory)
        threading.Thread(target=_end_with, args=[parent], daemon=True).start()
        send(_ANSWER, work(lambda value: send(_NOTE, value)))
    except SystemExit as error:
        code = error.code if isinstance(error.code, int) else 0
    except MdbkitError as error:
        send(_ERROR, error)
    except MemoryError:
        pass
    except Exception:
        send(_ERROR, RuntimeError(f"The check itself failed:\n{traceback.format_exc()}"))
    finally:
        os._exit(code)


def _limit_memory(more: int) -> None:
    import resource  # Windows has none.

    pages = int(Path("/proc/self/statm").read_text().split()[5])
    more = min(more, os.sysconf("SC_PHYS_PAGES") * resource.getpagesize() // 2)
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if soft == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_DATA, (pages * resource.getpagesize() + more, hard))


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)
