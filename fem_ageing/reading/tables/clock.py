"""How long each row of a load table lasts, from elapsed times or timestamps."""

import math
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import HOUR
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.units import is_unit
from fem_ageing.reading.cells.dates import read_stamps
from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.numbers import is_number
from fem_ageing.reading.cells.table import Table

CLOCK_ROLES = {
    "time": ("hours", "hour", "elapsed", "elapsed time", "hour ending", "he", "hr", "period", "settlement period"),
    "timestamp": (
        "date",
        "datetime",
        "date time",
        "date/time",
        "time stamp",
        "date and time",
        "start",
        "from",
        "start time",
        "mtu",
        "interval",
        "settlement date",
    ),
    "end": ("to", "end time", "until"),
    "duration": ("lasts",),
}
_EPOCH = datetime(1970, 1, 1)
_SPAN = re.compile(r"\s+(?:-|–|—|to)\s+|(?<=\d\d:\d\d)/(?=\d{4}-)|(?<=Z)/")
_CLOCK = re.compile(r"\d+:\d\d(:\d\d)?")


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


def _seconds(stamps: list[datetime]) -> Array:
    origin = _EPOCH.replace(tzinfo=UTC) if stamps[0].tzinfo else _EPOCH
    return np.array([(stamp - origin).total_seconds() for stamp in stamps])


def _with_hours(table: Table, days: list[datetime], column: Column) -> list[datetime]:
    """Dates, and a column that numbers the hours, half hours or quarters of each day."""
    numbers = table.complete(column._replace(unit=""), "")
    counts = (24,) if column.name not in ("period", "settlement period") else (24, 48, 96, 288)
    count = min(counts, key=lambda each: abs(math.log(each / max(numbers.max(), 1))))
    table.require(column, (numbers >= 0) & (numbers <= count * 25 / 24), "is no hour of a day; write it as 13:00")
    return [day + timedelta(hours=24 * number / count) for day, number in zip(days, numbers.tolist(), strict=True)]


def _clock(table: Table, order: str | None) -> tuple[Column, Array, list[datetime], Array | None]:
    """The column that gives the time, each row's start in seconds and as a date, and its end if the table has one."""
    dated, hours, ending = table.find("timestamp"), table.find("time"), table.find("end")
    if not (column := dated or hours):
        raise table.error("no column gives the time; add 'time [h]', 'duration [h]' or 'timestamp'")
    cells = table.texts(column)
    if (is_number(cells[0]) and len(cells[0]) < 8) or _CLOCK.fullmatch(cells[0]) or is_unit(cells[0].partition(" ")[2]):
        unit = column.unit or ("h" if ":" in cells[0] or column.name in ("hour", "hr", "he", "hour ending") else "")
        column = column._replace(unit=unit)
        return (
            column,
            table.complete(column, "s"),
            [],
            ending and table.complete(ending._replace(unit=ending.unit or unit), "s"),
        )
    if dated and hours and re.search(r"[:ap]|\.\d\d$", (times := table.texts(hours))[0], re.IGNORECASE):
        days = [re.sub(r"[ T]00:00(:00)?$", "", day) for day in cells]
        if ":" not in "".join(days):
            cells, hours = (
                [f"{day} {re.split(' ?[-–] ?', time)[0]}" for day, time in zip(days, times, strict=True)],
                None,
            )
    ends = table.texts(ending) if ending else []
    if _SPAN.search(cells[0]):
        cells, ends = ([_SPAN.split(cell)[end] for cell in cells] for end in (0, -1))
    stamps = read_stamps(table, column, cells, order)
    if dated and hours and not any(stamp.hour or stamp.minute for stamp in stamps) and len(set(stamps)) < len(stamps):
        stamps = _with_hours(table, stamps, hours)
    whole = ends and len(ends[0]) > 8
    return column, _seconds(stamps), stamps, _seconds(read_stamps(table, column, ends, order)) if whole else None


def oldest_first(table: Table, order: str | None) -> Table:
    """A record that is sorted downwards, turned round."""
    if len(table.rows) < 2 or table.find("duration"):
        return table
    ends = replace(table, rows=table.rows if len(table.rows) < 2000 else table.rows[:: len(table.rows) // 1000])
    try:
        steps = np.diff(_clock(ends, order)[1])
    except InputError:  # the whole table's reader names the cause
        return table
    return replace(table, rows=table.rows[::-1]) if (steps < 0).sum() > 3 * (steps > 0).sum() else table


def durations_of(table: Table, load: Array, order: str | None, period: float | None) -> Array:
    """Each row lasts until the next. In an evenly spaced record, gaps are left out, and repeats have no duration."""
    if lasting := table.find("duration"):
        durations = table.complete(lasting, "s")
        table.require(lasting, durations > 0, "must be above zero")
        if period is not None and not math.isclose(period, durations.sum(), rel_tol=1e-6):
            table.note("its durations give the period, so load.period cannot act.")
        return durations
    column, times, stamps, ends = _clock(table, order)
    if len(times) == 1:
        return np.array([period or HOUR])
    steps, notes = np.round(np.diff(times), 3), []
    if len(steps) > 8 and np.mean(steps == 0) > 0.3:
        raise table.error(
            f"column '{column.header}': many rows share a time, so the table holds several series or its clock has "
            f"a second column; keep one series, or name that column with {table.how_to_map('NAME', 'time [h]')}"
        )
    if not (steps > 0).any():
        raise table.error(f"column '{column.header}': time does not advance; sort the rows from first to last", 1)
    usual = float(np.sort(steps[steps > 0])[((steps > 0).sum() - 1) // 2])
    if stamps and (changes := _undo_clock_changes(stamps, steps, usual)):
        notes.append(f"the clock changes at {_rows(table, changes)}; each row there keeps its true length")
    table.require(column, np.append(True, steps >= 0), "is earlier than the row before; sort the rows by time")
    even = np.mean(np.abs(steps[steps > 0] - usual) <= 0.02 * usual) >= 0.75
    if ends is not None and not even:
        table.require(column, ends > times, "must start before it ends")
        return np.asarray(ends - times)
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
    for note in notes:
        table.note(f"{note}.")
    return durations
