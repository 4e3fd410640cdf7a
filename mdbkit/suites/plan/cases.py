"""The cases of a `[grid]`: each is a graph, a problem and limits."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from mdbkit.core.config.graph_recipe import GraphRecipe
from mdbkit.core.config.grid_config import CaseConfig, GridConfig
from mdbkit.core.config.input_config import InputConfig
from mdbkit.core.config.problem_config import ProblemConfig
from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import ConfigError, InputError
from mdbkit.core.graph import Graph
from mdbkit.generate.recipes import check_recipe, follow_recipe
from mdbkit.io.read import read_graph

Flat = dict[str, Any]
"""Settings as keywords, such as `k` and `threads`."""
_IN_EVERY_NAME = ("k", "theta", "min_left", "min_right")


@dataclass(frozen=True, eq=False)
class Source:
    """Where a graph comes from. The graph is read once for all the cases that share a source."""

    name: str
    load: Callable[[], Graph]
    path: Path | None = None


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    source: Source
    config: Config
    """The case's input, problem and limits."""
    optimum: int | None = None
    best_known: int | None = None


def plan_cases(
    config: Config,
    flags: Mapping[str, Any],
    plugins: Sequence[Any] = (),
    folders: Sequence[str | os.PathLike[str]] = (),
    only: str | None = None,
) -> list[Case]:
    """Every combination of the grid's lists, then its `cases`. `flags` override the file.

    An input that is not where the grid says is looked for in `folders`, by its name. `only` is a
    regular expression that chooses cases by their names.
    """
    for key in ("checkpoint", "warm_start", "verify"):
        if getattr(config.run, key):
            raise ConfigError(f"`{key}` belongs to one solve, so it cannot go with a [grid].")
    cases = list(_Planner(config, dict(flags), plugins, folders).cases())
    cases = cases if only is None else _chosen(cases, only)
    for path in dict.fromkeys(case.source.path for case in cases):
        if path is not None and not _exists(path):
            places = f", here or in {' or '.join(map(str, folders))}" if folders else ""
            raise InputError(f"Cannot read {path}: No such file or directory{places}.")
    return cases


def minimums(config: Config) -> int | str:
    """Theta, or both minimums if they differ."""
    _, (left, right), _ = config.problem.limits()
    return left if left == right else f"{left} x {right}"


def without_common_folder(paths: Sequence[str | Path]) -> list[str]:
    """Short names that tell the files apart."""
    whole = [Path(os.path.abspath(path)) for path in paths]
    try:
        common = os.path.commonpath([path.parent for path in whole])
    except ValueError:  # There is no path, or they are on different drives.
        return list(map(str, whole))
    return [str(path.relative_to(common)) for path in whole]


