import sys

import pytest

from mdbkit import Graph
from mdbkit.generate import write_graph

FAKE_PEER = """\
#!{python} -S
import os, sys, time
options = dict(zip(sys.argv[1::2], sys.argv[2::2]))
with open(sys.argv[0] + ".calls", "a") as log:
    header = open(options.get("-d") or options["-f"]).readline().strip()
    print(header, "|", *sys.argv[3:], file=log)
edges = {{"0": 6, "1": 8}}[options.get("-k", "0")]
{behaviour}
if "-d" in options:
    print("G[S*] info: |U|=2, |V|=2, |E|=4", file=sys.stderr)
    print("Searching done! Total time: 1250 ms, Branch time: 3 ms, branch num: 12", file=sys.stderr)
    print(f"G[S*] info: |U|=3, |V|=3, |E|={{edges}}", file=sys.stderr)
else:
    print(f"Init mSize=4\\nmSize={{edges}}, numbranches=7\\nTotal time:0ms")
"""


@pytest.fixture
def fake_peer(tmp_path):
    """Makes a program that answers the `suite` as either peer does, and logs its calls."""

    def make(behaviour="", name="peer"):
        path = tmp_path / name
        path.write_text(FAKE_PEER.format(python=sys.executable, behaviour=behaviour))
        path.chmod(0o755)
        return path

    return make


@pytest.fixture
def suite(tmp_path):
    """A 3 x 3 block with one hole, and one more edge."""
    pairs = [(u, v) for u in range(3) for v in range(3) if u + v] + [(0, 3)]
    write_graph(Graph.from_edges(pairs), tmp_path / "small.mtx.gz")
    path = tmp_path / "suite.toml"
    path.write_text("""
        input.path = "small.mtx.gz"
        limits = { threads = 1, time_limit = 60 }
        grid.cases = [{ k = 0, theta = 2, optimum = 6 }, { k = 1, theta = 3 }]
    """)
    return path
