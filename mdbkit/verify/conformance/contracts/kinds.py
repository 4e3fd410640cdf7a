"""How each kind of plugin is checked. A new kind joins with a contract and a row of the table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from mdbkit.verify.cases.block_table import BlockTable
from mdbkit.verify.cases.node_case import NodeCase
from mdbkit.verify.conformance.contracts.compiled import DecompositionContract, NodeContract
from mdbkit.verify.conformance.contracts.plugin_under_test import Outcome, Subject
from mdbkit.verify.conformance.contracts.schedule import ScheduleContract
from mdbkit.verify.conformance.contracts.side_work import ImproverContract, ProverContract
from mdbkit.verify.conformance.contracts.staged import HeuristicContract, ReductionContract

Contract = Callable[[NodeCase, BlockTable], Outcome | None]
"""Judges one call of a plugin by a table: every block of a small graph, or a few of a large one."""


@dataclass(frozen=True)
class Kind:
    contract: Callable[[Subject], Contract]
    """Makes the contract for a plugin, and compiles all the code that the contract runs."""
    given: Literal["problem", "round", "node"]
    """What the plugin works on: the whole problem, a round's range of sizes, or a search node."""
    act: str
    """The report's words for a case in which the plugin had an effect, or *acted*."""
    counted: bool = False
    """Whether a run's `pruned` and `removed` counts show that the plugin acted."""


KINDS = {
    "heuristic": Kind(HeuristicContract, "problem", "proposed a valid block"),
    "schedule": Kind(ScheduleContract, "problem", "gave a round"),
    "graph_reduction": Kind(ReductionContract, "round", "removed something", counted=True),
    "decomposition": Kind(DecompositionContract, "round", "listed a subproblem"),
    "bound": Kind(
        NodeContract, "node", "narrowed, pruned or gave a bound below rows x columns", counted=True
    ),
    "node_reduction": Kind(NodeContract, "node", "narrowed or pruned", counted=True),
    "branching": Kind(NodeContract, "node", "branched or pruned"),
    "improver": Kind(ImproverContract, "problem", "proposed a valid block"),
    "prover": Kind(ProverContract, "problem", "gave a ceiling"),
}