class _Planner:
    def __init__(
        self,
        config: Config,
        flags: Flat,
        plugins: Sequence[Any],
        folders: Sequence[str | os.PathLike[str]],
    ) -> None:
        self._grid = config.grid or GridConfig()
        self._base = config.model_copy(update={"grid": None}).updated(**flags)
        self._flags, self._plugins, self._folders = flags, plugins, folders
        self._sources: dict[str, Source] = {}

    def cases(self) -> Iterator[Case]:
        entries = self._entries()
        paths = [path for entry in entries if (path := self._reading(entry).path)]
        short = dict(zip(paths, without_common_folder(paths), strict=True))
        # A case's `optimum` and `best_known` do not hold if a flag changes its graph or problem.
        is_changed = self._flags.keys() & {*ProblemConfig.model_fields, *InputConfig.model_fields}
        for entry in entries:
            known = () if is_changed else (entry.optimum, entry.best_known)
            combinations = list(product(self._inputs(entry, short), self._problems(entry)))
            if len(combinations) > 1 and any(value is not None for value in known):
                raise ConfigError(
                    f"The case {combinations[0][0][1]} has an `optimum` or `best_known`, so it "
                    "must set its own k, theta and seed: it cannot take several from the lists."
                )
            for (source, label, reading), own in combinations:
                config = self._base.updated(**own).updated(**self._flags)
                config = config.model_copy(update={"input": reading})
                words = [label, f"k={config.problem.k}", f"theta={minimums(config)}"]
                words += [f"{key}={own[key]}" for key in own if key not in _IN_EVERY_NAME]
                yield Case(" ".join(words), source, config, *known)

    def _entries(self) -> list[CaseConfig]:
        """The inputs as cases that set nothing else, and then the grid's own cases."""
        grid, has_file = self._grid, "path" in self._flags
        inputs = [CaseConfig(input=item) for item in grid.inputs if not has_file]
        cases = [x.model_copy(update={"input": None}) if has_file else x for x in grid.cases]
        has_lists = self._base.input.path and (grid.k or grid.theta or grid.problems)
        return [*(inputs or ([CaseConfig()] if has_lists or not cases else [])), *cases]

    def _problems(self, entry: CaseConfig) -> list[Flat]:
        """Each combination of the grid's problems, k and theta, overridden by `entry`."""
        grid = self._grid
        own = entry.model_dump(
            include={*ProblemConfig.model_fields, "time_limit"}, exclude_defaults=True
        )
        lists = [
            [problem.model_dump(exclude_defaults=True) for problem in grid.problems],
            [{"k": k} for k in grid.k],
            [{"theta": theta} for theta in grid.theta],
        ]
        fixed = {*own, *self._flags}
        choices = product(*(_without(fixed, values) or [{}] for values in lists))
        return [{**problem, **k, **theta, **own} for problem, k, theta in choices]

    def _reading(self, entry: CaseConfig) -> InputConfig:
        if isinstance(entry.input, GraphRecipe):
            return InputConfig.parse({})
        flags = {key: self._flags[key] for key in InputConfig.model_fields if key in self._flags}
        return self._base.updated(**_own_options(entry) | flags).input

    def _inputs(
        self, entry: CaseConfig, short: Mapping[Path, str]
    ) -> Iterator[tuple[Source, str, InputConfig]]:
        """Each graph of `entry`: its source, its label in case names, and its reading options."""
        reading = self._reading(entry)
        if isinstance(entry.input, GraphRecipe):
            seeds = (self._grid.seeds or [0]) if entry.input.seed is None else [entry.input.seed]
            for seed in seeds:
                source = self._generated(entry.input.model_copy(update={"seed": seed}))
                label = entry.name and (f"{entry.name} seed={seed}" if seeds[1:] else entry.name)
                yield source, label or source.name, reading
            return
        if reading.path is None:
            raise ConfigError("No graph: give `inputs` under [grid], or `path` under [input].")
        keys = [key for key in _own_options(entry) if key != "path"]
        options = f" ({', '.join(f'{key}={getattr(reading, key)}' for key in keys)})" * bool(keys)
        label = entry.name or short[reading.path] + options
        places = [reading.path, *(Path(folder, reading.path.name) for folder in self._folders)]
        path = next(filter(_exists, places), reading.path)
        reading = reading.model_copy(update={"path": path})

        def load() -> Graph:
            return read_graph(**reading.model_dump(), plugins=self._plugins)

        source = Source(f"{path}{options}", load, path)
        yield self._sources.setdefault(source.name, source), label, reading

    def _generated(self, recipe: GraphRecipe) -> Source:
        check_recipe(recipe)
        source = Source(str(recipe), lambda: follow_recipe(recipe)[0])
        return self._sources.setdefault(source.name, source)


def _own_options(entry: CaseConfig) -> Flat:
    if isinstance(entry.input, InputConfig):
        return entry.input.model_dump(exclude_none=True)
    return {} if entry.input is None else {"path": entry.input}


def _without(fixed: set[str], values: list[Flat]) -> list[Flat]:
    """Remove the `fixed` keys from each of `values`, and then any duplicates that this makes."""
    rest = [{key: value[key] for key in value if key not in fixed} for value in values]
    return values if rest == values else [x for at, x in enumerate(rest) if x not in rest[:at]]


def _exists(path: Path) -> bool:
    return str(path) == "-" or os.path.exists(os.path.expanduser(path))


def _chosen(cases: list[Case], pattern: str) -> list[Case]:
    try:
        found = [case for case in cases if re.search(pattern, case.name)]
    except re.error as error:
        raise ConfigError(f"{pattern!r} is not a regular expression: {error}.") from None
    if not found:
        raise ConfigError(f"No case matches {pattern!r}. The first is '{cases[0].name}'.")
    return found
