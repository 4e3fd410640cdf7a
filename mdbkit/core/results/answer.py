"""The facts of a result, which every view of it is made from."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NotRequired, TypedDict

from mdbkit.core.config.run_config import Config
from mdbkit.core.graph import Graph
from mdbkit.core.results.block import Block
from mdbkit.core.results.progress import relative_gap
from mdbkit.core.results.verdict import Verdict

Status = Literal["optimal", "infeasible", "feasible", "unknown"]
StopReason = Literal[
    "completed", "time_limit", "interrupt", "terminated", "target", "gap", "cluster_lost"
]


class PluginStats(TypedDict):
    kind: str
    calls: int
    pruned: int
    """Nodes, subproblems or rounds that the plugin closed."""
    removed: int
    """Candidates that the plugin decided; for a graph reduction, the edges that it removed."""
    seconds: NotRequired[float]
    """With a profile: the time that it ran, added up over all threads and workers."""


class Stats(TypedDict):
    solve_seconds: float
    nodes: int
    plugins: dict[str, PluginStats]
    effort: NotRequired[int]
    """The nominal nanoseconds of this call's search, without improvers, provers and samples."""
    history: NotRequired[list[tuple[float, int, int]]]
    """Seconds, the best block's edges and the upper bound, at moments when they changed."""
    remaining_seconds: NotRequired[float]
    """For a stopped run: roughly how much longer its proof would take."""
    engine_seconds: NotRequired[float]
    """The time in which no plugin ran. This key and those below come only with a profile."""
    profile_samples: NotRequired[int]
    """How many profiler samples the compiled plugins' seconds are estimated from."""
    found_by: NotRequired[str]
    """What first found a block as large as the best: a plugin's name, "the search", ..."""
    bound_by: NotRequired[str]
    """What last lowered the upper bound."""


@dataclass(frozen=True, eq=False)
class Answer:
    """The blocks, with what is proved about them. `edges`, `left`, ... describe the first block."""

    status: Status
    stop_reason: StopReason
    upper_bound: int
    blocks: list[Block]
    """Best first. One block for `solve`, up to N for `top`, none without a solution."""
    stats: Stats
    graph: Graph = field(repr=False)
    config: Config = field(repr=False)
    """The full configuration, with the pipeline written out."""
    verification: Verdict | None = field(default=None, kw_only=True)
    """With `verify`, what an independent solver says of the result."""

    def __post_init__(self) -> None:
        blocks = [b if b.graph is self.graph else replace(b, whole=self.graph) for b in self.blocks]
        object.__setattr__(self, "blocks", blocks)

    @property
    def best(self) -> Block | None:
        """The block that `edges`, `left`, ... describe."""
        return self.blocks[0] if self.blocks else None

    @property
    def edges(self) -> int:
        return self.best.edges if self.best else 0

    @property
    def gap(self) -> float | None:
        """(upper_bound - edges) / edges: 0 once the block is proved, and None without a block."""
        return relative_gap(self.edges, self.upper_bound) if self.blocks else None

    @property
    def left(self) -> list[Any]:
        return self.best.left if self.best else []

    @property
    def right(self) -> list[Any]:
        return self.best.right if self.best else []

    @property
    def missing(self) -> list[tuple[Any, Any]]:
        return self.best.missing if self.best else []

    @property
    def is_list(self) -> bool:
        """Whether the run asked for a list of blocks rather than for one."""
        return self.config.problem.top is not None or self.config.problem.disjoint
