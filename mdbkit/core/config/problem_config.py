"""The `[problem]` table: what makes a block valid."""

from __future__ import annotations

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from mdbkit.core.config.settings import Settings
from mdbkit.core.errors import ConfigError
from mdbkit.core.graph import Graph
from mdbkit.core.problem import MAX_K, UNLIMITED, Problem


def not_a_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, got {value}")
    return value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


Size = Annotated[int, Field(ge=1, le=UNLIMITED), BeforeValidator(not_a_truth_value)]
Budget = Annotated[int, Field(ge=0, le=MAX_K), BeforeValidator(not_a_truth_value)]
Labels = Annotated[list[Any], BeforeValidator(_as_list)]


class ProblemConfig(Settings):
    k: Budget | None = Field(default=None, description="The most pairs that a block may miss.")
    theta: Size | None = Field(default=None, description="Both minimums; max(2, k + 1) by default.")
    min_left: Size | None = Field(
        default=None, description="The fewest left vertices; theta by default."
    )
    min_right: Size | None = Field(
        default=None, description="The fewest right vertices; theta by default."
    )
    max_left: Size | None = Field(default=None, description="The most left vertices.")
    max_right: Size | None = Field(default=None, description="The most right vertices.")
    require_left: Labels = Field(default=[], description="Left labels that the block must hold.")
    require_right: Labels = Field(default=[], description="Right labels that the block must hold.")
    top: Size | None = Field(default=None, description="List this many maximal blocks, best first.")
    disjoint: bool = Field(default=False, description="Remove each best block's edges, and repeat.")

    def resolve(self, graph: Graph) -> Problem:
        """The problem in the ids of `graph`, with the defaults filled in."""
        k, min_size, max_size = self.limits()
        left, right = (
            tuple(sorted({graph.find(side, label) for label in labels}))
            for side, labels in enumerate((self.require_left, self.require_right))
        )
        return Problem(k, min_size, max_size, (left, right), None if self.disjoint else self.top)

    def limits(self) -> tuple[int, tuple[int, int], tuple[int, int]]:
        """k, the minimum sizes and the maximum sizes. Raises ConfigError if they conflict."""
        if self.k is None:
            raise ConfigError("k is not set: give -k, k=..., or `k` under [problem].")
        theta = self.theta or max(2, self.k + 1)
        min_size = (self.min_left or theta, self.min_right or theta)
        max_size = (self.max_left or UNLIMITED, self.max_right or UNLIMITED)
        for name, low, high in zip(("left", "right"), min_size, max_size, strict=True):
            if low > high:
                raise ConfigError(
                    f"max_{name} is {high}, below that side's minimum of {low}. "
                    f"Lower theta or min_{name}."
                )
        return self.k, min_size, max_size
