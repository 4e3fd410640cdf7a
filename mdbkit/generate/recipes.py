"""Makes the graph that the flags of `mdbkit generate`, or an input of a `[grid]`, describe."""

from __future__ import annotations

from collections.abc import Callable

from mdbkit.core.config.graph_recipe import GraphRecipe
from mdbkit.core.errors import ConfigError
from mdbkit.core.graph import Graph
from mdbkit.core.results.block import Block
from mdbkit.generate.arguments import require_seed
from mdbkit.generate.changes import add_hubs, plant_block
from mdbkit.generate.families import family, require_family
from mdbkit.generate.models import normal, power_law, uniform

_MODELS: dict[str | None, Callable[..., Graph]] = {
    "power-law": power_law,
    "normal": normal,
    "uniform": uniform,
    "planted": uniform,
}
_NEEDS = {"holes": "block", "hubs": "hub_degree", "hub_degree": "hubs", "hub_side": "hubs"}
_MODEL_OF = {"exponent": "power-law", "spread": "normal"}


def check_recipe(recipe: GraphRecipe, spell: Callable[[str], str] = "`{}`".format) -> None:
    """Refuse a key that is missing or would have no effect. `spell` formats a key for messages."""
    given = [key for key, value in recipe if value is not None and key != "seed"]
    require_seed(recipe.seed or 0)
    if recipe.family is not None:
        require_family(recipe.family)
        if others := [key for key in given if key != "family"]:
            raise ConfigError(f"A family takes only a seed, and no {spell(others[0])}.")
        return
    if recipe.generator is None:
        raise ConfigError(f"Give a {spell('generator')}, such as uniform, or {spell('family')}.")
    for key in ("left", "right", *(["block"] if recipe.generator == "planted" else [])):
        if key not in given:
            raise ConfigError(f"The model {recipe.generator} needs {spell(key)}.")
    if ("edges" in given) == ("density" in given):
        raise ConfigError(f"Give either {spell('edges')} or {spell('density')}.")
    for key in given:
        if key in _NEEDS and _NEEDS[key] not in given:
            raise ConfigError(f"{spell(key)} needs {spell(_NEEDS[key])}.")
        if key in _MODEL_OF and _MODEL_OF[key] != recipe.generator:
            raise ConfigError(f"{spell(key)} needs the model {_MODEL_OF[key]}.")


def follow_recipe(recipe: GraphRecipe) -> tuple[Graph, Block | None]:
    """The graph of a checked recipe, and the block that it plants, if any."""
    seed = recipe.seed or 0
    if recipe.family is not None:
        return family(recipe.family, seed=seed), None
    options = recipe.model_dump(include={"edges", "density", *_MODEL_OF}, exclude_none=True)
    graph = _MODELS[recipe.generator](recipe.left, recipe.right, seed=seed, **options)
    if recipe.hubs is not None:
        side = recipe.hub_side or "left"
        graph = add_hubs(graph, recipe.hubs, recipe.hub_degree or 0, side=side, seed=seed)
    if recipe.block is None:
        return graph, None
    block = plant_block(graph, *recipe.block, holes=recipe.holes or 0, seed=seed)
    return block.graph, block
