"""JSON Lines, hMETIS, npz, 10x Genomics, and the formats that are only named."""

import gzip
import io
import json
import pickle
import zipfile

import numpy as np
import pyarrow as pa
import pytest
from pyarrow import feather
from scipy import sparse

from mdbkit import InputError, read_graph
from mdbkit.io import as_graph

EDGES = {("a", "x"), ("a", "y"), ("b", "x")}


def written(write, *arguments):
    file = io.BytesIO()
    write(*arguments, file)
    return file.getvalue()


def test_a_json_array_of_records(read, pairs):
    records = [{"user": u, "item": f" {v}"} for u, v in EDGES]
    for text in (json.dumps(records), json.dumps(records, indent=2), json.dumps(list(EDGES))):
        assert pairs(read(text)) == EDGES


def test_json_lines(read, pairs):
    text = '{"u": 1E2, "v": "007", "w": 4, "tags": []}\n\n{"v": "x", "u": 2, "w": null}\n'
    assert pairs(read(text)) == {("1E2", "007"), ("2", "x")}
    assert pairs(read(text, left_column="v", right_column="u", min_weight=1)) == {("007", "1E2")}
    for bad, message in (('{"u": 3', "line 4: .*JSON"), ('{"u": 3, "v": [1]}', "several values")):
        with pytest.raises(InputError, match=message):
            read(text + bad)


@pytest.mark.parametrize(
    "text", ["2 3\n1 2\n2\n", "% note\n2 3 1\n9 1 2\n9 2\n", "2 3 11\n9 1 2\n9 2\n5\n5\n5\n"]
)
def test_hmetis(read, pairs, text):
    graph = read(text, "g.hgr")
    assert (graph.shape, pairs(graph)) == ((2, 3), {("1", "1"), ("1", "2"), ("2", "2")})
    with pytest.raises(InputError, match=r"it declares \d lines"):
        read(text + "1\n", format="hmetis")


def test_sif(read, pairs):
    assert pairs(read("a pp x y\nlone\nb pd x\n", "g.sif")) == EDGES


@pytest.mark.parametrize("make", [sparse.csr_array, sparse.csc_matrix, sparse.coo_array])
def test_npz(read, make):
    matrix = make(np.array([[0, 2, 0], [1, 0, 0]]))
    data = written(lambda file: sparse.save_npz(file, matrix))
    assert read(data).fingerprint == as_graph(matrix).fingerprint
    assert read(data, min_weight=2).edge_count == 1
    with pytest.raises(InputError, match="not a sparse matrix"):
        read(written(lambda file: np.savez(file, np.eye(2))))


def test_an_npz_array_cannot_declare_more_than_it_holds(read):
    header = {"descr": "<i8", "fortran_order": False, "shape": (2**50,)}
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive, archive.open("a.npy", "w") as part:
        np.lib.format.write_array_header_1_0(part, header)
    with pytest.raises(InputError, match="shorter than it declares"):
        read(file.getvalue())


@pytest.mark.parametrize(
    ("prefix", "genes", "pack"), [("", "features", ".gz"), ("G1_", "genes", "")]
)
def test_a_10x_folder(tmp_path, pairs, prefix, genes, pack):
    banner = "%%MatrixMarket matrix coordinate integer general"
    files = {
        "matrix.mtx": f"{banner}\n2 2 3\n1 1 4\n1 2 1\n2 1 1\n",
        f"{genes}.tsv": "a\tTP53\tGene Expression\nb\tTP53\tGene Expression\n",
        "barcodes.tsv": "x\ny\n",
    }
    for name, text in files.items():
        data = gzip.compress(text.encode()) if pack else text.encode()
        (tmp_path / f"{prefix}{name}{pack}").write_bytes(data)
    assert pairs(read_graph(tmp_path)) == EDGES
    assert pairs(read_graph(tmp_path, min_weight=2)) == {("a", "x")}
    barcodes = tmp_path / f"{prefix}barcodes.tsv{pack}"
    barcodes.write_text("x\n")
    with pytest.raises(InputError, match="needs 2 different labels"):
        read_graph(tmp_path)
    barcodes.unlink()
    with pytest.raises(InputError, match=r"no barcodes\.tsv"):
        read_graph(tmp_path)


