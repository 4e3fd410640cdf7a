"""Signals as stop reasons. It imports nothing heavy, so a signal handler may use it."""

from typing import Literal


class Terminated(KeyboardInterrupt):
    """Raise it from a SIGTERM handler to stop a run as Ctrl-C does."""


def reason_for(error: KeyboardInterrupt) -> Literal["interrupt", "terminated"]:
    return "terminated" if isinstance(error, Terminated) else "interrupt"
