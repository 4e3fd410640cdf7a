"""The one decision about a table: which of its readings to take, and what to advise.

`candidates` lists the readings and `signs` scores them. The best is taken. Advice is always the
options of readings that were weighed, so following it leads to one of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from mdbkit.core.config.input_config import PAIRS
from mdbkit.io.tables import signs
from mdbkit.io.tables.candidates import Measured, candidates
from mdbkit.io.tables.readings import Grid, Lists, Pairs, Reading
from mdbkit.io.tables.sample import Column, Sample
from mdbkit.io.tables.signs.pairs import Side

_MOST_OFFERS = 4
"""A message that offers more readings than this is hard to act on."""


class Weighed(NamedTuple):
    reading: Reading
    findings: signs.Findings

    @property
    def score(self) -> int:
        return signs.score(self.findings)


def choose(sample: Sample) -> Pairs | Grid:
    """The best reading. Raises if that needs an option, or if another layout ties with it."""
    best, *others = ranking = _ranked(sample)
    reading = best.reading
    ties = [x for x in others if best.score - x.score < signs.TIE]
    is_tied = any(x.reading.format != reading.format for x in ties)
    is_tied = is_tied and sample.report.options.left_column is None
    if isinstance(reading, Lists) or (isinstance(reading, Grid) and reading.marks) or is_tied:
        pairs = next(x for x in ranking if isinstance(x.reading, Pairs))
        offers = _offers([x for x in _near(ranking, best) if x is not pairs] + [pairs])
        raise sample.report.error(f"it can be read in several ways. Give {offers}.")
    return reading


def best_pairs(sample: Sample, measured: Measured) -> Pairs:
    return next(x.reading for x in _ranked(sample, measured) if isinstance(x.reading, Pairs))


def explain(taken: Pairs | Grid, measured: Measured | None = None) -> None:
    """Record why a reading was taken. Warn if another is close, or if it is not the default."""
    report, ranking = taken.sample.report, _ranked(taken.sample, measured)
    report.assumed["summary"] = str(taken)
    own = next(x for x in ranking if x.reading.options == taken.options)
    rivals = [x for x in ranking if not _is_same_graph(x.reading, own.reading)]
    offered = _near(rivals, own)
    if passed := [x for x in rivals if _is_passed_over(x.reading, taken)]:
        offered += [x for x in passed if x not in offered]
        doubt = "that passes over an earlier column"
    elif rivals and own.score - rivals[0].score < signs.CLEAR:
        weight, reason = min(own.findings, default=(0, ""))
        doubt = reason if weight < 0 else "that is not certain"
    else:
        return
    report.warn(f"it was read as {taken}, but {doubt}. Give {_offers([*offered, own])}.")


def other_ways(sample: Sample) -> str:
    """Advice for an error in the best reading: the other layouts that scored nearly as well."""
    best, *others = _ranked(sample)
    near = _near([x for x in others if x.reading.format != best.reading.format], best)
    return f" If it is not {best.reading}, give {_offers(near)}." if near else ""


def _ranked(sample: Sample, measured: Measured | None = None) -> list[Weighed]:
    if measured is None and sample.ranking:
        return sample.ranking
    weighed = [Weighed(x, _findings(x)) for x in candidates(sample, measured)]
    weighed = [x for x in weighed if x.score > 0 or not isinstance(x.reading, Lists)]
    ranking = sorted(weighed, key=lambda x: -x.score)
    sample.report.weighed("readings", ranking[: 2 * _MOST_OFFERS])
    if measured is None:
        sample.ranking.extend(ranking)
    return ranking


def _findings(reading: Reading) -> signs.Findings:
    if isinstance(reading, Grid):
        return signs.weigh(signs.MATRIX, reading)
    if isinstance(reading, Lists):
        return signs.weigh(signs.LISTS, reading)
    sides = (x for side in (0, 1) for x in signs.weigh(signs.SIDE, Side(reading, side)))
    return [*signs.weigh(signs.PAIRS, reading), *sides]


def _near(others: Sequence[Weighed], best: Weighed) -> list[Weighed]:
    """The readings that are worth offering once the best is in doubt."""
    return [x for x in others[:_MOST_OFFERS] if best.score - x.score < signs.CLEAR + signs.TIE]


def _offers(offered: Sequence[Weighed]) -> str:
    """The flags that choose each reading, as text for a message.

    If the default columns are the only pairs on offer, `--format` alone chooses them.
    """
    pairs = [x for x, _ in offered if isinstance(x, Pairs)]
    plain = pairs[0] if len(pairs) == 1 and pairs[0].is_default else None
    flags = offered[0].reading.sample.report.flags
    return "; ".join(
        f"{flags(format=PAIRS) if x is plain else flags(**x.options)} for {x}" for x, _ in offered
    )


def _is_passed_over(reading: Reading, taken: Reading) -> bool:
    """Whether `reading` uses a default column or an index of labels that `taken` leaves out."""
    if not isinstance(taken, Pairs) or isinstance(reading, Lists):
        return False
    if isinstance(reading, Grid):
        are_values = all(x in reading.values and not x.is_label for x in (taken.left, taken.right))
        return are_values and any(
            x.is_index and x.is_text and x in taken.spare for x in reading.keys
        )
    lost = [x for x in (reading.left, reading.right) if x in taken.spare and len(x.counts) > 1]
    return any(reading.is_default or (x.is_index and not (x.is_time or x.is_unique)) for x in lost)


def _is_same_graph(reading: Reading, taken: Reading) -> bool:
    """Whether two readings differ only by equivalent columns, such as an id and its name."""

    def match(one: Column, other: Column) -> bool:
        return len(one.counts) == len(other.counts) == one.pairs_with(other)

    if not (isinstance(reading, Pairs) and isinstance(taken, Pairs)):
        return reading is taken
    orders = ((taken.left, taken.right), (taken.right, taken.left))
    return any(match(reading.left, left) and match(reading.right, right) for left, right in orders)
