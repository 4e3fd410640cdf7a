"""Times `verify --optimal` against the solve, on true results and on false ones.

python -m benchmarks.confirm benchmarks/suites/standard.toml --graphs GRAPHS

One false result calls a lesser maximal block optimal. Another gives an upper bound one edge too
low, which only an optimum refutes. For an infeasible case, both are made with lower minimums.
"""

from __future__ import annotations

import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

import mdbkit
from benchmarks.command import count, existing_file, exit_code, parser_for
from mdbkit import Block, Result
from mdbkit.core.errors import MdbkitError
from mdbkit.suites.suite import plan_suite
from mdbkit.verify import Verdict, verify_result
from mdbkit.verify.cases.witnesses import grown

_CLAIMS = {"true result": "proved", "lesser block": "false", "low bound": "false"}
"""The right verdict on each kind of result."""
_TIME_LIMIT = 60


def main(arguments: list[str] | None = None) -> int:
    parser = parser_for("confirm", __doc__)
    parser.add_argument("suite", type=existing_file, metavar="SUITE.toml")
    parser.add_argument("--graphs", type=Path, action="append", default=[], metavar="DIR")
    parser.add_argument("--only", metavar="REGEX", help="the cases that match")
    parser.add_argument("--threads", type=count, default=1)
    args = parser.parse_args(arguments)
    cases = plan_suite(
        args.suite, {"threads": args.threads}, graphs=args.graphs, only=args.only
    ).cases
    print("| case | edges | lesser edges | solve s |", " | ".join(_CLAIMS), "|")
    print("|---" * (4 + len(_CLAIMS)) + "|")
    ratios: list[float] = []
    rightly_judged: dict[str, list[float]] = {name: [] for name in _CLAIMS}
    for number, case in enumerate(cases):
        graph = case.source.load()
        if number == 0:  # Load the compiled code.
            _timed(mdbkit.solve(graph, config=case.config), args.threads)
        result = mdbkit.solve(graph, config=case.config)
        if result.stop_reason == "interrupt":
            return 130
        if case.optimum not in (None, result.edges):
            raise MdbkitError(f"{case.name}: {result.edges} edges, not {case.optimum}.")
        lesser, low = _false_results(result)
        cells, solve_seconds = [], result.stats["solve_seconds"]
        for name, claim in zip(_CLAIMS, (result, lesser, low), strict=True):
            verdict, seconds = _timed(claim, args.threads)
            cells.append(f"{verdict.status} in {seconds:.2f} s")
            if verdict.status == _CLAIMS[name] and verdict.solvers:
                rightly_judged[name].append(seconds)
                ratios += [seconds / solve_seconds] * (claim is result)
        facts = [case.name, result.edges, lesser.edges, f"{solve_seconds:.2f}"]
        print("|", " | ".join(map(str, [*facts, *cells])), "|", flush=True)
    for name, times in rightly_judged.items():
        slowest = f"the slowest in {max(times, default=0):.1f} s"
        print(f"{name}: {len(times)} of {len(cases)} {_CLAIMS[name]}, {slowest}")
    if ratios:
        print(f"confirming against solving: median ratio {statistics.median(ratios):.1f}")
    return int(any(len(times) < len(cases) for times in rightly_judged.values()))


def _timed(result: Result, threads: int) -> tuple[Verdict, float]:
    start = time.perf_counter()
    verdict = verify_result(
        result.graph, result, optimal=True, threads=threads, time_limit=_TIME_LIMIT
    )
    return verdict, time.perf_counter() - start


def _false_results(result: Result) -> tuple[Result, Result]:
    """Two false results: a lesser block called optimal, and an upper bound that is one too low.

    Counting edges refutes neither. If there is no lesser block, the first claims "infeasible".
    """
    graph, config = result.graph, result.config
    problem = config.problem.resolve(graph)
    if result.best is None:
        return _false_results(mdbkit.solve(graph, config=config, theta=min(problem.min_size) - 1))
    lesser: list[Block] = []
    # Ties can fill the top 8 with optima. The later settings then give other blocks to grow.
    smallest = dict(zip(("max_left", "max_right"), problem.min_size, strict=True))
    for rival in ({"top": 8}, {"top": 2, "disjoint": True}, {"top": 50, **smallest}):
        if lesser:
            break
        found = mdbkit.solve(graph, config=config, **rival)
        blocks = [grown(graph, block.ids, problem) for block in found.blocks]
        lesser += [block for block in blocks if block.edges < result.edges]
    best = sorted(lesser, key=lambda block: block.edges)[-1:]
    claim = replace(result, blocks=best, status="optimal" if best else "infeasible")
    low = replace(result, status="unknown", blocks=[], upper_bound=result.edges - 1)
    return replace(claim, upper_bound=claim.edges), low


if __name__ == "__main__":
    sys.exit(exit_code(main))
