"""Dates in cells, read by dateutil. One order of day and month holds for a whole column, and is never guessed."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta, tzinfo
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.table import Table

_MONTHS = "jan ene gen, feb fév fev, mar mär mrz mrt, apr avr abr, may mai mei, jun, jul, aug aoû ago, sep, oct okt"
_MONTHS += ", nov, dec dez déc dic"
"""How their names start, in English and in other languages of Europe. June and July in French need four letters."""
_TIME_OF_DAY = re.compile(
    r"(?:(?<=[\dhtd.])[ T,]+|(?<=\d{4}):)(\d\d?)[:.h](\d\d)(?:[:.](\d\d)(?:[.,:]\d+)?)?(?![\d./])"
)
"""It is cut off so that each day is parsed once, and since dateutil knows neither 13.00 nor 24:00."""
_TWO_DEFAULTS = (datetime(1604, 1, 1), datetime(1608, 3, 2))
"""What differs between the readings with these two is not in the cell."""
_NOT_A_DATE = "is not a timestamp such as 2024-03-01 13:00"


class UnknownOrder(Exception):
    """Of day and month."""


class Written(NamedTuple):
    """A date as far as a cell gives it. One without a day lies in the middle of its month or year."""

    stamp: datetime
    has_day: bool = True
    has_century: bool = True
    """Without it, the year is taken to be after 1999."""

    def not_after(self, latest: datetime) -> datetime:
        """A year of two digits belongs to the last century in which it is not later than that."""
        is_later = not self.has_century and self.stamp.replace(tzinfo=None) > latest
        return self.stamp.replace(year=self.stamp.year - 100) if is_later else self.stamp


@cache
def _parser() -> Any:
    from dateutil import parser

    months = {name: number for number, names in enumerate(_MONTHS.split(","), 1) for name in names.split()}
    months |= {"juin": 6, "juil": 7}

    class Words(parser.parserinfo):
        def month(self, name: str) -> int | None:
            return months.get(name.lower()[:4]) or months.get(name.lower()[:3])

        def convertyear(self, year: int, century_specified: bool = False) -> int:
            return year if year >= 100 or century_specified else year + 2000

    return parser.parser(Words())


def _in_doubt(text: str) -> tuple[int, int] | None:
    """The first two numbers of a date in which either could be the day."""
    numbers = re.split(r"[./ -]+", text.lstrip("".join(filter(str.isalpha, text)) + "., "))
    if len(numbers) < 3 or not all(each.isdecimal() for each in numbers[:3]) or len(numbers[0]) > 2:
        return None
    has_month_name = _parser().info.month(text) and not re.search(r"\d[./-]\d+[./-]\d", text)
    return None if has_month_name else (int(numbers[0]), int(numbers[1]))


@lru_cache(maxsize=100_000)
def _day(text: str, order: str | None) -> Written:
    if text.replace(".", "", 1).isdecimal() and not re.fullmatch(r"\d{4}(\.0)?|\d\d?\.\d{4}|[12]\d{7}(\d{4,6})?", text):
        raise ValueError(_NOT_A_DATE)  # dateutil makes a date of almost any number
    pair = _in_doubt(text)
    if pair and order is None and pair[0] != pair[1] and max(pair) <= 31:
        raise UnknownOrder
    day_first = bool(pair) and order == "day-first"
    plain = text.removesuffix(".0").replace(".", "/" if text[-1].isdecimal() and " " not in text else " ")
    try:
        first, second = (_parser().parse(plain, each, ignoretz=True, dayfirst=day_first) for each in _TWO_DEFAULTS)
    except (ValueError, OverflowError) as error:
        weekday, _, rest = text.partition(" ")
        if weekday.rstrip(".,").isalpha() and len(re.findall(r"\w+", rest)) >= 3:  # in a language that it does not know
            return _day(rest, order)
        reason = str(error).partition(":")[0]
        raise ValueError(
            f"is not a valid timestamp ({reason})" if " must be " in reason or "range" in reason else _NOT_A_DATE
        ) from None
    if pair and pair != ((first.day, first.month) if day_first else (first.month, first.day)):
        raise ValueError("is not a valid timestamp, or has another order of day, month and year than its column")
    has_century = bool(re.search(r"\d{4}", text))
    if first.year != second.year:
        if not (text[0].isalpha() and first.day == second.day and text[-2:].isdecimal()):
            raise ValueError(_NOT_A_DATE)
        return Written(datetime(2000 + first.day, first.month, 15), False, False)  # as a spreadsheet shows "Nov-05"
    if first.day != second.day:
        middle = first.replace(day=15) if first.month == second.month else first.replace(month=7, day=2)
        return Written(middle, False, has_century)
    if first.month != second.month:
        raise ValueError(_NOT_A_DATE)
    return Written(first, True, has_century)


@lru_cache(maxsize=100_000)
def _time(hour: str, minute: str, second: str, rest: str) -> tuple[timedelta, tzinfo | None]:
    """`rest` may hold AM or PM, and a zone. Only a zone that is given as a number counts."""
    rest = re.sub(r"(?i)\(.*\)|uhr|(GMT|UTC)(?=[+-])", "", rest)
    ends_day = hour == "24"
    text = f"{0 if ends_day else hour}:{minute}:{second or 0} {rest}"
    try:
        found = _parser().parse(text, _TWO_DEFAULTS[0], ignoretz=not re.search(r"[+-]\d", rest))
    except (ValueError, OverflowError):
        raise ValueError("is not a valid timestamp (its time of day cannot be read)") from None
    if found.date() != _TWO_DEFAULTS[0].date():
        raise ValueError(_NOT_A_DATE)
    return found.replace(tzinfo=None) - _TWO_DEFAULTS[0] + timedelta(days=ends_day), found.tzinfo


def _split(cell: str) -> tuple[str, tuple[str, str, str, str] | None]:
    """The day, and the time of day."""
    match = _TIME_OF_DAY.search(cell)
    if match is None or not any(map(str.isdecimal, cell[: match.start()])):
        return cell, None
    day, rest = cell[: match.start()], cell[match.end() :]
    if re.search(r"(^| )\d{4}$", rest):  # as in "Fri Mar 1 13:00:00 2024"
        day, rest = f"{day} {rest[-4:]}", rest[:-4]
    return day, (match[1], match[2], match[3] or "", rest)


def read_written(cell: str, order: str | None) -> Written:
    """It raises `UnknownOrder`, or a `ValueError` that says what the cell is not."""
    if not re.search(r"[ T]\d\d\.\d\d$", cell):  # not the fraction of an hour that ISO 8601 makes of it
        with suppress(ValueError):
            return Written(datetime.fromisoformat(cell))
    if not 0 < len(cell) <= 80:
        raise ValueError(_NOT_A_DATE)
    day, clock = _split(cell)
    found = _day(day, order)
    if clock is None:
        return found
    time, zone = _time(*clock)
    if not found.has_day or found.stamp.year == 9999:
        return found
    return found._replace(stamp=(found.stamp + time).replace(tzinfo=zone))


def is_date(cell: str, *, partly: bool = False) -> bool:
    """With `partly`, a year or a month will do. Otherwise a plain number is none."""
    for order in ("day-first", "month-first") if partly or not cell.isdecimal() else ():
        with suppress(ValueError):
            written = read_written(cell, order)
            return written.has_day or (partly and 1800 <= written.stamp.year < 2100)
    return False


def order_shown(cells: Iterable[str]) -> str | None:
    """The order of day and month, where the cells allow only one."""
    days = {_split(cell)[0] for cell in cells if not cell[:4].isdecimal() and len(cell) <= 80}
    pairs = [pair for pair in map(_in_doubt, days) if pair and min(pair) <= 12 < max(pair) <= 31]
    day_first = sum(first > 12 for first, _ in pairs)
    return None if not pairs or 0 < day_first < len(pairs) else "day-first" if day_first else "month-first"


def unknown_order(table: Table, column: Column, row: int, cell: str) -> Exception:
    key = (
        f'set {table.study_key}.date_order = "day-first" or "month-first"'
        if table.study_key
        else 'give `date_order="day-first"` or `date_order="month-first"`'
    )
    problem = f"is ambiguous: the order of day and month cannot be told; {key}, or write dates as 2024-03-01"
    return table.error(f"column '{column.header}': '{cell[:60]}' {problem}", row)


def read_stamps(table: Table, column: Column, cells: Sequence[str], order: str | None) -> list[datetime]:
    order = order or order_shown(cells)
    latest = datetime.now() + timedelta(days=20 * 365)
    stamps = []
    for row, cell in enumerate(cells):
        try:
            written = read_written(cell, order)
            if not written.has_day:
                raise ValueError(_NOT_A_DATE)
        except UnknownOrder:
            raise unknown_order(table, column, row, cell) from None
        except ValueError as error:
            raise table.error(f"column '{column.header}': '{cell[:60]}' {error}", row) from None
        stamps.append(written.not_after(latest))
    zoned = np.array([stamp.tzinfo is not None for stamp in stamps])
    table.require(column, zoned == zoned[0], "differs from the first row in having a time zone; give all or none one")
    return stamps
