"""Workbooks and Parquet, and the way from one format to another."""

import datetime
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

DAY = datetime.datetime(2020, 1, 2)


def cells(path):
    sheet = openpyxl.load_workbook(path).active
    return [[(cell.value, cell.data_type) for cell in row] for row in sheet.iter_rows()]


@pytest.fixture
def book(dropna):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Survey"
    for row in (
        ["=name", "gone", "code", 2020, "day"],
        ["=1+1", None, 7, "0.30000000000000004", DAY],
        ["#N/A", 1, "NA", "#DIV/0!", DAY],
        [],
        ["007", None, 12, False, DAY],
    ):
        sheet.append(row)
    sheet["A1"].data_type = sheet["A2"].data_type = "s"
    sheet["D2"].data_type = "n"
    sheet["C2"].number_format = "000"
    sheet["E2"].number_format = "yyyy-mm-dd"
    book.save("in.xlsx")
    return book


def test_a_sheet_keeps_its_values_types_and_formats(dropna, book):
    assert dropna("in.xlsx", "-o", "out.xlsx")[0] == 0
    assert cells("out.xlsx") == [
        [("=name", "s"), ("code", "s"), (2020, "n"), ("day", "s")],
        [("=1+1", "s"), (7, "n"), (0.1 + 0.2, "n"), (DAY, "d")],
        [("007", "s"), (12, "n"), (False, "b"), (DAY, "d")],
    ]
    assert openpyxl.load_workbook("out.xlsx")["Survey"]["B2"].number_format == "000"


def test_a_sheet_as_text(dropna, book, caplog):
    assert dropna("in.xlsx", "-o", "out.csv")[0] == 0
    assert Path("out.csv").read_text().splitlines()[1] == "=1+1,007,0.30000000000000004,2020-01-02"
    assert "formulas" in caplog.text


def test_a_spelling_matches_a_number_but_no_truth_value(dropna, book):
    printed = dropna("in.xlsx", "--missing", 7, "--missing", 0)[1]
    assert "2 '7'" in printed and "'0'" not in printed and "'NA'" not in printed


def test_a_formula_without_a_result_is_not_a_gap(dropna, book):
    book.active["B2"] = "=1+1"
    book.save("in.xlsx")
    code, printed = dropna("in.xlsx")
    assert code == 2 and "cell B2 holds a formula" in printed


def test_several_sheets(dropna, book):
    other = book.create_sheet("Other")
    other["C3"], other["C4"] = "a", 1
    book.save("in.xlsx")
    assert "--sheet" in dropna("in.xlsx")[1]
    assert "1 of 1 row and 1 of 1 column" in dropna("in.xlsx", "--sheet", "Other")[1]


def test_text_into_a_sheet_stays_text(kept):
    texts = ["=1+1", "@x", "+1", "007", "1.50", "#REF!", "12345678901234567890", "inf"]
    kept("=a\n" + "\n".join([*texts, "-7", "1.5"]), "--missing", "", output="out.xlsx")
    wanted = [(text, "s") for text in ["=a", *texts]] + [(-7, "n"), (1.5, "n")]
    assert [row[0] for row in cells("out.xlsx")] == wanted


def test_text_that_a_sheet_cannot_hold_leaves_no_file(dropna):
    Path("in.csv").write_text("a\nbell\x07\n")
    code, printed = dropna("in.csv", "-o", "out.xlsx")
    assert code == 2 and "cannot hold" in printed
    assert [path.name for path in Path().iterdir()] == ["in.csv"]


def test_text_into_parquet(kept):
    kept("a,b,c\n007,1,1.5\n8,NA,2\n", "-k", 1, output="out.parquet")
    assert pq.read_table("out.parquet").to_pydict() == {
        "a": ["007", "8"],
        "b": [1, None],
        "c": [1.5, 2],
    }


@pytest.mark.parametrize("index", [None, pd.Index(["x", None, "x", "z"], name="site")])
def test_parquet_keeps_its_types_and_index(dropna, index):
    frame = pd.DataFrame(
        {
            "count": pd.array([0, 1, None, 2**60 + 1], "Int64"),
            "gone": [None, None, 1.0, None],
            "kind": pd.Categorical(["", "NA", None, ""]),
            "when": pd.to_datetime([DAY] * 4, utc=True),
        },
        index=index,
    )
    frame.to_parquet("in.parquet")
    assert "9 values" in dropna("in.parquet", "-o", "out.parquet")[1]
    wanted = (
        frame.iloc[[0, 1, 3], [0, 2, 3]].reset_index(drop=True)
        if index is None
        else frame.iloc[[0, 1, 3], [0, 2, 3]]
    )
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet"), wanted)


def test_parquet_from_polars(dropna):
    kinds = pl.Series(list("abc"), dtype=pl.Categorical)
    frame = pl.DataFrame({"a": ["", None, "x"], "b": kinds, "c": [[], None, [1]], "d": [None] * 3})
    frame.write_parquet("in.parquet")
    assert dropna("in.parquet", "-o", "out.parquet", "--missing", "b")[0] == 0
    assert pl.read_parquet("out.parquet").equals(frame.drop("d")[[0, 2]])


def test_parquet_nan_and_spellings(dropna):
    table = pa.table({"a": [1, float("nan"), 3, 4, 5], "b": [1, 2, -9, 4, 5], "c": list("xyz?w")})
    pq.write_table(table, "in.parquet")
    flags = ["--missing", "?", "--missing", "-9", "--min-columns", 3]
    assert dropna("in.parquet", "-o", "out.parquet", *flags)[0] == 0
    assert pq.read_table("out.parquet").equals(table.take([0, 4]))


def test_parquet_into_a_sheet_rounds_nothing(dropna):
    utc = DAY.replace(tzinfo=datetime.UTC)
    row = [2**60 + 1, "=1", "7", utc, Decimal("1.5"), pa.scalar(0.1, pa.float32()), True]
    pq.write_table(pa.table([pa.array([x]) for x in row], list("abcdefg")), "in.parquet")
    assert dropna("in.parquet", "-o", "out.xlsx")[0] == 0
    texts = [(str(value), "s") for value in row[:4]]
    assert cells("out.xlsx")[1] == [*texts, (1.5, "n"), (0.1, "n"), (True, "b")]
