"""Dates in cells. The order of day and month is never guessed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import numpy as np

from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.table import Table

_STAMP = re.compile(
    r"(\d{1,4})[./-](\d{1,2})[./-](\d{2,4}|\d)(?:[ T,:]+(\d{1,2})(?:[:.h](\d\d))?(?:[:.](\d\d)(?:[.,]\d+)?)"
    r"?\s*([ap]m)?)?"
    r"(?: ?\(?(?:[A-Z]{3,4}|Z|Uhr)\)?)?",
    re.IGNORECASE,
)
_MONTH_NAMES = "jan, feb fév, mar mär mrz, apr avr, may mai, jun, jul, aug aoû, sep, oct okt, nov, dec dez déc"
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split(","), 1) for name in names.split()}
_NAMED = re.compile(
    r"(?:[^\W\d]{3,9},? )??(?:(\d{1,2})\.?[ /-]?([^\W\d]{3,9})\.?|([^\W\d]{3,9})\.?[ /-](\d{1,2}))"
    r",?[ /-]?(\d{4}|\d\d)\b(.*)"
)


class UnknownOrder(Exception):
    """Of day and month."""


def _numeric(cell: str) -> str:
    """A date with its month's name, as one that starts with the year."""
    match = _NAMED.fullmatch(cell)
    if not match or not (month := _MONTHS.get((match[2] or match[3]).lower()[:3])):
        return cell
    return f"{int(match[5]) + 2000 * (len(match[5]) == 2)}-{month}-{match[1] or match[4]}{match[6]}"


def _parts(cell: str) -> tuple[str, ...] | None:
    match = _STAMP.fullmatch(cell) or _STAMP.fullmatch(_numeric(cell))
    return match.groups("") if match else None


def is_date(cell: str) -> bool:
    return _parts(cell) is not None or bool(re.match(r"\d{4}-\d\d-\d\dT", cell))


def order_shown(cells: Sequence[str]) -> str | None:
    """The order of day and month, where the cells allow only one."""
    numbers = [(int(each[0]), int(each[1])) for each in map(_parts, cells) if each and len(each[0]) < 4]
    first, second = (any(pair[index] > 12 for pair in numbers) for index in (0, 1))
    return None if first == second else "day-first" if first else "month-first"


def read_date(cell: str, order: str | None) -> datetime:
    """It raises `UnknownOrder`, or a `ValueError` that says what the cell is not."""
    if not re.search(r"[ T]\d\d\.\d\d$", cell):  # not the fraction of an hour that ISO 8601 makes of it
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
    if (parts := _parts(cell)) is None:
        raise ValueError("is not a timestamp such as 2024-03-01 13:00")
    a, b, c, hour, minute, second, half = parts
    if len(a) < 4 and order is None and int(a) != int(b):
        raise UnknownOrder
    year, month, day = map(int, (a, b, c) if len(a) == 4 else (c, b, a) if order == "day-first" else (c, a, b))
    hours = int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
    try:
        if hours > 24 or int(minute or 0) > 59:
            raise ValueError("the time of day is out of range")
        time = timedelta(hours=hours, minutes=int(minute or 0), seconds=int(second or 0))
        return datetime(year + 2000 if year < 100 else year, month, day) + time
    except (ValueError, OverflowError) as error:
        raise ValueError(f"is not a valid timestamp ({error})") from None


def date_in(table: Table, column: Column, row: int, cell: str, order: str | None) -> datetime:
    try:
        return read_date(cell, order)
    except UnknownOrder:
        key = (
            f'set {table.study_key}.date_order = "day-first" or "month-first"'
            if table.study_key
            else 'give `date_order="day-first"` or `date_order="month-first"`'
        )
        problem = f"is ambiguous: the order of day and month cannot be told; {key}, or write dates as 2024-03-01"
    except ValueError as error:
        problem = str(error)
    raise table.error(f"column '{column.header}': '{cell[:60]}' {problem}", row)


def read_stamps(table: Table, column: Column, cells: Sequence[str], order: str | None) -> list[datetime]:
    order = order or (None if re.match(r"\d{4}", cells[0]) else order_shown(cells))
    stamps = [date_in(table, column, row, cell, order) for row, cell in enumerate(cells)]
    zoned = np.array([stamp.tzinfo is not None for stamp in stamps])
    table.require(column, zoned == zoned[0], "differs from the first row in having a time zone; give all or none one")
    return stamps
