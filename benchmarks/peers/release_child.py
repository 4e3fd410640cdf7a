"""Answers a `ReleaseSolver` with whichever mdbkit this Python has.

python -P release_child.py DESCRIPTOR FOLDER

FOLDER has the `worker.py` and `timing.py` of the mdbkit that asks.
"""

import sys
from collections.abc import Callable
from importlib.metadata import version
from importlib.util import module_from_spec, spec_from_file_location
from multiprocessing.connection import Connection
from pathlib import Path
from types import ModuleType
from typing import Any

import mdbkit


class Answers:
    def __init__(self, timing: ModuleType) -> None:
        self._timing = timing
        self._graph: Any = None
        self._warmed: set[bool] = set()

    def __call__(self, request: Any, set_limit: Callable[[float | None], None]) -> Any:
        """Answer None with this mdbkit's folder and library versions. Solve any other request.

        Such a request holds the graph's parts (None for the last graph) and keywords of `solve`.
        """
        if request is None:
            libraries = [sys.version, version("numba"), version("numpy")]
            return str(Path(mdbkit.__file__).parent), libraries
        parts, settings = request
        if parts is not None:
            self._graph = mdbkit.Graph.from_ids(*parts)
        is_first, k = not self._warmed, settings["k"]
        try:
            if bool(k) not in self._warmed:  # Compile while the parent waits with no limit.
                mdbkit.solve([(0, 0)], k, 1, preset=settings["preset"])
                self._warmed.add(bool(k))
            return self._timing.timed(
                lambda: mdbkit.solve(self._graph, **settings),
                settings.get("time_limit"),
                set_limit,
                is_first,
            )
        except mdbkit.ConfigError as error:
            return {"status": "skipped", "note": str(error)}
        except mdbkit.MdbkitError as error:
            return {"status": "error", "note": str(error), "exit_code": 1}


def _load(folder: str, name: str) -> ModuleType:
    spec = spec_from_file_location(name, Path(folder, f"{name}.py"))
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


if __name__ == "__main__":
    descriptor, folder = sys.argv[1:]
    _load(folder, "worker").serve(Connection(int(descriptor)), Answers(_load(folder, "timing")))
