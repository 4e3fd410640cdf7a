"""`mdbkit dropna`."""

from __future__ import annotations

import argparse
import logging
import shlex
import sys
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from mdbkit.cli.input_options import add_input_options, input_settings
from mdbkit.cli.output_options import EXIT_CODES, write_all
from mdbkit.core.errors import ConfigError
from mdbkit.core.text import counted, visible

if TYPE_CHECKING:
    from mdbkit.missing.files.selection import Selection
    from mdbkit.missing.files.table_file import TableFile
    from mdbkit.missing.found import Found, Nouns
    from mdbkit.missing.panel import Panel

log = logging.getLogger("mdbkit")

_INPUT_FLAGS = ("delimiter", "header", "skip_rows", "encoding", "member", "sheet", "ignore_rows")
_NAMES_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, xlsx or Parquet; - is standard input")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="save the kept part (.csv, .tsv, .txt, .xlsx, .parquet); - is standard output",
    )
    add("-k", type=int, default=0, help="the most missing cells that may stay (default: 0)")
    add(
        "--missing",
        action="append",
        metavar="TEXT",
        help="a mark or a code for 'missing', in place of NA, '..' and the like (repeatable); "
        "an empty cell is always missing",
    )
    for line, named in (("row", "a number from 1, or its index"), ("column", "a name or number")):
        add(
            f"--require-{line}",
            action="append",
            default=[],
            metavar=line.upper(),
            help=f"a {line} that must stay: {named} (repeatable)",
        )
        add(f"--min-{line}s", type=int, default=1, metavar="N", help=f"fewest {line}s (default: 1)")
    add(
        "--index-column",
        action="append",
        default=[],
        metavar="COLUMN",
        help="a column of the rows' labels: always kept, never counted (repeatable)",
    )
    add(
        "--panel",
        nargs=2,
        metavar=("UNIT", "TIME"),
        help="balance a long table: keep the units and times whose pairs all have a complete row; "
        "the flags for rows then mean units, and those for columns times",
    )
    add("--header-rows", type=int, metavar="N", help="how many rows name the columns")
    add(
        "--keep-totals",
        action="store_const",
        const=True,
        help="read what looks like totals, or notes at the foot, as rows too",
    )
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="of searching; inf for none (default: 10, or 3 for a huge table far from a proof)",
    )
    add("--threads", type=int, metavar="N", help="default: the cores available")
    add("--json", action="store_true", help="print the result as JSON")
    add_input_options(parser, _INPUT_FLAGS)


def run(args: argparse.Namespace) -> int:
    from mdbkit.core.config.input_config import InputConfig
    from mdbkit.io.source.source import open_source
    from mdbkit.missing.files.formats import read_table
    from mdbkit.missing.files.selection import Selection
    from mdbkit.missing.request import Request
    from mdbkit.missing.search.run import search

    settings = {key: getattr(args, key) for key in Request.model_fields}
    request = Request.parse(settings | ({"time_limit": "auto"} if args.time_limit is None else {}))
    options = InputConfig.parse({"path": args.file, **input_settings(args)})
    _check_output(args)
    if args.header_rows is not None and (args.header_rows < 1 or args.header is False):
        raise ConfigError("--header-rows takes 1 or more, and does not go with --no-header.")
    # Before Python 3.13, argparse turns the value of --missing=-- into an empty list.
    marks = args.missing and ["--" if word == [] else word.strip() for word in args.missing]
    with open_source(options) as source:
        table = read_table(source, marks, args.header_rows or 0)
        selection = Selection(table, args.index_column)
        for doubt in table.marks.warnings(lambda words: source.flags(missing=words)):
            source.warn(doubt)
        panel = selection.panel(*args.panel) if args.panel else None
        if panel:
            mask = panel.mask()
            required = panel.positions(0, args.require_row), panel.positions(1, args.require_column)
        else:
            mask = selection.mask
            required = (
                selection.find_rows(args.require_row),
                selection.find_columns(args.require_column),
            )
        found = search(mask, request.problem(mask.size, *required), request)
        steps = (_save, _report) if found.block and args.output else (_report,)
        write_all([partial(step, args, table, selection, panel, found) for step in steps])
    return EXIT_CODES.get(found.stop_reason, 0 if found.block else 1)


