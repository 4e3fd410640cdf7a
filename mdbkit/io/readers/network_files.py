"""The files that NetworkX reads for us: GML, GraphML and GEXF."""

from __future__ import annotations

import io
import re
import warnings
from collections import Counter
from functools import partial
from typing import Any

from mdbkit.core.errors import MdbkitError, optional_library
from mdbkit.core.graph import Graph
from mdbkit.core.text import visible
from mdbkit.io.readers.networks import NETWORK_OPTIONS, from_networkx
from mdbkit.io.readers.plugin import Reader
from mdbkit.io.source.encoding import marked_encoding
from mdbkit.io.source.source import Source

# Possessive repeats (`*+`) never try a second way to match, which keeps these linear.
_OPENINGS = {
    "gml": r'\s*+(?:#.*+\s*+|\w++\s++(?:"[^"]*+"|[\d.]++)\s++)*+graph\s*+\[',
    "graphml": r"(?s)\s*+(<[?!].*?>\s*+)?<graphml\b",
    "gexf": r"(?s)\s*+(<[?!].*?>\s*+)?<gexf\b",
}
_PREAMBLE_BYTES = 1 << 18
"""How far to look for the network in a file that opens with a comment or a declaration."""


def _detect(format: str, source: Source) -> bool:
    if "opening" not in source.cache:
        start = source.start
        if start.lstrip(b"\xef\xbb\xbf \r\n").startswith((b"#", b"<")):
            with source.open() as stream:
                start = stream.read(_PREAMBLE_BYTES)
        text = start.decode(marked_encoding(start) or "utf-8", "replace")
        source.cache["opening"] = text.removeprefix("\ufeff")
    return bool(re.match(_OPENINGS[format], source.cache["opening"]))


def _read(format: str, source: Source) -> Graph:
    networkx = optional_library("networkx")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about ports and types, which change no edge
            network = _PARSERS[format](networkx, source)
    except (MdbkitError, MemoryError):
        raise
    except Exception as error:  # the XML parser and NetworkX raise many types for bad data
        raise source.error(f"NetworkX cannot read it as {format}: {visible(error, 160)}") from None
    named = {
        node: str(next(x for x in (data.get("label"), data.get("name"), node) if x is not None))
        for node, data in network.nodes(data=True)
    }
    uses = Counter(named.values())
    labels = {node: x if uses[x] == 1 else f"{x} (#{node})" for node, x in named.items()}
    return from_networkx(network, source, labels.__getitem__)


def _parse_gml(networkx: Any, source: Source) -> Any:
    """Parse the GML as a multigraph, since NetworkX otherwise refuses a repeated edge."""
    text = "\n".join(line for _, line in source.lines())
    if opening := re.match(_OPENINGS["gml"], text) or re.search(r"\bgraph\s*\[", text):
        text = f"{text[: opening.end()]} multigraph 1 {text[opening.end() :]}"
    return networkx.parse_gml(text, label=None)


def _parse_graphml(networkx: Any, source: Source) -> Any:
    """Parse GraphML, and make up for two things that NetworkX ignores.

    The defaults of keys declared for all elements are applied, and further graphs draw a warning.
    """
    from xml.etree import ElementTree

    document = source.xml()
    root = ElementTree.fromstring(document)
    shared = {
        key.get("attr.name"): default.strip()
        for key in root.iterfind("{*}key")
        if key.get("for", "all") == "all" and (default := key.findtext("{*}default"))
    }
    groups = root.findall(".//{*}node[@yfiles.foldertype='group']/{*}graph")
    graphs = len(root.findall(".//{*}graph")) - len(groups)
    root.clear()
    # Without `force_multigraph`, NetworkX copies the whole network once for each group of nodes.
    network = networkx.read_graphml(io.BytesIO(document), force_multigraph=True)
    for kind in ("node_default", "edge_default"):
        network.graph[kind] = shared | network.graph[kind]
    if graphs > 1:
        source.warn(f"it holds {graphs:,} graphs, side by side or nested. Only the first was read.")
    return network


def _parse_gexf(networkx: Any, source: Source) -> Any:
    return networkx.read_gexf(io.BytesIO(source.xml()))


_PARSERS = {"gml": _parse_gml, "graphml": _parse_graphml, "gexf": _parse_gexf}
READERS = [
    Reader(
        format,
        f"A two-mode network in {name}, read by NetworkX.",
        partial(_read, format),
        partial(_detect, format),
        options=NETWORK_OPTIONS,
        priority=60,
    )
    for format, name in (("gml", "GML"), ("graphml", "GraphML"), ("gexf", "GEXF"))
]
