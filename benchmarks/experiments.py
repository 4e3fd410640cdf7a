"""Writes the graphs and the cases file of one of the paper's experiments, for `compare`."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks.cases import Case, write_cases
from benchmarks.command import count, existing_file, exit_code, k_and_theta, parser_for
from mdbkit import Graph, read_graph
from mdbkit.generate import normal, power_law, sample_edges, sample_vertices, write_graph

Experiment = Iterator[tuple[str, Graph, Sequence[tuple[int, int]]]]
"""Graphs, each with its name and its (k, theta) pairs."""

_LARGEST_K, _LARGEST_THETA = 6, 10


def synthetic(args: argparse.Namespace) -> Experiment:
    """Exp6: power-law and normal degrees at four densities."""
    for name, model in (("power-law", power_law), ("normal", normal)):
        for density in (0.2, 0.3, 0.4, 0.5):
            graph = model(args.size, args.size, density=density, seed=args.seed)
            yield f"{name}-{density}", graph, [(1, 2), (3, 4), (5, 6)]


def sweep(args: argparse.Namespace) -> Experiment:
    """Exp2: theta at a fixed k and at k = 0, and k at a fixed theta, always with theta above k."""
    pairs = [(k, theta) for k in (args.k, 0) for theta in range(max(k + 1, 2), _LARGEST_THETA + 1)]
    pairs += [(k, args.theta) for k in range(1, min(_LARGEST_K + 1, args.theta))]
    yield _name(args.graph), read_graph(args.graph), list(dict.fromkeys(pairs))


def sampling(args: argparse.Namespace) -> Experiment:
    """Exp7: a fifth to four fifths of the vertices, the same of the edges, and the whole graph."""
    name, graph = _name(args.graph), read_graph(args.graph)
    for kind, sample in (("vertices", sample_vertices), ("edges", sample_edges)):
        for percent in (20, 40, 60, 80):
            part = sample(graph, percent / 100, seed=args.seed)
            yield f"{name}-{kind}-{percent}", part, args.problems
    yield name, graph, args.problems


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    cases = []
    for name, graph, pairs in args.experiment(args):
        args.out.mkdir(parents=True, exist_ok=True)
        path = args.out / f"{name}.mtx.gz"
        if not (path.exists() and "graph" in args and path.samefile(args.graph)):
            write_graph(graph, path)
        cases += [Case(name, k, theta) for k, theta in pairs]
    file = args.out / f"{args.experiment.__name__}.csv"
    write_cases(cases, file)
    print(f"Wrote {len(cases)} cases to {file}.")
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = parser_for("experiments", __doc__)
    commands = parser.add_subparsers(required=True, metavar="EXPERIMENT")
    adders = {}
    for experiment in (synthetic, sweep, sampling):
        command = commands.add_parser(experiment.__name__, help=experiment.__doc__)
        command.set_defaults(experiment=experiment)
        add = adders[experiment] = command.add_argument
        add("--out", type=Path, required=True, metavar="DIR")
        if experiment is not synthetic:
            add("graph", type=existing_file, metavar="GRAPH")
        if experiment is not sweep:
            add("--seed", type=int, default=0)
    adders[synthetic]("--size", type=count, default=100, help="vertices a side (default: 100)")
    adders[sweep]("-k", type=count, default=2, help="while theta varies (default: 2)")
    adders[sweep]("--theta", type=count, default=7, help="while k varies (default: 7)")
    adders[sampling](
        "--problems",
        type=k_and_theta,
        nargs="+",
        default=[(2, 3)],
        metavar="K,THETA",
        help="default: 2,3",
    )
    return parser


def _name(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


if __name__ == "__main__":
    sys.exit(exit_code(main))