def _check_output(args: argparse.Namespace) -> None:
    from mdbkit.io.saved.results import extension_of
    from mdbkit.missing.files.formats import EXTENSIONS

    if args.output == "-" and args.json:
        raise ConfigError("-o - and --json both want standard output. Choose one.")
    if args.output not in (None, "-"):
        extension_of(args.output, EXTENSIONS)
        given = "/dev/stdin" if args.file == "-" else args.file
        from mdbkit.io.saved.atomic import check_paths

        check_paths({"-o": args.output}, [("the input", given)])


def _save(
    args: argparse.Namespace,
    table: TableFile,
    selection: Selection,
    panel: Panel | None,
    found: Found,
) -> None:
    import numpy as np

    from mdbkit.missing.files.formats import save_part

    if panel:
        rows, columns = panel.take(*found.kept), np.arange(len(table.names), dtype=np.int32)
    else:
        rows, columns = found.kept[0], selection.in_file(found.kept[1])
    save_part(table, rows, columns, args.output)


def _report(
    args: argparse.Namespace,
    table: TableFile,
    selection: Selection,
    panel: Panel | None,
    found: Found,
) -> None:
    from mdbkit.io.saved.results import json_text
    from mdbkit.missing.found import TABLE_NOUNS
    from mdbkit.missing.panel import PANEL_NOUNS, panel_columns

    remarks = [f"Left out: {'; '.join(table.left_out)}."] if table.left_out else []
    if len(table.header) > 1:
        remarks.append(f"The header has {len(table.header)} rows; --header-rows changes that.")
    if panel:
        labels, nouns = (panel.labels(0), panel.labels(1)), PANEL_NOUNS
    else:
        labels, nouns = (selection.row_labels, selection.column_labels), TABLE_NOUNS
        if pair := panel_columns(table.names, table.keys, bool(selection.mask.any())):
            flag = shlex.join(["--panel", *map(visible, pair)])
            remarks.append(f"This looks like a panel. To balance it, give {flag}.")
    if args.json:
        for remark in remarks:
            log.info("%s", remark)
        print(json_text(found.as_result(labels).to_dict()), end="", flush=True)
        return
    lines = [found.verdict(nouns), _census(table), *remarks, *_kept(found, labels, nouns)]
    if bool(found.block) != bool(args.output):
        lines.append("Give -o FILE to save it." if found.block else "Nothing was written.")
    is_aside = args.output == "-" or not found.block
    print("\n".join(lines), file=sys.stderr if is_aside else sys.stdout, flush=True)


def _census(table: TableFile) -> str:
    """A line that counts each mark taken for missing, so that the user can spot a wrong guess."""
    from mdbkit.io.source.workbook import UNREADABLE

    names = {"": "empty", UNREADABLE: "with an error"}
    kinds = [
        f"{count:,} " + names.get(word, f"'{visible(word)}'")
        for word, count in (+table.marks.met).most_common()
    ]
    return f"Missing in the input: {', '.join(kinds) or 'none; --missing names other spellings'}."


def _kept(found: Found, labels: tuple[Sequence[Any], Sequence[Any]], nouns: Nouns) -> list[str]:
    if not found.block:
        return []
    rows, columns = found.block
    return [
        f"Kept {len(rows):,} of {counted(len(labels[0]), nouns.row)} and {len(columns):,} of "
        f"{counted(len(labels[1]), nouns.column)}, with "
        f"{counted(len(rows) * len(columns) - found.values, nouns.hole)}.",
        f"  dropped {nouns.row + 's:':{len(nouns.column) + 2}} {_dropped(labels[0], rows)}",
        f"  dropped {nouns.column}s: {_dropped(labels[1], columns)}",
    ]


def _dropped(labels: Sequence[Any], kept: Any) -> str:
    import numpy as np

    dropped = np.delete(np.arange(len(labels)), kept)
    names = [visible(labels[line], 30) for line in dropped[:_NAMES_SHOWN].tolist()]
    rest = len(dropped) - len(names)
    return ", ".join([*names, f"... and {rest:,} more"] if rest else names) or "none"
