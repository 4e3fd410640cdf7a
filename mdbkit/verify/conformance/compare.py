"""Runs pipelines side by side on one problem, and holds their claims against each other."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike
from typing import Any

from mdbkit.api import solve, written_out
from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import ConfigError, MdbkitError
from mdbkit.core.graph import Graph
from mdbkit.core.native.interpreted import end_trials
from mdbkit.core.results.result import Result
from mdbkit.core.text import aligned, counted
from mdbkit.io.arguments import load_graph, plugin_list
from mdbkit.suites.plan.cases import Case, Source
from mdbkit.suites.plan.pipelines import Variant, pipeline_config, variants
from mdbkit.suites.running.runner import Runner
from mdbkit.suites.running.timing import fields_of
from mdbkit.suites.runs import Outcome, conflicts
from mdbkit.verify.conformance.run_settings import plain_config

VERSION = 1
_SHOWN_CONFLICTS = 3


@dataclass
class Comparison:
    results: dict[str, Result] = field(default_factory=dict)
    """By the pipeline's name, in the order of the runs."""

    @property
    def conflicts(self) -> list[str]:
        """A message for each run whose proof another run refutes."""
        outcomes = {name: Outcome(**fields_of(result)) for name, result in self.results.items()}
        problems = [result.config.problem for result in self.results.values()]
        return conflicts(outcomes, problems[0]) if problems else []

    @property
    def interrupted(self) -> bool:
        return any(r.stop_reason in ("interrupt", "terminated") for r in self.results.values())

    def to_dict(self) -> dict[str, Any]:
        keys = ("status", "stop_reason", "edges", "upper_bound", "stats")
        runs = [
            {"name": name} | {key: getattr(result, key) for key in keys}
            for name, result in self.results.items()
        ]
        return {"version": VERSION, "runs": runs, "conflicts": self.conflicts}

    def __str__(self) -> str:
        """The verdict, and a line for each run."""
        runs = [
            [name, r.status, r.edges, r.upper_bound, r.stats["solve_seconds"], r.stats["nodes"]]
            for name, r in self.results.items()
        ]
        table = aligned(["pipeline", "status", "edges", "bound", "seconds", "nodes"], runs)
        return "\n".join([*self._verdict(), "", *table])

    def details(self) -> str:
        """A line for each plugin of each run."""
        rows = [
            ["" if place else name, plugin, own["calls"], own["pruned"], own["removed"]]
            for name, result in self.results.items()
            for place, (plugin, own) in enumerate(result.stats["plugins"].items())
        ]
        return "\n".join(aligned(["pipeline", "plugin", "calls", "pruned", "removed"], rows))

    def _verdict(self) -> list[str]:
        if found := self.conflicts:
            more = len(found) - _SHOWN_CONFLICTS
            rest = [f"Also refuted: {counted(more, 'more run')}."] if more > 0 else []
            return ["The pipelines DISAGREE.", *found[:_SHOWN_CONFLICTS], *rest]
        results = list(self.results.values())
        proofs = [result for result in results if result.status in ("optimal", "infeasible")]
        if not proofs:
            return ["No run refutes another, but none finished."]
        claim = f"{proofs[0].edges:,} edges are optimal" if proofs[0].blocks else "no block exists"
        if len(proofs) < len(results):
            return [f"No run refutes another. {len(proofs)} of {len(results)} finished: {claim}."]
        who = "The only run says" if len(results) == 1 else f"All {len(results)} runs agree"
        return [f"{who}: {claim}."]


class ConflictError(MdbkitError):
    """Two pipelines contradict each other, so one of them is unsound."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__("\n".join(["The pipelines DISAGREE.", *comparison.conflicts]))
        self.comparison = comparison


def compare(
    graph: Any,
    pipelines: Iterable[str | PathLike[str]] | Mapping[str, Any],
    *,
    ablate: bool = False,
    config: Any = None,
    plugins: Iterable[Any] = (),
    **settings: Any,
) -> Comparison:
    """Solve one problem with each pipeline. Raises ConflictError if one refutes another.

    `pipelines` are presets' names and TOML files' paths, or a dict of named configs. `config` and
    the keywords of `solve` apply to them all. Each pipeline also runs without each of `plugins` in
    turn, and without all of them. With `ablate` it also runs without each of its own plugins.
    """
    extras = plugin_list(plugins)
    configs = _on_one_problem(_named(pipelines), plain_config(config, graph, **settings))
    for own in configs.values():
        written_out(own, extras)  # Report a typo before a long read.
    first, common = next(iter(configs.items()))
    graph = load_graph(graph, common, extras)
    problem = common.problem.resolve(graph)
    for name, own in configs.items():
        same_list = own.problem.disjoint == common.problem.disjoint
        if own.problem.resolve(graph) != problem or not same_list:
            raise ConfigError(f"{name} and {first} set different problems. Flags win over both.")
    comparison = Comparison()
    found = variants(configs, extras, ablate=ablate, problem=problem)
    case = Case("", Source("", lambda: graph), common)
    Runner([case], [_InProcess(variant, comparison.results) for variant in found]).run()
    if comparison.conflicts:
        raise ConflictError(comparison)
    return comparison


class _InProcess:
    """A solver for the runner that keeps each whole Result, and lets a plugin's error through."""

    def __init__(self, variant: Variant, results: dict[str, Result]) -> None:
        self.name, self.whole = variant.name, variant.whole
        self._variant, self._results = variant, results

    def prepare(self) -> None:
        """Make the runs use compiled code, the only kind worth timing. Compiling is not timed."""
        end_trials()

    def identity(self, case: Case) -> None:
        """None, because a comparison saves no run for reuse."""

    def run(self, case: Case, graph: Graph) -> Outcome:
        config, plugins = self._variant.config, self._variant.plugins
        result = self._results[self.name] = solve(graph, config=config, plugins=plugins)
        return Outcome(**fields_of(result))

    def close(self) -> None:
        """There is no child process to close."""


def _named(pipelines: Iterable[str | PathLike[str]] | Mapping[str, Any]) -> dict[str, Config]:
    if isinstance(pipelines, str | PathLike):
        pipelines = [pipelines]
    items = pipelines if isinstance(pipelines, Mapping) else {str(x): x for x in pipelines}
    if not items:
        raise ConfigError("Nothing to compare: give presets' names or TOML files.")
    return {name: plain_config(pipeline_config(item)) for name, item in items.items()}


def _on_one_problem(configs: dict[str, Config], common: Config) -> dict[str, Config]:
    """`configs`, each with a missing [input] or [problem] taken from the first that has it.

    The input, problem and limits that `common` sets override those of every config.
    """
    data = {name: config.model_dump(exclude_unset=True) for name, config in configs.items()}
    shared: dict[str, Any] = {
        table: next((own[table] for own in data.values() if own.get(table)), {})
        for table in ("input", "problem")
    }
    given = common.model_dump(exclude_unset=True)
    over = {k: v for t in ("input", "problem", "limits") for k, v in given.get(t, {}).items()}
    return {
        name: Config.parse(own | {t: own.get(t) or shared[t] for t in shared}).updated(**over)
        for name, own in data.items()
    }
