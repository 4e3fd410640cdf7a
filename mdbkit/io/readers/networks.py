"""A NetworkX graph as a bipartite graph: the sides of its nodes, and the weights of its edges."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from mdbkit.core.graph import LEFT, RIGHT, Graph
from mdbkit.core.text import visible
from mdbkit.io.edges.colouring import settle_sides
from mdbkit.io.source.report import Report
from mdbkit.io.tables.row_filter import note_threshold

NETWORK_OPTIONS = ("min_weight", "weight_column", "two_colour")
_SIDES = {"0": LEFT, "false": LEFT, "0.0": LEFT, "1": RIGHT, "true": RIGHT, "1.0": RIGHT}
_WEIGHTS = ("weight", "value")
"""The attributes that hold a weight, the likelier first. Gephi's GML and D3's JSON say `value`."""
_MOST_SIDE_KEYS = 100
"""The most node attributes that are tried as the sides. Each costs a pass over the network."""


def from_networkx(network: Any, report: Report, label: Callable[[Any], Any] = lambda x: x) -> Graph:
    edges = _edges(network, report)
    key, sides = ("", {}) if report.options.two_colour else _sides(network)
    report.assumed["summary"] = f"a network whose sides are its '{key}'" if key else "a network"
    if not key:
        is_one_way = network.is_directed() and not {u for u, _ in edges} & {v for _, v in edges}
        if report.options.two_colour is None and not is_one_way:
            node = next(x for x, y in _values(network, "bipartite").items() if _side(y) is None)
            raise report.error(
                f"node {label(node)!r} has no side. Give every node the attribute `bipartite`, 0 "
                f"for left and 1 for right; or give {report.flags(two_colour=True)} to find the "
                f"sides from the edges, or {report.flags(two_colour=False)} if each edge runs "
                "from left to right."
            )
        return settle_sides(report, Graph.from_edges((label(u), label(v)) for u, v in edges))
    labels: tuple[list[Any], list[Any]] = ([], [])
    places = {}
    for node, side in sides.items():
        places[node] = len(labels[side])
        labels[side].append(label(node))
    ids: tuple[list[int], list[int]] = ([], [])
    for ends in edges:
        if sides[ends[0]] == sides[ends[1]]:
            raise report.error(f"the edge {tuple(map(label, ends))!r} joins two nodes of one side.")
        for node in ends:
            ids[sides[node]].append(places[node])
    return Graph.from_ids(np.array(ids[LEFT], np.int32), np.array(ids[RIGHT], np.int32), *labels)


def _defaults(network: Any, kind: str) -> Mapping[Any, Any]:
    """The default attributes that a GraphML or GEXF file declared for `kind`: node or edge."""
    defaults = network.graph.get(f"{kind}_default")
    return defaults if isinstance(defaults, Mapping) else {}


def _edges(network: Any, report: Report) -> list[tuple[Any, Any]]:
    least = report.options.min_weight
    if least is None:
        return list(network.edges())
    key = _weight_key(network, report)
    weighted = network.edges(data=key, default=_defaults(network, "edge").get(key, 1))
    try:
        kept = [(u, v) for u, v, weight in weighted if float(weight) >= least]
    except (TypeError, ValueError, OverflowError):
        raise report.error(f"the `{visible(key)}` of an edge is not a number.") from None
    note_threshold(report, network.number_of_edges(), network.number_of_edges() - len(kept))
    return kept


def _weight_key(network: Any, report: Report) -> Any:
    """The attribute that the user names, or else the one that is named as a weight."""
    examples = dict(_defaults(network, "edge"))
    for _, _, data in network.edges(data=True):
        examples.update(data)
    wanted = report.options.weight_column
    for name in _WEIGHTS if wanted is None else [str(wanted)]:
        alike = [key for key in examples if str(key).lower() == name.lower()]
        if alike:
            key = name if name in alike else alike[0]
            report.assumed["weight_column"] = str(key)
            return key
    if wanted is not None:
        listed = ", ".join(map(visible, islice(examples, 12))) or "none"
        raise report.error(f"no edge has the attribute '{visible(wanted)}'. They have: {listed}.")
    numeric = [str(key) for key, x in examples.items() if isinstance(x, Real) and key != "id"]
    if numeric:
        flags = " or ".join(report.flags(weight_column=key) for key in numeric[:4])
        report.warn(f"no edge has a `weight`, so each counts as 1. Give {flags} to use that.")
    return _WEIGHTS[0]


def _values(network: Any, key: Any) -> dict[Any, str]:
    """Each node's attribute, as text."""
    default = _defaults(network, "node").get(key)
    return {node: str(value) for node, value in network.nodes(data=key, default=default)}


def _side(value: Any) -> int | None:
    return _SIDES.get(str(value).lower())


def _sides(network: Any) -> tuple[str, dict[Any, int]]:
    """The name of the attribute that gives the sides, and each node's side; empty if none does.

    It is `bipartite`, or else an attribute of two values that differ along every edge.
    """
    keys = ["bipartite", *next(iter(network.nodes.values()), {}), *_defaults(network, "node")]
    for key in islice(dict.fromkeys(keys), _MOST_SIDE_KEYS):
        values = _values(network, key)
        kinds = list(dict.fromkeys(values.values()))
        known = {kind: side for kind in kinds if (side := _side(kind)) is not None}
        is_numbered = len(known) == len(kinds)
        if not is_numbered and (len(kinds) != 2 or "None" in kinds):
            continue
        sides = {node: known[x] if is_numbered else kinds.index(x) for node, x in values.items()}
        if key == "bipartite" or all(sides[u] != sides[v] for u, v in network.edges()):
            return str(key), sides
    return "", {}
