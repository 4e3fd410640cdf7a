"""Figures and tables in Markdown."""

import os
from collections.abc import Iterable, Sequence

from mdbkit.suites.running import identity


def figure(value: float | None) -> str:
    """Three significant digits, or the whole number."""
    if value is None:
        return ""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def line(cells: Iterable[object]) -> str:
    return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"


def table(header: Sequence[str], rows: Iterable[Iterable[object]] = ()) -> str:
    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def machine() -> str:
    return f"{identity.machine()}, {os.cpu_count()} cores"
