"""Runs a case, and puts what it gives in a form that can be stored and read."""

import tempfile
from contextlib import chdir

import numpy as np

import mdbkit
from tests.project.behaviour import calls, commands, extensions, files, objects

CASES = {
    f"{kind}: {name}": case
    for kind, module in {
        "file": files,
        "object": objects,
        "call": calls,
        "command": commands,
        "plugin": extensions,
    }.items()
    for name, case in module.CASES.items()
}
REFUSED = "refused"
"""The answer of a case that raises. No program depends on it, so a later release may differ."""
MOST_CELLS = 150
"""A larger graph is stored as its fingerprint."""


def run(name):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return plain(CASES[name]())


def answer(name):
    try:
        return run(name)
    except Exception:  # also that of a function which the release does not have
        return REFUSED


def plain(value):
    if isinstance(value, mdbkit.Graph):
        return _graph(value)
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return round(value, 9) if np.isfinite(value) else str(value)
    return value if isinstance(value, str | int | None) else _label(value)


def _graph(graph):
    """Its size, the labels of each side in their order, and a word of 0s and 1s for each row."""
    height, width = graph.shape
    size = f"{height} x {width}, {graph.edge_count} edges"
    if height * width > MOST_CELLS:
        return f"{size} | fingerprint {graph.fingerprint[:16]}"
    rows = ["".join(str(int(graph.has_edge(u, v))) for v in range(width)) for u in range(height)]
    return " | ".join([size, *(" ".join(map(_label, x[:])) for x in graph.labels), " ".join(rows)])


def _label(label):
    label = label.item() if isinstance(label, np.generic) else label
    if isinstance(label, str | int | float | tuple | bytes):
        return repr(label)
    return f"{type(label).__name__}({label})"
