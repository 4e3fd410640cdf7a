"""A result for people to read, on a terminal and in a notebook."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from mdbkit.core.results import profile
from mdbkit.core.results.answer import Answer
from mdbkit.core.results.block import Block
from mdbkit.core.results.progress import percent, rough_time
from mdbkit.core.text import aligned, counted, html_table, visible

_LABELS, _BLOCKS = 20, 20
STOPS = {
    "time_limit": "at the time limit",
    "interrupt": "by Ctrl-C",
    "terminated": "by a signal to terminate",
    "target": "at the target",
    "gap": "within the gap",
    "cluster_lost": "because the cluster was lost",
}
_LIST_COLUMNS = ("block", "edges", "size", "missing", "density", "modularity", "left", "right")


def as_text(result: Answer) -> str:
    lines = [verdict(result), *facts(result)]
    if result.is_list and result.blocks:
        lines += ["", *aligned(_LIST_COLUMNS, _list_rows(result)), *_unlisted(result)]
    if result.blocks:
        block = result.blocks[0]
        holes = [f"({_label(left)}, {_label(right)})" for left, right in block.missing]
        lines += [
            "",
            _summary(result),
            *_wrapped("left", [_label(x) for x in block.left[:_LABELS]], len(block.left)),
            *_wrapped("right", [_label(x) for x in block.right[:_LABELS]], len(block.right)),
            *_wrapped("missing", holes[:_LABELS] or ["none"], len(holes)),
        ]
    return "\n".join([*lines, *profile.as_text(result.stats)])


def as_html(result: Answer) -> str:
    lines = "<br>".join(map(escape, facts(result)))
    parts = [f"<p><b>{escape(verdict(result))}</b><br>{lines}</p>"]
    if result.is_list and result.blocks:
        parts += [html_table(_LIST_COLUMNS, _list_rows(result)), *_unlisted(result)]
    if result.blocks:
        parts += [f"<p>{escape(_summary(result))}</p>", _html_matrix(result.blocks[0])]
    return f"<div>{''.join(parts)}{profile.as_html(result.stats)}</div>"


def facts(result: Answer) -> list[str]:
    """The lines under the verdict."""
    advice = _advice(result) if result.status == "infeasible" else []
    checked = (
        [] if result.verification is None else f"Verification: {result.verification}".split("\n")
    )
    return [_reading(result), _effort(result), *checked, *advice]


def is_refuted(result: Answer) -> bool:
    return result.verification is not None and result.verification.status == "false"


def stopped(result: Answer) -> str:
    return f"stopped {STOPS.get(result.stop_reason, 'early')}"


def verdict(result: Answer) -> str:
    stop, gap = stopped(result), f" The gap is {percent(result.gap)}." if result.gap else ""
    bound = f"No block has more than {counted(result.upper_bound, 'edge')}.{gap}"
    edges, blocks = counted(result.edges, "edge"), counted(len(result.blocks), "block")
    if is_refuted(result):
        return f"{result.status}: the run's result is REFUTED, so nothing is proved."
    if result.status == "infeasible":
        return "infeasible: proved that no block meets the limits."
    if result.status == "unknown":
        return f"unknown: {stop} before any block was found. {bound}"
    if result.status == "feasible":
        found = f"{blocks}, the best of {edges}" if result.is_list else f"a block of {edges}"
        return f"feasible: {stop} with {found}. {bound}"
    if result.config.problem.disjoint:
        return f"optimal: {blocks}, each proved the largest once the earlier ones are removed."
    if result.is_list:
        return f"optimal: {blocks}, proved the largest; the best has {edges}."
    return f"optimal: {edges}, proved the most possible."


def _reading(result: Answer) -> str:
    """The line on the graph's size and how it was read, so that a misread file is noticed."""
    graph = result.graph
    left, right = graph.shape
    size = f"{left:,} left x {right:,} right, {counted(graph.edge_count, 'edge')}"
    how = graph.source.get("summary")
    return f"Read {size}, as {visible(how, 300)}" if how else f"Read {size}"


