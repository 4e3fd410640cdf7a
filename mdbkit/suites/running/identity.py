"""What a measurement depends on, apart from its graph: the code, the settings and the machine."""

from __future__ import annotations

import hashlib
import json
import platform
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from mdbkit.core.config.run_config import Config
from mdbkit.core.framework.pipeline import COMPILED_KINDS, Use
from mdbkit.core.native import digest
from mdbkit.core.reflect import origin
from mdbkit.core.reflect.description import Description


def source_hash(package: Path) -> str:
    """The hash of a package's code and presets."""
    files = sorted([*package.rglob("*.py"), *package.glob("plugins/*.toml")])
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in files)).hexdigest()


_OUR_SOURCE = source_hash(Path(__file__).parents[2])
"""Taken on import, since an edit after that changes nothing in this process."""


@cache
def machine() -> str:
    name = platform.machine()
    with suppress(OSError, IndexError):
        name = re.findall(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text())[0]
    return f"{name}, Python {platform.python_version()}"


def code_identity(uses: Iterable[Use]) -> str | None:
    """Text that identifies the code of mdbkit, its libraries and the plugins in `uses`.

    It is None if a plugin cannot be described, as when the plugin may read anything.
    """
    parts = [_OUR_SOURCE, digest.environment()]
    for use in uses:
        plugin, home = use.plugin, origin.module_of(use.plugin.function)
        if not origin.is_ours(home):
            roots = (plugin.function, plugin, use.options)
            described = Description(roots, home, plugin.kind in COMPILED_KINDS)
            if described.fault:
                return None
            parts.append(described.bytecode)
    return " ".join(parts)


def settings_identity(config: Config) -> str:
    """The settings as text, without the input, which the graph's fingerprint identifies."""
    settings = config.updated(threads=config.limits.thread_count()).model_dump(exclude={"input"})
    return json.dumps(settings, sort_keys=True, default=repr)
