"""GML, GraphML, GEXF and NetworkX graphs: their sides, their weights and their defaults."""

import gzip
import io
import sys

import networkx as nx
import pytest

from mdbkit import ConfigError, InputError
from mdbkit.io import as_graph

EDGES = {("a", "x"), ("a", "y"), ("b", "x")}
HEAVY = EDGES - {("a", "y")}
WRITERS = [nx.write_gml, nx.write_graphml, nx.write_gexf]
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="s" for="node" attr.name="bipartite" attr.type="int"><default>0</default></key>
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>5</default></key>
<graph edgedefault="undirected"><node id="a"/><node id="b"/>
<node id="x"><data key="s">1</data></node><node id="y"><data key="s">1</data></node>
<edge source="a" target="x"/><edge source="x" target="b"/>
<edge source="a" target="y"><data key="w">1</data></edge></graph></graphml>"""
GEXF = """<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2"><graph>
<attributes class="node"><attribute id="0" title="kind" type="string"><default>user</default>
</attribute></attributes><attributes class="edge"><attribute id="1" title="Weight" type="float">
<default>5</default></attribute></attributes><nodes><node id="a"/><node id="b"/>
<node id="x"><attvalues><attvalue for="0" value="item"/></attvalues></node>
<node id="y"><attvalues><attvalue for="0" value="item"/></attvalues></node></nodes>
<edges><edge source="a" target="x"/><edge source="x" target="b"/><edge source="a" target="y">
<attvalues><attvalue for="1" value="1"/></attvalues></edge></edges></graph></gexf>"""


def written(write, graph):
    file = io.BytesIO()
    write(graph, file)
    return file.getvalue()


def weighted(**columns):
    graph = nx.DiGraph(sorted(EDGES))
    for key, values in columns.items():
        nx.set_edge_attributes(graph, dict(zip(sorted(EDGES), values, strict=True)), key)
    return graph


def network(kind=nx.Graph, **sides):
    graph = kind([("a", "x", {"weight": 3}), ("a", "y", {"weight": 1}), ("b", "x", {"weight": 2})])
    for key, (left, right) in sides.items():
        nx.set_node_attributes(graph, {"a": left, "b": left, "x": right, "y": right}, key)
    return graph


@pytest.mark.parametrize("write", [nx.write_gml, nx.write_graphml, nx.write_gexf])
def test_a_network_takes_its_sides_from_its_nodes_or_its_edges(read, pairs, write):
    for graph in (
        network(bipartite=(0, 1)),
        network(type=(False, True)),
        network(colour=("red", "red"), role=("actor", "film")),
        network(nx.DiGraph),
    ):
        assert pairs(read(written(write, graph))) == EDGES
    data = written(write, network())
    with pytest.raises(InputError, match=r"'a' has no side.*--two-colour"):
        read(data)
    assert pairs(read(data, two_colour=True)) == EDGES
    assert pairs(read(gzip.compress(data), two_colour=True, min_weight=2)) == EDGES - {("a", "y")}
    with pytest.raises(InputError, match="NetworkX cannot read it"):
        read(data[:-30])


def test_gml_as_igraph_writes_it(read):
    nodes = "".join(f'node [ id {i} name "{x}" type {i // 2} ]\n' for i, x in enumerate("aax"))
    edge = "edge [ source 2 target 0 ]\n"
    graph = read(f'Creator "igraph"\nVersion 1\ngraph\n[\ndirected 0\n{nodes}{edge}{edge}]\n')
    assert (graph.labels, graph.edge_count) == ((["a (#0)", "a (#1)"], ["x"]), 1)


def test_a_missing_extra_is_named(read, monkeypatch):
    data = written(nx.write_gml, network())
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ConfigError, match="pip install networkx"):
        read(data)


@pytest.mark.parametrize("write", WRITERS)
def test_the_weight_is_the_attribute_that_is_named_so(read, pairs, write):
    for columns in (
        {"value": [3.0, 0.2, 2.0]},
        {"Weight": [3, 1, 2]},
        {"value": [0, 9, 0], "weight": [3, 1, 2]},
    ):
        data = written(write, weighted(**columns))
        graph = read(data, min_weight=2)
        assert (pairs(graph), graph.source["warnings"]) == (HEAVY, [])
        assert pairs(read(data)) == EDGES


@pytest.mark.parametrize("write", WRITERS)
def test_a_weight_of_another_name_is_pointed_out_and_can_be_chosen(read, pairs, write):
    data = written(write, weighted(strength=[3.0, 0.2, 2.0]))
    assert "--weight-column strength" in read(data, min_weight=1).source["warnings"][0]
    assert pairs(read(data, min_weight=1, weight_column="strength")) == HEAVY
    with pytest.raises(InputError, match=r"no edge has the attribute 'force'.*strength"):
        read(data, min_weight=1, weight_column="force")
    plain = read(written(write, weighted()), min_weight=1)
    assert (pairs(plain), plain.source["warnings"]) == (EDGES, [])


@pytest.mark.parametrize(
    "text",
    [GRAPHML, GRAPHML.replace('for="edge"', 'for="all"').replace('for="node"', ""), GEXF],
    ids=["GraphML", "keys for all", "GEXF"],
)
def test_the_defaults_of_a_file_give_sides_and_weights(read, pairs, text):
    assert pairs(read(text)) == EDGES
    assert pairs(read(text, min_weight=3)) == HEAVY


def test_defaults_and_values_count_in_what_networkx_has_loaded(pairs):
    assert pairs(as_graph(nx.parse_graphml(GRAPHML), min_weight=3)) == HEAVY
    loaded = nx.node_link_graph(nx.node_link_data(weighted(value=[3, 1, 2])))
    assert pairs(as_graph(loaded, min_weight=2)) == HEAVY


def test_a_graph_that_is_left_out_is_pointed_out(read):
    inner = '<graph><node id="c"/></graph></node>'
    nested = GRAPHML.replace('<node id="b"/>', f'<node id="b">{inner}')
    assert "2 graphs" in read(nested).source["warnings"][0]
    group = read(nested.replace('id="b"', 'id="b" yfiles.foldertype="group"'))
    assert (group.shape, group.source["warnings"]) == ((3, 2), [])


def test_a_long_preamble_neither_hangs_nor_hides_the_format(read, pairs):
    comments = "# graph [ 1 ]: left as it was\n" * 500
    assert pairs(read(f"{comments}user,item\na,x\na,y\nb,x\n")) == EDGES
    assert pairs(read(comments.encode() + written(nx.write_gml, weighted()))) == EDGES
    assert pairs(read(f"<!-- {comments} -->\n{GRAPHML}")) == EDGES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_xml_names_its_own_encoding(read, encoding):
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    graph = read((declaration + GRAPHML.replace('"b"', '"\u00e9"')).encode(encoding))
    assert (graph.labels[0], graph.source["warnings"]) == (["a", "\u00e9"], [])