def _effort(result: Answer) -> str:
    terms = []
    if result.config.problem.k is not None:
        k, (left, right), _ = result.config.problem.limits()
        terms.append(f"k = {k}, at least {left} x {right}")
    nodes = counted(result.stats["nodes"], "node")
    terms.append(f"{nodes} in {result.stats['solve_seconds']:.2f} s")
    if remaining := result.stats.get("remaining_seconds"):
        terms.append(f"the proof needs {rough_time(remaining)} more")
    return "; ".join(terms)


def _advice(result: Answer) -> list[str]:
    """What to try when no block exists."""
    problem = result.config.problem
    if problem.k is None:
        return []
    k, least, _ = problem.limits()
    lines = []
    if problem.theta is None and None in (problem.min_left, problem.min_right):
        rule = "k + 1" if k else "the larger of 2 and k + 1"
        lines.append(
            f"No theta was given, so the fewest vertices a side took its default: {rule} = "
            f"{max(2, k + 1)}."
        )
    if max(least) > 1:
        lower = 2 if max(least) > 2 else 1
        lines.append(f"Try lower minimums, such as --theta {lower} (theta={lower} in Python).")
        lines.append("With them, `mdbkit frontier` lists the largest shapes that exist.")
    if problem.require_left or problem.require_right:
        lines.append("The required vertices may not fit into one block: try fewer of them.")
    return lines


def _summary(result: Answer) -> str:
    block = result.blocks[0]
    return (
        f"{'Block 1' if result.is_list else 'Block'}: {len(block.left):,} left x "
        f"{len(block.right):,} right, {counted(block.edges, 'edge')}, {len(block.missing)} missing "
        f"(density {block.density:.4g}, modularity {block.modularity:.4g})"
    )


def _list_rows(result: Answer) -> list[tuple[Any, ...]]:
    return [
        (
            number,
            block.edges,
            f"{len(block.left)} x {len(block.right)}",
            len(block.missing),
            block.density,
            block.modularity,
            _glimpse(block.left),
            _glimpse(block.right),
        )
        for number, block in enumerate(result.blocks[:_BLOCKS], 1)
    ]


def _unlisted(result: Answer) -> list[str]:
    rest = len(result.blocks) - _BLOCKS
    return [f"... and {counted(rest, 'more block')}"] if rest > 0 else []


def _glimpse(labels: Sequence[Any]) -> str:
    text = ", ".join(map(_label, labels[:12]))
    return text if len(text) <= 22 else f"{text[:19]}..."


def _label(label: Any) -> str:
    text = visible(label)
    return f'"{text}"' if "," in text or not text or text != text.strip() else text


def _wrapped(title: str, items: list[str], total: int) -> list[str]:
    """A titled list that breaks between items, never inside one."""
    if total > len(items):
        items = [*items, f"... and {total - len(items):,} more"]
    lines = [f"  {title + ':':<9}{items[0]}"]
    for item in items[1:]:
        if len(lines[-1]) + len(item) > 96:
            lines[-1] += ","
            lines.append(" " * 11 + item)
        else:
            lines[-1] += f", {item}"
    return lines


def _html_matrix(block: Block) -> str:
    """The block as a grid. If it is too large, rows and columns with missing pairs come first."""
    absent = set(block.missing)
    shown = []
    for side, labels in enumerate((block.left, block.right)):
        holed = {pair[side] for pair in absent}
        order = sorted(labels, key=lambda x: x not in holed) if len(labels) > _LABELS else labels
        shown.append(order[:_LABELS])
    lefts, rights = shown
    rows = [
        [visible(u), *("\u25cb" if (u, v) in absent else "\u25cf" for v in rights)] for u in lefts
    ]
    note = "\u25cf edge, \u25cb missing pair"
    if (len(lefts), len(rights)) != (len(block.left), len(block.right)):
        note += f"; {len(lefts)} x {len(rights)} shown"
    return f"{html_table(['', *map(visible, rights)], rows)}<p>{note}</p>"
