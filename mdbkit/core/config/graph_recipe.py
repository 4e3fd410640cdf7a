"""How to generate a graph: the flags of `mdbkit generate`, as an input of a `[grid]`."""

from typing import Literal

from mdbkit.core.config.settings import Settings


class GraphRecipe(Settings):
    """Either a `generator` with its sizes, or a `family`, which takes only a seed."""

    generator: Literal["power-law", "normal", "uniform", "planted"] | None = None
    family: str | None = None
    left: int | None = None
    right: int | None = None
    edges: int | None = None
    density: float | None = None
    exponent: float | None = None
    spread: float | None = None
    block: tuple[int, int] | None = None
    holes: int | None = None
    hubs: int | None = None
    hub_degree: int | None = None
    hub_side: Literal["left", "right"] | None = None
    seed: int | None = None

    def __str__(self) -> str:
        """Such as `uniform 60x40 density=0.3 seed=1`."""
        size = [f"{self.left}x{self.right}"] if self.generator else []
        rest = self.model_dump(exclude_none=True, exclude={"generator", "family", "left", "right"})
        if self.block:
            rest["block"] = "{}x{}".format(*self.block)
        options = (f"{key}={value}" for key, value in rest.items())
        return " ".join([str(self.generator or self.family), *size, *options])
