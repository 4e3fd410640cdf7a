"""What each worker gets once: the graph, the problem and the plugins."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from types import FunctionType, ModuleType
from typing import Any

from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.errors import ConfigError, PluginLoadError
from mdbkit.core.framework.pipeline import Pipeline, Use
from mdbkit.core.framework.registry import installed
from mdbkit.core.graph import Graph
from mdbkit.core.native.kernel import Kernel, helper
from mdbkit.core.problem import Problem
from mdbkit.core.run.record.identity import ENGINE_REVISION, Mark, describe, mark
from mdbkit.core.run.record.snapshot import Sides
from mdbkit.core.version import __version__

RELEASE = f"{__version__} (engine {ENGINE_REVISION})"
_DRIVER_KINDS = ("heuristic", "schedule", "prover")


@dataclass(frozen=True)
class _Shipped:
    """A plugin to send: by name if it is installed, or as code if it is a file or an object."""

    mark: Mark
    options: dict[str, Any]
    code: bytes | None


def pack(
    graph: Graph, problem: Problem, pipeline: Pipeline, input_ids: Sides | None = None
) -> tuple[str, bytes]:
    """The release as text, which any release can read, and the pickled run, without labels."""
    bare = Graph(graph.offsets, graph.targets, (range(graph.shape[0]), range(graph.shape[1])))
    shipped = []
    for use in pipeline.uses:
        if use.plugin.kind not in _DRIVER_KINDS:
            own = mark(use)
            if own.release:
                options = use.options.model_dump(exclude_unset=True, by_alias=True)
                shipped.append(_Shipped(own, options, None))
            else:
                shipped.append(_Shipped(own, {}, _by_value(use)))
    return RELEASE, pickle.dumps((bare, problem, shipped, input_ids))


def unpack(payload: tuple[str, bytes]) -> tuple[Graph, Problem, Pipeline, Sides | None]:
    """Undo `pack`. Raises PluginLoadError if this process's release or plugins differ."""
    if payload[0] != RELEASE:
        raise PluginLoadError(f"it has mdbkit {RELEASE}, and the run has {payload[0]}")
    graph, problem, shipped, input_ids = pickle.loads(payload[1])
    uses = [_installed(item) if item.code is None else _rebuilt(item) for item in shipped]
    return graph, problem, Pipeline(tuple(uses), PipelineConfig.parse({})), input_ids


def _installed(item: _Shipped) -> Use:
    name, release = item.mark.name, item.mark.release
    try:
        entry = installed().entry("plugin", name)
    except ConfigError:
        notes = "".join(f" ({failure})" for failure in installed().failures)
        raise PluginLoadError(f"it lacks the plugin '{name}' of {release}{notes}") from None
    if entry.origin != release:
        raise PluginLoadError(
            f"its plugin '{name}' is of {entry.origin}, and the run's of {release}"
        )
    return _compared(Use(entry.item, entry.item.parse_options(item.options)), item.mark)


def _rebuilt(item: _Shipped) -> Use:
    try:
        use = pickle.loads(item.code or b"")
    except Exception as error:
        raise PluginLoadError(
            f"it cannot load the plugin '{item.mark.name}': {type(error).__name__}: {error}"
        ) from None
    for function in describe(use.plugin, None).items:
        if isinstance(function, FunctionType):
            home = sys.modules.get(function.__module__)
            if home is None or vars(home) is not function.__globals__:
                helper(function)  # Register the unpickled copy of a helper with Numba.
    return _compared(use, item.mark)


def _compared(use: Use, wanted: Mark) -> Use:
    own = mark(use)
    if fault := own.fault or wanted.fault:
        raise PluginLoadError(f"its plugin '{own.name}' may differ from the run's: {fault}")
    if wanted.difference(own):
        raise PluginLoadError(f"its plugin '{own.name}' has other code than the run's")
    return use


def _by_value(use: Use) -> bytes:
    """Pickle the plugin by value, with what it uses of its own module. Other modules go by name."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            if isinstance(item, Kernel):  # Without its machine code.
                return Kernel, (item.function, *item._signature)
            return super().reducer_override(item)

    buffer = BytesIO()
    try:
        with _unimportable(sys.modules.get(use.plugin.function.__module__)):
            Pickler(buffer).dump(use)
    except Exception as error:
        raise PluginLoadError(
            f"Plugin '{use.plugin.name}' cannot be sent to workers ({error}). "
            "Install it there, and here, as a package."
        ) from error
    return buffer.getvalue()


@contextmanager
def _unimportable(module: ModuleType | None) -> Iterator[None]:
    import cloudpickle

    if (
        module is None
        or module.__name__.startswith("mdbkit.")
        or module.__name__ in cloudpickle.list_registry_pickle_by_value()
    ):
        yield
        return
    cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        cloudpickle.unregister_pickle_by_value(module)
