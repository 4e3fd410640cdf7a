"""Finds labels that look the same and are not, such as two encodings of one accent."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np

from mdbkit.core.graph import SIDE_NAMES, Graph
from mdbkit.core.text import visible
from mdbkit.io.source.report import Report

_COMPARED = 100_000
"""How many labels of each side are compared for the warning. The cap keeps large files quick."""
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufe0f\ufeff]")
_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2013", "''\"\"--")
_DIGIT = re.compile(r"\d")


def settle_alike(report: Report, graph: Graph) -> Graph:
    """Merge labels that look alike if `merge_alike` is set. If it was not given, warn of them."""
    if report.options.merge_alike is None:
        for side, labels in zip(SIDE_NAMES, graph.labels, strict=True):
            _warn(report, side, labels)
    if not report.options.merge_alike or not any(map(_are_text, graph.labels)):
        return graph
    ends, kept = [], []
    for ids, labels in zip(graph.edge_ids(), graph.labels, strict=True):
        firsts, numbers = np.unique(_firsts(labels[:]), return_inverse=True)
        ends.append(numbers[ids])
        kept.append([labels[i] for i in firsts.tolist()])
    report.assumed["labels_merged"] = sum(graph.shape) - sum(map(len, kept))
    return Graph.from_ids(ends[0], ends[1], kept[0], kept[1])


def _warn(report: Report, side: str, labels: Sequence[Any]) -> None:
    shown = labels[:_COMPARED] if _are_text(labels) else []
    if "".join(map(str, shown)).isdigit():
        return
    twins = [(first, i) for i, first in enumerate(_firsts(shown)) if first != i]
    if twins:
        first, second = (visible(shown[i], 40) for i in twins[0])
        if unicodedata.normalize("NFKC", first) == unicodedata.normalize("NFKC", second):
            first, second = (ascii(x)[1:-1] for x in (first, second))
        more = f", as do {len(twins) - 1:,} more" * (len(twins) > 1)
        report.warn(
            f"the {side} labels '{first}' and '{second}' look alike{more}. They were kept apart. "
            f"Give {report.flags(merge_alike=True)} to make them one vertex, or "
            f"{report.flags(merge_alike=False)}."
        )


def _are_text(labels: Sequence[Any]) -> bool:
    return len(labels) > 0 and isinstance(labels[0], str)


def _firsts(labels: Sequence[Any]) -> list[int]:
    """For each label, the place of the first that looks like it."""
    seen: dict[Any, int] = {}
    return [seen.setdefault(_look(label), place) for place, label in enumerate(labels)]


def _look(label: Any) -> Any:
    """The key that labels share if they look alike.

    Case and spacing still count in a label with a digit, since codes such as `aB3` use them.
    """
    if not isinstance(label, str):
        return label
    if not label.isascii():
        label = _INVISIBLE.sub("", unicodedata.normalize("NFKC", label)).translate(_QUOTES)
    return label.strip() if _DIGIT.search(label) else " ".join(label.split()).casefold()
