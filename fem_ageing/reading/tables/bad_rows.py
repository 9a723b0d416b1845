"""The rows of a table that cannot be used, gathered by kind so that one refusal names them all."""

from contextlib import suppress

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.numbers import MISSING, read_number
from fem_ageing.reading.cells.table import Table

_SHOWN = 4
"""Rows of each kind."""


class BadRows:
    """A row counts once, under the first complaint about it."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._kinds: list[tuple[Column, str, Array]] = []
        self.mask = np.zeros(len(table.rows), bool)

    def add(self, column: Column | None, bad: Array, complaint: str) -> None:
        rows = np.flatnonzero(bad & ~self.mask)
        if column and len(rows):
            self._kinds.append((column, complaint, rows))
            self.mask[rows] = True

    def numbers(self, column: Column, unit: str) -> Array:
        """NaN for a cell that holds none. An error in the column's unit is no fault of a row."""
        with suppress(InputError):
            return self._table.numbers(column, unit)

        def readable(cell: str) -> bool:
            with suppress(InputError):
                return cell.lower() in MISSING or bool(read_number(cell, self._table.decimal))
            return False

        return self._table.numbers(column, unit, [cell if readable(cell) else "" for cell in self._table.texts(column)])

    def _describe(self, column: Column, complaint: str, rows: Array) -> str:
        cells = self._table.texts(column)
        first, *others = ((self._table.rows[row][0], cells[row][:60]) for row in rows[:_SHOWN].tolist())
        also = ", ".join(f"{number} ('{cell}')" for number, cell in others) + (", …" if len(rows) > _SHOWN else "")
        text = f"{len(rows):,} like row {first[0]}: column '{column.header}': '{first[1]}' {complaint}."
        return f"{text} Also row {also}." if others else text

    def refusal(self) -> InputError:
        kinds = "".join(f"\n  {self._describe(*each)}" for each in self._kinds)
        return self._table.error(
            f"{self.mask.sum():,} of its {len(self.mask):,} rows cannot be used.{kinds}\n"
            "Correct them, or leave them out with `skip_bad_rows=True`"
        )
