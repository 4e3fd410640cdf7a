"""Plugins and readers as the releases' manuals taught them: what they see, and their effect."""

from inspect import signature
from pathlib import Path

import numpy as np

import mdbkit
from mdbkit import sdk
from mdbkit.sdk import COLS, LEFT, ROWS
from mdbkit.verify import check_plugin
from tests.project.behaviour.calls import error_of, larger, small, values

BARE = {"heuristics": [], "schedule": "single", "decomposition": "whole", "branchings": []}
BARE |= {"graph_reductions": [], "bounds": [], "node_reductions": []}
"""A pipeline in which the plugin under test does all the work."""


class Least(sdk.Options):
    degree: int = 0


@sdk.heuristic("guard-corner")
def corner(stage):
    yield [0, 1, 2], [0, 1]


@sdk.schedule("guard-two-rounds")
def two_rounds(stage):
    yield sdk.Round(stage.min_size, (3, sdk.UNLIMITED), LEFT)
    yield sdk.Round((4, stage.min_size[1]), stage.max_size, sdk.RIGHT)


@sdk.graph_reduction("guard-busy", options=Least)
def busy(stage, options):
    """Unsound above a degree of 0, so that its effect shows in the answer."""
    return sdk.Keep(*(stage.degrees(side) >= options.degree for side in (ROWS, COLS)), None)


@sdk.decomposition("guard-first-row")
def first_row(subproblem):
    subproblem.choose(ROWS, subproblem.root)
    for row in range(subproblem.root + 1, subproblem.graph.count(ROWS)):
        subproblem.add(ROWS, row)
    for column in range(subproblem.graph.count(COLS)):
        subproblem.add(COLS, column)


@sdk.helper
def most(node, side):
    return min(node.size(side) + node.count(side), node.max_size(side))


@sdk.bound("guard-area")
def area(node):
    return most(node, ROWS) * most(node, COLS)


@sdk.node_reduction("guard-degree", options=Least, keeps="maximal")
def degree(node, options):
    """Sound with the default option. A larger `degree` drops rows that a block needs."""
    for row in node.candidates(ROWS):
        reach = node.size(COLS) - node.misses(ROWS, row) + node.degree(ROWS, row)
        if reach + node.budget < node.min_size(COLS) + options.degree:
            node.drop(ROWS, row)


@sdk.branching("guard-any-row", keeps="maximal")
def any_row(node):
    for row in node.candidates(ROWS):
        node.branch(ROWS, row)
        node.branch_rest()
        return


@sdk.graph_reduction("guard-raises")
def raises(stage):
    raise ValueError("on purpose")


@sdk.graph_reduction("guard-k-zero", needs="k-zero")
def k_zero(stage):
    return None


def alone(plugin, graph=larger, k=1, **steps):
    return lambda: values(mdbkit.solve(graph(), k, plugins=[plugin], pipeline=BARE | steps))


def joined(*plugins, **settings):
    """A case in which the plugins join the default pipeline by themselves."""

    def case():
        result = mdbkit.solve(larger(), 1, plugins=plugins, **settings)
        return [*values(result), [x.name in str(result.config.pipeline) for x in plugins]]

    return case


def seen_by_a_heuristic():
    seen = {}

    @sdk.heuristic("guard-looks")
    def looks(stage):
        graph = stage.graph
        seen.update(k=stage.k, top=stage.top, min_size=stage.min_size, edges=graph.edges)
        seen.update(required=[np.array(x) for x in stage.required], count=graph.count(COLS))
        seen.update(degrees=np.array(stage.degrees(ROWS)), row=list(graph.neighbours(ROWS, 2)))
        yield from ()

    steps = BARE | {"heuristics": ["guard-looks"]}
    mdbkit.solve(small(), 1, min_left=3, require_left=["bob"], plugins=[looks], pipeline=steps)
    return seen


