"""Another version of mdbkit as a solver for the runner. It is timed just as our pipelines are."""

import os
import sys
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from mdbkit import ConfigError, Graph
from mdbkit.suites.plan.cases import Case
from mdbkit.suites.plan.pipelines import Variant
from mdbkit.suites.running import worker
from mdbkit.suites.running.identity import source_hash
from mdbkit.suites.running.solvers import outcome_from
from mdbkit.suites.runs import Outcome

_SCRIPT = Path(__file__).with_name("release_child.py")


class ReleaseSolver:
    whole = None

    def __init__(self, name: str, path: Path, variant: Variant) -> None:
        """`path` is a Python that has mdbkit, or a checkout. It runs the preset of `variant`."""
        self.name, self._path, self._variant = name, path.absolute(), variant
        self._is_checkout = (path / "mdbkit/__init__.py").is_file()
        if not (self._is_checkout or (path.is_file() and os.access(path, os.X_OK))):
            raise ConfigError(f"{path} is neither a Python nor a checkout of mdbkit.")
        self._worker = worker.Worker(self._start)
        self._sent: Graph | None = None
        self._code = ""

    def prepare(self) -> None:
        try:
            package, versions = self._worker.ask(None)
        except worker.Died as death:
            raise ConfigError(f"{self._path} cannot run mdbkit: {death}.") from None
        self._code = f"{source_hash(Path(package))} {versions}"

    def identity(self, case: Case) -> str:
        return f"{self._code} {self._settings(case)}"

    def run(self, case: Case, graph: Graph) -> Outcome:
        parts = None
        if graph is not self._sent or not self._worker.is_running:
            # The other version cannot unpickle our classes.
            labels = (x if isinstance(x, range) else list(x) for x in graph.labels)
            self._sent, parts = graph, (*graph.edge_ids(), *labels)
        return outcome_from(self._worker, (parts, self._settings(case)))

    def close(self) -> None:
        self._worker.close()
        self._sent = None

    def _settings(self, case: Case) -> dict[str, Any]:
        """Keywords of `solve`. Defaults are left out, since an older version may not know them."""
        config = self._variant.config_for(case)
        problem, limits = (
            x.model_dump(exclude_defaults=True) for x in (config.problem, config.limits)
        )
        return {"preset": config.preset, **problem, **limits}

    def _start(self, connection: Connection) -> None:
        python = sys.executable if self._is_checkout else str(self._path)
        environment = os.environ | {"PYTHONPATH": str(self._path) if self._is_checkout else ""}
        os.set_inheritable(connection.fileno(), True)
        arguments = [_SCRIPT, connection.fileno(), Path(worker.__file__).parent]
        os.execve(python, [python, "-P", *map(str, arguments)], environment)
