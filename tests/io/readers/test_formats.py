import csv
import io
import json

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from mdbkit import InputError, PluginError, read_graph

MTX = "%%MatrixMarket matrix "


def test_published_files_have_their_true_sizes(shared, cli):
    with open(shared / "formats/expected.csv") as file:
        cases = list(csv.DictReader(file))
    assert cases
    for case in cases:
        _, out, _ = cli("info", shared / "formats" / case["file"], *case["flags"].split(), "--json")
        facts = json.loads(out)
        for key in ("left", "right", "edges"):
            assert facts[key] == int(case[key]), case["file"]
        assert facts["warnings"] == []


@pytest.mark.parametrize(
    ("text", "shape", "edges"),
    [
        (MTX + "coordinate pattern general\n% note\n3 4 2\n1 4\n2 1\n", (3, 4), {(1, 4), (2, 1)}),
        (MTX + "coordinate pattern general\n0 0 0\n", (0, 0), set()),
        (
            MTX[1:] + "coordinate pattern symmetric\n2 2 2\n1 1\n2 1",
            (2, 2),
            {(1, 1), (1, 2), (2, 1)},
        ),
        (MTX + "coordinate real general\n2 2 2\n1 1 -.5e1\n2 2 0\n", (2, 2), {(1, 1)}),
        (MTX + "coordinate complex hermitian\n2 2 1\n2 1 0 1\n", (2, 2), {(1, 2), (2, 1)}),
        (MTX + "array real general\n2 3\n1\n0\n0\n0\n0\n2.5\n", (2, 3), {(1, 1), (2, 3)}),
        (MTX + "array integer symmetric\n2 2\n0\n3\n1\n", (2, 2), {(1, 2), (2, 1), (2, 2)}),
        (MTX + "array real skew-symmetric\n3 3\n0\n0\n1\n", (3, 3), {(2, 3), (3, 2)}),
    ],
)
def test_matrix_market(read, pairs, text, shape, edges):
    graph = read(text)
    assert (graph.shape, pairs(graph), graph.merged) == (shape, edges, 0)
    assert graph.labels[0] == range(1, shape[0] + 1)


@pytest.mark.parametrize(
    ("text", "options", "shape", "edges"),
    [
        (",x,y\na,1,0\nb,0,2\nc,0,0\n", {}, (3, 2), "ax by"),
        ("name;x;y;z\na;1;;\nb;;x;TRUE\n", {}, (2, 3), "ax by bz"),
        ("Survey\n,x,y,z\na,1,0,0\nb,0,1,1\n", {}, (2, 3), "ax by bz"),
        ('"x" "y" "z"\n"a" 1 0 0\n"b" 0 1 1\n', {}, (2, 3), "ax by bz"),
        (",7,8,9\n5,1,0,0\n6,0,1,0\n", {}, (2, 3), "57 68"),
        ("1 0 0 1\n0 0 1 0\n", {}, (2, 4), "11 14 23"),
        ("w,x,y,z\n1,0,0,1\n0,0,1,0\n", {}, (2, 4), "1w 1z 2y"),
        ("a,1,0,0\nb,0,1,1\n", {}, (2, 3), "a1 b2 b3"),
        (",x,y\na,5,3\nb,0,4\n", {"min_weight": 4}, (2, 2), "ax by"),
        ("2 3 4\n1 1\n3 4\n", {}, (3, 4), "11 34"),
        ("3 4 2\n0 0\n2 3\n", {}, (3, 4), "00 23"),
        ("3 4 2\n1 4\n3 7\n", {}, (3, 4), "14 37"),
        ("% bip posweighted\n% 2 2 2\n1 1 0\n2 2 5\n", {}, (2, 2), "11 22"),
        ("% bip posweighted\n1 1 0 99\n2 2 5 99\n", {"min_weight": 1}, (1, 1), "22"),
        ("% sym unweighted\n1 2\n2 3\n", {}, (3, 3), "12 21 23 32"),
        ("x,y\n\ny\n", {"format": "baskets"}, (2, 2), "1x 1y 3y"),
        ("a x y\nb\nc y\n", {"format": "adjacency"}, (3, 2), "ax ay cy"),
        ("a: x, y\nb:\nc: y\n", {"format": "adjacency"}, (3, 2), "ax ay cy"),
        ("a\tnote\tx\ty\nb\t\ty\n", {"name": "sets.gmt"}, (2, 2), "ax ay by"),
        ('*Vertices 4 2\n1 "a"\n3 x\n*Edges\n1 3\n4 2 2\n', {}, (2, 2), "ax 24"),
        ("*Network n\n*vertices 4 2\n*Edgeslist\n1 3 4\n", {}, (2, 2), "13 14"),
        ("*Vertices 4 2\n*Matrix\n0 1\n3 0\n", {"min_weight": 2}, (2, 2), "23"),
    ],
)
def test_text_formats(read, pairs, text, options, shape, edges):
    graph = read(text, **options)
    assert (graph.shape, pairs(graph)) == (shape, {tuple(pair) for pair in edges.split()})


