"""Holds a real run against a reference, and names the plugin that cut off the optimum."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from textwrap import wrap
from typing import Any

from mdbkit.api import solve, written_out
from mdbkit.core.config.pipeline_config import SINGLE_KINDS
from mdbkit.core.errors import ConfigError
from mdbkit.core.framework.pipeline import Pipeline, resolve
from mdbkit.core.framework.registry import installed
from mdbkit.core.results.result import Result
from mdbkit.core.text import counted, visible
from mdbkit.io.arguments import load_graph, plugin_list
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.case import Case
from mdbkit.verify.conformance.contracts import referee
from mdbkit.verify.conformance.contracts.referee import REFERENCE, search_above
from mdbkit.verify.conformance.prover_tracing import false_ceilings
from mdbkit.verify.conformance.run_settings import plain_config
from mdbkit.verify.conformance.tracing import Finding, Tracer
from mdbkit.verify.conformance.truth import BRUTE_FORCE, SECOND, find_truth, uninterrupted
from mdbkit.verify.references.cpsat import PRESET as ORACLE_PRESET

VERSION = 1
_TRACE_SECONDS, _SEARCH_SECONDS, _TIMES_THE_RUN = 30.0, 5.0, 4
"""Seconds for the retrace, and for each test of a suspect, plus a multiple of the run's time."""
_PROVER_SECONDS = 0.5
"""Seconds for following one prover from one best value, plus the same multiple."""
_WIDTH, _MOST_LINES = 100, 24
_SOURCES = {BRUTE_FORCE: "Brute force", SECOND: "The second solver"}
_ITSELF = f"The run is its own reference, so only its steps were judged. Try --reference {SECOND}."


@dataclass(frozen=True)
class Audit:
    result: Result
    optimum: int | None
    """The edges of the reference's best block; None if no block is known."""
    wrong: str | None
    """What is false in the result."""
    findings: list[Finding]
    """For each plugin that lost a block it had to keep, the first place where it did."""
    partial: bool = False
    """There may be best blocks that were not followed."""
    reference: str = BRUTE_FORCE
    """The best blocks' source: "brute force", "second-solver" or the trusted preset's name."""
    proved: bool = True
    """False if the reference stopped early, so that `optimum` is only the best known."""
    followed: int = 0
    """How many blocks were followed through the search."""
    gaps: list[str] = field(default_factory=list)
    """What the audit could not judge."""

    @property
    def passed(self) -> bool:
        return self.wrong is None and not self.findings

    @property
    def culprits(self) -> list[str]:
        return [finding.plugin for finding in self.findings]

    def to_dict(self) -> dict[str, Any]:
        keys = ("optimum", "wrong", "partial", "reference", "proved", "followed", "gaps")
        return {
            "version": VERSION,
            "passed": self.passed,
            "status": self.result.status,
            "edges": self.result.edges,
            **{key: getattr(self, key) for key in keys},
            "findings": [{"plugin": item.plugin, "text": str(item)} for item in self.findings],
        }

    def __str__(self) -> str:
        """One screen: the verdict and the first finding. `to_dict` has every finding in full."""
        lines = [line for text in self._summary() for line in wrap(text, _WIDTH)]
        if self.findings:
            first = str(self.findings[0]).splitlines()
            lines += [
                "",
                *(x for line in first for x in wrap(line, _WIDTH, subsequent_indent="  ")),
            ]
        if len(lines) >= _MOST_LINES or len(self.findings) > 1:
            lines = [*lines[: _MOST_LINES - 1], "--json has every finding in full."]
        return "\n".join(lines)

    def _summary(self) -> Iterator[str]:
        if self.wrong:
            yield f"The result is WRONG. {visible(self.wrong, 2 * _WIDTH - 40)}"
        elif self.findings:
            yield "The result holds, but only by luck."
        else:
            yield "The result holds, and no plugin was seen to cut off the optimum."
        if self.findings:
            yield f"At fault: {', '.join(f'the {item.culprit}' for item in self.findings)}."
        elif self.wrong:
            yield (
                "No single step lost it when the search was retraced. Run `mdbkit compare "
                "--ablate`, and `mdbkit check` on each plugin."
            )
        source = _SOURCES.get(self.reference, f"The preset {self.reference}")
        truth = "no block" if self.optimum is None else f"{self.optimum} edges"
        yield (
            f"The run: {self.result.status}, {self.result.edges} edges. "
            f"{source}: {truth}{'' if self.proved else ', not proved'}."
        )
        ties = "; there may be others as good" * self.partial
        yield f"It followed {counted(self.followed, 'block')} through the search{ties}."
        yield from self.gaps


