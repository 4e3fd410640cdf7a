"""What a plugin is: a function, its kind, and what it declares about itself."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from pydantic import ValidationError

from mdbkit.core.config.pipeline_config import PipelineConfig
from mdbkit.core.config.settings import Settings, explain
from mdbkit.core.errors import ConfigError, PluginLoadError, nearest
from mdbkit.core.problem import Problem

Keeps = Literal["optimum", "maximal"]

NEEDS: dict[str, tuple[Callable[[Problem], bool], str]] = {
    "minimums-above-k": (lambda p: min(p.min_size) > p.k, "both minimums above k"),
    "no-maximums": (lambda p: not p.has_maximums, "blocks that can always grow (no maximums)"),
    "no-required": (lambda p: not any(p.required), "a problem without required vertices"),
    "k-zero": (lambda p: p.k == 0, "k = 0"),
}

SUBJECTS = {
    "heuristic": "stage",
    "schedule": "stage",
    "graph_reduction": "stage",
    "decomposition": "subproblem",
    "bound": "node",
    "node_reduction": "node",
    "branching": "node",
    "improver": "stage",
    "prover": "stage",
}
"""What each kind's function is given. Those given a stage run as Python, the rest compiled."""

_MOST_MEMORY_MB = 65536
"""The same limit as for `matrix_mb`. A larger number is probably in bytes."""
_STARS: dict[Any, str] = {
    inspect.Parameter.VAR_POSITIONAL: "*",
    inspect.Parameter.KEYWORD_ONLY: "*, ",
    inspect.Parameter.VAR_KEYWORD: "**",
}


class Options(Settings):
    """Base class of a plugin's options. A compiled plugin's are ints, floats and bools."""


@dataclass(frozen=True, eq=False)
class Plugin:
    name: str
    kind: str
    function: Callable[..., Any]
    options: type[Options] | None = None
    needs: tuple[str, ...] = ()
    keeps: Keeps = "optimum"
    table: Callable[..., Any] | None = None
    """Makes the array that the plugin reads in a round, from a stage and any options."""
    memory_mb: float = 0
    """The limit per thread on each of the plugin's thread, subproblem and inherited words."""
    tactics: Callable[..., int] | None = None
    """Given a round's stage, returns how many values of `node.tactic` the run may choose from."""

    @property
    def description(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    def objection(self, problem: Problem) -> str | None:
        """Why the plugin is not exact for `problem`, or None if it is."""
        for need in self.needs:
            holds, text = NEEDS[need]
            if not holds(problem):
                return f"it needs {text}"
        if problem.top is not None and self.keeps == "optimum":
            return "it keeps one optimum, and a top list needs every maximal block"
        return None

    def parse_options(self, values: dict[str, Any]) -> Options:
        try:
            return (self.options or Options).model_validate(values)
        except ValidationError as error:
            raise ConfigError(explain(error, f"Options of '{self.name}'")) from None

    def validate(self) -> None:
        """Raise PluginLoadError if the declaration or the function's signature is wrong."""
        fault = self._fault()
        if fault:
            raise PluginLoadError(f"Plugin '{self.name}' {fault}")

    def _fault(self) -> str | None:
        if not re.fullmatch(r"[A-Za-z0-9][\w.-]*", self.name):
            return "needs a name of letters, digits, '.', '_' and '-'."
        if self.kind not in SUBJECTS:
            return f"has the unknown kind '{self.kind}'. {nearest(self.kind, SUBJECTS)}"
        if self.keeps not in ("optimum", "maximal"):
            return f"declares keeps={self.keeps!r}. Choose from: maximal, optimum."
        for need in self.needs:
            if need not in NEEDS:
                return f"declares the unknown need '{need}'. {nearest(str(need), NEEDS)}"
        if self.options and not (
            isinstance(self.options, type) and issubclass(self.options, Options)
        ):
            return "must declare its options as a subclass of mdbkit.sdk.Options."
        if not inspect.isfunction(self.function):
            return "must be a function."
        subject, kind = SUBJECTS[self.kind], self.kind.replace("_", " ")
        if mismatch := self._mismatch(self.function, subject, f"this {kind}"):
            return f"has the wrong signature: {mismatch}"
        if subject != "stage" and inspect.isgeneratorfunction(self.function):
            return f"is compiled, so it cannot yield: it acts through its {subject}."
        if self.tactics is not None and (subject == "stage" or not callable(self.tactics)):
            return "may declare tactics only if it is compiled, and as a function of a stage."
        return self._memory_fault()

    def _memory_fault(self) -> str | None:
        megabytes = self.memory_mb
        if type(megabytes) is bool or not (
            isinstance(megabytes, Real) and 0 <= megabytes <= _MOST_MEMORY_MB
        ):
            return f"declares memory_mb={megabytes!r}. Give 0 to {_MOST_MEMORY_MB:,} megabytes."
        if SUBJECTS[self.kind] == "stage" and (megabytes or self.table is not None):
            return "runs as Python, and only a compiled plugin declares a table or memory_mb."
        if self.table is None:
            return None
        if not inspect.isfunction(self.table):
            return "must declare its table as a Python function, which makes an array from a stage."
        mismatch = self._mismatch(self.table, "stage", "this table")
        return mismatch and f"has a table with the wrong signature: {mismatch}"

    def _mismatch(self, function: Callable[..., Any], subject: str, role: str) -> str | None:
        wanted = [subject, *(["options"] if self.options else [])]
        parameters = inspect.signature(function).parameters.values()
        found = [_STARS.get(item.kind, "") + item.name for item in parameters]
        if len(found) == len(wanted) and not any(item.kind in _STARS for item in parameters):
            return None
        return f"it takes ({', '.join(found)}), and {role} must take ({', '.join(wanted)})."


@dataclass(frozen=True)
class Declare:
    """The decorator that turns a function into a plugin of one kind."""

    kind: str
    default_keeps: Keeps

    def __call__(
        self,
        name: str,
        *,
        options: type[Options] | None = None,
        needs: Iterable[str] = (),
        keeps: Keeps | None = None,
        table: Callable[..., Any] | None = None,
        memory_mb: float = 0,
        tactics: Callable[..., int] | None = None,
    ) -> Callable[[Callable[..., Any]], Plugin]:
        if not isinstance(name, str):
            raise PluginLoadError(
                f"Plugin '{getattr(name, '__name__', name)}' has no name: "
                f'write @{self.kind}("its-name").'
            )
        wanted = (needs,) if isinstance(needs, str) else tuple(needs)

        def declare(function: Callable[..., Any]) -> Plugin:
            plain = getattr(function, "py_func", function)  # an @njit function is welcome too
            kept = keeps or self.default_keeps
            return Plugin(name, self.kind, plain, options, wanted, kept, table, memory_mb, tactics)

        return declare


@dataclass(frozen=True)
class Preset:
    """A named pipeline."""

    name: str
    description: str
    pipeline: PipelineConfig
