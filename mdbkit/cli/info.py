"""`mdbkit info`: a graph's size, and how its file was read."""

from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING, Any

from mdbkit.cli.input_options import add_input_options
from mdbkit.cli.options import add_plugin_option, config_from
from mdbkit.core.errors import InputError
from mdbkit.core.text import visible

if TYPE_CHECKING:
    from mdbkit.core.graph import Graph

_EXAMPLES = 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", nargs="?", metavar="FILE", help="the graph; - is standard input")
    parser.add_argument("--config", metavar="RUN.toml", help="settings; flags win over them")
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--why", action="store_true", help="list the readings of a table, with the signs for each"
    )
    add_plugin_option(parser)
    add_input_options(parser)


def run(args: argparse.Namespace) -> int:
    from mdbkit.io import read_graph

    try:
        graph = read_graph(**config_from(args).input.model_dump(), plugins=args.plugin)
    except InputError as error:
        if args.why and (why := getattr(error, "why", None)):
            print(json.dumps({"why": why}) if args.json else _reasons(why))
        raise
    facts, why = _facts(graph), graph.source["why"]
    if args.json:
        print(json.dumps(facts | ({"why": why} if args.why else {})))
    else:
        print(_text(facts) + f"\n\n{_reasons(why)}" * args.why)
    return 0


def _reasons(why: dict[str, dict[str, list[tuple[int, str]]]]) -> str:
    lines = []
    for reading, findings in (x for answers in why.values() for x in answers.items()):
        lines.append(f"{sum(weight for weight, _ in findings):+3} {reading}")
        lines += [f"    {weight:+3} {reason}" for weight, reason in findings]
    return "\n".join(lines) or "The format leaves no choice of readings."


def _facts(graph: Graph) -> dict[str, Any]:
    from mdbkit.core.graph import HollowGraph
    from mdbkit.core.results.document import plain

    solid = graph.solid if isinstance(graph, HollowGraph) else graph
    facts = {
        "left": graph.shape[0],
        "right": graph.shape[1],
        "edges": graph.edge_count,
        "merged": graph.merged,
        "max_degree": [solid.degrees(side).max(initial=0) for side in (0, 1)],
        "first_labels": [list(labels[:_EXAMPLES]) for labels in graph.labels],
        "format": graph.source["format"],
        "summary": graph.source["summary"],
        "assumed": {key: x for key, x in graph.source["assumed"].items() if x is not None},
        "warnings": graph.source["warnings"],
        "version": 1,
    }
    return {key: plain(value) for key, value in facts.items()}


def _text(facts: dict[str, Any]) -> str:
    lines = {}
    for side, name in enumerate(("left", "right")):
        labels = [visible(label, 24) for label in facts["first_labels"][side]]
        shown = ", ".join(labels + ["..."] * (facts[name] > _EXAMPLES))
        degree = f"largest degree {facts['max_degree'][side]:,}"
        lines[name] = f"{facts[name]:,} ({shown}); {degree}" if labels else "0"
    lines["edges"] = f"{facts['edges']:,}"
    lines["repeated pairs"] = f"{facts['merged']:,} merged"
    lines["read as"] = visible(facts["summary"], 300)
    lines["format"] = facts["format"]
    for key, value in facts["assumed"].items():
        is_truth = isinstance(value, bool)
        lines[key.replace("_", " ")] = ("no", "yes")[value] if is_truth else visible(value, 100)
    width = max(map(len, lines)) + 1
    return "\n".join(f"{name + ':':<{width}} {value}" for name, value in lines.items())
