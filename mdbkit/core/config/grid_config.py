"""The `[grid]` table: many runs from one file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Field, Tag

from mdbkit.core.config.graph_recipe import GraphRecipe
from mdbkit.core.config.input_config import InputConfig
from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.config.problem_config import Budget, ProblemConfig, Size, not_a_truth_value
from mdbkit.core.config.settings import Settings

Count = Annotated[int, Field(ge=0), BeforeValidator(not_a_truth_value)]
Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def names_a_file(pipeline: str) -> bool:
    """Whether an item of `pipelines` is a config file's path, and not a preset's name."""
    return pipeline.endswith((".toml", ".json")) or "/" in pipeline


def _form_of_input(value: Any) -> str:
    if not isinstance(value, Mapping | Settings):
        return "path"
    keys = dict(value).keys()
    is_recipe = "path" not in keys and keys & GraphRecipe.model_fields.keys()
    return "generated" if is_recipe else "file"


def _form_of_pipeline(value: Any) -> str:
    return "table" if isinstance(value, Mapping | Settings) else "name"


# A discriminator picks the form first, so that a mistake gets one message, not one for each form.
GridInput = Annotated[
    Annotated[Path, Tag("path")]
    | Annotated[InputConfig, Tag("file")]
    | Annotated[GraphRecipe, Tag("generated")],
    Discriminator(_form_of_input),
]


class CaseConfig(ProblemConfig):
    """One input with a problem of its own. What it leaves out comes from the grid's lists."""

    input: GridInput | None = None
    name: str | None = Field(default=None, description="Stands for the input in reports.")
    time_limit: Seconds | None = None
    optimum: Count | None = Field(default=None, description="Its edges; 0 if no block exists.")
    best_known: Count | None = Field(default=None, description="The edges of a known block.")


class NamedPipeline(PipelineConfig):
    """A preset, the keys of `[pipeline]` that change it, and limits of its own."""

    name: str = Field(min_length=1)
    preset: str | None = None
    threads: Size | None = None
    time_limit: Seconds | None = None


GridPipeline = Annotated[
    Annotated[str, Tag("name")] | Annotated[NamedPipeline, Tag("table")],
    Discriminator(_form_of_pipeline),
]


class GridConfig(Settings):
    """Every input is solved for every problem, k and theta.

    An empty list falls back on the value in `[input]` or `[problem]`. The `cases` are solved too,
    and each case by each of the `pipelines`.
    """

    inputs: list[GridInput] = Field(default=[])
    k: list[Budget] = Field(default=[])
    theta: list[Size] = Field(default=[])
    problems: list[ProblemConfig] = Field(default=[], description="Such as { k = 2, theta = 3 }.")
    seeds: list[Count] = Field(default=[], description="For generated inputs without a seed.")
    cases: list[CaseConfig] = Field(default=[], description="Inputs with their own problems.")
    pipelines: list[GridPipeline] = Field(default=[], description="Presets, files or tables.")
    repeats: Size = Field(default=1, description="Runs of each numbering.")
    numberings: Size = Field(default=1, description="The vertices' own order, then random ones.")
    min_seconds: Seconds = Field(default=0, description="Ratios leave out quicker cases.")
