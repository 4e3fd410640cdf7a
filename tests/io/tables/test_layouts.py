"""Tables as other tools write them. Each must give its graph, at once or by the flag it names."""

import numpy as np
import pytest

from tests.io.advice import attempt, follow

COUNTS = np.array(
    [
        [3, 7, 0, 3],
        [7, 5, 4, 0],
        [0, 6, 5, 0],
        [0, 0, 6, 1],
        [2, 1, 0, 0],
        [9, 0, 2, 8],
        [0, 4, 4, 2],
    ]
)
BIRDS = ["wren", "robin", "jay", "tit", "owl", "crow", "swift"]
PLACES = ["wood", "marsh", "moor", "coast"]
SITES = ["S1", "S2", "S3", "S4"]
SIZE = 7, 4, int(np.count_nonzero(COUNTS))
LOG = [(BIRDS[u], PLACES[v], COUNTS[u, v]) for u, v in zip(*COUNTS.nonzero(), strict=True)]


def wide(head, row="{bird},{cells}", gap=",", cell=str, names=PLACES, foot=""):
    """`head` has a place for the names; `row` for a bird, its number, its cells and their sum."""
    rows = [
        row.format(bird=bird, i=i, cells=gap.join(map(cell, x)), sum=x.sum(), kinds=(x > 0).sum())
        for i, (bird, x) in enumerate(zip(BIRDS, COUNTS, strict=True), 1)
    ]
    return "\n".join([head.format(gap.join(names)), *rows, foot])


def long(head, row="{u},{v},{n}", foot="", log=LOG):
    rows = [
        row.format(u=u, v=v, n=n, i=i, a=BIRDS.index(u) + 1, b=PLACES.index(v) + 1, z=i % 2)
        for i, (u, v, n) in enumerate(log, 1)
    ]
    return "\n".join([head, *rows, foot])


def marks(yes, no):
    return lambda count: yes if count else no


def joined(numbers):
    return ",".join(map(str, numbers))


FULL = [(u, v, COUNTS[i, j]) for i, u in enumerate(BIRDS) for j, v in enumerate(PLACES)]
SUMS = joined(COUNTS.sum(0))
BASKETS = [[1, 3, 5, 7], [2, 3, 6, 7], [1, 4, 5, 8], [2, 4, 5, 7], [1, 3, 6, 8], [2, 3, 5, 8]]
FOODS = ["", "milk", "eggs", "jam", "tea", "rice", "oil", "salt", "figs"]
MEALS = [[FOODS[x] for x in row[i % 4 :] + row[: i % 4]] for i, row in enumerate(BASKETS)]

