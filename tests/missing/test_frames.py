"""Each library's tables come back as they were, less some rows and columns."""

import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from polars.testing import assert_frame_equal

from mdbkit import ConfigError, InputError, dropna

pytestmark = pytest.mark.filterwarnings("ignore:.*in columns of numbers")

NAN = float("nan")
GAPPY = np.array([[1, 2, NAN], [3, 4, NAN], [5, NAN, 6], [7, 8, NAN], [9, 10, 11]])


def test_the_name_stays_the_function():
    import mdbkit.cli.dropna

    assert mdbkit.dropna is dropna


@pytest.mark.parametrize(
    "column",
    [
        pd.array([0, None, 2], "Int64"),
        pd.array([False, None, True], "boolean"),
        pd.array(["", None, "NA"], "string"),
        pd.array([0, None, 2], "int32[pyarrow]"),
        pd.arrays.ArrowExtensionArray(pa.array([0, NAN, np.inf])),
        pd.arrays.FloatingArray(np.array([0, NAN, 1]), np.zeros(3, bool)),
        pd.arrays.SparseArray([0, NAN, 1]),
        pd.Categorical(["b", None, "a"], ["c", "b", "a"], ordered=True),
        pd.to_datetime(["2020-01-01", None, "2021-01-01"], utc=True),
        pd.to_timedelta([0, None, 1]),
        pd.PeriodIndex(["2020", None, "2021"], freq="Y"),
        [[], None, {}],
    ],
    ids=lambda column: str(getattr(column, "dtype", "object")),
)
def test_pandas_types(column):
    frame = pd.DataFrame({"a": column, "b": column, "c": [1, 2, 3]}, index=["z", "y", "x"])
    before = frame.copy()
    pd.testing.assert_frame_equal(dropna(frame), frame.iloc[[0, 2]])
    pd.testing.assert_frame_equal(frame, before)


def test_repeated_labels():
    frame = pd.DataFrame(GAPPY, index=list("rrsst"), columns=list("aab"))
    kept, result = dropna(frame, return_result=True)
    pd.testing.assert_frame_equal(kept, frame.iloc[[0, 1, 3, 4], :2])
    assert (result.left, result.right) == (list("rrst"), ["a", "a"])
    pd.testing.assert_frame_equal(dropna(frame, require_rows="s"), frame.iloc[:, :1])


@pytest.mark.parametrize(
    ("required", "rows", "columns"),
    [
        ({}, [0, 1, 3, 4], [0, 1]),
        ({"require_columns": ("y", 1)}, [2, 4], [0, 2]),
        ({"require_columns": "y"}, [2, 4], [0, 2]),
        ({"require_columns": [("x", 2), ("y", 1)]}, [4], [0, 1, 2]),
        ({"require_rows": ("b", 1)}, [0, 1, 2, 3, 4], [0]),
        ({"require_rows": GAPPY[:, 0] == 5}, [0, 1, 2, 3, 4], [0]),
        ({"min_columns": 3}, [4], [0, 1, 2]),
        ({"min_rows": 5}, [0, 1, 2, 3, 4], [0]),
        ({"k": 1}, [0, 1, 2, 3, 4], [0, 1]),
    ],
)
def test_multi_indexes(required, rows, columns):
    index = pd.MultiIndex.from_arrays([list("aabbc"), [1, 2, 1, 2, 1]], names=["site", "visit"])
    names = pd.MultiIndex.from_tuples([("x", 1), ("x", 2), ("y", 1)])
    frame = pd.DataFrame(GAPPY, index, names)
    kept, result = dropna(frame, **required, return_result=True)
    pd.testing.assert_frame_equal(kept, frame.iloc[rows, columns])
    assert result.to_dict()["right"] == [list(names[column]) for column in columns]


def test_integer_labels_are_not_positions():
    frame = pd.DataFrame(GAPPY, columns=[2, 1, 0])
    assert dropna(frame, require_columns=0).columns.tolist() == [2, 0]


def test_polars():
    day = datetime.date(2020, 1, 1)
    frame = pl.DataFrame(
        {
            "": [0.0, NAN, None, 1.0, 2.0, 3.0],
            "^t.*$": ["", None, None, "NA", "a", "b"],
            "day": [day, day, None, day, day, day],
            "kind": pl.Series(list("aabbcc"), dtype=pl.Categorical),
            "nothing": [None] * 6,
            "lists": [[], None, [1], [None], [2], [3]],
        }
    )
    assert_frame_equal(dropna(frame), frame.drop("nothing")[[0, 3, 4, 5]])
    assert dropna(frame, require_rows=1, require_columns="day").columns == ["day", "kind"]


