import csv
import gzip
import io
import random
from pathlib import Path

import pytest

TABLE = "a,b,c\n1,2,3\n4,,\n5,6,7\n"
KEPT = "a,b,c\n1,2,3\n5,6,7\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", [",", ";", "\t", "|"])
def test_cells_quotes_and_line_ends_are_unchanged(kept, mark, end):
    rows = [
        ['"id"', "gone", "x", "x", ""],
        ["007", "", "1.50", '"a,b;c"', "=1+1"],
        ["#8", "", "", "NA", "1"],
        ['"9"', "1", " 1e3 ", f'"two{end}{end}""lines""\n"', '5" disk'],
        ["0", "", "-0", "None", "%"],
    ]
    text = "".join(mark.join(row) + end for row in rows)
    wanted = "".join(mark.join([row[0], *row[2:]]) + end for row in rows if row[0] != "#8")
    output = "out.tsv" if mark == "\t" else "out.csv"
    assert kept(text, name="in.txt", output=output) == wanted


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_it_splits_as_the_csv_module_does(kept, quoting):
    rng = random.Random(0)
    pieces = ["x", ",", '"', "\n", "\r", " y"]
    rows = [["".join(rng.choices(pieces, k=rng.randrange(6))) for _ in "abc"] for _ in range(400)]
    text = io.StringIO()
    csv.writer(text, quoting=quoting).writerows([list("abc"), *rows])
    saved = kept(text.getvalue(), "--min-columns", 3, "--delimiter", "comma")
    assert list(csv.reader(io.StringIO(saved, newline="")))[1:] == [x for x in rows if all(x)]


@pytest.mark.parametrize(
    ("encoding", "mark"),
    [("utf-8", "\ufeff"), ("utf-16-le", "\ufeff"), ("utf-16-be", "\ufeff"), ("cp1252", "")],
)
def test_the_encoding_stays(kept, encoding, mark):
    text = f"{mark}gone;année;b\n;é;1,5\n;ü;2,5\n"
    assert kept(text.encode(encoding)) == f"{mark}année;b\né;1,5\nü;2,5\n".encode(encoding)


@pytest.mark.parametrize(
    ("text", "flags", "wanted"),
    [
        (TABLE.rstrip(), [], KEPT.rstrip()),
        (TABLE.replace("4,,", "\n4\n  "), [], KEPT),
        (TABLE.replace("4,,", '4, NA ,""'), [], KEPT),
        (TABLE.replace("4,,", "4,?,-999"), ["--missing", "?", "--missing", "-999"], KEPT),
        ("a,b\nNA,null\n,\n", ["--missing", ""], "a,b\nNA,null\n"),
        (f"sep=,\n{TABLE}", [], f"sep=,\n{KEPT}"),
        (f"A title\n{TABLE}", ["--skip-rows", 1], KEPT),
        ("1,,\n2,3,4\n5,6,7\n", ["--no-header"], "2,3,4\n5,6,7\n"),
        ("full name\nAda L\nNA\nBo C\n", [], "full name\nAda L\nBo C\n"),
        ("a,b\n1,\n,\n", ["-k", 1, "--min-rows", 2], 'a\n1\n""\n'),
        (TABLE.replace(",", "::"), [], KEPT.replace(",", "::")),
        (TABLE.replace(",", " "), ["--delimiter", "space"], KEPT.replace(",", " ")),
        ('a, b\n1, "x, y"\n2, \n3, 4\n', [], 'a, b\n1, "x, y"\n3, 4\n'),
    ],
)
def test_layouts(kept, text, flags, wanted):
    assert kept(text, *flags) == wanted


def test_tabs_that_are_mostly_empty_cells(kept):
    text = "a\tb\tc\n1\t\t\n2\t\t\n\t\t3\n"
    assert kept(text, name="in.tsv", output="out.tsv") == "a\n1\n2\n"


@pytest.mark.parametrize(("flags", "is_doubted"), [([], True), (["--header"], False)])
def test_a_header_of_numbers_is_doubted(kept, caplog, flags, is_doubted):
    kept("1.5,NA\n2,3\n", *flags)
    assert ("--no-header" in caplog.text) == is_doubted


def test_a_packed_file(kept):
    assert kept(gzip.compress(TABLE.encode()), name="in.csv.gz") == KEPT.encode()


def test_the_name_asks_for_tabs(kept):
    assert kept(TABLE, output="out.tsv").splitlines() == KEPT.replace(",", "\t").splitlines()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"\n\n", "no rows"),
        (b"a,b\n", "no rows of data"),
        (b"a,b\n1,2\n1,2,3\n", "line 3: this row has 3 cells"),
        (b'a,b\n1,"2\n3,4\n', "line 2: a quote opens"),
        (b"\xd0\xcf\x11\xe0\0\1\2", "an old or protected Excel file"),
        (b"\x89PNG and then\0", "binary data"),
        (b"a b\n1 2\n", "Give --delimiter"),
        (b"PAR1\x15 cut short", "truncated or damaged"),
    ],
)
def test_a_bad_file_names_its_cause(dropna, content, cause):
    Path("in.txt").write_bytes(content)
    code, printed = dropna("in.txt", "-o", "out.csv")
    assert code == 2 and cause in printed and not Path("out.csv").exists()
