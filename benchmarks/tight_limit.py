"""Solves each case of a suite with no time limit, and again with one just above that run's time.

The table has the second runs. A limit that is long enough should not cost a run its proof.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace

from benchmarks.command import duration, exit_code, suite_parser
from mdbkit import Config, Graph
from mdbkit.cli.suite_options import planned_suite, run_and_write
from mdbkit.suites.plan.cases import Case
from mdbkit.suites.plan.pipelines import Variant
from mdbkit.suites.running.solvers import PipelineSolver
from mdbkit.suites.runs import Outcome


class TightSolver(PipelineSolver):
    def __init__(self, variant: Variant, factor: float) -> None:
        super().__init__(replace(variant, config=_unlimited(variant.config)))
        self._factor = factor

    def identity(self, case: Case) -> str | None:
        own = super().identity(case)
        return own and f"{own} within {self._factor}"

    def run(self, case: Case, graph: Graph) -> Outcome:
        first = super().run(replace(case, config=_unlimited(case.config)), graph)
        if not first.is_solved or first.is_interrupted:
            return first
        tight = case.config.updated(time_limit=self._factor * first.seconds)
        return super().run(replace(case, config=tight), graph)


def main(argv: Sequence[str] | None = None) -> int:
    parser = suite_parser("tight_limit", __doc__)
    parser.add_argument("--factor", type=duration, default=1.5, help="limit / time (default: 1.5)")
    args = parser.parse_args(argv)
    suite = planned_suite(args)
    return run_and_write(suite, args, [TightSolver(x, args.factor) for x in suite.variants])


def _unlimited(config: Config) -> Config:
    limits = config.limits.model_dump(exclude_unset=True, exclude={"time_limit"})
    return config.model_copy(update={"limits": config.limits.parse(limits)})


if __name__ == "__main__":
    sys.exit(exit_code(main))
