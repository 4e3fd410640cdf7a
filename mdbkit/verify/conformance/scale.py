"""The phase of a check that tests the contract on large graphs, where a witness must survive."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from mdbkit.core.framework.plugin import Plugin
from mdbkit.core.graph import LEFT, RIGHT
from mdbkit.core.results.block import Block
from mdbkit.core.search.workspace import matrix_words
from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.case import Case
from mdbkit.verify.cases.large_case import LargeCase
from mdbkit.verify.cases.large_nodes import large_node, large_round
from mdbkit.verify.cases.node_case import EARLIER_CALLS, NodeCase, describe_node
from mdbkit.verify.conformance.contracts.judge import Judge
from mdbkit.verify.conformance.contracts.kinds import KINDS
from mdbkit.verify.conformance.contracts.plugin_under_test import Outcome, Subject, can_remember
from mdbkit.verify.conformance.contracts.referee import reference
from mdbkit.verify.conformance.report import Failure

MOST_VARIANTS = 8
_VARIANTS = {"node": MOST_VARIANTS, "round": 4, "problem": 2}
_HEAVY = 1_000_000
_MOST_MATRIX_WORDS = 70 << 20
"""Just enough for a node whose sides have a product above 2^31."""
_ONE_ROOT_WORDS = 8 << 20
_REFEREE_SECONDS = 0.5
_EARLIER = ("k", *EARLIER_CALLS, *[""] * 6)
"""The choices of `after` for a graph's first trial. Half of them are "": no earlier call."""
_LEAST_POWER, _JUST_PAST = 5, 1.005
"""A hint names a count of 32 or more that is within half a percent above a power of two."""
_FORBIDDEN = {"no-maximums": "maximums", "no-required": "required"}


@dataclass(frozen=True)
class Built:
    case: Case
    witness: Block
    table: BlockTable
    """A partial table that holds only the witness."""

    @property
    def reach(self) -> dict[str, int]:
        graph = self.case.graph
        return {
            "rows": graph.shape[LEFT],
            "columns": graph.shape[RIGHT],
            "pairs": graph.shape[LEFT] * graph.shape[RIGHT],
            "degree": max(int(graph.degrees(side).max()) for side in (LEFT, RIGHT)),
            "k": self.case.problem.k,
        }


@lru_cache(maxsize=2)
def built(recipe: LargeCase) -> Built:
    case, witness = recipe.build()
    return Built(case, witness, BlockTable.of(case, [witness], partial=True))


def fitted(large: LargeCase, plugins: Iterable[Plugin]) -> LargeCase:
    """`large`, with its features and k changed to suit the declarations of `plugins`."""
    features = set(large.features)
    for plugin in plugins:
        features -= {_FORBIDDEN.get(need) for need in plugin.needs}
        features -= {"top"} if plugin.keeps == "optimum" else set()
        features |= {"above-k"} if "minimums-above-k" in plugin.needs else set()
        large = replace(large, k=0) if "k-zero" in plugin.needs else large
    return replace(large, features=tuple(sorted(features))).fitted()


class ScalePhase:
    name = "scale"

    def __init__(self, subject: Subject) -> None:
        """Compiles all that the phase runs."""
        self.subject, self._kind = subject, KINDS[subject.plugin.kind]
        self.act, self._judge = self._kind.act, Judge(subject)
        if subject.plugin.keeps == "optimum":
            reference(None).load()

    def trials(self, cases: Iterable[LargeCase]) -> Iterator[LargeCase]:
        """Several nodes or rounds of each case. The first may follow a call for another problem."""
        plugin = self.subject.plugin
        for large in cases:
            large = fitted(large, [plugin])
            after = _EARLIER[large.seed % len(_EARLIER)]
            after = after if can_remember(plugin) and large.weight <= _HEAVY else ""
            for variant in self._variants(large):
                yield replace(large, variant=variant, after="" if variant else after)

    def judge(self, large: LargeCase) -> Outcome | None:
        """None if the plugin would not be called here."""
        made = built(large.recipe)
        if self.subject.plugin.objection(made.case.problem):
            return None
        node = replace(self._node(large), after=large.after)
        outcome = self._judge(
            node, made.table, _REFEREE_SECONDS * min(5, 1 + large.weight / 250_000)
        )
        if outcome is None:
            return None
        depth = sum(own.count("S") + own.count("s") for own in node.roles or ())
        reach = {**made.reach, "best": node.best, "depth": depth, **outcome.reach}
        return replace(outcome, reach=reach)

    def simpler(self, large: LargeCase) -> Iterator[LargeCase]:
        return large.simpler()

    def show(self, large: LargeCase) -> str:
        node = self._node(large)
        return f"{node.case.summary()}\n{describe_node(node)}"

    def hint(self, failure: Failure, passed: int, alive: Callable[[], object]) -> str:
        """Names a count of the cut-down case that has only just reached a power of two."""
        assert isinstance(failure.case, LargeCase)
        made = built(failure.case.recipe)
        shape, degree = made.case.graph.shape, made.reach["degree"]
        counts = {
            "the largest degree": degree,
            "k": made.case.problem.k,
            "the longer side": max(shape),
            "the block's number of edges": made.witness.edges,
            "rows x columns": shape[LEFT] * shape[RIGHT],
            "the largest degree x the shorter side": degree * min(shape),
        }
        for name, count in counts.items():
            power = count.bit_length() - 1
            if power >= _LEAST_POWER and count <= 2**power * _JUST_PAST + 1:
                return (
                    f"Hint: {name} has just reached 2^{power}. "
                    "Look for a short number type or a fixed length."
                )
        return ""

    def _variants(self, large: LargeCase) -> range:
        """The variants to try: fewer on a heavy graph. 0 is the tight root, and 1 the loose one."""
        count = _VARIANTS[self._kind.given]
        if self._kind.given != "node":
            return range(2 if large.weight > _HEAVY else count)
        words = matrix_words(*map(max, large.block, large.crowd, large.hub[::-1]))
        if words > _ONE_ROOT_WORDS:
            return range(1, 2) if words <= _MOST_MATRIX_WORDS else range(0)
        return range(3 if words > _HEAVY else count)

    def _node(self, large: LargeCase) -> NodeCase:
        table = built(large.recipe).table
        if self._kind.given == "problem":
            problem, best = table.case.problem, table.optimum - 1 if large.variant else -1
            return NodeCase(table.case, best, problem.min_size, problem.max_size)
        return (large_node if self._kind.given == "node" else large_round)(large, table)