CLEAN = {
    "plain": long("bird,place,seen"),
    "no header": long(""),
    "numbers": long("", "{a} {b} {n}"),
    "MovieLens": long("userId,movieId,rating,timestamp", "{a},{b},{n}.5,9648{i:05}"),
    "MovieLens, no header": long("", "{a}\t{b}\t{n}\t8812{i:05}"),
    "sales": long("InvoiceNo,StockCode,Description,Quantity,Price", "53{a},2{b}A,{v},{n},1.25"),
    "flags beside a rating": long("user,item,rating,verified,gift", "{u},{v},{n},{z},False"),
    "a discount": long("customer,product,discount", "{u},{v},{z}"),
    "unknown names over mixed columns": long("a,b,c,d,e,f", "{a},{b},{z}5,True,17000{i:05},{n}"),
    "numbered names": long("node1,node2,date", "{u},{v},2024-01-01"),
    "words over numbers": long("Vogel;Ort", "{u};{b}"),
    "a second user": long("user,item,referrer", "{u},{v},wren"),
    "R, with row names": long('"","V1","V2","V3"', '"{i}",{a},{b},{n}'),
    "R, write.table": long('"from" "to"', '"{i}" "{u}" "{v}"'),
    "pandas, twice": long(",Unnamed: 0,user,item", "{i},{i},{u},{v}"),
    "pandas, no names": long(",0,1", "{i},{u},{v}"),
    "row ids": long("id,user_id,item_id", "{i},{a},{b}"),
    "Gephi": long("Id,Source,Target,Type,Weight", "{i},{u},{v},Undirected,{n}"),
    "a constant first": long("study,bird,place", "spring,{u},{v}"),
    "a constant between": long("", "{u}\tseen_at\t{v}"),
    "a price between": long("customer,price,product", "{u},{n}.99,{v}"),
    "an unnamed side": long(",place,count", "{u},{v},{n}"),
    "NetworkX": long("", "{u} {v} {{}}"),
    "NetworkX, attributes": long("", "{u} {v} {{'weight': {n}, 'kind': 'a b'}}"),
    "a row of totals": long("bird,place,count", foot="Total,,79"),
    "a count line": long("7 4 18", "{u}\t{v}"),
    "a count line over weights": long("7 4 18", "{u} {v} {n}"),
    "a count of rows": long("18", "{a} {b}"),
    "a title and no header": long("Birds seen\n", "{u},{v}"),
    "JSON Lines": long("", '{{"stars": {n}.0, "ok": true, "user_id": "{u}", "asin": "{v}"}}'),
    "JSON Lines of arrays": long("", '["{u}", {b}]'),
    "counts": wide("bird,{}"),
    "counts, no header": wide(""),
    "two levels of rows": wide("region,bird,{}", "north,{bird},{cells}", names=SITES)
    .replace("north,t", "south,t")
    .replace("tit", "jay"),
    "numbered columns after facts": wide(
        "bird,family,order,{}", "{bird},f{i},perching,{cells}", names=["1", "4", "5", "9"]
    ),
    "counts, corner": wide(",{}"),
    "counts, R": wide("{}", "{bird} {cells}", " "),
    "counts by year": wide("bird,{}", names=["2019", "2020", "2021", "2022"]),
    "numbered rows": wide("plot,{}", "{i},{cells}"),
    "numbered rows and columns": wide("user_id,{}", "{i},{cells}", names=["31", "7", "12", "9"]),
    "no row labels": wide("{}", "{cells}", names=SITES),
    "fractions": wide("bird;{}", "{bird};{cells}", ";", lambda x: str(x / 8).replace(".", ",")),
    "T and F": wide("bird,{}", cell=marks("T", "F")),
    "plus and minus": wide("bird,{}", cell=marks("+", "-")),
    "percent": wide("bird,{}", cell="{}%".format),
    "groups of columns": wide(",inland,,wet,\nbird,{}"),
    "two levels of columns": wide(
        "year,2020,2020,2021,2021\nplace,{}\nbird,,,,", names=PLACES[:2] * 2
    ),
    "margins of any kind": wide("bird,{},Best", "{bird},{cells},9", foot="Best,9,7,6,8,9"),
    "a stacked frame": long(",,0"),
    "ticks": wide("bird,{}", cell=marks("\u2714\ufe0f", "")),
    "ticks and crosses": wide("bird,{}", cell=marks("\u2713", "x")),
    "crosses": wide("bird,{}", cell=marks("X", "")),
    "present": wide("bird,{}", cell=marks("Present", "Absent")),
    "German Excel": wide("Art;{}", "{bird};{cells}", ";", marks("WAHR", "FALSCH")),
    "counts and NA": wide('"",{}', cell=lambda x: str(x or "NA")),
    "counts and dashes": wide("bird,{}", cell=lambda x: str(x or "-")),
    "QIIME": wide(
        "# Constructed from biom file\n#OTU ID\t{}\ttaxonomy", "{i}\t{cells}\tk__A; p__B", "\t"
    ),
    "GCT": wide("#1.2\n7\t4\nName\tDescription\t{}", "{bird}\tna\t{cells}", "\t", names=SITES),
    "gene ids and names": wide("gene_id,gene_name,{}", "G{i},{bird},{cells}", names=SITES),
    "labels last": wide("{},bird", "{cells},{bird}", names=SITES),
    "addmargins": wide(",{},Sum", "{bird},{cells},{sum}", foot=f"Sum,{SUMS},79"),
    "totals first": wide(f"bird,N,{{}}\nEvery bird,79,{SUMS}", "{bird},{sum},{cells}"),
    "totals without a name": wide("bird,{},", "{bird},{cells},{sum}", foot=f",{SUMS},79"),
    "richness": wide("bird,{},Total,Kinds", "{bird},{cells},{sum},{kinds}"),
    "means": wide("bird,{}", foot=f"Mittel,{joined(COUNTS.mean(0).round(2))}"),
    "Excel pivot with a filter": wide(
        "year,(All),,,,\n,,,,,\nCount of n,Column Labels,,,,\nRow Labels,{},Grand Total",
        "{bird},{cells},{sum}",
        cell=lambda x: str(x or ""),
        foot=f"Grand Total,{SUMS},79",
    ),
    "French pivot": wide(
        "Somme de n;Colonnes;;;;\nLignes;{};Total g\u00e9n\u00e9ral",
        "{bird};{cells};{sum}",
        ";",
        foot=f"Total g\u00e9n\u00e9ral;{SUMS.replace(',', ';')};79",
    ),
}

