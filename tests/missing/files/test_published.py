"""Tables as publishers save them: titles, header rows, notes, totals and marks."""

import csv
import io
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

from mdbkit import read_graph
from mdbkit.missing.files.text_file import _Vocabulary

HEAD = "land,2018,2019,2020,2021\n"
BODY = "North,10,11,{},13\nSouth,20,24,22,23\nEast,30,31,32,37\nWest,45,41,42,43\nMid,5,1,2,8\n"
TABLE = HEAD + BODY.format("")
KEPT = HEAD + BODY.split("\n", 1)[1]
WIDE = "Isle,1,9,4,4\n"
"""With this row, dropping North beats dropping 2020."""

TITLES = {
    "one cell": "Rainfall\n",
    "padded": "Rainfall,,,,\n,,,,\n",
    "with commas": "Rainfall, by district\n",
    "keys and values": '"Source","Met",\n\n"Updated","2020-01-02",\n\n',
    "as a sheet has them": "Extracted today,,,,\nDataset:,Rain,,,\n,,,,\nUnit,,mm,,\n,,,,\n",
    "comments": "# a, b, c, d, e, f, g\n" + "# more\n" * 30,
}
NOTES = {
    "under a blank line": "\nMade up\n",
    "a source": "Source: Met,,,,\n",
    "with commas": "Note: a, b, c, d, e, f, g\n",
    "a legend": ",,,,\nSpecial value,,,,\n:,not available,,,\n",
    "footnotes": '\nFootnotes:\n1,"So-called "wet" days, only"\n',
    "a rule": '_____\n"two\n\nlines"\n\u00a9 Office, 2020\n',
    "totals": "Total,111,117,102,128\n",
    "totals by another name": "Country,111,117,102,128\n\nSource: Met\n",
}


@pytest.mark.parametrize("mark", ",\t ")
@pytest.mark.parametrize("labels", ["123", "xyz"])
def test_the_header_of_r_stays_one_cell_short(kept, mark, labels):
    text = '"a","b","c"\n"{}",1,NA,3\n"{}",4,NA,6\n"{}",7,8,9\n'.format(*labels)
    expected = '"a","c"\n"{}",1,3\n"{}",4,6\n"{}",7,9\n'.format(*labels)
    saved = kept(text.replace(",", mark).encode(), name="in.txt", output="out.txt")
    assert saved.decode() == expected.replace(",", mark)


def test_a_title_that_is_one_cell_short_is_no_header(kept):
    table = "land,low,high\nA,1,2\nB,2,3\nC,4,5\n"
    assert kept("Rain, by district\n" + table) == table


def test_a_full_vocabulary_neither_hides_nor_invents_a_warning(kept, monkeypatch, caplog):
    monkeypatch.setattr(_Vocabulary, "_FULL", 20)
    rows = [f"{i},{-200 if i in (1100, 1150) else i / 7},a\n" for i in range(1, 1200)]
    kept("id,v,w\n" + "".join(rows) + "1200,1,=SUM(A1:A2)+SUM(B1:B2)+1\n")
    assert "2 '-200'" in caplog.text and "'=SUM(" in caplog.text and "999" not in caplog.text


def as_sheet(text, path="in.xlsx"):
    book = openpyxl.Workbook()
    for row in csv.reader(io.StringIO(text)):
        book.active.append([int(x) if x.isdigit() else x or None for x in row])
    book.save(path)
    return book


@pytest.mark.parametrize(
    ("title", "notes"), [*((x, "") for x in TITLES), *(("", x) for x in NOTES)]
)
def test_what_stands_around_the_data_is_left_out(dropna, kept, title, notes):
    title, notes = TITLES.get(title, ""), NOTES.get(notes, "")
    text = title + TABLE + WIDE + notes
    assert kept(text) == KEPT + WIDE
    printed = dropna("in.csv")[1]
    assert "25 values" in printed and "5 of 6 rows" in printed and "Left out: the" in printed
    if ", " not in title + notes:  # A sheet would have such a line in one cell.
        as_sheet(text)
        assert dropna("in.xlsx", "-o", "out.csv")[0] == 0
        assert Path("out.csv").read_text() == KEPT + WIDE


