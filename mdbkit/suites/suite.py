"""A suite that is planned and checked, and can be run."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from mdbkit.core.config.grid_config import GridConfig
from mdbkit.core.config.pipeline_config import KIND_KEYS
from mdbkit.core.errors import ConfigError
from mdbkit.core.framework.registry import installed
from mdbkit.core.text import visible
from mdbkit.io.arguments import as_config, plugin_list
from mdbkit.io.saved.atomic import check_paths
from mdbkit.io.saved.plot import EXTENSIONS as PLOT_EXTENSIONS
from mdbkit.io.saved.results import extension_of
from mdbkit.suites.plan.cases import Case, plan_cases
from mdbkit.suites.plan.pipelines import Variant, named_pipelines, variants
from mdbkit.suites.report.result import SuiteResult
from mdbkit.suites.running.journal import Journal, journal_beside
from mdbkit.suites.running.runner import Runner
from mdbkit.suites.running.solvers import PipelineSolver, Solver
from mdbkit.suites.runs import Run

SHIPPED = Path(__file__).with_name("shipped")
PathName = str | os.PathLike[str]

log = logging.getLogger("mdbkit")


@dataclass(frozen=True)
class Suite:
    grid: GridConfig
    cases: list[Case]
    variants: list[Variant]
    files: list[tuple[str, Any]]
    """The files that the suite reads, each with its role, so that no output overwrites one."""

    def open_outputs(
        self, output: PathName | None, plot: PathName | None, fresh: bool = False
    ) -> Journal | None:
        """Refuse a file that could not be written, and return the journal beside the output."""
        paths: dict[str, PathName] = {}
        if output is not None:
            extension_of(output)
            paths |= {"The table": output, "The journal": journal_beside(output)}
        if plot is not None:
            extension_of(plot, PLOT_EXTENSIONS)
            if find_spec("matplotlib") is None:
                raise ConfigError("A plot needs matplotlib: pip install matplotlib")
            paths["The plot"] = plot
        check_paths(paths, self.files)
        return None if output is None else Journal(journal_beside(output), fresh)

    def run(
        self,
        journal: Journal | None = None,
        progress: Callable[[str], object] | None = None,
        solvers: Sequence[Solver] | None = None,
    ) -> SuiteResult:
        """Ctrl-C returns the runs so far. `solvers` take the place of the suite's pipelines."""
        solvers = solvers or [PipelineSolver(variant) for variant in self.variants]
        runner = Runner(self.cases, solvers, self.grid.repeats, self.grid.numberings, journal)

        def report(run: Run) -> None:
            if progress:
                progress(f"[{len(runner.runs)}/{runner.total}] {_described(run)}")

        with suppress(KeyboardInterrupt):
            runner.run(report)
        return SuiteResult(runner, self.grid.min_seconds)


def plan_suite(
    suite: Any,
    settings: Mapping[str, Any],
    plugins: Iterable[Any] = (),
    ablate: bool = False,
    graphs: PathName | Iterable[PathName] = (),
    only: str | None = None,
) -> Suite:
    """`settings` are keys of `[grid]` or keywords of `solve`. A value of None is ignored."""
    if isinstance(suite, str) and not os.path.isfile(suite):
        suite = {path.stem: path for path in SHIPPED.glob("*.toml")}.get(suite, suite)
    config, extras = as_config(suite), plugin_list(plugins)
    flags = {key: value for key, value in settings.items() if value is not None}
    own = {key: flags.pop(key) for key in _grid_keys(flags)}
    if "pipelines" in own:
        items = [own["pipelines"]] if isinstance(own["pipelines"], str) else own["pipelines"]
        own["pipelines"] = [os.fspath(x) if isinstance(x, os.PathLike) else x for x in items]
    if config.grid is None and not own and "path" not in flags:
        raise ConfigError("The configuration has no [grid] table, with `inputs` or `cases`.")
    grid = GridConfig.parse((config.grid or GridConfig()).model_dump(exclude_unset=True) | own)
    config = config.model_copy(update={"grid": grid})
    folders = [graphs] if isinstance(graphs, str | os.PathLike) else list(graphs)
    cases = plan_cases(config, flags, extras, folders, only)
    found = variants(named_pipelines(config, flags), extras, ablate=ablate)
    _warn_of_unused(extras, found)
    files = [
        *(("an input", case.source.path) for case in cases),
        *(("a configuration", x) for x in (suite, *grid.pipelines) if _is_path(x)),
        *(("a plugin", x) for x in extras if _is_path(x)),
    ]
    return Suite(grid, cases, found, [item for item in dict.fromkeys(files) if item[1]])


def _grid_keys(flags: Mapping[str, Any]) -> list[str]:
    """`k` and `theta` belong to the grid as lists, and to the problem as numbers."""
    return [
        key
        for key, value in flags.items()
        if key in GridConfig.model_fields
        and (key not in ("k", "theta") or hasattr(value, "__len__"))
    ]


def _is_path(item: Any) -> bool:
    return isinstance(item, str | os.PathLike) and os.path.isfile(item)


def _warn_of_unused(extras: list[Any], found: list[Variant]) -> None:
    used = {
        step.name for x in found for kind in KIND_KEYS for step in x.config.pipeline.steps(kind)
    }
    for plugin in installed().extended(extras).extras:
        if plugin.name not in used:
            log.warning("No pipeline runs '%s'. Name it in one that lists its kind.", plugin.name)


def _described(run: Run) -> str:
    outcome = run.outcome
    facts = [outcome.status]
    facts += [] if outcome.edges is None else [f"{outcome.edges:,} edges"]
    facts += [] if outcome.seconds is None else [f"{outcome.seconds:.3g} s"]
    facts += ["from an earlier call"] * run.is_reused
    return f"{visible(run.case.name, 100)}, {visible(run.pipeline)}: {', '.join(facts)}"
