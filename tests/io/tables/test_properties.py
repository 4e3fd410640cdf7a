"""Round trips, random corruption, and the agreement of the fast path with the plain one."""

import csv
import io
import pickle
import random

import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mdbkit import Graph, InputError
from mdbkit.core import compress
from mdbkit.io.edges import edge_builder as builder
from mdbkit.io.edges import numbering
from mdbkit.io.source import source
from mdbkit.io.tables import fast_scan, scan

LABELS = st.text(st.sampled_from("ab01 ,;\t\"'#%:|é東😀\n"), min_size=1, max_size=5).filter(
    lambda text: text == text.strip()
)
EDGES = st.lists(st.tuples(LABELS, LABELS), min_size=1, max_size=12)
CELLS = st.sets(st.tuples(st.integers(1, 5), st.integers(1, 6)), min_size=1).map(sorted)


def delimited(rows, delimiter=",", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    return text.getvalue()


def body(cells, pattern="{} {}\n"):
    return "".join(pattern.format(*cell) for cell in cells)


def grid(cells, gap=" ", start=""):
    return "".join(
        start.format(u) + gap.join(str(int((u, v) in cells)) for v in range(1, 7)) + "\n"
        for u in range(1, 6)
    )


def lists(cells, start, gap):
    return "".join(
        start.format(u) + gap.join(str(v) for w, v in cells if w == u) + "\n" for u in range(1, 6)
    )


NAMES = "".join(f'{i + 5} "{i}"\n' for i in range(1, 7))
WRITERS = {
    "edges": lambda cells: "user,item,rating\n" + body(cells, '"{}",{},4.5\n'),
    "edges colons": lambda cells: body(cells, "{}::{}::3\n"),
    "mtx": lambda cells: (
        f"%%MatrixMarket matrix coordinate real general\n5 6 {len(cells)}\n"
        + body(cells, "{} {} 1.5\n")
    ),
    "mtx array": lambda cells: (
        "%%MatrixMarket matrix array integer general\n5 6\n"
        + "".join(f"{int((u, v) in cells)}\n" for v in range(1, 7) for u in range(1, 6))
    ),
    "konect": lambda cells: f"% bip unweighted\n% {len(cells)} 5 6\n" + body(cells, "{}\t{} \n"),
    "matrix": lambda cells: ",1,2,3,4,5,6\n" + grid(cells, ",", "{},"),
    "matrix bare": grid,
    "counted": lambda cells: f"{len(cells)} 50 60\n" + body(cells),
    "nu-nv-m": lambda cells: f"5 6 {len(cells)}\n" + body(cells),
    "baskets": lambda cells: lists(cells, "", ","),
    "adjacency": lambda cells: lists(cells, "{} ", " "),
    "gmt": lambda cells: lists(cells, "{}\tnote\t", "\t"),
    "pajek": lambda cells: f"*Vertices 11 5\n{NAMES}*Edges\n" + body((u, v + 5) for u, v in cells),
    "pajek matrix": lambda cells: f"*Vertices 11 5\n{NAMES}*Matrix\n" + grid(cells),
}


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=20)
@given(cells=CELLS)
def test_each_text_format_round_trips(read, pairs, kind, cells):
    graph = read(WRITERS[kind](cells), format=kind.split()[0])
    assert sorted((int(u), int(v)) for u, v in pairs(graph)) == cells