def test_solve_passes_over_the_same_title(dropna):
    Path("in.csv").write_text(TITLES["as a sheet has them"] + TABLE)
    graph = read_graph("in.csv", format="matrix")
    assert (graph.shape, graph.edge_count) == ((5, 4), 19)


@pytest.mark.parametrize(
    "text",
    [
        ",a\n0,1\n1,2\n",
        "a,b,,,\n1,2,3,4,5\n6,7,8,9,1\n",
        "a,b,c\n1,2\n3,4\n5,6\n",
        "name,age\nAda,unknown\nBo,3\nCy,4\n",
        "id,a,b\nw,x,x\ny,1,2\nz,3,4\n",
        "id,year,year\nw,1990,2000\ny,1991,2001\nz,1992,2002\n",
        "id,a,b\nw,1,2\nSaint Lucia,,\n",
        "id,a,b\nkey: 1,1,2\nkey: 2,,\n",
        "id,word\nw,one\n\ny,\nz,three\n",
        "id,a,b,c,d,e\n" + "".join(f"r{i}x,1,2,3,4,5\n" for i in range(6)),
    ],
)
def test_a_plain_table_loses_nothing_to_a_guess(dropna, text):
    Path("in.csv").write_text(text)
    printed = dropna("in.csv")[1]
    assert f"of {len([x for x in text.splitlines() if x]) - 1} rows" in printed
    assert "Left out" not in printed and "header has" not in printed


def test_a_cell_of_two_lines_is_no_blank_line(kept):
    text = 'a,b,c\nx,y,"two\nlines"\nz,,\n'
    assert kept(text, "-k", 2) == text


def test_flags_overrule_the_guesses(dropna, caplog):
    Path("in.csv").write_text(f"Rain,,,,\n{TABLE}Total,110,108,98,124\nSource: Met\n")
    assert "of 7 rows" in dropna("in.csv", "--keep-totals")[1]
    flags = ["--keep-totals", "--skip-rows", 0, "--header-rows", 1]
    assert "of 8 rows" in dropna("in.csv", *flags)[1]
    Path("in.csv").write_text(f"{TABLE}Total,500,500,500,500\n")
    assert "of 6 rows" in dropna("in.csv")[1] and "--ignore-row Total" in caplog.text
    assert "of 5 rows" in dropna("in.csv", "--ignore-row", "Total")[1]


def test_rows_keep_their_numbers_under_a_row_of_totals(kept):
    text = HEAD + "Total,111,117,102,128\n" + BODY.format("") + WIDE
    assert "North" in kept(text, "--require-row", 2) and "North" not in kept(text)


GROUPED = "a,,1,2,3\nb,,4,5,7\nc,8,9,1,2\n"


@pytest.mark.parametrize(
    ("header", "wanted"),
    [
        (",gdp,,pop,\nland,2020,2021,2020,2021\n", ",gdp,pop,pop\nland,2021,2020,2021\n"),
        (",gdp,,,\nland,w,x,y,z\n", ",gdp,gdp,gdp\nland,x,y,z\n"),
        ("v,g,g,p,p\nq,1,2,1,2\nland,,,,\n", "v,g,p,p\nq,2,1,2\nland,,,\n"),
        ("land,w,x,y,z\n,kg,m,%,s\n", "land,x,y,z\n,m,%,s\n"),
    ],
)
def test_header_rows_stay_and_columns_keep_their_groups(dropna, kept, header, wanted):
    wanted += "a,1,2,3\nb,4,5,7\nc,9,1,2\n"
    assert kept(header + GROUPED) == wanted
    assert "12 values" in dropna("in.csv")[1]
    as_sheet(header + GROUPED)
    assert dropna("in.xlsx", "-o", "out.xlsx")[0] == 0
    rows = openpyxl.load_workbook("out.xlsx").active.values
    assert [",".join(str(x or "") for x in row) for row in rows] == wanted.splitlines()


