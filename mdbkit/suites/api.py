"""`run_suite`: a whole comparison in one call."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from mdbkit.io.saved.results import save_table
from mdbkit.suites.report.result import SuiteResult
from mdbkit.suites.suite import PathName, plan_suite


def run_suite(
    suite: Any = None,
    *,
    plugins: Iterable[Any] = (),
    ablate: bool = False,
    output: PathName | None = None,
    plot: PathName | None = None,
    only: str | None = None,
    graphs: PathName | Iterable[PathName] = (),
    fresh: bool = False,
    progress: Callable[[str], object] | None = None,
    **settings: Any,
) -> SuiteResult:
    """Solve every case of a suite with every pipeline, and compare them.

    `suite` is a config with a `[grid]` table (a file's path, a dict or a Config), or "starter".
    `settings` override it: keys of `[grid]`, such as `pipelines` and `repeats`, and keywords of
    `solve`. Each pipeline also runs without each of `plugins` and without all of them. With
    `ablate` it also runs without each of its own plugins.

    `output` is a .csv or .json file for the table. Each run is saved beside it, and a later call
    reuses those runs unless `fresh` is set. `plot` is a .png, .svg or .pdf file. `only` is a
    regular expression for the cases' names, and `graphs` are further folders to look for inputs in.
    `progress`, such as `print`, gets a line of text after each run. Ctrl-C returns the runs so far.
    """
    planned = plan_suite(suite, settings, plugins, ablate, graphs, only)
    result = planned.run(planned.open_outputs(output, plot, fresh), progress)
    table = result.table()
    if table and output is not None:
        save_table(table, output)
    if table and plot is not None:
        result.save_plot(plot)
    return result
