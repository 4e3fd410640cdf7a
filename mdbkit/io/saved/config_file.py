"""Reads and writes the TOML file of a run."""

from __future__ import annotations

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from mdbkit.core.config.grid_config import names_a_file
from mdbkit.core.config.run_config import Config
from mdbkit.core.errors import ConfigError
from mdbkit.io.source.encoding import marked_encoding

MAX_BYTES = 1 << 30

_EXAMPLES: dict[str, Any] = {
    "path": "graph.csv",
    "format": "edges",
    "left_column": 1,
    "right_column": 2,
    "weight_column": 3,
    "min_weight": 4,
    "delimiter": "comma",
    "header": True,
    "skip_rows": 1,
    "comment": "#",
    "decimal": ",",
    "encoding": "cp1252",
    "member": "edges.csv",
    "sheet": 1,
    "k": 2,
    "theta": 3,
    "min_left": 3,
    "min_right": 3,
    "max_left": 12,
    "max_right": 12,
    "top": 10,
    "threads": 4,
    "time_limit": 60,
    "target": 100,
    "checkpoint": "run.checkpoint",
    "warm_start": "result.json",
}


def load_config(path: str | os.PathLike[str]) -> Config:
    """The settings in a TOML file or a saved result. Its paths are relative to the file."""
    path = Path(os.path.expanduser(path))
    try:
        with open(path, "rb") as file:
            raw = file.read(MAX_BYTES if path.is_file() else 1 << 24)
    except (OSError, ValueError) as error:
        raise ConfigError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    data = _parse(raw, path)
    _anchor_paths(data, path.parent)
    return Config.parse(data, str(path))


def dump_config(config: Config) -> str:
    """Editable TOML. A key that is not set is shown as a comment, with its default if any."""
    data = config.model_dump(exclude_unset=True, exclude_none=True)
    data.update(version=config.version, preset=config.preset)
    lines = _table(config, data)
    for name, table in config:
        if isinstance(table, BaseModel):
            lines += ["", f"[{name}]", *_table(table, data.get(name, {}))]
    return "\n".join(lines) + "\n"


def _parse(raw: bytes, path: Path) -> dict[str, Any]:
    encoding = marked_encoding(raw) or "utf-8"
    try:
        text = raw.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        # If two code pages give the same settings, only comments go beyond ASCII: accept the file.
        if encoding == "utf-8" and b"\0" not in raw and not raw.lstrip().startswith(b"{"):
            western, cyrillic = (_toml(raw.decode(page), path) for page in ("latin-1", "cp866"))
            if western == cyrillic:
                return western
        line = raw.count(b"\n", 0, error.start) + 1
        raise ConfigError(
            f"{path}, line {line}: the text is not {encoding.upper()}, and its code page cannot "
            "be told. Save the file as UTF-8."
        ) from None
    if text.lstrip().startswith("{"):
        from mdbkit.io.saved.results import parse_result

        document = parse_result(text, path)
        if "config" not in document:
            raise ConfigError(f"{path} is a result that holds no configuration.")
        return dict(document["config"])
    return _toml(text, path)


def _toml(text: str, path: Path) -> dict[str, Any]:
    text = re.sub(r"\r+\n?", "\n", text).removesuffix("\x1a")
    if not text.strip():
        raise ConfigError(f"{path} is empty.")
    if re.search(r"(?m)^(?:[^.,=#\n]*+\.){100}", text):  # `tomllib` is quadratic in a key's parts
        raise ConfigError(f"{path} is not a configuration: a key has more than 100 parts.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:80] if place else ""
        shown = f" The line is {line!r}." if line else ""
        raise ConfigError(f"{path} is not valid TOML: {error}.{shown}{_advice(line)}") from None


def _advice(line: str) -> str:
    if "\\" in line:
        return " Write a Windows path in single quotes, or with forward slashes."
    if re.search(r"=\s*\d+,\d", line):
        return " Write decimals with a point."
    if re.search("[\u2018\u2019\u201c\u201d\u201e]", line):
        return " Use straight quotes."
    if "\xa0" in line:
        return " Replace its no-break space with a plain one."
    return ""


def _anchor_paths(data: dict[str, Any], folder: Path) -> None:
    """Join `folder` to the paths in `data`, in place. `Config` refuses wrong types later."""

    def anchored(value: Any) -> Any:
        if isinstance(value, dict) and "path" in value:
            return {**value, "path": anchored(value["path"])}
        if isinstance(value, str) and value != "-":
            return str(folder / os.path.expanduser(value))
        return value

    for name, key in (("input", "path"), ("run", "checkpoint"), ("run", "warm_start")):
        if key in _part(data, name):
            data[name][key] = anchored(data[name][key])

    def anchored_case(case: Any) -> Any:
        has_input = isinstance(case, dict) and "input" in case
        return {**case, "input": anchored(case["input"])} if has_input else case

    def anchored_pipeline(item: Any) -> Any:
        if isinstance(item, str) and names_a_file(item):
            return anchored(item)
        return item

    grid = _part(data, "grid")
    rules = {"inputs": anchored, "cases": anchored_case, "pipelines": anchored_pipeline}
    for key, anchor in rules.items():
        if isinstance(grid.get(key), list):
            grid[key] = [anchor(item) for item in grid[key]]


def _part(data: dict[str, Any], name: str) -> dict[str, Any]:
    table = data.get(name)
    return table if isinstance(table, dict) else {}


def _table(model: BaseModel, values: dict[str, Any]) -> list[str]:
    lines = []
    for key, field in type(model).model_fields.items():
        if key in Config.model_fields and isinstance(getattr(model, key), BaseModel):
            continue
        shown = values.get(key, _EXAMPLES.get(key) if field.default is None else field.default)
        if shown is None:
            continue
        line = f"{key} = {_value(shown)}"
        if isinstance(shown, list) and len(line) > 88:
            line = f"{key} = [\n" + "".join(f"    {_value(item)},\n" for item in shown) + "]"
        if key not in values:
            line = f"# {line}"
        lines.append(f"{line:<33} # {field.description}" if field.description else line)
    return lines


def _value(value: Any) -> str:
    import tomli_w

    if isinstance(value, dict):
        items = (
            f"{tomli_w.dumps({key: 0}).removesuffix(' = 0' + chr(10))} = {_value(item)}"
            for key, item in value.items()
            if item is not None
        )
        return f"{{ {', '.join(items)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    plain = value if isinstance(value, int | float) else str(value)
    return tomli_w.dumps({"v": plain}).removeprefix("v = ").rstrip("\n")