def test_arrow():
    text = pa.array(["", None, "a"]).dictionary_encode(null_encoding="encode")
    table = pa.table([pa.array([0, NAN, 1]), text, pa.array([1, 2, 3])], names=["a", "a", "b"])
    assert dropna(table).equals(table.take([0, 2]))


def test_arrow_views():
    table = pa.table({"a": pa.array(["", None, "x"], pa.string_view())})
    assert dropna(table).equals(pa.table({"a": pa.array(["", "x"], pa.string_view())}))


@pytest.mark.parametrize(
    "gap", [None, NAN, np.float32(NAN), pd.NA, pd.NaT, np.datetime64("NaT"), Decimal("NaN")]
)
def test_object_arrays(gap):
    table = np.array([[0, "", False], [gap, gap, 1], ["nan", np.inf, None]], object)
    table[2, 2] = np.array([NAN, NAN])
    assert dropna(table, return_result=True)[1].left == [0, 2]


@pytest.mark.parametrize(
    "table",
    [
        GAPPY.astype(np.float16),
        GAPPY.astype(complex),
        np.asfortranarray(GAPPY),
        GAPPY.repeat(2, axis=1)[:, ::2],
        GAPPY.astype("datetime64[D]"),
        np.ma.masked_array(np.arange(15).reshape(5, 3), np.isnan(GAPPY), fill_value=-7),
        np.ma.masked_array(GAPPY, GAPPY == 6),
        np.where(np.isnan(GAPPY), None, "").astype(np.dtypes.StringDType(na_object=None)),
    ],
)
def test_numpy(table):
    kept = dropna(table)
    assert (type(kept), kept.dtype) == (type(table), table.dtype)
    assert kept.tolist() == table[[0, 1, 3, 4], :2].tolist()
    assert getattr(kept, "fill_value", None) == getattr(table, "fill_value", None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(3, 2), (1, 1), (0, 3), (3, 0), (0, 0)])
def test_a_table_without_holes_is_copied_whole(shape):
    table = np.zeros(shape, int)
    kept = dropna(table, k=5)
    assert kept.shape == shape and not np.shares_memory(kept, table)
    assert dropna(pd.DataFrame(table)).shape == shape
    assert dropna(pl.DataFrame(table)).shape == pl.DataFrame(table).shape


@pytest.mark.parametrize("kind", [np.array, pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    ("cells", "asked", "cause"),
    [
        (GAPPY * NAN, {}, "Every cell is missing"),
        (GAPPY, {"min_rows": 6}, "only 5 rows and 3 columns"),
        (GAPPY, {"min_rows": 2, "min_columns": 3}, "no way to have at least 2 rows and 3 columns"),
        (GAPPY, {"require_rows": 0, "require_columns": 2}, "the required ones"),
    ],
)
def test_nothing_to_keep(kind, cells, asked, cause):
    with pytest.warns(UserWarning, match=f"nothing to keep.*{cause}"):
        kept = dropna(kind(cells), **asked)
    assert type(kept) is type(kind(cells)) and kept.shape == (0, 0)


@pytest.mark.parametrize(
    ("table", "asked", "error", "cause"),
    [
        (GAPPY[0], {}, InputError, "2 dimensions"),
        ("a.csv", {}, InputError, "mdbkit dropna FILE"),
        (pl.LazyFrame(GAPPY), {}, InputError, "collect"),
        (pd.Series([1]), {}, InputError, "to_frame"),
        (GAPPY, {"require_rows": 5}, InputError, "no row 5. They are numbered 0 to 4"),
        (GAPPY, {"require_columns": "a"}, InputError, "no column 'a'"),
        (pd.DataFrame({"age": [1]}), {"require_columns": "agee"}, InputError, "mean 'age'"),
        (GAPPY, {"k": -1}, ConfigError, "k: expected a number of cells"),
        (GAPPY, {"k": 0.1}, ConfigError, "k: expected a number of cells"),
        (GAPPY, {"min_rows": 0}, ConfigError, "min_rows"),
        (GAPPY, {"time_limit": NAN}, ConfigError, "time_limit"),
    ],
)
def test_bad_input_names_its_cause(table, asked, error, cause):
    with pytest.raises(error, match=cause):
        dropna(table, **asked)
