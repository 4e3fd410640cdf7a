"""`mdbkit grid`: every input of a `[grid]` table, for every k and theta, into one table."""

from __future__ import annotations

import argparse
import logging
import sys
from typing import TYPE_CHECKING

from mdbkit.cli.options import add_limit_options, add_plugin_option, config_from
from mdbkit.cli.output_options import EXIT_CODES, write_all
from mdbkit.cli.suite_options import flags_of
from mdbkit.core.errors import ConfigError, MdbkitError
from mdbkit.core.text import aligned, visible

if TYPE_CHECKING:
    from mdbkit.core.config.run_config import Config
    from mdbkit.core.results.tables import Table
    from mdbkit.suites.running.runner import Runner
    from mdbkit.suites.runs import Run

log = logging.getLogger("mdbkit")

COLUMNS = (
    "input",
    "k",
    "theta",
    "status",
    "stop_reason",
    "edges",
    "upper_bound",
    "left_size",
    "right_size",
    "missing",
    "nodes",
    "solve_seconds",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="RUN.toml", help="settings with a [grid] table")
    parser.add_argument("--preset", metavar="NAME", help="the pipeline (default: auto)")
    add_limit_options(parser)
    add_plugin_option(parser)
    parser.add_argument("--json", action="store_true", help="print the table as JSON")
    parser.add_argument("--output", metavar="FILE", help="save the table (.csv, .json)")


def run(args: argparse.Namespace) -> int:
    return run_grid(config_from(args), args)


def run_grid(config: Config, args: argparse.Namespace) -> int:
    """Run the grid and write its table, also after a stop or a fault. Returns the exit code.

    `args` holds the flags of `grid` or of `solve`. FILE, -k and --theta replace the grid's lists.
    """
    from mdbkit.io.saved.atomic import check_paths
    from mdbkit.io.saved.results import extension_of
    from mdbkit.suites.plan.cases import plan_cases
    from mdbkit.suites.plan.pipelines import named_pipelines, variants
    from mdbkit.suites.report.result import suite_conflicts
    from mdbkit.suites.running.runner import Runner
    from mdbkit.suites.running.solvers import PipelineSolver

    if (grid := config.grid) is None:
        raise ConfigError("The configuration has no [grid] table, with `inputs`, `k` or `theta`.")
    for key in ("plot", "vertex_table", "predicted_links"):
        if getattr(args, key, None):
            raise ConfigError(f"--{key.replace('_', '-')} shows one result, not a [grid].")
    flags, plugins = flags_of(args), getattr(args, "plugin", [])
    cases = plan_cases(config, flags, plugins)
    if args.output is not None:
        extension_of(args.output)
        kept = [("an input", case.source.path) for case in cases]
        check_paths({"--output": args.output}, [*kept, ("the configuration", args.config)])
    pipelines = variants(named_pipelines(config, flags), plugins, drop_handed=False)
    solvers = [PipelineSolver(pipeline, is_timed=False) for pipeline in pipelines]
    runner = Runner(cases, solvers, grid.repeats, grid.numberings)
    try:
        runner.run(_log)
    except KeyboardInterrupt:
        return EXIT_CODES["interrupt"]
    finally:
        _write(args, _table(runner, has_pipelines=bool(grid.pipelines)))
    if conflicts := suite_conflicts(runner.runs):
        raise MdbkitError("\n".join(["The runs DISAGREE.", *conflicts]))
    code = max(
        run.outcome.exit_code or 2 * (run.outcome.status == "skipped") for run in runner.runs
    )
    return EXIT_CODES.get(runner.runs[-1].outcome.stop_reason or "", code)


def _log(run: Run) -> None:
    from mdbkit.suites.plan.cases import minimums

    outcome, config = run.outcome, run.case.config
    where = f"{visible(run.case.source.name, 200)}, k={config.problem.k}, theta={minimums(config)}"
    if outcome.edges is None:
        log.error("error: %s: %s", where, outcome.note)
    elif sys.stderr.isatty():
        log.info("%s: %s, %d edges", where, outcome.status, outcome.edges)


def _table(runner: Runner, has_pipelines: bool) -> Table:
    from mdbkit.suites.report.cells import cells_of, table_of

    rows = []
    for cell in cells_of(runner.cases, [solver.name for solver in runner.solvers], runner.runs):
        row = cell.row()
        row["solve_seconds"] = row["seconds"] and round(row["seconds"], 4)
        rows.append(row | ({"status": "error"} if row["edges"] is None else {}))
    return table_of(rows, (*COLUMNS, "pipeline") if has_pipelines else COLUMNS)


def _write(args: argparse.Namespace, table: Table) -> None:
    from mdbkit.io.saved.results import json_text, save_table, table_document

    def show() -> None:
        text = "\n".join([*aligned(table.columns, table.rows), ""])
        sys.stdout.write(json_text(table_document(table)) if args.json else text)
        sys.stdout.flush()

    write_all([show, lambda: save_table(table, args.output)] if args.output and table else [show])
