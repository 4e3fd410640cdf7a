"""The built-in algorithms and presets, registered as any other package's would be."""

import pkgutil
import tomllib
from importlib import import_module
from pathlib import Path
from typing import Any

import pluggy

hookimpl = pluggy.HookimplMarker("mdbkit")  # As in mdbkit.sdk, which would load Numba for readers.


@hookimpl
def mdbkit_plugins() -> list[Any]:
    """Every plugin in the folders beside this file. Numba is first imported here."""
    from mdbkit.sdk import Plugin

    modules = [
        import_module(found.name) for found in pkgutil.walk_packages(__path__, f"{__name__}.")
    ]
    return [
        item for module in modules for item in vars(module).values() if isinstance(item, Plugin)
    ]


@hookimpl
def mdbkit_presets() -> list[Any]:
    from mdbkit.sdk import PipelineConfig, Preset

    tables = tomllib.loads(Path(__file__).with_name("presets.toml").read_text("utf-8"))
    return [
        Preset(name, table.pop("description"), PipelineConfig.parse(table))
        for name, table in tables.items()
    ]