DOUBTFUL = {
    "no labels at all": (wide("", "{cells}"), "--format matrix", SIZE),
    "unknown cells": (wide(",{}").replace(",0", ",NA", 1), "--min-weight 1", SIZE),
    "unknown marks": (wide("bird,{}", cell=marks("P", "A")), "--present P", SIZE),
    "a note below": (wide("bird,{}", foot="Source: survey"), "--ignore-row 'Source: survey'", SIZE),
    "Web of Life": (
        wide(",Abundance,{}\nAbundance,,30,4,12,9", "{bird},{i}0,{cells}"),
        "--ignore-row Abundance --ignore-column Abundance",
        SIZE,
    ),
    "an adjacency matrix": (
        ",a,b,x,y\na,0,0,1,1\nb,0,0,1,0\nx,1,1,0,0\ny,1,0,0,0\n",
        "--two-colour",
        (2, 2, 3),
    ),
    "ones and twos": (wide("bird,{}", cell=marks("2", "1")), "--min-weight 2", SIZE),
    "a note between": (
        wide("bird,{},note,S9", "{bird},{cells},rare,{i}"),
        "--ignore-column note",
        (7, 5, 25),
    ),
    "notes at the foot": (
        wide("bird,{}", foot="Source: survey,,,,\nCounted in May,,,,"),
        "--ignore-row 'Counted in May'",
        SIZE,
    ),
    "lists in a cell": (
        "user,tags\n" + "\n".join(f"{u},{'|'.join(v for x, v, _ in LOG if x == u)}" for u in BIRDS),
        "--split '|'",
        SIZE,
    ),
    "two spellings": (
        long("bird,place,seen").replace("owl,wood", "owl,Wood"),
        "--merge-alike",
        SIZE,
    ),
    "two encodings": (
        long("bird,place,seen").replace("wood", "caf\u00e9", 1).replace("wood", "cafe\u0301"),
        "--merge-alike",
        SIZE,
    ),
    "line numbers between": (
        "\n".join(f"c{u} {i} {x}" for u, row in enumerate(MEALS) for i, x in enumerate(row, 1)),
        "--right-column 3",
        (6, 8, 24),
    ),
    "a row of text": (wide("bird,{}\nsoil,clay,peat,peat,sand"), "--ignore-row soil", SIZE),
    "featureCounts": (
        wide(
            "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\t{}",
            "{bird}\tchr1\t{i}00\t{i}99\t+\t{sum}0\t{cells}",
            "\t",
            names=["a.bam", "b.bam", "c.bam", "d.bam"],
        ),
        "--ignore-column Length",
        SIZE,
    ),
    "a trait": (
        wide("bird,mass,{}", "{bird},1{i},{cells}", cell=marks("1", "0")),
        "--ignore-column mass",
        SIZE,
    ),
    "coordinates": (
        wide("bird,lat,lon,{}", "{bird},5{i}.2,-1.{i},{cells}"),
        "--ignore-column lat",
        SIZE,
    ),
    "totals of more rows": (
        wide("bird,{}", foot="Ringed,90,70,80,60"),
        "--ignore-row Ringed",
        SIZE,
    ),
    "zeros": (
        long('"","Var1","Var2","Freq"', '"{i}",{u},{v},{n}', log=FULL),
        "--min-weight 1",
        SIZE,
    ),
    "zeros, no header": (long("", "{a} {b} {n}", log=FULL), "--min-weight 1", SIZE),
    "no": (
        long(
            "bird,place,date,seen",
            "{u},{v},2024-01-0{a},{n}",
            log=[(u, v, "yes" if n else "no") for u, v, n in FULL],
        ),
        "--min-weight 1",
        SIZE,
    ),
    "melted blanks": (
        long("bird,variable,value", log=[(u, v, n / 4 or "") for u, v, n in FULL]),
        "--min-weight 0.25",
        SIZE,
    ),
    "minus one": (
        long("user,item,label", log=[(u, v, 1 if n else -1) for u, v, n in FULL]),
        "--min-weight 1",
        SIZE,
    ),
    "melted totals": (
        long("bird,place,n", foot="\n".join(f"All,{x},9" for x in PLACES)),
        "--ignore-row All",
        SIZE,
    ),
    "a date first": (
        long("date,user,item", "2024-01-0{z},{u},{v}"),
        "--left-column user --right-column item",
        SIZE,
    ),
    "a name beside the id": (
        long("user_id,user_name,item", "{a},{u},{v}"),
        "--right-column item",
        SIZE,
    ),
    "two relations": (long("", "{u}\tkind{z}\t{v}"), "--right-column 3", SIZE),
    "labels left to repeat": (
        "user,item\nwren,wood\n,moor\njay,wood\n,moor\n",
        "--blank-labels fill",
        (2, 2, 4),
    ),
    "vertices and rows": (long("11 18", "{a} {b}"), "--skip-rows 1", SIZE),
    "either order": (
        long("").replace("robin,wood", "wood,robin").replace("owl,wood", "wood,owl"),
        "--two-colour",
        SIZE,
    ),
    "both orders": (long("from,to", "{u},{v}\n{v},{u}"), "--two-colour", SIZE),
    "numbers in either order": (long("", "{a} 1{b}").replace("2 11", "11 2"), "--two-colour", SIZE),
    "baskets of numbers": (
        "\n".join(" ".join(map(str, x)) for x in BASKETS),
        "--format baskets",
        (6, 8, 24),
    ),
    "baskets of words": ("\n".join(map(joined, MEALS)), "--format baskets", (6, 8, 24)),
    "baskets under names": (
        "\n".join(map(joined, [["item1", "item2", "item3", "item4"], *MEALS])),
        "--format baskets --header",
        (6, 8, 24),
    ),
    "padded baskets": (
        "milk,jam,tea\njam,milk,\ntea,oil,jam\noil,milk,tea\n",
        "--format baskets",
        (4, 4, 11),
    ),
    "lists of equal length": (
        "\n".join(joined([u, *x]) for u, x in zip(BIRDS, MEALS, strict=False)),
        "--format adjacency",
        (6, 8, 24),
    ),
    "an edge index": ("\n".join(map(joined, COUNTS.nonzero())), "--format edge-index", SIZE),
}


def has_size(size):
    return lambda graph: (*graph.shape, graph.edge_count) == size


@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_table_is_read_without_a_word(read, name):
    graph = read(CLEAN[name])
    assert (*graph.shape, graph.edge_count, graph.source["warnings"]) == (*SIZE, [])


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_doubtful_table_names_a_flag_that_settles_it(tmp_path, name):
    (text, flag, size), path = DOUBTFUL[name], tmp_path / "table"
    path.write_text(text, "utf-8")
    assert flag in " ".join(attempt(path)[1])
    assert follow(path, has_size(size), {}) == 1
