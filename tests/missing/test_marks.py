"""`missing=`, the warnings about marks that nobody named, and the index that pandas saves."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from mdbkit import ConfigError, dropna
from mdbkit.cli.main import main

pytestmark = pytest.mark.filterwarnings("error")

CODED = pd.DataFrame({"a": [1, -999, 3, 4, 5, 6], "b": ["1", "2", "..", "4", "5", "-999.0"]})
LIBRARIES = [pd.DataFrame, pl.from_pandas, pa.table, pd.DataFrame.to_numpy]


@pytest.mark.parametrize("convert", LIBRARIES)
def test_named_marks_are_missing_and_others_are_doubted(convert):
    table = convert(CODED)
    _, result = dropna(table, missing=["..", -999], min_columns=2, return_result=True)
    assert result.left == [0, 3, 4]
    with pytest.warns(UserWarning, match=r"give missing=\[-999, '\.\.'\]"):
        assert len(dropna(table)) == 6


@pytest.mark.parametrize(
    ("values", "dtype", "code"),
    [
        ([1, 2, -99.9], "float32", -99.9),
        ([1, 5000, -999], "int64", -999),
        ([1, 3, 99, 99], "uint8", 99),
        ([1, 3, 99], "uint8", None),
        ([1, 3, 999], "int64", 999),
        ([0.5, 7, -200, -200], "float64", -200),
        ([97, 98, 99], "int64", None),
        ([-1, -1, 0, 1], "int64", None),
        ([-5, -5, -3, 9], "int64", None),
    ],
)
def test_likely_codes(values, dtype, code):
    table = np.array([values], dtype).T
    if code is None:
        assert len(dropna(table)) == len(values)
        return
    with pytest.warns(UserWarning, match=rf"missing=\[{code}\]"):
        dropna(table)
    assert len(dropna(table, missing=code)) == len(values) - values.count(code)


def test_infinity_can_be_named():
    assert dropna(np.array([[1], [np.inf], [-np.inf]]), missing=np.inf).tolist() == [[1], [-np.inf]]


@pytest.mark.parametrize("missing", [{"a": 1}, True, [[1]]])
def test_a_bad_mark_is_refused(missing):
    with pytest.raises(ConfigError, match="texts and numbers"):
        dropna(CODED, missing=missing)


@pytest.mark.parametrize(
    "index",
    [pd.RangeIndex(2001, 2005, name="year"), pd.RangeIndex(8, 0, -2), pd.Index(list("wxyz"))],
)
def test_an_index_survives_arrow_and_parquet(tmp_path, index):
    frame = pd.DataFrame({"a": [1, None, 3, 4], "b": range(4)}, index)
    kept, result = dropna(pa.Table.from_pandas(frame), return_result=True)
    pd.testing.assert_frame_equal(kept.to_pandas(), frame.dropna())
    assert result.edges == 6
    frame.to_parquet(path := tmp_path / "in.parquet")
    for name in ("out.parquet", "out.csv"):
        assert main(["dropna", str(path), "-o", str(tmp_path / name)]) == 0
    pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / "out.parquet"), frame.dropna())
    assert list(pd.read_csv(tmp_path / "out.csv").iloc[:, -1]) == list(index.delete(1))


def test_categories_of_polars_through_arrow():
    kinds = pl.Series(["a", None, "b", "c"], dtype=pl.Categorical)
    kept = dropna(pa.table(pl.DataFrame({"a": kinds, "b": range(4)})))
    assert kept.to_pydict() == {"a": ["a", "b", "c"], "b": [0, 2, 3]}
