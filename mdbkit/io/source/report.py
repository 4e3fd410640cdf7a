"""What a reader tells the user about one input, be it a file or an object in memory."""

from __future__ import annotations

import logging
import re
import shlex
from collections.abc import Iterable
from typing import Any

from mdbkit.core.config.input_config import InputConfig
from mdbkit.core.errors import InputError
from mdbkit.core.text import visible

log = logging.getLogger("mdbkit")


class Report:
    def __init__(self, name: str, options: InputConfig) -> None:
        self.name = name
        self.options = options
        self.assumed: dict[str, Any] = {}
        """What the reader found or assumed; `mdbkit info` shows it."""
        self.warnings: list[str] = []

    def error(self, cause: str, line: int | None = None) -> InputError:
        """The error to raise, with the file's name and the line."""
        error = InputError(f"{self.name}{f', line {line}' if line else ''}: {self._worded(cause)}")
        error.why = self.assumed.get("why", {})
        return error

    def warn(self, message: str) -> None:
        self.warnings.append(self._worded(message))
        log.warning("%s: %s", self.name, self.warnings[-1])

    def weighed(self, question: str, answers: Iterable[tuple[Any, list[tuple[int, str]]]]) -> None:
        """Note the signs for and against each answer, which `mdbkit info --why` shows."""
        self.assumed.setdefault("why", {})[question] = {str(x): signs for x, signs in answers}

    def flags(self, **settings: Any) -> str:
        """The flags that the user would give for `settings`, which are keys of `[input]`."""
        words = []
        for key, value in settings.items():
            flag = flag_of(key, value)
            for item in value if isinstance(value, list) else [value]:
                text = shlex.quote(visible(item, 200))
                gap = "=" if text.startswith("-") else " "
                words.append(flag if isinstance(item, bool) else f"{flag}{gap}{text}")
        return " ".join(words)

    def refuse_options(self, obeyed: set[str], what: str) -> None:
        for key, value in self.options:
            if value is not None and key not in {*obeyed, "merge_alike"}:
                raise self.error(f"{flag_of(key, value)} does not apply to {what}.")

    def facts(self, format: str) -> dict[str, Any]:
        """The format, summary, assumptions, warnings and signs, as `graph.source` holds them."""
        summary = self.assumed.pop("summary", f"the format {format}")
        if self.options.min_weight is not None:
            summary += f", where the weight is {self.options.min_weight:g} or more"
        if "left_out" in self.assumed:
            summary += f", without {self.assumed['left_out']}"
        why = self.assumed.pop("why", {})
        facts = {"assumed": self.assumed, "warnings": self.warnings, "why": why}
        return {"format": format, "summary": summary, **facts}

    def _worded(self, message: str) -> str:
        return message


class ObjectReport(Report):
    """An object comes from Python, so its messages name keywords in place of flags."""

    def flags(self, **settings: Any) -> str:
        for key, value in settings.items():
            if isinstance(value, list):
                settings[key] = [*(getattr(self.options, key) or ()), *value]
        return ", ".join(f"{key}={value!r}" for key, value in settings.items())

    def _worded(self, message: str) -> str:
        def keyword(flag: re.Match[str]) -> str:
            key = flag[1].replace("-", "_")
            return next((x for x in (key, f"{key}s") if x in InputConfig.model_fields), flag[0])

        return re.sub(r"(?<!\S)--([a-z][a-z-]+)", keyword, message)


def flag_of(key: str, value: Any) -> str:
    """The flag for an `[input]` key. A list's flag is singular: it is given once for each item."""
    name = (key.removesuffix("s") if isinstance(value, list) else key).replace("_", "-")
    return f"--no-{name}" if value is False else f"--{name}"
