"""Files of every format and of the common shapes of a table, with and without reading options."""

import bz2
import gzip
import lzma
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import networkx as nx
import openpyxl
import pandas as pd
import polars as pl
from scipy import sparse
from scipy.io import mmwrite

import mdbkit
from tests.project.behaviour.samples import ITEMS, USERS, counts, log, marks, network


@dataclass
class File:
    """A case that writes a file and reads it. The fuzz of the parsers starts from these too."""

    content: str | bytes | Callable
    """A function is given the path to write to."""
    name: str
    options: dict

    def write(self):
        if callable(self.content):
            self.content(self.name)
        else:
            is_text = isinstance(self.content, str)
            Path(self.name).write_bytes(self.content.encode() if is_text else self.content)

    def __call__(self):
        self.write()
        return mdbkit.read_graph(self.name, **self.options)


def file(content, name="graph.txt", **options):
    return File(content, name, options)


def rows(*columns, sep=",", header=True, **settings):
    return log(*columns).to_csv(
        sep=sep, header=header, index=False, lineterminator="\n", **settings
    )


def lines(table, **settings):
    return table.to_csv(lineterminator="\n", **settings)


def sheets(**tables):
    def write(path):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, text in tables.items():
            sheet = book.create_sheet(title)
            for line in text.splitlines():
                sheet.append([int(x) if x.isdigit() else x or None for x in line.split(",")])
        book.save(path)

    return write


def archive(kind, **members):
    def write(path):
        Path("data").mkdir()
        for name, text in members.items():
            Path("data", name).write_text(text)
        shutil.move(shutil.make_archive("packed", kind, "data"), path)

    return write


def tenx(path):
    Path(path).mkdir()
    Path(path, "matrix.mtx").write_text(f"{BANNER} integer general\n2 3 3\n1 1 4\n1 3 1\n2 1 2\n")
    Path(path, "features.tsv").write_text("G1\tTP53\tGene\nG2\tBRCA1\tGene\n")
    Path(path, "barcodes.tsv").write_text("AAC-1\nAAG-1\nAAT-1\n")


PAIRS, RATED, BARE = rows(), rows("user", "item", "rating"), rows(header=False)
NUMBERS = rows("u", "v", sep=" ", header=False)
ACCENTS = "user,item\nZo\u00eb,caf\u00e9\nZo\u00eb,th\u00e9\nRen\u00e9,caf\u00e9\n"
MARKS, COUNTS = lines(marks()), lines(counts())
BANNER = "%%MatrixMarket matrix coordinate"
BASKETS = "milk,bread,eggs\nbread\nmilk,bread\neggs,jam,milk,bread\n"
PAJEK = '*Vertices 5 2\n1 "ann"\n2 "bob b"\n3 "tea"\n4 "jam"\n5 "rye"\n'
WIDE_LOG = rows("date", "user", "shop", "item", "rating", "price")

