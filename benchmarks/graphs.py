"""Writes the graphs of the suites: the generated ones, and those that you have downloaded."""

import gzip
import random
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.command import exit_code, parser_for
from mdbkit import ConfigError, Graph, InputError, read_graph
from mdbkit.generate import sample_edges, sample_vertices, uniform, write_graph
from mdbkit.io import as_graph


def _coin_flips(size: int, density: float, seed: int) -> Graph:
    draw = random.Random(seed).random
    return as_graph(np.array([[draw() < density for _ in range(size)] for _ in range(size)]))


def _gaps(rows: int, columns: int) -> Graph:
    """A table with 2% of its cells missing."""
    return as_graph(np.random.default_rng(0).random((rows, columns)) > 0.02)


def _band(count: int, width: int) -> Graph:
    places = np.arange(count)
    return as_graph(abs(places[:, None] - places) <= width)


GENERATED: dict[str, Callable[[], Graph]] = {
    "uniform-70": partial(uniform, 70, 70, density=0.8, seed=1),
    "uniform-100": partial(_coin_flips, 100, 0.3, seed=7),
    "near-complete-50": partial(_coin_flips, 50, 0.95, seed=3),
    "gaps-100x100": partial(_gaps, 100, 100),
    "gaps-200x200": partial(_gaps, 200, 200),
    "gaps-1000x100": partial(_gaps, 1000, 100),
    "band-302": partial(_band, 302, 24),
    "band-199": partial(_band, 199, 13),
    "triangle-4000": lambda: as_graph(np.tri(4000, dtype=bool)),
}
SAMPLED = "youtube"
SAMPLES = {
    f"{SAMPLED}-{kind}-{percent}": partial(sample, fraction=percent / 100)
    for kind, sample in (("vertices", sample_vertices), ("edges", sample_edges))
    for percent in (20, 40, 60, 80)
}


def _side_effects(path: Path) -> Graph:
    """SIDER names each effect twice. This keeps the preferred terms."""
    with gzip.open(path, "rt", encoding="utf-8") as file:
        rows = [line.split("\t") for line in file]
    return Graph.from_edges((row[0], row[4]) for row in rows if row[3:4] == ["PT"])


@dataclass(frozen=True)
class Published:
    """A published graph. benchmarks/README.md says where to get its files."""

    files: Sequence[str]
    size: tuple[int, int, int]
    """The numbers of left and right vertices that have an edge, and of edges."""
    read: Callable[[Path], Graph] = read_graph
    is_sorted: bool = True
    """Whether to number the vertices by label. False keeps the order of the one file."""


_pairs = partial(read_graph, format="edges", header=False, left_column=1, right_column=2)
_adjacency = partial(read_graph, format="adjacency")
PUBLISHED = {
    "dbpedia-writer": Published(["download.tsv.dbpedia-writer.tar.bz2"], (89355, 46213, 144340)),
    "dbpedia-occupation": Published(
        ["download.tsv.dbpedia-occupation.tar.bz2"], (127571, 101730, 250945)
    ),
    "youtube": Published(["download.tsv.youtube-groupmemberships.tar.bz2"], (94238, 30087, 293360)),
    "marvel": Published(["download.tsv.marvel.tar.bz2"], (6486, 12942, 96662)),
    "pics-ut": Published(["download.tsv.pics_ut.tar.bz2"], (17122, 82035, 449503)),
    "amazon-games": Published(["Video.txt"], (31013, 23715, 287107), _pairs),
    "retail": Published(
        ["retail.dat"], (88162, 16470, 908576), partial(read_graph, format="baskets")
    ),
    "email-eu-core": Published(["email-Eu-core.txt.gz"], (868, 991, 25571), _pairs),
    "gowalla": Published(["train.txt", "test.txt"], (29858, 40981, 1027370), _adjacency),
    "planted-20": Published(["random.m_100_n_100_r_0.2_p_0.5.txt"], (100, 100, 5126), _pairs),
    "planted-50": Published(["random.m_100_n_100_r_0.5_p_0.5.txt"], (100, 100, 6208), _pairs),
    "sider": Published(["meddra_all_se.tsv.gz"], (1430, 4251, 145321), _side_effects),
    "votes-1987": Published(["EP_1987.csv"], (554, 338, 45731), _pairs, is_sorted=False),
    "votes-2002": Published(["EP_2002.csv"], (635, 1149, 334475), _pairs, is_sorted=False),
    "movielens-100k": Published(["user_movie.dat"], (943, 1682, 100000), _pairs),
    "movielens-1m": Published(
        ["ml-1m/train.txt", "ml-1m/test.txt"], (6040, 3706, 1000209), _adjacency
    ),
}


def main(argv: Sequence[str] | None = None) -> int:
    parser = parser_for("graphs", __doc__)
    parser.add_argument("--out", type=Path, required=True, metavar="GRAPHS", help="a folder")
    parser.add_argument("--downloads", type=Path, metavar="DIR", help="has the published files")
    args = parser.parse_args(argv)
    if args.downloads and not args.downloads.is_dir():
        raise ConfigError(f"{args.downloads} is not a folder.")
    write_generated(args.out)
    print(f"generated: {', '.join(GENERATED)}")
    failed = False
    for name, source in PUBLISHED.items():
        if not (args.downloads and all((args.downloads / f).is_file() for f in source.files)):
            print(f"{name}: needs {' and '.join(source.files)} in --downloads")
            continue
        try:
            write_graph(converted(source, args.downloads), args.out / f"{name}.mtx.gz")
            print(f"{name}: converted")
        except (InputError, OSError, EOFError) as error:
            failed = True
            print(f"{name}: error: {error}", file=sys.stderr)
    if (whole := args.out / f"{SAMPLED}.mtx.gz").exists():
        graph = read_graph(whole)
        for name, sample in SAMPLES.items():
            write_graph(sample(graph), args.out / f"{name}.mtx.gz")
        print(f"sampled: {', '.join(SAMPLES)}")
    return 2 * failed


def write_generated(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, make in GENERATED.items():
        write_graph(make(), folder / f"{name}.mtx.gz")


def converted(source: Published, folder: Path) -> Graph:
    """Read a published graph in a fixed vertex order, which node counts depend on."""
    parts = [source.read(folder / file) for file in source.files]
    graph = _sorted_union(parts) if source.is_sorted else parts[0]
    if (size := (*graph.shape, graph.edge_count)) != source.size:
        found, wanted = ("{:,} x {:,} with {:,} edges".format(*s) for s in (size, source.size))
        raise InputError(f"The graph in {' and '.join(source.files)} is {found}, not {wanted}.")
    return graph


def _sorted_union(parts: Sequence[Graph]) -> Graph:
    """The union of `parts`, with each side numbered in the order of its labels."""
    ids, labels = [], []
    for side in (0, 1):
        ends = np.concatenate([_keys(part.labels[side])[part.edge_ids()[side]] for part in parts])
        distinct, numbers = np.unique(ends, return_inverse=True)
        ids.append(numbers)
        labels.append(range(len(distinct)))
    return Graph.from_ids(*ids, *labels)


def _keys(labels: Sequence[object]) -> np.ndarray:
    """Sort keys for `labels`: numbers if all are whole numbers, else text."""
    texts = np.array(list(map(str, labels)), str)
    return texts.astype(np.int64) if np.char.isdecimal(texts).all() else texts


if __name__ == "__main__":
    sys.exit(exit_code(main))
