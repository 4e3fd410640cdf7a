"""Long tables, balanced by their units and times."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from mdbkit import MdbkitError, dropna
from mdbkit.cli.main import main

PAIRS = [*product("AC", range(2018, 2022)), *product("BE", range(2019, 2022)), ("D", 2021)]
FIRMS = pd.DataFrame(PAIRS, columns=["firm", "year"]).assign(sales=range(len(PAIRS)))
BALANCED = FIRMS[(FIRMS.firm != "D") & (FIRMS.year > 2018)]


def subsets(labels, least):
    return (set(x) for size in range(least, len(labels) + 1) for x in combinations(labels, size))


@pytest.mark.filterwarnings("ignore:dropna")
@pytest.mark.parametrize("seed", range(150))
def test_a_panel_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    pairs = rng.permutation(
        list(product(range(rng.integers(1, 7)), range(10, rng.integers(11, 16))))
    )
    pairs = pairs[: rng.integers(len(pairs) // 2 + 1, len(pairs) + 1)]
    values = np.where(rng.random((len(pairs), 2)) < rng.choice([0, 0.1, 0.3]), np.nan, 1)
    table = pd.DataFrame({"x": values[:, 0], "u": pairs[:, 0], "t": pairs[:, 1], "y": values[:, 1]})
    k, least = int(rng.choice([0, 0, 1, 3])), rng.integers(1, 3, 2).tolist()
    required = {int(pairs[0, 1])} if seed % 3 == 0 else set()
    complete = set(table.dropna()[["u", "t"]].itertuples(index=False, name=None))
    best = max(
        (
            count
            for units, times in product(
                subsets({*table.u}, least[0]), subsets({*table.t}, least[1])
            )
            if (count := len(complete.intersection(product(units, times))))
            >= len(units) * len(times) - k
            and required <= times
        ),
        default=0,
    )
    settings = {"min_rows": least[0], "min_columns": least[1], "require_columns": required}
    kept, result = dropna(table, k, panel=("u", "t"), return_result=True, **settings)
    assert len(kept.dropna()) == result.edges == best
    if result.blocks:
        assert result.status == "optimal" and len(result.left) * len(result.right) - best <= k
        wanted = table[table.u.isin(result.left) & table.t.isin(result.right)]
        pd.testing.assert_frame_equal(kept, wanted)


def test_each_library_gets_its_own_rows_back():
    names = ("firm", "year")
    assert dropna(pl.from_pandas(FIRMS), panel=names).equals(pl.from_pandas(BALANCED))
    assert dropna(pa.table(FIRMS), panel=names).to_pydict() == BALANCED.to_dict("list")
    assert dropna(FIRMS.to_numpy(), panel=(0, 1)).tolist() == BALANCED.to_numpy().tolist()
    indexed, wanted = FIRMS.set_index(list(names)), BALANCED.set_index(list(names))
    pd.testing.assert_frame_equal(dropna(indexed, panel=names), wanted)
    pd.testing.assert_frame_equal(dropna(pa.table(indexed), panel=names).to_pandas(), wanted)


@pytest.mark.parametrize(
    ("table", "settings", "cause"),
    [
        (FIRMS.iloc[[0, 1, 2, 1]], {}, "Rows 2 and 4, counted from 1, repeat the pair 'A', '2019'"),
        (FIRMS, {"panel": "firm"}, "two different columns"),
        (FIRMS, {"panel": ("firm", "yaer")}, "Did you mean 'year'"),
        (FIRMS, {"require_columns": 1999}, "no time 1999"),
        (FIRMS.assign(firm=[[1]] * len(FIRMS)), {}, "cannot be lists"),
    ],
)
def test_a_bad_panel_names_its_cause(table, settings, cause):
    with pytest.raises(MdbkitError, match=cause):
        dropna(table, **{"panel": ("firm", "year"), **settings})


def test_warnings():
    with pytest.warns(UserWarning, match=r"give panel=\('firm', 'year'\)"):
        dropna(FIRMS)
    with pytest.warns(UserWarning, match="1 row with no unit"):
        assert len(dropna(FIRMS.replace("D", None), panel=("firm", "year"))) == 12
    with pytest.warns(UserWarning, match="they lack 'note'"):
        dropna(FIRMS.assign(note=["x"] + [None] * 14), panel=("firm", "year"))


@pytest.mark.parametrize("kind", ["csv", "excel", "parquet"])
def test_the_command(tmp_path, capsys, kind):
    path, out = tmp_path / f"in.{kind.replace('excel', 'xlsx')}", tmp_path / "out.csv"
    getattr(FIRMS.assign(note=None), f"to_{kind}")(path, index=False)
    main(["dropna", str(path)])
    assert "give --panel firm year" in capsys.readouterr().out
    command = ["dropna", str(path), "--panel", "firm", "year", "--index-column", "note"]
    assert main([*command, "-o", str(out)]) == 0
    printed = capsys.readouterr().out
    assert "12 complete rows" in printed and "4 of 5 units and 3 of 4 times" in printed
    assert pd.read_csv(out).iloc[:, :3].equals(BALANCED.reset_index(drop=True))
    assert main([*command, "--require-column", "2018"]) == 0
    assert "8 complete rows" in capsys.readouterr().out
