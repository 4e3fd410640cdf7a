"""How the costs of one pipeline compare with another's, over the cases of a suite."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Any

from mdbkit.suites.plan.cases import Case
from mdbkit.suites.report.cells import Cell

BEST_OTHER = "the best of the others"
_LEAST = {"seconds": 1e-4, "cpu_seconds": 1e-4, "nodes": 1, "effort": 1}
"""A smaller cost counts as this, so that no ratio divides by zero."""
_COUNTS = ("nodes", "effort")


def seconds_of(cell: Cell) -> float:
    return max(cell.mean("seconds") or 0, _LEAST["seconds"])


@dataclass(frozen=True)
class Match:
    """A ratio is the cost of `against` over that of `pipeline`: above 1, `pipeline` is cheaper."""

    pipeline: str
    against: str
    pairs: list[tuple[Cell, Cell]]
    """Both cells of each case that either solved. A stopped run counts with its time so far."""

    def ratio(self, cost: str) -> float | None:
        """The geometric mean of the ratios. Nodes and effort count only on cases both solved."""
        pairs = [x for x in self.pairs if cost not in _COUNTS or all(y.is_solved for y in x)]
        means = [(ours.mean(cost), theirs.mean(cost)) for ours, theirs in pairs]
        ratios = [_ratio(cost, a, b) for a, b in means if a is not None and b is not None]
        return geometric_mean(ratios) if ratios else None

    def spread(self) -> tuple[float, float] | None:
        """The lowest and the highest time ratio that one repeat of one numbering gives alone."""
        passes: dict[tuple[int, int], list[float]] = {}
        for ours, theirs in self.pairs:
            for a, b in zip(ours.runs, theirs.runs, strict=False):
                ratio = _ratio("seconds", a.outcome.seconds or 0, b.outcome.seconds or 0)
                passes.setdefault((a.numbering, a.repeat), []).append(ratio)
        means = [geometric_mean(ratios) for ratios in passes.values()]
        return (min(means), max(means)) if len(means) > 1 else None

    def worst(self) -> list[tuple[float, Cell, Cell]]:
        """The cases with their time ratios, the pipeline's worst first."""
        ratios = [(seconds_of(b) / seconds_of(a), a, b) for a, b in self.pairs]
        return sorted(ratios, key=lambda item: item[0])

    def to_dict(self) -> dict[str, Any]:
        return {
            "pipeline": self.pipeline,
            "against": self.against,
            "cases": len(self.pairs),
            **{cost: self.ratio(cost) for cost in _LEAST},
            "spread": self.spread(),
            "worst": [{"case": a.case.name, "seconds": ratio} for ratio, a, _ in self.worst()[:1]],
        }


def matches(
    cells: Sequence[Cell], wholes: Mapping[str, str | None], min_seconds: float
) -> list[Match]:
    """Match each pipeline with its own variants, then the first with the other named ones.

    `wholes` maps a variant with plugins left out to its full pipeline, and any other to None.
    """
    by_case: dict[Case, dict[str, Cell]] = {}
    for cell in cells:
        if cell.is_measured:
            by_case.setdefault(cell.case, {})[cell.pipeline] = cell

    def pairs(pipeline: str, rivals: Sequence[str]) -> Iterator[tuple[Cell, Cell]]:
        for own in by_case.values():
            if pipeline in own and (others := [own[name] for name in rivals if name in own]):
                pair = own[pipeline], min(others, key=lambda x: (not x.is_solved, seconds_of(x)))
                if any(x.is_solved for x in pair) and max(map(seconds_of, pair)) >= min_seconds:
                    yield pair

    first, *others = [name for name, whole in wholes.items() if whole is None]
    planned = [(whole, name, [name]) for name, whole in wholes.items() if whole is not None]
    planned += [(first, name, [name]) for name in others]
    planned += [(first, BEST_OTHER, others)] if len(others) > 1 else []
    return [Match(name, against, list(pairs(name, rivals))) for name, against, rivals in planned]


def _ratio(cost: str, ours: float, theirs: float) -> float:
    return max(theirs, _LEAST[cost]) / max(ours, _LEAST[cost])
