"""The parser of every command. A repeated flag never silently replaces its earlier value."""

from __future__ import annotations

import argparse
import logging
from typing import Any

from mdbkit.core.text import visible

log = logging.getLogger("mdbkit")


class CommandParser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for name in (None, "store"):  # None is argparse's key for the default action.
            self.register("action", name, _Store)


class _Store(argparse.Action):
    """A flag that takes a list adds to it. Any other keeps its last value, and warns if it changes.

    A change is no error, because scripts append flags to override their own defaults.
    """

    _last_namespace: argparse.Namespace | None = None

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        if namespace is self._last_namespace:
            earlier = getattr(namespace, self.dest)
            if self.nargs in ("+", "*"):
                values = [*earlier, *values]
            elif earlier != values:
                message = "%s was given more than once. Only the last counts: %s replaces %s."
                log.warning(message, option_string, _shown(values), _shown(earlier))
        self._last_namespace = namespace
        setattr(namespace, self.dest, values)


def _shown(value: Any) -> str:
    return f"'{visible(' '.join(map(str, value)) if isinstance(value, list) else value)}'"
