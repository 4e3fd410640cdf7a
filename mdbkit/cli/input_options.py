"""The flags that say how to read a graph, for every command that reads one."""

import argparse
from collections.abc import Iterable
from typing import Any

_FLAGS: dict[str, dict[str, Any]] = {
    "format": {"metavar": "NAME", "help": "the file's format (default: detected)"},
    "left_column": {"metavar": "COLUMN", "help": "the left labels: a name, or a number from 1"},
    "right_column": {"metavar": "COLUMN", "help": "the right labels"},
    "weight_column": {"metavar": "COLUMN", "help": "the column that --min-weight looks at"},
    "min_weight": {"type": float, "metavar": "W", "help": "keep only pairs of weight W or more"},
    "present": {
        "action": "append",
        "metavar": "MARK",
        "help": "a cell that marks an edge, where all others mark none (repeatable)",
    },
    "any_text": {
        "action": "store_const",
        "const": True,
        "help": "read a matrix in which any text marks an edge",
    },
    "split": {"metavar": "TEXT", "help": "split each right label at this text, such as '|'"},
    "ignore_columns": {
        "action": "append",
        "metavar": "COLUMN",
        "help": "a column to leave out (repeatable)",
    },
    "ignore_rows": {
        "action": "append",
        "metavar": "LABEL",
        "help": "leave out the rows with this label (repeatable)",
    },
    "blank_labels": {
        "choices": ["skip", "fill"],
        "help": "skip a row with a blank label, or fill in the label above",
    },
    "keep_totals": {
        "action": "store_const",
        "const": True,
        "help": "read what looks like totals or counts as vertices too",
    },
    "two_colour": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether to find the sides from the edges, for pairs in either order",
    },
    "merge_alike": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether labels that differ only in case, spacing or encoding are one vertex",
    },
    "delimiter": {"metavar": "TEXT", "help": "comma, tab, semicolon, space, pipe or any text"},
    "header": {
        "action": argparse.BooleanOptionalAction,
        "help": "whether the first row names the columns",
    },
    "skip_rows": {"type": int, "metavar": "N", "help": "pass over the first N lines"},
    "comment": {"metavar": "CHARS", "help": "what opens a comment line, or 'none'"},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": "the weights' mark: . or ,"},
    "encoding": {"metavar": "NAME", "help": "such as cp1252 (default: Unicode)"},
    "member": {"metavar": "NAME", "help": "the file to read inside an archive"},
    "sheet": {"metavar": "SHEET", "help": "the workbook's sheet: a name, or a number from 1"},
}


def add_input_options(parser: argparse.ArgumentParser, keys: Iterable[str] = _FLAGS) -> None:
    group = parser.add_argument_group("input")
    for key in keys:
        name = key.removesuffix("s") if _FLAGS[key].get("action") == "append" else key
        group.add_argument(f"--{name.replace('_', '-')}", dest=key, **_FLAGS[key])


def input_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The flags as keys of `[input]`; None where a flag was not given."""
    return {key: getattr(args, key, None) for key in _FLAGS}
