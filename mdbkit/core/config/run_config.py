"""The one model behind keyword arguments, flags and the TOML file."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mdbkit.core.config.grid_config import GridConfig
from mdbkit.core.config.input_config import InputConfig
from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.config.problem_config import ProblemConfig, Size, not_a_truth_value
from mdbkit.core.config.settings import Settings
from mdbkit.core.cores import usable_cores
from mdbkit.core.errors import ConfigError, nearest


class LimitsConfig(Settings):
    threads: Annotated[Size, Field(le=1024)] | None = Field(
        default=None, description="The cores available by default."
    )
    time_limit: float | None = Field(
        default=None, ge=0, allow_inf_nan=False, description="Seconds of solving."
    )
    target: int | None = Field(
        default=None, ge=1, description="Stop at a block with this many edges."
    )
    gap: Annotated[float, BeforeValidator(not_a_truth_value)] | None = Field(
        default=None,
        ge=0,
        le=1,
        description="Stop once no block can have more than 1 + gap times the best one's edges.",
    )
    matrix_mb: float = Field(
        default=128,
        gt=0,
        le=65536,
        description="Megabytes of bit matrices for a subproblem; a larger one is split first.",
    )
    slice_scale: float = Field(
        default=1,
        gt=0,
        le=1,
        description="For tests: below 1, a short run shares its time as a long one does.",
    )

    def thread_count(self) -> int:
        return self.threads or usable_cores()


class RunConfig(Settings):
    checkpoint: Path | None = Field(
        default=None, description="Save the run here, and resume from it."
    )
    checkpoint_interval: float = Field(
        default=60, gt=0, allow_inf_nan=False, description="Seconds between saves."
    )
    warm_start: Path | None = Field(default=None, description="A saved result to start from.")
    scheduler: str | None = Field(
        default=None, min_length=1, description="The address of a Dask scheduler."
    )
    profile: bool = Field(default=False, description="Measure the time of each plugin.")
    verify: bool = Field(default=False, description="Let an independent solver check the result.")
    verify_time_limit: float = Field(
        default=60, ge=0, allow_inf_nan=False, description="Seconds for that check."
    )


class Config(Settings):
    """A whole run."""

    version: Literal[1] = Field(default=1, description="The version of this format.")
    preset: str = Field(default="auto", description="The pipeline that [pipeline] starts from.")
    input: InputConfig = Field(default_factory=InputConfig)  # type: ignore[arg-type]
    problem: ProblemConfig = Field(default_factory=ProblemConfig)
    limits: LimitsConfig = Field(default_factory=LimitsConfig)
    run: RunConfig = Field(default_factory=RunConfig)
    pipeline: PipelineConfig = Field(default_factory=PipelineConfig)
    grid: GridConfig | None = None

    @classmethod
    def _hint(cls, key: str) -> str:
        if key in _TABLE_OF:
            return f"It belongs under [{_TABLE_OF[key]}]."
        return nearest(key, [*cls.model_fields, *_TABLE_OF])

    @model_validator(mode="before")
    @classmethod
    def _check_version(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.get("version", 1) != 1:
            raise ValueError(f"version {data['version']!r} is unknown; this mdbkit reads version 1")
        return data

    def updated(self, **settings: Any) -> Self:
        """A copy with flat settings (`k=2`, `threads=1`) applied. A value of None changes nothing.

        `preset` also discards the config's `[pipeline]`, and `theta` its `min_left` and
        `min_right`.
        """
        given = {key: value for key, value in settings.items() if value is not None}
        data = self.model_dump(exclude_unset=True)
        if "theta" in given:
            data.setdefault("problem", {}).update(min_left=None, min_right=None)
        if "preset" in given:
            data.pop("pipeline", None)
        for key, value in given.items():
            if key in ("preset", "pipeline"):
                data[key] = value
            elif key in _TABLE_OF:
                data.setdefault(_TABLE_OF[key], {})[key] = value
            else:
                hint = nearest(key, [*_TABLE_OF, "preset", "pipeline"])
                raise ConfigError(f"Unknown setting '{key}'. {hint}")
        return self.parse(data)


_TABLES: dict[str, type[Settings]] = {
    "input": InputConfig,
    "problem": ProblemConfig,
    "limits": LimitsConfig,
    "run": RunConfig,
}
_TABLE_OF = {key: table for table, model in _TABLES.items() for key in model.model_fields}
