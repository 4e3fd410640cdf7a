"""The engine's view of a plugin, as a protocol, so that `search` need not import `framework`."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

from mdbkit.core.config.settings import Settings as Options

__all__ = ["Options", "P", "Plugin"]


class Plugin(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def kind(self) -> str: ...

    @property
    def function(self) -> Callable[..., Any]: ...

    @property
    def options(self) -> type[Options] | None: ...

    @property
    def table(self) -> Callable[..., Any] | None: ...

    @property
    def memory_mb(self) -> float: ...

    def __hash__(self) -> int: ...


P = TypeVar("P", bound=Plugin)