def test_pajek_vertices_of_one_name_stay_apart(read):
    graph = read('*Vertices 3 2\n1 "a"\n2 "a"\n3 "a"\n*Edges\n1 3\n')
    assert [list(labels) for labels in graph.labels] == [["a (#1)", "a (#2)"], ["a"]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MTX + "coordinate pattern general\n2 2 3\n1 1\n", "line 2: it declares 3 entries.* 1"),
        (MTX + "coordinate pattern general\n2 2 1\n1 1\n2 2\n", "declares 1 entries.* 2"),
        (MTX + "coordinate pattern general\n2 2 1\n1 3\n", "line 3: vertex 3 lies outside"),
        (MTX + "coordinate pattern general\n2 2 1\n0 1\n", "line 3: vertex 0 lies outside"),
        (MTX + "coordinate real general\n2 2 1\n1 1\n", "line 3: a cell is missing"),
        (MTX + "coordinate pattern symmetric\n2 3 0\n", "square"),
        (MTX + "coordinate pattern general\n", "size line"),
        (MTX + "sparse\n1 1 0\n", "line 1: the banner"),
        (MTX + "array real general\n2 2\n1\n", "declares 4 entries"),
        (MTX + f"coordinate pattern general\n{10**12} 2 1\n1 1\n", "line 2: .*the limit is"),
        (MTX + f"coordinate pattern general\n2 2 {10**12}\n1 1\n", "the limit is"),
        (MTX + "array real general\n1000000 1000000\n1\n", "the limit is"),
        (f"{10**12} 2 1\n1 1\n", "line 1: .*the limit is"),
        ("1 2000000000 2\n1 1\n", "the limit is"),
        (f"% bip unweighted\n% {10**12} 1 1\n1 1\n", "the limit is"),
        (f"*Vertices {10**12} 1\n*Edges\n", "the limit is"),
        ("5 3 4\n1 1\n2 2\n", "line 1: .*declares 5 or 4 rows, but 2 follow"),
        ("2 3 4\n1 1\n5 2\n", "declares 3 left vertices"),
        ("% bip unweighted\n% 3 2 2\n1 1\n", "line 2: it declares 3 rows"),
        ("% bip unweighted\n% 2 1 1\n1 1\n2 1\n", "declares 1 x 1 vertices"),
        (",x,y,z\na,1,0,1\nb,1,0\nc,0,0,1\n", "line 3: a cell is missing"),
        (",x,y,z\na,1,1O,1\nb,1,0,0\n", "line 2: in y, .*'1O' is not a number"),
        (",x,x\na,1,0\n", "two columns"),
        (",x,y,z\na,1,0,1\na,0,1,1\n", "line 3: two rows"),
        ("*Vertices 3\n*Edges\n1 2\n", "two-mode"),
        ("*Vertices 3 2\n*Edges\n1 2\n", "line 3: .*same side"),
        ("*Vertices 3 1\n*Matrix\n1\n", "needs 2 cells"),
        ('*Vertices 3 1\n1 "a"\n', "ends before"),
    ],
)
def test_a_broken_file_names_its_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def parquet(**columns):
    file = io.BytesIO()
    pq.write_table(pa.table(columns), file)
    return file.getvalue()


def test_parquet(read, pairs):
    items = pa.array(["007", "NA", "x"]).dictionary_encode()
    data = parquet(stars=[5, 1, 4.5], user=[1, 2, 1], item=items)
    assert pairs(read(data, min_weight=4)) == {("1", "007"), ("1", "x")}
    assert read(data, left_column="item", right_column=2).shape == (3, 2)
    with pytest.raises(InputError, match="truncated"):
        read(data[:-20])
    with pytest.raises(InputError, match="row 2 has no 'b'"):
        read(parquet(a=["x", "y"], b=["z", None]))
    with pytest.raises(InputError, match="neither text nor numbers"):
        read(parquet(a=["x"], b=[[1]]))


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        if name == "padded":
            sheet["A1"].number_format = "000"
    book.save(file)
    return file.getvalue()


def test_workbooks(read, pairs):
    edges = [["Ratings"], [], ["user", "item", "rating"], [7.0, "007", 4.5], ["a,b", "NA", 1]]
    matrix = [[], [None, None, "x", "y"], [None, "a", 1, None], [None, "b", 0, 1]]
    assert pairs(read(workbook(one=edges))) == {("7", "007"), ("a,b", "NA")}
    assert pairs(read(workbook(padded=[[7, 8]]))) == {("007", "8")}
    both = workbook(first=edges, second=matrix)
    with pytest.raises(InputError, match="--sheet from: first, second"):
        read(both)
    assert pairs(read(both, sheet="second")) == {("a", "x"), ("b", "y")}
    assert read(both, sheet="first", min_weight=4).edge_count == 1
    assert read(workbook(one=[["x", "y"], ["y"]]), format="baskets").edge_count == 3
    with pytest.raises(InputError, match="line 3: a cell is missing"):
        read(workbook(one=[["user", "item"], ["a", "x"], ["b"]]))
    with pytest.raises(InputError, match="truncated"):
        read(both[:-40])


PLUGIN = """
from mdbkit import Graph
from mdbkit.io import Reader
from mdbkit.sdk import hookimpl

def read(source):
    return Graph.from_edges(text.split(" => ") for _, text in source.lines())

@hookimpl
def mdbkit_readers():
    return [
        Reader("arrows", "a => b", read, lambda source: b" => " in source.start),
        Reader("faulty", "fails", lambda source: 1 / 0, lambda source: 1 / 0),
    ]
"""


def test_a_plugin_adds_a_reader_and_its_faults_are_its_own(read, pairs, tmp_path):
    plugin = tmp_path / "arrows.py"
    plugin.write_text(PLUGIN)
    assert pairs(read("a b => x\n", plugins=[plugin])) == {("a b", "x")}
    assert pairs(read("a,x\n", plugins=[plugin])) == {("a", "x")}
    with pytest.raises(PluginError, match="Reader 'faulty' failed"):
        read("a,x\n", format="faulty", plugins=[plugin])


def test_a_missing_file_and_a_folder(tmp_path):
    for path, cause in ((tmp_path / "none", "No such file"), (tmp_path, "directory")):
        with pytest.raises(InputError, match=cause):
            read_graph(path)