def test_pandas_reads_its_merged_header_back(dropna):
    columns = pd.MultiIndex.from_product([["gdp", "pop"], [2020, 2021]], names=["var", "year"])
    rows = [[None, 1.5, 2.5, 3.5], [None, 5.5, 6.5, 7.5], [8.5, 9.5, 1.5, 2.5]]
    frame = pd.DataFrame(rows, pd.Index(list("abc"), name="unit"), columns)
    frame.to_excel("in.xlsx")
    assert dropna("in.xlsx", "-o", "out.xlsx", "--require-column", "pop")[0] == 0
    saved = pd.read_excel("out.xlsx", header=[0, 1], index_col=0)
    pd.testing.assert_frame_equal(saved, frame.iloc[:, 1:])


@pytest.mark.parametrize(
    "mark", ["..", ".", ":", "-", "***", "\u2013", "(D)", "[x]", "N.A.", ": c"]
)
def test_a_mark_among_numbers_is_missing(kept, mark):
    assert kept(HEAD + BODY.format(mark) + WIDE) == KEPT + WIDE


def test_a_mark_among_words_is_a_value_and_a_column_of_marks_is_not(kept):
    assert kept("a,b,c\nx,-,..\n-,+,..\ny,+,..\n") == "a,b\nx,-\n-,+\ny,+\n"


@pytest.mark.parametrize(
    ("cell", "flags"),
    [("-999", []), ("9999.0", []), ("-99.9", []), ("secret", []), (": u", ["--missing", ":"])],
)
def test_a_likely_mark_draws_advice_that_works(kept, caplog, cell, flags):
    text = HEAD + BODY.format(cell) + WIDE
    assert kept(text, *flags) == text
    advice = shlex.split(caplog.messages[0].split(" give ")[1])
    caplog.clear()
    assert kept(text, *advice) == KEPT + WIDE and not caplog.text


@pytest.mark.parametrize("is_full", [False, True])
@pytest.mark.parametrize("cell", ["-200", "-200.0", "-2e2", '"-200,0"'])
def test_a_code_matches_by_value(kept, monkeypatch, cell, is_full):
    monkeypatch.setattr(_Vocabulary, "_FULL", 0 if is_full else 1000)
    assert kept(HEAD + BODY.format(cell) + WIDE, "--missing", -200) == KEPT + WIDE


def test_two_dashes_can_be_named(kept):
    assert kept(HEAD + BODY.format("--") + WIDE, "--missing=--") == KEPT + WIDE


def test_several_index_columns(dropna):
    Path("in.csv").write_text("land,code,a,b,c\nA,,1,2,3\nB,b,4,,\nC,c,6,7,9\n")
    flags = ["--index-column", "land", "--index-column", "code"]
    assert "6 values" in (printed := dropna("in.csv", *flags)[1]) and "B / b" in printed
    assert "3 values" in dropna("in.csv", *flags, "--require-row", "B")[1]


@pytest.mark.parametrize("output", ["out.csv", "out.tsv"])
@pytest.mark.parametrize(
    ("name", "cell", "warns"),
    [("=A1", "1", True), ("a", '"@SUM(1)"', True), ("a", "-2+3", True), ("a", "-1e-5", False)],
)
def test_text_that_a_spreadsheet_would_run(kept, caplog, output, name, cell, warns):
    kept(f"id,{name}\nx,{cell}\ny,+\n", output=output)
    assert ("formulas" in caplog.text) == warns


def test_formulas_that_were_never_computed(dropna):
    frame = pd.DataFrame({"a": [1, None, 3], "twice": ["=2*A2", "=2*A3", "=2*A4"]})
    frame.to_excel("in.xlsx", index=False, engine="xlsxwriter")
    code, printed = dropna("in.xlsx", "-o", "out.csv")
    assert code == 2 and "B2 holds a formula" in printed


def test_an_unknown_code_page_is_copied_but_not_converted(dropna, kept):
    text = "\u540d\u524d,a,b\n\u3000\u3042,1,\n\u3044,2,\n"
    assert kept(text.encode("shift_jis")) == text.replace(",b", "").replace(",\n", "\n").encode(
        "sjis"
    )
    code, printed = dropna("in.csv", "-o", "out.xlsx")
    assert code == 2 and "--encoding" in printed
