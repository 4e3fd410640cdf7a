"""Sequences of text labels that make each Python string only when it is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray


class NumberLabels(Sequence[str]):
    """The numbers of a range as text. A number that is in `names` has that name instead."""

    def __init__(self, numbers: range, names: dict[int, str] | None = None) -> None:
        self._numbers, self._names = numbers, names or {}
        self.plain_numbers = None if names else numbers
        """The range, if no number has a name. It lets a graph's fingerprint hash labels in bulk."""

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, position: Any) -> Any:
        found = self._numbers[position]
        if isinstance(found, range):
            return [self._names.get(number) or str(number) for number in found]
        return self._names.get(found) or str(found)

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        numbers = [number for number, name in self._names.items() if name == value]
        if isinstance(value, str) and value.isdecimal():
            numbers.append(int(value))
        for number in numbers:
            if number in self._numbers[start:stop] and self[number - self._numbers.start] == value:
                return number - self._numbers.start
        raise ValueError(f"{value!r} is not a label")


class PackedLabels(Sequence[str]):
    """Label i is the UTF-8 text `data[offsets[i]:offsets[i + 1]]`."""

    def __init__(self, data: bytes, offsets: NDArray[np.int64]) -> None:
        self.data, self.offsets = data, offsets

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, position: Any) -> Any:
        found = range(len(self))[position]
        if not isinstance(found, range):
            return self.data[self.offsets[found] : self.offsets[found + 1]].decode()
        if found.step != 1:
            return [self[i] for i in found]
        cuts = self.offsets[found.start : found.stop + 1].tolist()
        return [self.data[begin:end].decode() for begin, end in pairwise(cuts)]

    def index(self, value: Any, start: int = 0, stop: int | None = None) -> int:
        if isinstance(value, str):
            wanted, data = value.encode(errors="surrogatepass"), np.frombuffer(self.data, np.uint8)
            matches = np.flatnonzero(np.diff(self.offsets) == len(wanted))
            for place, byte in enumerate(wanted):
                matches = matches[data[self.offsets[matches] + place] == byte]
            for match in matches.tolist():
                if match in range(len(self))[start:stop]:
                    return int(match)
        raise ValueError(f"{value!r} is not a label")

    def initials(self) -> NDArray[np.bool_]:
        """For each byte value, whether some label starts with it. No label may be empty."""
        found = np.zeros(256, bool)
        found[np.frombuffer(self.data, np.uint8)[self.offsets[:-1]]] = True
        return found
