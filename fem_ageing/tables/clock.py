"""How long each row of a load table lasts, from elapsed times or timestamps."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from fem_ageing.constants import HOUR
from fem_ageing.laws.base import Array
from fem_ageing.tables.header import Column
from fem_ageing.tables.table import Table

_EPOCH = datetime(1970, 1, 1)
_STAMP = re.compile(
    r"(\d{1,4})[./-](\d{1,2})[./-](\d{2,4}|\d)(?:[ T,]+(\d{1,2}):(\d\d)(?::(\d\d))?\s*([ap]m)?)?", re.IGNORECASE
)


class Timing(NamedTuple):
    durations: Array
    """Zero for a row that is dropped."""
    notes: list[str]


def _day_first(table: Table, column: Column, parts: list[tuple[str, ...]], order: str | None) -> bool:
    if order:
        return order == "day-first"
    first, second = (max(int(each[index]) for each in parts) for index in (0, 1))
    if (first > 12) == (second > 12):
        raise table.error(
            f"column '{column.header}': the order of day and month cannot be told; "
            'set load.date_order = "day-first" or "month-first", or write dates as 2024-03-01'
        )
    return first > 12


def _written_dates(table: Table, column: Column, order: str | None) -> list[datetime]:
    matches = [_STAMP.fullmatch(cell) for cell in table.texts(column)]
    table.require(column, np.array([bool(match) for match in matches]), "is not a timestamp such as 2024-03-01 13:00")
    parts = [match.groups("") for match in matches if match]
    year_first = len(parts[0][0]) == 4
    day_first = not year_first and _day_first(table, column, parts, order)
    stamps = []
    for row, (a, b, c, hour, minute, second, half) in enumerate(parts):
        year, month, day = map(int, (a, b, c) if year_first else (c, b, a) if day_first else (c, a, b))
        hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
        try:
            if hours > 24 or int(minute or 0) > 59:
                raise ValueError("the time of day is out of range")
            time = timedelta(hours=hours, minutes=int(minute or 0), seconds=int(second or 0))
            stamps.append(datetime(year + 2000 * (year < 100), month, day) + time)
        except ValueError as error:
            raise table.error(f"column '{column.header}': not a valid timestamp ({error})", row) from None
    return stamps


def read_stamps(table: Table, column: Column, order: str | None) -> list[datetime]:
    try:
        stamps = [datetime.fromisoformat(cell) for cell in table.texts(column)]
    except ValueError:
        return _written_dates(table, column, order)
    zoned = np.array([stamp.tzinfo is not None for stamp in stamps])
    table.require(column, zoned == zoned[0], "differs from the first row in having a time zone; give all or none one")
    return stamps


def _rows(table: Table, rows: list[int]) -> str:
    shown = ", ".join(str(table.rows[row][0]) for row in rows[:5])
    return f"row {shown}" + (f" and {len(rows) - 5} more" if len(rows) > 5 else "")


def _undo_clock_changes(stamps: list[datetime], steps: Array, usual: float) -> list[int]:
    """Mend the steps at which local time jumps by an hour, in the small hours of a spring or autumn weekend."""
    if stamps[0].tzinfo is not None:
        offsets = [stamp.utcoffset() for stamp in stamps]
        return [row for row in range(1, len(stamps)) if offsets[row] != offsets[row - 1]]
    rows = []
    for row in np.flatnonzero(np.abs(np.abs(steps - usual) - HOUR) < 1).tolist() if usual <= HOUR else ():
        stamp = stamps[row + 1]
        if stamp.hour <= 4 and stamp.month in (3, 4, 9, 10, 11) and stamp.weekday() == 6:
            steps[row] = usual
            rows.append(row + 1)
    return rows


def timing(table: Table, column: Column, load: Array, order: str | None, period: float | None) -> Timing:
    """Each row lasts until the next. In an evenly spaced record, gaps are left out and repeats dropped."""
    stamps = read_stamps(table, column, order) if column.role == "timestamp" else []
    if stamps:
        origin = stamps[0] if stamps[0].tzinfo else _EPOCH
        times = np.array([(stamp - origin).total_seconds() for stamp in stamps])
    else:
        times = table.complete(column, "s")
    if len(times) == 1:
        return Timing(np.array([period or HOUR]), [])
    steps, notes = np.round(np.diff(times), 3), []
    if not (steps > 0).any():
        raise table.error(f"column '{column.header}': time does not advance; sort the rows from first to last", 1)
    usual = float(np.sort(steps[steps > 0])[((steps > 0).sum() - 1) // 2])
    if stamps and (changes := _undo_clock_changes(stamps, steps, usual)):
        notes.append(f"the clock changes at {_rows(table, changes)}; each row there keeps its true length")
    table.require(column, np.append(True, steps >= 0), "is earlier than the row before; sort the rows by time")
    even = np.mean(np.abs(steps[steps > 0] - usual) <= 0.02 * usual) >= 0.75
    if period is not None:
        last = period - float(steps.sum())
        if last < 0:
            raise table.error(f"the rows span {steps.sum() / HOUR:g} h, more than load.period; lengthen it")
    elif even or stamps:
        last = usual
    else:
        raise table.error(
            "the times are unevenly spaced, so the length of the last row is not known; set "
            "load.period (such as \"24 h\"), or give a 'duration [h]' column"
        )
    durations = np.append(steps, last)
    if even and period is None and (gaps := np.flatnonzero(steps > 1.5 * usual).tolist()):
        missing = float((steps[gaps] - usual).sum())
        notes.append(f"{len(gaps)} gap(s), {missing / HOUR:g} h in all, follow {_rows(table, gaps)}; they are left out")
        durations[gaps] = usual
    if repeats := np.flatnonzero(steps == 0).tolist():
        notes.append(
            f"duplicate time(s) at {_rows(table, [row + 1 for row in repeats])}; the highest load of each is kept"
        )
        instants = np.append(0, np.cumsum(steps > 0))
        order_in_instant = np.lexsort((load, instants))
        kept = np.zeros(len(durations))
        kept[order_in_instant] = durations  # an instant's length sits in its last row, as now does its highest load
        durations = kept
    return Timing(durations, [f"{table.path.name}: {note}." for note in notes])