def from_a_file():
    Path("mine.py").write_text(
        "from mdbkit.sdk import Keep, graph_reduction\n"
        "@graph_reduction('guard-file')\n"
        "def nothing(stage):\n"
        "    return Keep(stage.degrees(0) < 0, None, None)\n"
    )
    steps = BARE | {"graph_reductions": ["guard-file"]}
    return values(mdbkit.solve(larger(), 1, plugins=["mine.py"], pipeline=steps))


def with_a_reader():
    Path("arrows.py").write_text(READER)
    Path("graph.txt").write_text("a => x\n\nb => x\nb => y\n")
    graph = mdbkit.read_graph("graph.txt", plugins=["arrows.py"])
    return [graph, graph.source["format"], graph.source["assumed"]["first"]]


def checked(plugin, options):
    quick = {"large": 0} if "large" in signature(check_plugin).parameters else {}
    return lambda: check_plugin(plugin, options, cases=40, **quick).passed


def checked_improver():
    @sdk.improver("guard-star")
    def star(stage):
        for row in range(stage.graph.count(LEFT)):
            stage.spend(1000)
            yield [row], stage.graph.neighbours(LEFT, row)

    return check_plugin(star, cases=10, large=0).passed


def checked_prover(is_sound):
    def case():
        @sdk.prover("guard-halve")
        def halve(stage):
            for round_, bound in stage.open_rounds().items():
                finding = yield sdk.Question(round_, bound // 2, effort=50_000_000)
                if finding.proved or not is_sound:
                    yield sdk.Ceiling(bound // 2, round_.min_size, round_.max_size)

        return check_plugin(halve, cases=20, large=0).passed

    return case


READER = """
from mdbkit import Graph
from mdbkit.io import Reader
from mdbkit.sdk import hookimpl

def read(source):
    source.assumed["first"] = [source.file_name, *source.head[1]]
    return Graph.from_edges(text.split(" => ") for _, text in source.lines())

@hookimpl
def mdbkit_readers():
    return [Reader("arrows", "One 'a => b' a line.", read, detect=lambda s: b" => " in s.start)]
"""
CASES = {
    "heuristic": alone(corner, small, heuristics=["guard-corner"]),
    "what a heuristic sees": seen_by_a_heuristic,
    "schedule": alone(two_rounds, schedule="guard-two-rounds"),
    "graph reduction": alone(busy, graph_reductions=["guard-busy"]),
    "graph reduction with options": alone(
        busy, graph_reductions=[{"name": "guard-busy", "options": {"degree": 9}}]
    ),
    "decomposition": alone(first_row, decomposition="guard-first-row"),
    "bound": alone(area, bounds=["guard-area"]),
    "node reduction": alone(degree, node_reductions=["guard-degree"]),
    "node reduction with options": alone(
        degree, node_reductions=[{"name": "guard-degree", "options": {"degree": 9}}]
    ),
    "branching": alone(any_row, branchings=["guard-any-row"]),
    "plugins that join": joined(corner, area, degree, any_row),
    "plugins that join a top list": joined(area, degree, any_row, theta=3, top=4),
    "an optional step": alone(
        k_zero, graph_reductions=[{"name": "guard-k-zero", "optional": True}]
    ),
    "plugin in a file": from_a_file,
    "reader in a file": with_a_reader,
    "check of a sound plugin": checked(degree, {}),
    "check of an unsound plugin": checked(degree, {"degree": 2}),
    "check of an improver": checked_improver,
    "check of a sound prover": checked_prover(is_sound=True),
    "check of an unsound prover": checked_prover(is_sound=False),
    "error for a plugin that raises": error_of(alone(raises, graph_reductions=["guard-raises"])),
    "error for a broken declaration": error_of(alone(k_zero, graph_reductions=["guard-k-zero"])),
    "constants": lambda: [sdk.LEFT, sdk.RIGHT, sdk.ROWS, sdk.COLS],
}
