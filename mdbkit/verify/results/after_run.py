"""`verify=True`: verifies a result straight after its run, and records the verdict in it."""

from __future__ import annotations

import logging
from dataclasses import replace

from mdbkit.core.results.frontier import Frontier
from mdbkit.core.results.result import Result
from mdbkit.core.results.verdict import Verdict
from mdbkit.core.run.stops import reason_for
from mdbkit.verify.results.verdict import Report, verify_result

log = logging.getLogger("mdbkit")


def verified(result: Result, progress: Report | None) -> Result:
    """`result` with its verdict. Ctrl-C keeps the result, and makes the verdict inconclusive."""
    stopped = Verdict("inconclusive", "the run was stopped before its result was verified.")
    if result.stop_reason in ("interrupt", "terminated"):
        return replace(result, verification=stopped)
    config = result.config
    limits = {"threads": config.limits.threads, "time_limit": config.run.verify_time_limit}
    try:
        verdict = verify_result(result.graph, result, optimal=True, progress=progress, **limits)
    except KeyboardInterrupt as error:
        return replace(result, stop_reason=reason_for(error), verification=stopped)
    if verdict.status != "false":
        return replace(result, verification=verdict)
    summary = f"the run claimed the status '{result.status}' and the bound {result.upper_bound:,}."
    log.warning("The result is refuted: %s `mdbkit audit` looks for the plugin at fault.", summary)
    return replace(_without_claims(result), verification=replace(verdict, summary=summary))


def _without_claims(result: Result) -> Result:
    """A refuted `result` with its blocks but no proof, so that no program takes them as proved."""
    if isinstance(result, Frontier):
        result = replace(result, proved=[False] * len(result.blocks), reach=[result.graph.shape])
    return replace(
        result,
        status="feasible" if result.blocks else "unknown",
        stop_reason="completed" if result.stop_reason == "gap" else result.stop_reason,
        upper_bound=result.graph.edge_count,
    )
