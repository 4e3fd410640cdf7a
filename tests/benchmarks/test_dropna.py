import pytest

import mdbkit
from benchmarks.dropna import __main__ as dropna
from benchmarks.dropna import once


@pytest.mark.slow
def test_it_reports_the_kept_cells(capsys):
    assert dropna.main(["60x12:0.1", "--alone"]) == 0
    cells = mdbkit.dropna(once.load("60x12:0.1")).size
    assert f"| 60 x 12 |  | {cells} |  | proved |" in capsys.readouterr().out