EDGE_LISTS = {
    "pairs under a header": file(PAIRS),
    "pairs without a header": file(BARE),
    "pairs split by tabs": file(rows(sep="\t")),
    "pairs split by semicolons": file(rows(sep=";")),
    "pairs split by spaces": file(rows(sep=" ", header=False)),
    "pairs split by bars": file(rows(sep="|")),
    "pairs with a space after the comma": file(PAIRS.replace(",", ", ")),
    "pairs in aligned columns": file("".join(f"{u:<8}{v:>6}\n" for u, v in log().to_numpy())),
    "pairs all quoted": file(rows(quoting=1)),
    "pairs with commas and quotes inside": file(PAIRS + '"Lee, A",tea\n"Lee, A","5"" disk"\n'),
    "pairs with a line break inside": file('user,item\n"a\nb",x\nc,x\nc,y\n'),
    "pairs with Windows line ends": file(PAIRS.replace("\n", "\r\n")),
    "pairs with old Mac line ends": file(PAIRS.replace("\n", "\r")),
    "pairs with blank lines and no last line end": file(PAIRS.replace("\nbob", "\n\nbob").strip()),
    "pairs with a trailing delimiter": file(PAIRS.replace("\n", ",\n")),
    "pairs under Excel's sep line": file("sep=;\n" + rows(sep=";")),
    "pairs under comments": file("# made in 2020\n% by hand\n" + PAIRS),
    "pairs under a title": file("Purchases of 2020\n\n" + PAIRS),
    "pairs that repeat": file(PAIRS + BARE),
    "pairs whose header repeats": file(PAIRS + PAIRS),
    "pairs under source and target": file(PAIRS.replace("user,item", "source,target")),
    "pairs under target and source": file(PAIRS.replace("user,item", "Target,Source")),
    "pairs under unusual names": file(rows("u", "v").replace("u,v", "wasp,fig")),
    "one pair": file("a,x\n"),
    "a header alone": file("user,item\n"),
    "a matching": file("a,x\nb,y\nc,z\nd,w\n"),
    "a star": file("a,x\na,y\na,z\na,w\n"),
    "numbers": file(NUMBERS),
    "numbers under a header": file(rows("u", "v")),
    "numbers on both sides alike": file("0 0\n0 1\n1 0\n1 1\n2 1\n2 2\n"),
    "numbers with leading zeros": file("user,item\n007,1\n7,1\n7,01\n007,01\n"),
    "labels that spell missing": file("country,item\nNA,null\nNA,x\nUS,x\n"),
    "SNAP": file("# Directed graph\n# FromNodeId\tToNodeId\n" + NUMBERS.replace(" ", "\t")),
    "MovieLens dat": file(rows("u", "v", "rating", "id", header=False).replace(",", "::")),
    "MovieLens u.data": file(rows("u", "v", "rating", "id", sep="\t", header=False)),
    "MovieLens csv": file("userId,movieId,rating\n" + rows("u", "v", "price", header=False)),
    "rated pairs": file(RATED),
    "rated pairs without a header": file(rows("user", "item", "rating", header=False)),
    "rated numbers without a header": file(rows("u", "v", "rating", sep=" ", header=False)),
    "rated pairs with a zero": file(RATED.replace(",1\n", ",0\n")),
    "rated pairs with a blank": file(RATED.replace(",1\n", ",\n")),
    "rated pairs with dates": file(rows("user", "item", "rating", "date")),
    "pairs and a third label": file(rows("user", "item", "shop")),
    "pairs after pandas' index": file(lines(log("user", "item", "rating"))),
    "pairs after R's row names": file(lines(log().set_axis(range(1, 11)), quoting=1)),
    "pairs after an id": file(rows("id", "user", "item")),
    "pairs with NetworkX's attributes": file(partial(nx.write_edgelist, network())),
    "pairs with NetworkX's weights": file(partial(nx.write_weighted_edgelist, network())),
    "UTF-8": file(ACCENTS),
    "UTF-8 with a mark": file(ACCENTS.encode("utf-8-sig")),
    "UTF-16": file(ACCENTS.encode("utf-16")),
    "UTF-32": file(ACCENTS.encode("utf-32")),
    "Windows-1252": file(ACCENTS.encode("cp1252")),
}
OPTIONS = {
    "columns by name": file(WIDE_LOG, left_column="user", right_column="item"),
    "columns by number": file(WIDE_LOG, left_column=4, right_column=2),
    "columns in another case": file(PAIRS, left_column="ITEM", right_column="User"),
    "left column alone": file(PAIRS, left_column="item"),
    "right column alone": file(rows("user", "shop", "item"), right_column="item"),
    "min_weight": file(RATED, min_weight=4),
    "min_weight of 0": file(RATED.replace(",1\n", ",0\n"), min_weight=0),
    "min_weight without a header": file(rows("u", "v", "rating", "id", header=False), min_weight=4),
    "min_weight with named sides": file(WIDE_LOG, left_column=2, right_column=4, min_weight=4),
    "weight_column": file(rows("user", "item", "id", "price"), weight_column="price", min_weight=4),
    "decimal commas": file(rows("user", "item", "price", sep=";", decimal=","), min_weight=3.5),
    "decimal": file("user;item;weight\na;x;1,234\nb;x;3\nb;y;2,5\n", decimal=",", min_weight=2),
    "header": file(BARE, header=True),
    "no header": file(PAIRS, header=False),
    "skip_rows": file("exported,today\nby,me\n" + PAIRS, skip_rows=2),
    "delimiter": file(PAIRS.replace(",", " -> "), delimiter=" -> "),
    "delimiter by name": file("a,1;x\nb,2;x\nb,2;y\n", delimiter="semicolon"),
    "comment": file("! note\n" + PAIRS, comment="!"),
    "no comments": file("tag,user\n#a,x\n#a,y\n#b,x\n", comment="none"),
    "encoding": file("user,item\n\u044f,x\n\u044e,x\n".encode("cp1251"), encoding="cp1251"),
    "format edges": file("1 1 0\n2 0 1\n3 1 1\n", format="edges"),
    "present": file(MARKS.replace("1", "P").replace("0", "A"), present="P"),
    "ignore_columns": file(MARKS, ignore_columns=["oat"]),
    "ignore_rows": file(PAIRS, ignore_rows=["cy"]),
    "blank_labels skip": file(PAIRS + ",tea\n", blank_labels="skip"),
    "blank_labels fill": file("user,item\nann,tea\n,jam\nbob,tea\n,rye\n", blank_labels="fill"),
    "keep_totals": file(lines(counts().assign(Total=counts().sum(axis=1))), keep_totals=True),
    "two_colour": file("a,x\ny,a\nx,b\nb,y\n", two_colour=True),
}
MATRICES = {
    "marks": file(MARKS),
    "marks under a blank corner": file(MARKS.removeprefix("user")),
    "marks without a corner": file(MARKS.removeprefix("user,").replace(",", " ")),
    "marks split by tabs": file(MARKS.replace(",", "\t")),
    "marks without labels": file(lines(marks(), header=False, index=False, sep=" ")),
    "marks without row labels": file(lines(marks(), index=False)),
    "marks without column labels": file(lines(marks(), header=False)),
    "marks with numbered rows": file(lines(marks().reset_index(drop=True))),
    "marks with an empty row": file(MARKS + "flo,0,0,0,0\n"),
    "marks as floats": file(lines(marks() * 1.0)),
    "marks as True and False": file(lines(marks() > 0)),
    "marks as yes and no": file(MARKS.replace("1", "yes").replace("0", "no")),
    "marks as x and blank": file(MARKS.replace("1", "x").replace("0", "")),
    "marks as 1 and blank": file(MARKS.replace("0", "")),
    "marks with a missing cell": file(MARKS.replace("0", "NA", 1)),
    "counts": file(COUNTS),
    "counts as a matrix": file(COUNTS, format="matrix"),
    "counts with min_weight": file(COUNTS, format="matrix", min_weight=4),
    "counts with gaps": file(COUNTS.replace("0", "")),
    "counts with signs": file(COUNTS.replace("3", "-3"), format="matrix"),
    "counts under years": file(lines(counts().set_axis(range(2001, 2005), axis=1))),
    "counts with a total": file(lines(counts().assign(Total=counts().sum(axis=1)))),
    "counts with margins": file(lines(pd.crosstab(log().user, log().item, margins=True))),
    "counts with a description": file(lines(counts().assign(taxonomy=list("ABABC")))),
    "counts without labels": file(lines(counts(), header=False, index=False), format="matrix"),
}
LISTS = {
    "baskets": file(BASKETS, format="baskets"),
    "baskets of numbers": file("1 2 3\n2 5\n1 2 4 5\n7\n", format="baskets"),
    "baskets of one length": file("1 2 3\n2 5 6\n1 4 5\n", format="baskets"),
    "baskets padded with commas": file("milk,bread,\nbread,,\nmilk,jam,eggs\n", format="baskets"),
    "baskets under a header": file("a,b,c\n" + BASKETS, format="baskets", header=True),
    "baskets with blank lines": file("# sales\n1 2\n\n2 3\n", format="baskets"),
    "baskets whose first item equals their count": file("1 5\n2 5 7\n", format="baskets"),
    "baskets after their lengths": file(
        "3 10 20 30\n1 20\n2 10 40\n4 10 20 30 50\n2 30 50\n1 40\n3 20 40 50\n", format="baskets"
    ),
    "adjacency": file("ann tea jam\nbob tea\ncy\n", format="adjacency"),
    "adjacency with colons": file("ann: tea, jam\nbob: tea\n", format="adjacency"),
    "adjacency of numbers": file("0 4 5 6\n1 4\n2 5 6\n", format="adjacency"),
    "edge index": file(f"{','.join(USERS)}\n{','.join(ITEMS)}\n", format="edge-index"),
    "GMT": file("S1\tna\tA\tB\nS2\tna\tB\tC\tD\n", "sets.gmt"),
    "GMT by its links": file("a\thttp://x\tA\nb\thttp://x\tA\tB\nc\thttp://x\tA\tB\tC\n"),
    "SIF": file("a pp x y\nlone\nb pd x\n", "graph.sif"),
    "SIF of pairs": file("a\tpp\tx\na\tpp\ty\nb\tpd\tx\n", "graph.sif"),
    "hMETIS": file("3 4\n1 2\n2 3 4\n1 4\n", "graph.hgr"),
}
NUMBERED = {
    "Matrix Market pattern": file(f"{BANNER} pattern general\n% note\n3 4 3\n1 1\n1 2\n3 4\n"),
    "Matrix Market real": file(f"{BANNER} real general\n2 2 3\n1 1 .5\n1 2 0\n2 2 -1e3\n"),
    "Matrix Market symmetric": file(f"{BANNER} pattern symmetric\n3 3 3\n1 1\n2 1\n3 2\n"),
    "Matrix Market complex": file(f"{BANNER} complex general\n2 2 2\n1 1 0 1\n2 2 0 0\n"),
    "Matrix Market array": file(lambda path: mmwrite(path, counts().to_numpy()), "a.mtx"),
    "Matrix Market with min_weight": file(
        lambda path: mmwrite(path, sparse.coo_array(counts())), "a.mtx", min_weight=4
    ),
    "KONECT": file("% bip unweighted\n% 3 2 2\n1 1\n1 2\n2 1\n", "out.graph"),
    "KONECT with min_weight": file("% bip weighted\n1 1 5 99\n1 2 1 99\n2 1 4 99\n", min_weight=4),
    "KONECT symmetric": file("% sym unweighted\n1 2\n2 3\n"),
    "KONECT directed": file("% asym unweighted\n1 2\n2 3\n"),
    "KONECT dynamic": file("% bip dynamic\n1 1 +1 1\n1 2 +1 2\n2 1 +1 3\n1 2 -1 4\n"),
    "counted, rows first": file("4 2 3\n0 0\n0 1\n1 1\n1 2\n"),
    "counted, rows last": file("2 3 4\n1 1\n1 2\n2 2\n2 3\n"),
    "counted, numbered on": file("4 2 3\n1 3\n1 4\n2 4\n2 5\n"),
    "counted, named": file("3 2 3\n1 1\n1 2\n2 2\n", format="m-nu-nv"),
    "Pajek edges": file(PAJEK + "*Edges\n1 3\n4 2\n"),
    "Pajek arcs with weights": file(PAJEK + "*Arcs\n1 3 2.5\n2 4 1\n2 5 0\n"),
    "Pajek with min_weight": file(PAJEK + "*Edges\n1 3 2.5\n2 4 1\n2 5\n", min_weight=2),
    "Pajek lists": file("*Vertices 4 2\n*Edgeslist\n1 3 4\n2 4\n"),
    "Pajek matrix": file(PAJEK + "*Matrix\n1 0 2\n0 1 0\n"),
    "npz": file(lambda path: sparse.save_npz(path, sparse.csr_array(counts())), "a.npz"),
    "10x": file(tenx, "folder"),
}
STORED = {
    "gzip": file(gzip.compress(PAIRS.encode())),
    "bzip2": file(bz2.compress(PAIRS.encode())),
    "xz": file(lzma.compress(PAIRS.encode(), preset=0)),
    "zip": file(archive("zip", README="hello", edges=PAIRS)),
    "tar": file(archive("gztar", README="hello", edges=PAIRS)),
    "member": file(archive("zip", first=NUMBERS, second=PAIRS), member="second"),
    "xlsx of pairs": file(sheets(data=PAIRS), "a.xlsx"),
    "xlsx of numbers": file(sheets(data=rows("u", "v")), "a.xlsx"),
    "xlsx of marks": file(sheets(data=MARKS), "a.xlsx"),
    "xlsx of counts": file(counts().to_excel, "a.xlsx"),
    "xlsx with pandas' index": file(log().to_excel, "a.xlsx"),
    "xlsx with min_weight": file(sheets(data=RATED), "a.xlsx", min_weight=4),
    "xlsx with a sheet by name": file(sheets(one=MARKS, two=PAIRS), "a.xlsx", sheet="two"),
    "xlsx with a sheet by number": file(sheets(one=MARKS, two=PAIRS), "a.xlsx", sheet=1),
    "xlsx with notes": file(sheets(notes="From the till", data=PAIRS), "a.xlsx"),
    "Parquet of pairs": file(log().to_parquet),
    "Parquet of numbers": file(log("u", "v", "rating").to_parquet),
    "Parquet of categories": file(log().astype("category").to_parquet),
    "Parquet of marks": file(marks().to_parquet),
    "Parquet with a filtered index": file(log().iloc[[0, 1, 2, 5, 6, 9]].to_parquet),
    "Parquet with dates as the index": file(
        log("date", "user", "item").set_index("date").to_parquet
    ),
    "Parquet with a third label as the index": file(log().set_index(log("shop").shop).to_parquet),
    "Parquet from Polars": file(pl.DataFrame({"user": USERS, "item": ITEMS}).write_parquet),
    "Parquet with min_weight": file(log("user", "item", "rating").to_parquet, min_weight=4),
    "Parquet with columns": file(log("id", "u", "v").to_parquet, left_column="v", right_column=2),
    "JSON Lines": file(log("user", "v", "rating").to_json(orient="records", lines=True)),
    "JSON records": file(log().to_json(orient="records")),
    "JSON pairs": file(log().to_json(orient="values")),
}
NETWORKS = {
    f"{format} {name}": file(partial(write, network(**shape)), **options)
    for format, write in {
        "GML": nx.write_gml,
        "GraphML": nx.write_graphml,
        "GEXF": nx.write_gexf,
    }.items()
    for name, (shape, options) in {
        "with sides": ({}, {}),
        "with types": ({"key": "kind", "sides": ("user", "item")}, {}),
        "directed": ({"kind": nx.DiGraph, "key": None}, {}),
        "with two_colour": ({"key": None}, {"two_colour": True}),
        "with min_weight": ({}, {"min_weight": 4}),
        "with values": ({"weight": "value"}, {}),
        "with values and min_weight": ({"weight": "value"}, {"min_weight": 4}),
        "with min_weight and no weights": ({"weight": None}, {"min_weight": 1}),
    }.items()
}
GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="weight" attr.type="double"><default>5</default></key>
<graph edgedefault="directed"><node id="a"/><node id="b"/><node id="x"/>
<edge source="a" target="x"/><edge source="b" target="x"><data key="w">4</data></edge>
</graph></graphml>"""
NETWORKS["GraphML with a default weight"] = file(GRAPHML, min_weight=3)
CASES = EDGE_LISTS | OPTIONS | MATRICES | LISTS | NUMBERED | STORED | NETWORKS
