"""`mdbkit plugins`."""

from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING, Any

from mdbkit.cli.options import add_plugin_option

if TYPE_CHECKING:
    from mdbkit.core.framework.registry import Entry, Registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print a JSON list")
    add_plugin_option(parser)


def run(args: argparse.Namespace) -> int:
    from mdbkit.core.config.pipeline_config import KIND_KEYS
    from mdbkit.core.framework.registry import installed

    registry = installed().extended(args.plugin)
    kinds = [*KIND_KEYS, "preset", "reader"]
    rows = [
        _describe(registry, group, entry)
        for group in ("plugin", "preset", "reader")
        for entry in registry.entries(group)
    ]
    rows.sort(key=lambda row: (kinds.index(row["kind"]), row["name"]))
    if args.json:
        print(json.dumps(rows, indent=2, default=str))
        return 0
    width = max((len(row["name"]) for row in rows), default=0)
    for number, row in enumerate(rows):
        if number == 0 or row["kind"] != rows[number - 1]["kind"]:
            print("\n" * bool(number) + row["kind"].replace("_", " "))
        print(f"  {row['name']:{width}}  {row['description']}")
        print(f"  {'':{width}}  ({'; '.join(_notes(row))})")
    return 0


def _describe(registry: Registry, group: str, entry: Entry) -> dict[str, Any]:
    from mdbkit.core.errors import MdbkitError

    item = entry.item
    row = {
        "name": item.name,
        "kind": item.kind if group == "plugin" else group,
        "origin": entry.origin,
        "description": getattr(item, "description", ""),
        "options": {},
    }
    try:
        registry.entry(group, item.name)
        if group == "plugin":
            item.validate()
            fields = item.options.model_fields if item.options else {}
            options = {
                key: {
                    "default": None if field.is_required() else field.default,
                    "description": field.description or "",
                }
                for key, field in fields.items()
            }
            row.update(options=options, needs=list(item.needs), keeps=item.keeps)
            row.update(table=item.table is not None, memory_mb=item.memory_mb)
    except MdbkitError as error:
        row["error"] = str(error)
    return row


def _notes(row: dict[str, Any]) -> list[str]:
    notes = [f"from {row['origin']}"]
    if row["options"]:
        values = (
            f"{key} = {json.dumps(o['default'], default=str)}" for key, o in row["options"].items()
        )
        notes.append(f"options: {', '.join(values)}")
    if row.get("needs"):
        notes.append(f"needs {', '.join(row['needs'])}")
    if row.get("keeps") == "optimum":
        notes.append("keeps one optimum")
    if row.get("table"):
        notes.append("makes a table")
    if row.get("memory_mb"):
        notes.append(f"memory_mb = {row['memory_mb']:g}")
    if "error" in row:
        notes.append(f"UNUSABLE: {row['error']}")
    return notes
