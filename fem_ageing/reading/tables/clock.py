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
_STAMP = re.compile(
    r"(\d{1,4})[./-](\d{1,2})[./-](\d{2,4}|\d)(?:[ T,:]+(\d{1,2})(?:[:.h](\d\d))?(?:[:.](\d\d)(?:[.,]\d+)?)"
    r"?\s*([ap]m)?)?"
    r"(?: ?\(?(?:[A-Z]{3,4}|Z|Uhr)\)?)?",
    re.IGNORECASE,
)
_SPAN = re.compile(r"\s+(?:-|–|—|to)\s+|(?<=\d\d:\d\d)/(?=\d{4}-)|(?<=Z)/")
_CLOCK = re.compile(r"\d+:\d\d(:\d\d)?")
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan",
            "feb fév",
            "mar mär mrz",
            "apr avr",
            "may mai",
            "jun",
            "jul",
            "aug aoû",
            "sep",
            "oct okt",
            "nov",
            "dec dez déc",
        ),
        1,
    )
    for name in names.split()
}
_NAMED = re.compile(
    r"(?:[^\W\d]{3,9},? )??(?:(\d{1,2})\.?[ /-]?([^\W\d]{3,9})\.?|([^\W\d]{3,9})\.?[ /-](\d{1,2}))"
    r",?[ /-]?(\d{4}|\d\d)\b(.*)"
)


def _numeric(cell: str) -> str:
    """A date with its month's name, as one that starts with the year."""
    match = _NAMED.fullmatch(cell)
    if not match or not (month := _MONTHS.get((match[2] or match[3]).lower()[:3])):
        return cell
    return f"{int(match[5]) + 2000 * (len(match[5]) == 2)}-{month}-{match[1] or match[4]}{match[6]}"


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


def _written_dates(table: Table, column: Column, cells: list[str], order: str | None) -> list[datetime]:
    matches = [_STAMP.fullmatch(cell) or _STAMP.fullmatch(_numeric(cell)) for cell in cells]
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


def _stamps(table: Table, column: Column, cells: list[str], order: str | None) -> list[datetime]:
    try:
        if re.search(r"[ T]\d\d\.\d\d$", cells[0]):  # not the fraction of an hour that ISO 8601 makes of it
            raise ValueError
        stamps = [datetime.fromisoformat(cell) for cell in cells]
    except ValueError:
        return _written_dates(table, column, cells, order)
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
    stamps = _stamps(table, column, cells, order)
    if dated and hours and not any(stamp.hour or stamp.minute for stamp in stamps) and len(set(stamps)) < len(stamps):
        stamps = _with_hours(table, stamps, hours)
    whole = ends and len(ends[0]) > 8
    return column, _seconds(stamps), stamps, _seconds(_stamps(table, column, ends, order)) if whole else None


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
