"""The sound files that the fuzz starts from: some of every format that mdbkit reads."""

import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mdbkit.core.config.input_config import InputConfig
from mdbkit.io import load_result, read_graph
from mdbkit.io.saved import checkpoint_format
from mdbkit.io.saved.config_file import load_config
from mdbkit.io.source.source import open_source
from mdbkit.missing.files.formats import EXTENSIONS, read_table, save_part
from tests.missing.files.test_published import NOTES, TABLE, TITLES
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
    graphs = [[x for case in group.values() for x in _written(case)] for group in groups]
    texts = [f"{x}{TABLE}{y}" for x in TITLES.values() for y in NOTES.values()]
    typed = [x for group in graphs for x in group if x.name.endswith((".xlsx", ".parquet"))]
    return [
        *graphs,
        [Input("table.csv", text.encode(), {}, copy_table) for text in texts]
        + [Input(x.name, x.data, {}, copy_table) for x in graphs[2] + typed],
        [Input(x.name, x.read_bytes(), {}) for x in sorted((TESTS / "data").iterdir())],
        [Input(x, (TESTS / "saved/data" / x).read_bytes(), {}, y) for x, y in SAVED.items()],
    ]


def copy_table(path, **options):
    """Reads a table as `dropna` does, and saves all of it in a format that its size picks."""
    with open_source(InputConfig.parse({"path": path, **options})) as source:
        table = read_table(source, None, 0)
        output = path.with_name("copy" + EXTENSIONS[path.stat().st_size % len(EXTENSIONS)])
        save_part(table, *(np.arange(n, dtype=np.int32) for n in table.mask.shape), str(output))


def _written(case):
    """The case's file; nothing if it is a folder."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        case.write()
        path = Path(case.name)
        return [Input(case.name, path.read_bytes(), case.options)] if path.is_file() else []
