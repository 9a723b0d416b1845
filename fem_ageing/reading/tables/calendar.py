"""All the dates of one register, as days since 1970."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from enum import StrEnum

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.cells.dates import UnknownOrder, order_shown, read_written, unknown_order
from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.numbers import MISSING
from fem_ageing.reading.cells.table import Table
from fem_ageing.reading.tables.bad_rows import BadRows

NO_DATE = MISSING | {"none", "never", "no", "nat", "in service", "no failure", "not failed"}
_EPOCH = datetime(1970, 1, 1)


def days_of(stamp: datetime) -> float:
    return (stamp.replace(tzinfo=None) - _EPOCH) / timedelta(days=1)


_SPREADSHEET_ZERO = days_of(datetime(1899, 12, 30))
_EARLIEST = days_of(datetime(1901, 1, 1))
"""Databases write an unknown date as 1900-01-01, 1899-12-30, 1753-01-01 or 0001-01-01."""
_NEVER = days_of(datetime(2900, 1, 1))
"""They write a date that has not come as 2999-12-31 or 9999-12-31."""
_DOUBTFUL = {
    days_of(each): each for each in (_EPOCH, datetime(1904, 1, 1), datetime(1999, 12, 30), datetime(2000, 1, 1))
}
"""True dates that also serve as such marks. The last two are 1899-12-30 and 1900-01-01 with years of two digits."""


class _Fault(StrEnum):
    UNREADABLE = "is not a valid date; write it as 2024-03-01"
    MARK = "is a database's mark for an unknown date; give the true date, or clear the cell if there is none"


class Calendar:
    def __init__(self, table: Table, columns: Sequence[Column], order: str | None, until: str | date | None) -> None:
        if order not in (None, "day-first", "month-first"):
            raise InputError(f"`date_order=`: '{order}' is not known; use day-first or month-first")
        self._table = table
        self._cells = {each: table.texts(each) for each in columns}
        self._order = order or order_shown({cell for cells in self._cells.values() for cell in cells})
        self.end = self.option("until", until)

    def option(self, name: str, given: str | date | None) -> float:
        """A date that an argument gives, or else a line above the header. NaN where neither does."""
        where = f"`{name}=`" if given else f"{self._table.path}: the line '# {name} ='"
        stated = self._table.settings.get(name)
        given = given or stated
        if not given:
            return np.nan
        try:
            written = read_written(given.isoformat() if isinstance(given, date) else str(given).strip(), self._order)
            if written.has_day:
                return days_of(written.not_after(datetime.now() + timedelta(days=366)))
        except (UnknownOrder, ValueError):
            pass
        raise InputError(f"{where}: '{given}' is not a clear date; write it as 2025-01-31")

    def _day(self, column: Column, cell: str, notes: set[str]) -> float | _Fault:
        if cell.lower() in NO_DATE:
            return np.nan
        if not cell.strip("0-/.: ") or cell.startswith("1900-01-00"):
            return _Fault.MARK
        if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", cell):
            notes.add("has numbers, which are taken for a spreadsheet's dates: days since 1900.")
            return float(cell) + _SPREADSHEET_ZERO
        try:
            written = read_written(cell, self._order)
        except UnknownOrder:
            raise unknown_order(self._table, column, self._cells[column].index(cell), cell) from None
        except ValueError:
            return _Fault.UNREADABLE
        if not written.has_day:
            notes.add("has dates without a day. Each is taken in the middle of its month or year.")
        if written.has_century:
            return days_of(written.stamp)
        notes.add("has years of two digits. None is taken to lie over a year beyond the record's end.")
        end = datetime.now() if np.isnan(self.end) else _EPOCH + timedelta(days=self.end)
        return days_of(written.not_after(end + timedelta(days=366)))

    def _note_doubtful(self, column: Column, days: Array) -> None:
        counts = Counter(days[~np.isnan(days)].tolist())
        usual = max((count for day, count in counts.items() if day not in _DOUBTFUL), default=0)
        for day in (each for each in _DOUBTFUL if counts[each] > max(2, 1.5 * usual)):
            self._table.note(
                f"column '{column.header}' has {counts[day]:,} times the date {_DOUBTFUL[day]:%Y-%m-%d}. A database "
                "may write that for an unknown date. If so, clear those cells."
            )

    def days(self, column: Column | None, bad: BadRows) -> Array:
        """NaN for an empty cell, and for one that is added to `bad`."""
        if column is None:
            return np.full(len(self._table.rows), np.nan)
        cells, notes = self._cells[column], set[str]()
        distinct = dict.fromkeys(cells)
        iso_dates = [cell for cell in distinct if len(cell) == 10 and cell[4] == cell[7] == "-"]
        known: dict[str, float | _Fault] = {}
        try:
            known |= zip(iso_dates, np.array(iso_dates, "datetime64[D]").astype(float).tolist(), strict=True)
        except ValueError:
            known.clear()
        known |= {cell: self._day(column, cell, notes) for cell in distinct if cell not in known}
        for note in sorted(notes):
            self._table.note(f"column '{column.header}' {note}")

        faults = {cell: each for cell, each in known.items() if isinstance(each, _Fault)}
        days = np.fromiter(map((known | dict.fromkeys(faults, np.nan)).__getitem__, cells), float)
        kinds = np.array([faults.get(cell, "") for cell in cells] if faults else [""], object)
        bad.add(column, kinds == _Fault.UNREADABLE, _Fault.UNREADABLE)
        bad.add(column, (kinds == _Fault.MARK) | (days < _EARLIEST), _Fault.MARK)
        self._note_doubtful(column, days)
        return np.where((days < _EARLIEST) | (days >= _NEVER), np.nan, days)
