"""Tells whether two processes, or two releases, search with the same plugins.

Units of work may be mixed only if they do: two decompositions each cover every block, but some
roots of one and the rest of the other do not.

A built-in plugin is known by its name and its revision in `plugins/revisions.toml`, so tuning it
costs nobody their saved work. Any other is known by its code and all that the code reaches.
"""

from __future__ import annotations

import json
import sys
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from mdbkit.core.framework.pipeline import COMPILED_KINDS, Use
from mdbkit.core.framework.plugin import Options, Plugin
from mdbkit.core.framework.registry import installed
from mdbkit.core.reflect.description import Description

ENGINE_REVISION = 1
"""Raise it when the engine changes what a unit means, or mends a fault that could lose blocks."""

PINNED_KINDS = ("decomposition", "branching")
"""The kinds that make units. Any sound plugin of another kind can finish a unit."""

_BY_CODE = 0
_PYTHON = sys.implementation.cache_tag or sys.version


@dataclass(frozen=True)
class Mark:
    """What identifies a plugin and the values of its options."""

    name: str
    release: str
    """The package and version that it is installed from; empty for a file or an object."""
    options: str
    python: str
    bytecode: str = ""
    source: str = ""
    revision: int | None = None
    """A built-in's revision, or 0 if the hashes identify it. mdbkit 0.1.0 wrote none."""
    fault: str | None = None
    """Why the plugin cannot be identified, if it cannot."""

    def difference(self, new: Mark) -> str | None:
        """A sentence on why work done under this mark is unsafe under `new`; None if it is safe."""
        name, revision = f"'{new.name}'", self.revision
        if revision is None:
            if not self.release.startswith("mdbkit "):
                return f"mdbkit 0.1.0 recorded too little of plugin {name} to tell if it changed"
            revision = 1
        if fault := new.fault or self.fault:
            return f"Plugin {name} may have changed ({fault})"
        if revision and new.revision:
            # Compare only shared options: one may be added or removed without a new revision.
            old, now = json.loads(self.options), json.loads(new.options)
            same = revision == new.revision and all(
                old[key] == now[key] for key in old.keys() & now
            )
        elif self.release != new.release:
            return f"The package of plugin {name} has changed"
        else:
            same = revision == new.revision and self.options == new.options and self._same_code(new)
        return None if same else f"Plugin {name} has changed"

    def _same_code(self, other: Mark) -> bool:
        """Compare bytecode, which is what runs, or source if the Python versions differ."""
        if self.python == other.python:
            return self.bytecode == other.bytecode
        return self.source == other.source != ""


def mark(use: Use) -> Mark:
    plugin, release = use.plugin, release_of(use.plugin)
    options = json.dumps(use.options.model_dump(mode="json", warnings=False), sort_keys=True)
    if release.startswith("mdbkit "):
        entry = revisions().get(plugin.name, {})
        revision = entry.get("revision", 1)
        if plugin.kind not in PINNED_KINDS:
            return Mark(plugin.name, release, "{}", _PYTHON, revision=revision)
        if entry.get("code") == pin(plugin):
            return Mark(plugin.name, release, options, _PYTHON, revision=revision)
    found = describe(plugin, use.options)
    return Mark(
        plugin.name, release, options, _PYTHON, found.bytecode, found.source, _BY_CODE, found.fault
    )


def describe(plugin: Plugin, options: object) -> Description:
    function = plugin.function
    roots = (plugin.kind, function, options)
    tables = [plugin.table] if plugin.table else []
    return Description(roots, function.__module__ or "", plugin.kind in COMPILED_KINDS, tables)


def pin(plugin: Plugin) -> str:
    """The hash that `revisions.toml` holds of a built-in's code and default options."""
    fields = (plugin.options or Options).model_fields
    return describe(plugin, {key: field.default for key, field in fields.items()}).source


@cache
def revisions() -> dict[str, dict[str, Any]]:
    return tomllib.loads((files("mdbkit") / "plugins" / "revisions.toml").read_text("utf-8"))


def release_of(plugin: Plugin) -> str:
    entries = installed().entries("plugin")
    return next((entry.origin for entry in entries if entry.item is plugin), "")
