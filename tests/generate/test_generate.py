import json
import runpy

import numpy as np
import pytest

from mdbkit import ConfigError, generate, read_graph
from mdbkit.cli.main import main

MODELS = [generate.power_law, generate.normal, generate.uniform]


def pairs(graph):
    lefts, rights = graph.labels
    return {(int(lefts[u]), int(rights[v])) for u, v in zip(*graph.edge_ids(), strict=True)}


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(
    ("left", "right", "edges"),
    [(1, 1, 0), (9, 7, 63), (100, 100, 5000), (3000, 2000, 0), (3000, 2000, 40_000)],
)
def test_exact_sizes_and_seeds(model, left, right, edges):
    graph = model(left, right, edges=edges, seed=1)
    assert (graph.shape, graph.edge_count, graph.merged) == ((left, right), edges, 0)
    assert graph.fingerprint == model(left, right, edges=edges, seed=1).fingerprint
    if 0 < edges < left * right:
        assert graph.fingerprint != model(left, right, edges=edges, seed=2).fingerprint


def test_the_most_skewed_graph_still_fills():
    assert generate.power_law(1100, 1000, density=0.12, exponent=2).edge_count == 132_000


@pytest.mark.parametrize("side", [0, 1])
def test_degrees_follow_the_model(side):
    degrees = generate.power_law(50_000, 50_000, edges=300_000).degrees(side)
    tail = degrees[degrees >= 20]
    assert 1 + 1 / np.log(tail / 19.5).mean() == pytest.approx(2.5, abs=0.15)
    degrees = generate.normal(3000, 3000, edges=300_000, spread=0.2).degrees(side)
    assert degrees.std() == pytest.approx(np.hypot(20, 10), rel=0.1)
    skewed, even = (model(100, 100, density=0.2).degrees(side) for model in MODELS[:2])
    assert skewed.max() > 2 * even.max()


@pytest.mark.parametrize("density", [0, 0.5, 1])
def test_a_planted_block_has_exactly_its_holes(density):
    before = generate.uniform(20, 30, density=density)
    block = generate.plant_block(before, 5, 6, holes=3)
    inside = {(u, v) for u in block.left for v in block.right}
    assert (len(inside), len(inside - pairs(block.graph)), block.edges) == (30, 3, 27)
    assert pairs(block.graph) - inside == pairs(before) - inside


@pytest.mark.parametrize("side", [0, 1])
def test_hubs(side):
    before = generate.uniform(300, 400, edges=900)
    degrees = generate.add_hubs(before, 3, 250, side=("left", "right")[side]).degrees(side)
    assert degrees[degrees != before.degrees(side)].tolist() == [250] * 3


def test_samples():
    graph = generate.uniform(40, 60, edges=1000)
    small, large = (generate.sample_edges(graph, share) for share in (0.2, 0.6))
    assert (small.edge_count, small.shape) == (200, graph.shape)
    assert pairs(small) < pairs(large) < pairs(graph)
    small, large = (generate.sample_vertices(graph, share) for share in (0.2, 0.6))
    assert small.shape == (8, 12)
    lefts, rights = large.labels
    assert pairs(small) < pairs(large) == {(u, v) for u in lefts for v in rights} & pairs(graph)
    with pytest.raises(ConfigError, match="fraction"):
        generate.sample_edges(graph, 20)


@pytest.mark.parametrize("name", ["g.mtx", "g.mtx.gz", "g.csv"])
def test_the_command_writes_the_same_readable_file_each_time(tmp_path, capsys, name):
    path = tmp_path / name
    flags = "planted --left 30 --right 40 --density 0.1 --block 5 6 --holes 2 --seed 3 --json"
    assert main(["generate", *flags.split(), "-o", str(path)]) == 0
    first, summary = path.read_bytes(), json.loads(capsys.readouterr().out)
    block = generate.plant_block(generate.uniform(30, 40, edges=120, seed=3), 5, 6, holes=2, seed=3)
    assert pairs(read_graph(path)) == pairs(block.graph)
    assert summary["planted"]["left"] == block.left
    assert main(["generate", *flags.split(), "-o", str(path)]) == 0
    assert path.read_bytes() == first


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("normal --edges 26", "edges must be a whole number from 0 to 25"),
        ("normal --density nan", "density must be"),
        ("normal --edges 5 --seed -1", "seed must be"),
        ("normal --edges 5 --left 0", "left must be"),
        ("normal --edges 5 --exponent 3", "--exponent needs the model power-law"),
        ("power-law --edges 5 --exponent 1", "exponent must be"),
        ("planted --edges 5", "needs --block"),
        ("planted --edges 5 --block 6 2", "left size must be"),
        ("planted --edges 5 --block 2 2 --holes 5", "holes must be"),
        ("normal --edges 5 --hubs 1", "needs --hub-degree"),
        ("normal --edges 5 --hubs 1 --hub-degree 6", "degree must be"),
        ("normal --edges 5 -o g.txt", "must end in"),
    ],
)
def test_bad_flags(tmp_path, monkeypatch, capsys, flags, words):
    monkeypatch.chdir(tmp_path)
    assert main(["generate", "--left", "5", "--right", "5", "-o", "g.mtx", *flags.split()]) == 2
    assert words in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_renumbering_keeps_every_edge():
    graph = generate.power_law(20, 30, edges=90)
    other = generate.renumber(graph, seed=1)
    assert pairs(other) == pairs(graph) and list(other.labels[0]) != list(graph.labels[0])


def test_the_families_are_those_that_were_measured(shared):
    for name, draw in runpy.run_path(str(shared / "tools/families.py"))["FAMILIES"].items():
        edges = np.nonzero(draw(np.random.default_rng(2)))
        assert np.array_equal(generate.family(name, seed=2).edge_ids(), edges), name


def test_the_command_writes_a_family(tmp_path):
    assert main(["generate", "--family", "band", "-o", str(tmp_path / "band.mtx")]) == 0
    band = {(u, v) for u in range(1, 401) for v in range(1, 401) if abs(u - v) <= 20}
    assert pairs(read_graph(tmp_path / "band.mtx")) == band
