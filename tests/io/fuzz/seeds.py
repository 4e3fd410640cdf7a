"""The sound files that the fuzz starts from: some of every format that mdbkit reads."""

import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

from mdbkit.io import load_result, read_graph
from mdbkit.io.saved import checkpoint_format
from mdbkit.io.saved.config_file import load_config
from tests.project.behaviour import files

TESTS = Path(__file__).resolve().parents[1]
SAVED = {
    "config-v1.toml": load_config,
    "result-v1.json": load_result,
    "version-1.checkpoint": checkpoint_format.read,
}


class Input(NamedTuple):
    name: str
    data: bytes
    options: dict
    parse: Callable = read_graph


def families():
    """Lists of inputs. The fuzz draws a list first, so that rare formats get their share."""
    groups = (files.EDGE_LISTS, files.OPTIONS, files.MATRICES, files.LISTS, files.NUMBERED)
    groups += (files.STORED, files.NETWORKS)
    return [
        *([x for case in group.values() for x in _written(case)] for group in groups),
        [Input(x.name, x.read_bytes(), {}) for x in sorted((TESTS / "data").iterdir())],
        [Input(x, (TESTS / "saved/data" / x).read_bytes(), {}, y) for x, y in SAVED.items()],
    ]


def _written(case):
    """The case's file; nothing if it is a folder."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        case.write()
        path = Path(case.name)
        return [Input(case.name, path.read_bytes(), case.options)] if path.is_file() else []