def test_the_latest_row_of_a_dynamic_konect_pair_decides(read, pairs):
    text = "% bip dynamic\n1 1 -1 5\n1 1 +1 3\n1 2 +1 1\n1 2 -1 2\n1 2 +1 4\n"
    assert pairs(read(text)) == {("1", "2")}
    assert pairs(read(text, min_weight=1)) == {("1", "1"), ("1", "2")}
    assert read(text.replace("dynamic", "multisigned")).edge_count == 2


def test_lengths_and_count_lines_are_no_items(read):
    assert read("a 2 x y\nb 1 x\n", format="adjacency").edge_count == 3
    assert read("2 7 8\n1 7\n", format="baskets", keep_totals=True).edge_count == 5
    text = "4 5\n1 2 3\n1 2\n1 2 4 5\n3 5\n"
    assert "--skip-rows 1" in read(text, format="baskets").source["warnings"][0]
    assert read(text, format="baskets", skip_rows=1).source["warnings"] == []


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (gzip.compress(b"X\n\0\0\0\3\0\4"), "R data"),
        (pickle.dumps([1]), "pickle"),
        (written(lambda file: np.save(file, np.eye(2))), "NumPy"),
        (written(feather.write_feather, pa.table({"a": [1]})), "Feather"),
        ("graph G {\n a -- x;\n}\n", "DOT"),
        ("dl nr = 2, nc = 2\ndata:\n1 0\n0 1\n", "UCINET"),
        ("c note\np edge 3 1\ne 1 2\n", "DIMACS"),
        ("% note\n@relation r\n@data\n", "ARFF"),
        ("1 3:1 4:0.5\n-1 2:1\n", "LIBSVM"),
        ("c note\np ocr 2 2 1\n1 3\n", "PACE"),
        ("// note\n/* more\n*/\ndigraph {\n a -> x;\n}\n", "DOT"),
        ("B\n\n2\n1\n\nwren\nowl\nsings\nX\n.\n", "Burmeister"),
        ("B\r\nbirds\r\n2\r\n1\r\nwren\r\nowl\r\nsings\r\nX\r\n.\r\n", "Burmeister"),
        ("[Lattice]\n1\n1\n[Objects]\na\n[Attributes]\nx\n[relation]\n1\n", "Galicia"),
        ("*Node data\nID\na\nx\n*Tie data\nfrom to\na x\n", "VNA"),
        ('(tlp "2.3"\n(nodes 0..1)\n(edge 0 0 1)\n)\n', "Tulip"),
        (">>graph6<<A_\n", "graph6"),
        ("1 ann\n2 bob\n3 tea\n#\n1 3\n2 3\n", "Trivial"),
        ("graph LR\n a --> x\n", "Mermaid"),
        ("@prefix : <urn:x:> .\n:a :likes :x .\n", "Turtle"),
        ("#NEXUS\nbegin data;\n", "NEXUS"),
        ('<?xml version="1.0"?>\n<graph xmlns="http://www.cs.rpi.edu/XGMML"/>', "XGMML"),
        ('{"rows": [], "matrix_type": "sparse", "data": []}', "BIOM"),
        ('{"nodes": [{"id": 1}], "links": []}', "node-link"),
        ('{\n"a": {"x": 1}\n}', "JSON"),
        ('<?xml version="1.0"?>\n<rows/>', "XML"),
    ],
    ids=lambda value: value if len(value) < 8 else "",
)
def test_a_format_that_is_not_read_is_named(read, content, name):
    with pytest.raises(InputError, match=name):
        read(content)


@pytest.mark.parametrize(
    "text", ["B x\n2 y\n2 x\n", "1 2\n1 3\n#\n2 3\n", "graph LR\ngraph x\np x\n"]
)
def test_pairs_that_start_like_such_a_format_are_read(read, text):
    assert read(text, header=False).edge_count == 3
