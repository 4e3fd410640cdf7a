"""A result as a JSON document."""

from __future__ import annotations

import math
import os
from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import numpy as np

from mdbkit.core.results.answer import Answer
from mdbkit.core.results.block import Block

VERSION = 1


def document(result: Answer) -> dict[str, Any]:
    first = _block(result.best) if result.best else {}
    left, right = result.graph.shape
    data = {
        "version": VERSION,
        "status": result.status,
        "stop_reason": result.stop_reason,
        "edges": result.edges,
        "upper_bound": result.upper_bound,
        "gap": result.gap,
        **{key: first.get(key, []) for key in ("left", "right", "missing")},
        **{key: first.get(key) for key in ("density", "modularity")},
        **({"blocks": [_block(block) for block in result.blocks]} if result.is_list else {}),
        **({} if result.verification is None else {"verification": asdict(result.verification)}),
        "stats": result.stats,
        "graph": {
            "left": left,
            "right": right,
            "edges": result.graph.edge_count,
            "fingerprint": result.graph.fingerprint,
        },
        "config": _config(result),
        "mdbkit": _release(),
    }
    return {key: plain(value) for key, value in data.items()}


def plain(value: Any) -> Any:
    """The value in JSON's own types. Paths become absolute, and unknown objects text."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Path) and str(value) != "-":
        return os.path.abspath(os.path.expanduser(value))
    if isinstance(value, int) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return str(value)


def _block(block: Block) -> dict[str, Any]:
    keys = ("edges", "left", "right", "missing", "density", "modularity")
    return {key: getattr(block, key) for key in keys}


def _config(result: Answer) -> dict[str, Any]:
    """The run's settings. If the graph came from a file, `input` is how that was really read."""
    config = result.config.model_dump(exclude_none=True)
    config["input"] = result.graph.source.get("input", config["input"])
    return config


def _release() -> str | None:
    try:
        return version("mdbkit")
    except PackageNotFoundError:
        return None
