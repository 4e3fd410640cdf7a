"""Verifies a result: its blocks by counting, and on request its other claims by a search."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from mdbkit.core.config.run_config import Config, LimitsConfig
from mdbkit.core.errors import ConfigError
from mdbkit.core.graph import Graph
from mdbkit.core.results.document import plain
from mdbkit.core.results.progress import Progress
from mdbkit.core.results.result import Result
from mdbkit.core.results.verdict import Verdict
from mdbkit.core.text import counted, visible
from mdbkit.io.saved.results import parse_result
from mdbkit.verify.results.claims import Claims, Document
from mdbkit.verify.results.denials import denials
from mdbkit.verify.results.judge import Judge, Undecided

Report = Callable[[Progress], object]

_LABELS_SHOWN = 300
"""The characters that a message spends on one side of a block."""


def verify_result(
    graph: Graph,
    result: Result | Document,
    *,
    optimal: bool = False,
    progress: Report | None = None,
    **settings: Any,
) -> Verdict:
    """Check a result, or its JSON document, against `graph`.

    The problem is the result's own, with `settings` (`k=1`, `top=5`, ...) laid over it. With
    `optimal`, an independent solver checks the status and the upper bound within `time_limit` and
    `threads`. `progress` is then called a few times a second; its `round` is the percentage done.
    """
    document: Document
    if isinstance(result, Result):
        document, config = result.to_dict(), Config.parse({"problem": result.config.problem})
    else:
        document = parse_result(json.dumps(plain(dict(result))), "The document")
        config = saved_config(document)
    return verify_document(graph, document, config.updated(**settings), optimal, progress)


def saved_config(document: Document) -> Config:
    """How the document's graph was read, and its problem. The rest of a run does not matter."""
    saved = document.get("config", {})
    tables = {key: saved[key] for key in ("version", "input", "problem") if key in saved}
    return Config.parse(tables, "The result's config")


def verify_document(
    graph: Graph, document: Document, config: Config, optimal: bool, progress: Report | None = None
) -> Verdict:
    wanted = config.problem
    if wanted.k is None:
        raise ConfigError("The result does not hold its problem: give k and the other limits.")
    is_list = wanted.top is not None or wanted.disjoint or "reach" in document
    if len(document.get("blocks", ())) > 1 and not is_list:
        raise ConfigError(
            "The result lists several blocks: give top or disjoint to say which kind."
        )
    problem = replace(wanted.resolve(graph), top=wanted.top)
    claims = Claims(graph, document, problem, wanted.disjoint)
    if claims.faults:
        return _false(claims.faults)
    low = problem.min_size
    checked = (
        f"{counted(len(claims.blocks), 'block')} checked for k = {problem.k}, "
        f"at least {low[0]} x {low[1]}"
    )
    if not optimal:
        return Verdict("valid", f"{checked}; {_claim(document)} was not put to a solver.")
    return _search(claims, config.limits, checked, progress)


def _search(claims: Claims, limits: LimitsConfig, checked: str, progress: Report | None) -> Verdict:
    """The verdict on a document in which counting found nothing false."""
    document, asked = claims.document, denials(claims, _gap(claims.document))
    settled, start = 0, time.perf_counter()

    def show(share: float) -> None:
        if progress is not None:
            seconds, percent = time.perf_counter() - start, 100 * (settled + share) / len(asked)
            known = document["edges"], document["upper_bound"]
            done = max(1, int(percent)), 100
            progress(Progress(seconds, *known, judge.nodes, *done, verifying=True))

    judge = Judge(limits.thread_count(), limits.time_limit, show)
    for fault, question in asked:
        try:
            block = judge.answer(question)
        except Undecided as error:
            summary = f"{checked}, but {_claim(document)} is not confirmed. {error}"
            return Verdict("inconclusive", summary)
        if block is not None:
            found = (
                f"{fault}: {judge.solvers[-1]} found {counted(block.edges, 'edge')} between "
                f"{visible(block.left, _LABELS_SHOWN)} and {visible(block.right, _LABELS_SHOWN)}."
            )
            better = {key: getattr(block, key) for key in ("edges", "left", "right", "missing")}
            return replace(_false([found]), solvers=judge.solvers[-1:], better=plain(better))
        settled += 1
    names = " and ".join(judge.solvers)
    summary = f"{checked}; {_claim(document)} is confirmed by {names}."
    return Verdict("proved", summary, solvers=judge.solvers)


def _claim(document: Document) -> str:
    if document["status"] in ("feasible", "unknown"):
        return f"the upper bound of {document['upper_bound']:,}"
    return f"the status '{document['status']}'"


def _gap(document: Document) -> float | None:
    """The gap within which the run says that it has proved its blocks."""
    limits = document.get("config", {}).get("limits")
    if document.get("stop_reason") != "gap" or not isinstance(limits, dict):
        return None
    return Config.parse({"limits": {"gap": limits.get("gap")}}, "The result's config").limits.gap


def _false(faults: list[str]) -> Verdict:
    return Verdict("false", f"{counted(len(faults), 'false claim')}.", faults)
