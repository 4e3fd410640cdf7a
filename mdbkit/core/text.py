"""Shows users' text so that it stays text, on a terminal and in a page."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(value: Any, limit: int = 60) -> str:
    """One line with control characters escaped, and the middle left out if it is too long."""
    text = str(value)
    if len(text) > limit:
        tail = (limit - 3) // 3
        text = f"{text[: limit - 3 - tail]}...{text[-tail:]}"
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def aligned(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    """The lines of a table, with numbers to the right."""
    cells = [list(columns), *([_cell(value) for value in row] for row in rows)]
    for i in range(len(columns)):
        width = max(len(row[i]) for row in cells)
        numeric = any(isinstance(row[i], int | float) for row in rows)
        for row in cells:
            row[i] = row[i].rjust(width) if numeric else row[i].ljust(width)
    return ["  ".join(row).rstrip() for row in cells]


def html_table(columns: Sequence[Any], rows: Iterable[Sequence[Any]]) -> str:
    """The classes keep a notebook from typesetting a label that holds dollar signs."""
    head = "".join(f"<th>{escape(_cell(name))}</th>" for name in columns)
    body = "".join(
        f"<tr>{''.join(f'<td>{escape(_cell(value))}</td>' for value in row)}</tr>" for row in rows
    )
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    )


def _cell(value: Any) -> str:
    if value is None:
        return ""
    return f"{value:.4g}" if isinstance(value, float) else visible(value)
