"""Finds the column, row or sheet that an option names or numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence

from mdbkit.core.errors import nearest
from mdbkit.core.text import visible
from mdbkit.io.source.report import Report


def position_of(
    report: Report, wanted: int | str, known: Sequence[str], width: int, noun: str
) -> int:
    """The position, from 0, of `wanted`: a name in `known`, or failing that a number from 1."""
    if isinstance(wanted, str):
        found = [i for i, name in enumerate(known) if name == wanted]
        found = found or [i for i, name in enumerate(known) if name.casefold() == wanted.casefold()]
        if len(found) > 1:
            raise report.error(f"several {noun}s are called '{wanted}'. Give its number.")
        if found:
            return found[0]
    if not re.fullmatch("[0-9]{1,99}", str(wanted)):
        shown = [visible(name) for name in known[:40]]
        hint = nearest(str(wanted), shown) if known else "With no header, give its number."
        raise report.error(f"there is no {noun} '{wanted}'. {hint}")
    number = int(wanted)
    if not 1 <= number <= width:
        raise report.error(f"there is no {noun} {number}: they are numbered 1 to {width}.")
    return number - 1
