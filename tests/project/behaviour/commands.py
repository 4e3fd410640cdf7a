"""Commands: the exit code, the keys of what `--json` prints, and the values that cannot vary."""

import io
import json
import re
import shlex
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from zipfile import ZipFile

import pandas as pd

import mdbkit
from mdbkit.cli.main import main
from tests.project.behaviour.calls import GAPS, years
from tests.project.behaviour.samples import log

STEADY = {"version", "status", "stop_reason", "edges", "upper_bound", "fingerprint", "format", "k"}
"""The keys whose values are held. Of any other, only its presence is."""
OPEN = {"plugins", "pipeline", "assumed", "stats", "options"}
"""What is inside these follows the algorithms and readers of the day."""
ANY = "*"
"""Stands for a value that may change."""
FILES = {
    "graph.csv": log("user", "item", "rating").to_csv(index=False),
    "gaps.csv": pd.DataFrame(GAPS).to_csv(index=False),
    "run.toml": 'version = 1\n[input]\npath = "graph.csv"\n[problem]\nk = 1\n',
    "grid.toml": 'version = 1\n[grid]\ninputs = ["graph.csv"]\nk = [0, 1]\n',
}


def command(*lines, shows=None):
    """A case that runs the lines in turn, and tells of the last; and of the file `shows`."""

    def case():
        for name, text in FILES.items():
            Path(name).write_text(text)
        for line in lines:
            code, printed = _run(line)
        answer = {"exit": code, "files": sorted({x.name for x in Path().iterdir()} - {*FILES})}
        if "--json" in line and printed:
            answer["json"] = _outline(json.loads(printed))
        if shows:
            answer[shows] = Path(shows).read_text("utf-8").splitlines()
        return answer

    return case


def years_through_parquet():
    years().to_parquet("years.parquet")
    _run("dropna years.parquet -o kept.parquet")
    return pd.read_parquet("kept.parquet").to_csv(lineterminator=" ")


def formulas_without_values():
    """XlsxWriter stores 0 for every formula, and asks the spreadsheet to compute them."""
    table = pd.DataFrame({"a": [1, None, 3], "b": [4, 5, 6], "twice": ["=2*B2", "=2*B3", "=2*B4"]})
    table.to_excel("plain.xlsx", index=False, engine="openpyxl")
    with ZipFile("plain.xlsx") as plain, ZipFile("zeros.xlsx", "w") as zeros:
        for name in plain.namelist():
            zeros.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", plain.read(name)))
    return _run("dropna zeros.xlsx -o kept.csv")[0]


def _run(line):
    with redirect_stdout(io.StringIO()) as printed, redirect_stderr(io.StringIO()) as errors:
        try:
            code = main(shlex.split(line))
        except SystemExit as stop:
            code = stop.code
    if any(x in errors.getvalue() for x in ("invalid choice", "unrecognized arguments")):
        raise mdbkit.ConfigError("no such command or flag")
    return code, printed.getvalue()


def _outline(value, key=None):
    if isinstance(value, dict) and key not in OPEN:
        return {name: _outline(item, name) for name, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], dict) and key not in OPEN:
        return {"first": _outline(value[0])}
    is_size = key in ("left", "right") and isinstance(value, int)
    return value if key in STEADY or is_size else ANY


SOLVE = "solve graph.csv -k 1"
SAVE = f"{SOLVE} --output result.json"
ONLY = f"{SOLVE} --min-left 3 --max-right 2 --require-left di"
LINES = [
    "--version",
    "--help",
    "info graph.csv",
    "info graph.csv --json",
    "info graph.csv --left-column item --right-column user --min-weight 4 --json",
    "info absent.csv",
    SOLVE,
    f"{SOLVE} --json",
    f"{SOLVE} --theta 4 --json",
    f"{SOLVE} --top 3 --json",
    f"{SOLVE} --top 1 --disjoint --json",
    f"{SOLVE} --threads 1 --time-limit 300 --min-weight 3 --json",
    f"{SOLVE} --checkpoint run.checkpoint",
    f"{SOLVE} --output graph.csv",
    f"{SOLVE} --preset none-such",
    f"{SOLVE} --require-left nobody",
    "solve graph.csv -k -1",
    "solve --config run.toml --json",
    "frontier graph.csv -k 1 --json",
    "dropna gaps.csv --json",
    "dropna gaps.csv --min-rows 7",
    "grid grid.toml --json",
    "config",
    "config --schema",
    "plugins --json",
    "export graph.csv -k 1 -o model.lp",
    "export graph.csv -k 1 -o model.mps",
    "generate planted --left 20 --right 20 --density 0.1 --block 4 5 --holes 1 -o g.mtx --json",
]
CASES = {line: command(line) for line in LINES} | {
    "solve, and save the pairs": command(f"{ONLY} --output pairs.csv", shows="pairs.csv"),
    "solve, and save the links": command(f"{ONLY} --predicted-links links.csv", shows="links.csv"),
    "solve a saved result again": command(SAVE, "solve --config result.json --json"),
    "solve from a saved result": command(SAVE, f"{SOLVE} --warm-start result.json --json"),
    "verify": command(SAVE, "verify graph.csv result.json --json"),
    "verify the optimum": command(SAVE, "verify graph.csv result.json --optimal --json"),
    "verify against other edges": command(SAVE, "verify graph.csv result.json --min-weight 5"),
    "dropna, and save": command("dropna gaps.csv -o kept.csv", shows="kept.csv"),
    "dropna with k, and save": command("dropna gaps.csv -k 1 -o kept.tsv", shows="kept.tsv"),
    "dropna of Parquet with an index of years": years_through_parquet,
    "dropna of formulas that were never computed": formulas_without_values,
    "generate, and save": command(
        "generate uniform --left 4 --right 3 --edges 5 --seed 1 -o g.csv", shows="g.csv"
    ),
}