def audit(
    graph: Any = None,
    *,
    config: Any = None,
    plugins: Iterable[Any] = (),
    reference: str = REFERENCE,
    **settings: Any,
) -> Audit:
    """Solve as `solve` would, then follow the best blocks through each plugin's steps.

    The best blocks come from brute force, or from the preset `auto` if the graph is too large.
    With `reference="second-solver"`, that solver confirms or betters the blocks of `auto`.
    """
    if reference not in (REFERENCE, SECOND):
        raise ConfigError(f"The reference must be {REFERENCE} or {SECOND}, got {reference!r}.")
    extras = plugin_list(plugins)
    config = written_out(plain_config(config, graph, **settings), extras)
    if config.preset == ORACLE_PRESET:
        raise ConfigError(f"The preset '{ORACLE_PRESET}' has no plugins to audit.")
    if config.problem.disjoint:
        raise ConfigError("An audit follows one search, and `disjoint` runs several.")
    config.problem.limits()
    loaded = load_graph(graph, config, extras)
    case = Case(loaded, config.problem.resolve(loaded))
    pipeline = resolve(config.pipeline, case.problem, installed().extended(extras))
    pipeline.load()
    result = uninterrupted(solve(loaded, config=config, plugins=extras))
    truth = find_truth(case, result, reference)
    gaps = [_ITSELF] * truth.itself
    if (table := truth.table) is None:
        return Audit(result, None, truth.wrong, [], False, truth.source, truth.proved, 0, gaps)

    run = max(truth.seconds, result.stats["solve_seconds"] * config.limits.thread_count())
    tracer = Tracer(table, pipeline, config.limits, _TRACE_SECONDS + _TIMES_THE_RUN * run)
    # The best value at a node depends on timing, so try the highest, the run's first and its last.
    near = int(table.edges.min()) - 1
    last = min(result.blocks[-1].edges if result.blocks else -1, near)
    start = min(tracer.warm_start(), last)
    for begun, best in dict.fromkeys([(near, near), (start, start), (start, last), (last, last)]):
        tracer.follow(begun, best)
    seconds = _PROVER_SECONDS + _TIMES_THE_RUN * run
    provers = false_ceilings(table, pipeline, config.limits, {near, start, last}, seconds)
    findings = [*tracer.findings.values(), *provers]
    gaps += ["The retrace ran out of time, and left some nodes unvisited."] * tracer.cut_short
    suspects = tracer.findings | tracer.doubts
    for name in (name for name in tracer.doubts if name not in tracer.findings):
        bests = dict.fromkeys([near, start if truth.wrong else near])
        seconds = _SEARCH_SECONDS + _TIMES_THE_RUN * run
        guilty = _loses_the_optimum(name, suspects, table, pipeline, bests, seconds)
        if guilty:
            findings.append(tracer.doubts[name])
        elif guilty is None:
            gaps.append(f"Not judged: '{name}' dropped a best block, and may have kept another.")
    facts = (table.partial, truth.source, truth.proved, len(table.masks), gaps)
    return Audit(result, table.optimum, truth.wrong, findings, *facts)


def _loses_the_optimum(
    name: str,
    suspects: Collection[str],
    table: BlockTable,
    pipeline: Pipeline,
    bests: Iterable[int],
    seconds: float,
) -> bool | None:
    """Whether the plugin `name` makes the search miss the optimum. None if that is not known.

    The other `suspects` are left out. The search must miss the optimum with `name`, and find it
    without.
    """

    def finds(left_out: Collection[str], best: int) -> bool | None:
        uses = [use for use in pipeline.uses if use.plugin.name not in left_out]
        for kind in set(SINGLE_KINDS) - {use.plugin.kind for use in uses}:
            uses += referee.reference(None).of(kind)
        rest = Pipeline(tuple(uses), pipeline.config)
        found = search_above(table.case, rest, best, seconds, target=max(1, table.optimum))
        if found.blocks and found.blocks[0].edges >= table.optimum:
            return True
        return False if found.finished else None

    for best in bests:
        if (kept := finds(set(suspects) - {name}, best)) is None:
            return None
        if not kept:
            return finds(suspects, best) or None
    return False
