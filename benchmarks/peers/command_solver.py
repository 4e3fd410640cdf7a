"""One of our pipelines as a solver that is timed as a whole `mdbkit solve` command."""

import json
from pathlib import Path

from benchmarks.processes import process
from mdbkit import Graph
from mdbkit.generate import write_graph
from mdbkit.io.saved.config_file import dump_config
from mdbkit.suites.plan.cases import Case
from mdbkit.suites.plan.pipelines import Variant
from mdbkit.suites.running.solvers import PipelineSolver
from mdbkit.suites.runs import Outcome

_SPARE_SECONDS = 120
"""Extra time to start and read. The command keeps its own limit, so this only ends a hang."""


class CommandSolver(PipelineSolver):
    def __init__(self, variant: Variant, folder: Path) -> None:
        """`folder` is where the command's graph and config are written."""
        super().__init__(variant)
        self._plugin_flags = [word for file in variant.plugins for word in ("--plugin", file)]
        self._config_for, self._folder = variant.config_for, folder

    def identity(self, case: Case) -> str | None:
        own = super().identity(case)
        return own and f"{own} whole process"

    def run(self, case: Case, graph: Graph) -> Outcome:
        config = self._config_for(case)
        if config.problem.require_left or config.problem.require_right:
            return Outcome("skipped", note="the file that it reads has no labels")
        graph_file, config_file = self._folder / "graph.mtx", self._folder / "run.toml"
        write_graph(graph, graph_file)
        config_file.write_text(dump_config(config.model_copy(update={"input": None})), "utf-8")
        arguments = ["solve", graph_file, "--config", config_file, "--json", *self._plugin_flags]
        limit = config.limits.time_limit
        timeout = 0 if limit is None else limit + _SPARE_SECONDS
        finished = process.run_compiled([*process.MDBKIT, *arguments], timeout)
        if finished.code == 2:
            return Outcome("skipped", note=finished.failure)
        if finished.code:
            status = "hung" if finished.timed_out else "crashed"
            return Outcome(status, note=finished.failure, exit_code=1)
        answer = json.loads(finished.output)
        return Outcome(
            **{key: answer[key] for key in ("status", "stop_reason", "edges", "upper_bound")},
            block_edges=[block["edges"] for block in answer.get("blocks", ())],
            seconds=finished.seconds,
            nodes=answer["stats"]["nodes"],
        )
