"""A file as the search sees it: without its index, and with the user's names as positions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from mdbkit.core.native.pointers import Ids
from mdbkit.core.text import visible
from mdbkit.io.source.positions import position_of
from mdbkit.missing.files.table_file import TableFile
from mdbkit.missing.panel import Panel


class Selection:
    """A table without its index columns, which label the rows and are kept but not counted."""

    def __init__(self, table: TableFile, index_columns: Sequence[str]) -> None:
        self._table, self._joint = table, " / " if len(index_columns) > 1 else ", "
        self._index = sorted(set(self._all_named(index_columns))) or list(table.label_columns)
        self._uncounted = sorted({*self._index, *table.saved_index})
        self._counted = np.delete(np.arange(len(table.names), dtype=np.int32), self._uncounted)
        self.mask = np.delete(table.mask, self._uncounted, 1) if self._uncounted else table.mask

    @cached_property
    def row_labels(self) -> Sequence[Any]:
        """The index's text, or numbers from 1."""
        if not self._index:
            return list(self._table.row_numbers.tolist())
        return [
            self._joint.join("" if x is None else str(x) for x in row) for row in self._index_rows
        ]

    @cached_property
    def _index_rows(self) -> list[Sequence[Any]]:
        rows = np.arange(len(self.mask), dtype=np.int32)
        return list(self._table.cells(rows, np.array(self._index)))

    @cached_property
    def column_labels(self) -> list[Any]:
        return [self._table.names[column] or column + 1 for column in self._counted.tolist()]

    def find_rows(self, wanted: Sequence[str]) -> list[int]:
        source, found = self._table.source, []
        for label in wanted:
            if self._index:
                labels = enumerate(zip(self.row_labels, self._index_rows, strict=True))
                places = [row for row, (x, parts) in labels if label in (x, *map(str, parts))]
                if not places:
                    raise source.error(f"no row has the label '{visible(label)}'.")
            elif label.isdecimal():
                numbers = self._table.row_numbers
                number = 1 + position_of(source, label, [], int(numbers[-1]), "row")
                if not (places := np.flatnonzero(numbers == number).tolist()):
                    raise source.error(f"row {number} holds totals. Give --keep-totals to keep it.")
            else:
                raise source.error(
                    f"to find the row '{visible(label)}', name the column of the rows' labels "
                    "with --index-column. Or give the row's number."
                )
            found += places
        return found

    def find_columns(self, wanted: Sequence[str]) -> list[int]:
        return np.flatnonzero(np.isin(self._counted, self._all_named(wanted))).tolist()

    def in_file(self, columns: Ids) -> Ids:
        """The file positions of the index and of `columns`, which are positions in `mask`."""
        return np.union1d(self._counted[columns], self._uncounted).astype(np.int32)

    def panel(self, unit: str, time: str) -> Panel:
        """The table as a panel, labelled with text. A missing cell in the index makes no gap."""
        table, keys = self._table, self._all_named([unit, time])
        if len(keys) != 2 or keys[0] == keys[1]:
            raise table.source.error("--panel needs two different columns. Give their numbers.")
        rows = table.cells(np.arange(len(self.mask), dtype=np.int32), np.array(keys))
        cells = [list(map(str, column)) for column in zip(*rows, strict=True)]
        others = np.setdiff1d(self._counted, keys)
        panel = Panel(cells, table.mask[:, keys[0]] | table.mask[:, keys[1]], table.mask[:, others])
        advice = "Give --index-column for a column that need not be complete."
        for doubt in panel.warnings([table.names[i] or i + 1 for i in others], advice):
            table.source.warn(doubt)
        return panel

    def _all_named(self, wanted: Sequence[str]) -> list[int]:
        """For each name in `wanted`, the columns so named in a header row, or else so numbered."""
        table, found = self._table, []
        names = [name.strip() for name in table.names] if table.header else []
        for name in wanted:
            parts = enumerate(zip(names, *table.header, strict=True))
            same = [column for column, x in parts if name.strip() in x]
            found += same or [position_of(table.source, name, names, len(table.names), "column")]
        return found