@settings(max_examples=100)
@given(EDGES, st.sampled_from(",;\t|"), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
def test_any_labels_round_trip_through_an_edge_list(read, pairs, edges, delimiter, encoding):
    text = delimited([("user", "item"), *edges], delimiter, csv.QUOTE_ALL)
    assert pairs(read(text.encode(encoding))) == set(edges)


@settings(max_examples=15)
@given(EDGES)
def test_any_labels_round_trip_through_parquet_and_xlsx(read, pairs, edges):
    file = io.BytesIO()
    pq.write_table(pa.table(list(zip(*edges, strict=True)), names=["a", "b"]), file)
    assert pairs(read(file.getvalue())) == set(edges)
    book, file = openpyxl.Workbook(), io.BytesIO()
    edges = [(u.replace("\n", "_"), v.replace("\n", "_")) for u, v in edges]
    for edge in edges:
        book.active.append(edge)
    book.save(file)
    assert pairs(read(file.getvalue(), header=False, comment="none")) == set(edges)


NOISE = [*(bytes([x]) for x in b'\0\n\n\r\t  ,,;"""#%*-+.09x\xff'), b"\xc2\xa0", b"\xef\xbb\xbf"]
NOISE += [b"::", b"9" * 25, b"1e999", b"nan", b"user,item,rating\n", "²".encode(), b"\x1f", b"\x0b"]


def corrupt(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(data) + 1)
        cut = rng.choice([0, 0, 0, 1, 1, 4, len(data)])
        data[place : place + cut] = rng.choice(NOISE) if rng.random() < 0.8 else b""
    return bytes(data)


def corruptions(kind, count):
    rng = random.Random(kind)
    for _ in range(count):
        cells = sorted({(rng.randint(1, 5), rng.randint(1, 6)) for _ in range(12)})
        options = {"format": rng.choice([None, kind.split()[0]])}
        yield corrupt(WRITERS[kind](cells).encode(), rng), options | rng.choice(OPTIONS)


OPTIONS = [{}, {}, {}, {"min_weight": 1}, {"comment": "none"}, {"min_weight": 2, "decimal": ","}]


def outcome(read, data, **options):
    try:
        graph = read(data, **options)
    except InputError as error:
        return str(error)
    return graph.fingerprint, graph.merged, graph.source


@pytest.mark.parametrize("kind", WRITERS)
def test_corruption_raises_only_our_own_error(read, caplog, kind):
    outcomes = [outcome(read, data, **options) for data, options in corruptions(kind, 120)]
    assert {type(found) for found in outcomes} == {str, tuple}
    assert "failed to look" not in caplog.text


def both_paths(read, data, block, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "FIRST_BLOCK", block)
        patch.setattr(source, "BLOCK", block)
        plain = outcome(read, data, **options)
        patch.setattr(scan, "FAST_BYTES", 0)
        patch.setattr(builder, "PLAIN_LABELS", 0)
        patch.setattr(numbering, "MERGE_LABELS", 3)
        patch.setattr(numbering, "BUCKETS", 4)
        return plain, outcome(read, data, **options)


@pytest.mark.parametrize("kind", ["edges", "edges colons", "mtx", "konect", "counted"])
def test_both_paths_agree_on_corrupt_files(read, kind):
    for data, options in corruptions(kind, 100):
        plain, fast = both_paths(read, data, 40, **options)
        assert plain == fast, data


@settings(max_examples=60)
@given(EDGES, st.sampled_from(",;\t "), st.integers(3, 60))
def test_both_paths_agree_on_any_labels_wherever_the_chunks_end(read, edges, delimiter, block):
    text = delimited(edges, delimiter)
    options = {"delimiter": delimiter, "header": False, "comment": "none", "format": "edges"}
    assert both_paths(read, text, block, **options) == (outcome(read, text, **options),) * 2


@pytest.mark.parametrize("pattern", ["u{},é{},4.5\n", '"u, {}";p{} ;4,5\n', " {}\t {}  5\r\n"])
def test_a_large_file_takes_the_fast_path_and_errors_keep_their_line(read, monkeypatch, pattern):
    batches, parse = [], fast_scan.fast_batch
    monkeypatch.setattr(
        fast_scan, "fast_batch", lambda *x: batches.append(parse(*x)) or batches[-1]
    )
    text = body(((i % 5003, i % 997) for i in range(60_000)), pattern)
    graph = read(text, min_weight=4)
    assert batches
    assert None not in batches
    assert (graph.shape, graph.edge_count) == ((5003, 997), 60_000)
    copy = pickle.loads(pickle.dumps(graph))
    assert copy.find(0, graph.labels[0][-1]) == 5002
    assert copy.labels[1][5:8] == [graph.labels[1][i] for i in (5, 6, 7)]
    with pytest.raises(InputError, match="line 60001: a cell is missing"):
        read(text + "u\n")


def test_sorting_in_pieces_builds_the_same_graph(monkeypatch, pairs):
    left, right = np.random.default_rng(1).integers(0, 30, (2, 1001))
    whole = Graph.from_ids(left, right, range(31), range(30))
    monkeypatch.setattr(compress, "_SORT_PIECE", 50)
    cut = Graph.from_ids(left, right, range(31), range(30))
    assert pairs(cut) == set(zip(left.tolist(), right.tolist(), strict=True))
    assert cut.fingerprint == whole.fingerprint
    assert cut.merged == 1001 - len(pairs(cut))
    assert all(np.array_equal(a, b) for a, b in zip(cut.targets, whole.targets, strict=True))
