"""A utility's register: circuits with their lengths, and the dates on which they were installed and failed."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from functools import reduce
from itertools import islice
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import HOUR, YEAR
from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.cells import doubts
from fem_ageing.reading.cells.dates import UnknownOrder, date_in, is_date, order_shown, read_date
from fem_ageing.reading.cells.header import IGNORE, Column
from fem_ageing.reading.cells.numbers import MISSING
from fem_ageing.reading.cells.table import Table, TableOptions
from fem_ageing.reading.tables import status
from fem_ageing.reading.tables.status import Status
from fem_ageing.statistics.failures import FailureTable


def _spellings(nouns: str, verbs: str) -> tuple[str, ...]:
    dated = (
        form.format(each) for each in nouns.split(", ") for form in ("{} date", "date of {}", "{} year", "year of {}")
    )
    done = (
        form.format(each) for each in verbs.split(", ") for form in ("{}", "{} on", "date {}", "{} date", "year {}")
    )
    return *dated, *done


ROLES = {
    "installed": _spellings(
        "installation, install, commissioning, commission, laying",
        "installed, installation, commissioned, laid, energised, energized, in service, in service since",
    ),
    "failure_date": (
        *_spellings("failure, fault, breakdown, fail", "faulted"),
        "failed on",
        "date failed",
        "failed date",
        "year failed",
    ),
    "removed": _spellings(
        "removal, retirement, replacement, decommissioning, end",
        "removed, removal, retired, replaced, decommissioned, abandoned, out of service",
    ),
    "circuit": (
        "circuit id",
        "circuit name",
        "circuit no",
        "feeder",
        "section",
        "segment",
        "asset",
        "cable",
        "id",
        "name",
    ),
    "length": ("circuit length", "route length", "section length", "segment length"),
    "group": ("type", "cable type", "insulation", "insulation type", "manufacturer", "region"),
    "entry": ("entry date", "record start", "start of record", "observed since"),
}
"""Those of a failure table count too."""
TEXT_ROLES = ("installed", "failure_date", "removed", "circuit")
_DAY = 24 * HOUR
_NO_DATE = MISSING | {"none", "never", "no", "nat", "in service", "no failure", "not failed"}
_GROUPING = ("group", "voltage", "field", "temperature", "thickness")
_PARTIAL = re.compile(r"((?:18|19|20)\d\d)(?:\.0|[-/](0?[1-9]|1[0-2]))?|(0?[1-9]|1[0-2])[/.-]((?:18|19|20)\d\d)")
_EPOCH = datetime(1970, 1, 1)


def _days(stamp: datetime) -> float:
    return (stamp.replace(tzinfo=None) - _EPOCH).total_seconds() / _DAY


class _Calendar:
    """Reads all the dates of one register, as days. NaN is an empty cell."""

    def __init__(self, table: Table, columns: Sequence[Column], order: str | None, until: str | date | None) -> None:
        if order not in (None, "day-first", "month-first"):
            raise InputError(f"`date_order=`: '{order}' is not known; use day-first or month-first")
        self._table, self._cells = table, {each: table.texts(each) for each in columns}
        self._distinct = {each: set(cells) for each, cells in self._cells.items()}
        written = (cell for cells in self._distinct.values() for cell in cells if cell[4:5] != "-")
        self._order = order or order_shown(list(written))
        self.end = self._end(until or table.settings.get("until"))

    def _end(self, until: str | date | None) -> float | None:
        try:
            return (
                _days(read_date(until.isoformat() if isinstance(until, date) else str(until).strip(), self._order))
                if until
                else None
            )
        except (UnknownOrder, ValueError):
            raise InputError(f"`until=`: '{until}' is not a clear date; write it as 2025-01-31") from None

    def _day(self, column: Column, cell: str) -> float:
        if cell.lower() in _NO_DATE:
            return np.nan
        if partial := _PARTIAL.fullmatch(cell):
            self._table.note(
                f"column '{column.header}' has dates without a day. Each is taken in the middle of its month or year."
            )
            month = partial[2] or partial[3]
            return _days(datetime(int(partial[1] or partial[4]), int(month or 7), 15 if month else 2))
        if re.fullmatch(r"[1-6]\d{4}(\.\d+)?", cell):
            self._table.note(
                f"column '{column.header}' has numbers, which are taken for a spreadsheet's dates: days since 1900."
            )
            return float(cell) + _days(datetime(1899, 12, 30))
        try:
            stamp = read_date(cell, self._order)
        except (UnknownOrder, ValueError):
            cells = self._cells[column]
            for row, each in enumerate(cells):  # names the first row that is wrong
                if each.lower() not in _NO_DATE and not _PARTIAL.fullmatch(each):
                    date_in(self._table, column, row, each, self._order)
            raise
        if len(cell) < 20 and not re.search(r"\d{4}", cell):
            self._table.note(
                f"column '{column.header}' has years of two digits. None is taken to lie over a year beyond the "
                f"record's end."
            )
            if _days(stamp) > (_days(datetime.now()) if self.end is None else self.end) + 366:
                stamp = stamp.replace(year=stamp.year - 100)
        return _days(stamp)

    def days(self, column: Column | None) -> Array:
        if column is None:
            return np.full(len(self._table.rows), np.nan)
        iso_dates = [cell for cell in self._distinct[column] if len(cell) == 10 and cell[4] == cell[7] == "-"]
        try:
            known = dict(zip(iso_dates, np.array(iso_dates, "datetime64[D]").astype(float).tolist(), strict=True))
        except ValueError:
            known = {}
        known |= {cell: self._day(column, cell) for cell in self._distinct[column] - known.keys()}
        return np.fromiter(map(known.__getitem__, self._cells[column]), float)


def _holds_dates(table: Table, column: Column) -> bool:
    filled = islice((cell for cell in table.texts(column) if cell.lower() not in _NO_DATE), 50)
    return any(
        is_date(cell) or (not column.unit and _PARTIAL.fullmatch(cell) and column.role != "entry" and column.role)
        for cell in filled
    )


def _named(table: Table) -> Table:
    """A column such as "failed" may hold dates, and one such as "asset no" names the circuits."""
    for column in table.columns:
        if column.role in ("failed", "status") and _holds_dates(table, column):
            table = table.with_role(column, "failure_date")
        elif (
            not column.role
            and re.search(r"(^|\b)(id|no|nr|number|name|ref)$", column.name)
            and not table.find("circuit")
        ):
            table = table.with_role(column, "circuit")
        elif column.role not in (*ROLES, *_GROUPING, *status.ROLES, IGNORE, "") or (
            not column.role and _holds_dates(table, column)
        ):
            doubts.refuse(table, column, ["failure date", "installed", "removed", "entry"])
    doubts.refuse_unknown(table, ["group", "circuit", "length [km]"])
    return table


class _Rows(NamedTuple):
    """In days since each row's installation. NaN is none."""

    failure: Array
    removal: Array
    entry: Array
    record_end: Array
    installed: Array


def _ages(table: Table, options: TableOptions, until: str | date | None) -> _Rows:
    laid, fault, gone, entered = (table.find(role) for role in ("installed", "failure_date", "removed", "entry"))
    assert laid
    dated = entered if entered and _holds_dates(table, entered) else None
    calendar = _Calendar(table, [each for each in (laid, fault, gone, dated) if each], options.date_order, until)
    installed = calendar.days(laid)
    table.require(laid, ~np.isnan(installed), "is no date; every circuit needs its date of installation")
    failure, removal = calendar.days(fault) - installed, calendar.days(gone) - installed
    if any(map(table.find, status.ROLES)):
        failed = status.read_status(table, options, np.ones(len(installed), bool)) != Status.SURVIVED
        failure = failure if fault else np.where(failed, removal, np.nan)
        table.require(
            fault or gone or laid,
            failed == ~np.isnan(failure),
            "disagrees with the row's status; a failure needs its date, and only a failure has one",
        )
    elif not fault:
        raise table.error(
            f"no column holds the dates of failure. Head it 'failure date', or give "
            f"{table.how_to_map('NAME', 'failure date')}"
        )
    for column, ages in (fault, failure), (gone, removal):
        if column:
            table.require(column, ~(ages < 0), "lies before the circuit's installation; correct one of the two dates")
    if fault:
        table.require(fault, ~(failure > removal), "lies after the circuit's removal; correct one of the two dates")
    entry = calendar.days(dated) - installed if dated or not entered else table.numbers(entered, "s") / _DAY
    if entered:
        table.require(
            entered,
            ~((entry > failure) | (entry > removal)),
            "lies after the circuit's failure or removal; correct it, or remove the row",
        )
    return _Rows(
        failure, removal, np.fmax(entry, 0), (np.nan if calendar.end is None else calendar.end) - installed, installed
    )


def _circuits(table: Table, rows: _Rows, alike: Sequence[Array], *, repaired: bool) -> Array:
    """For each row, the first row of its circuit. A name with another date of installation is a new cable."""
    column, row_numbers = table.find("circuit"), np.arange(len(rows.installed))
    names = table.texts(column) if column else []
    if not column and repaired:
        raise table.error(
            f"`repaired=True` needs to know which rows are one circuit. Add a column 'circuit', or give "
            f"{table.how_to_map('NAME', 'circuit')}"
        )
    if not column or len(set(names)) == len(names):
        return row_numbers
    firsts: dict[tuple[str | int, float], int] = {}
    keys = zip((name.casefold() or row for row, name in enumerate(names)), rows.installed.tolist(), strict=True)
    first = np.array([firsts.setdefault(key, row) for row, key in enumerate(keys)])
    for values in alike:
        table.require(
            column,
            values == values[first],
            "differs from its first row in length, group or entry; give each section its own name",
        )
    failed = np.flatnonzero(~np.isnan(rows.failure))
    order = failed[np.lexsort((rows.failure[failed], first[failed]))]
    again = np.diff(first[order]) == 0
    for row in order[1:][again & (np.diff(rows.failure[order]) == 0)][:1].tolist():
        raise table.error(f"the circuit '{names[row][:60]}' has this failure twice; remove one row", row)
    for row in () if repaired else np.sort(order[1:][again])[:1].tolist():
        raise table.error(
            f"the circuit '{names[row][:60]}' fails twice. If circuits were repaired and went on at their age, give "
            f"`repaired=True`",
            row,
        )
    return first


def _labels(table: Table) -> Array | None:
    columns = [each for each in table.columns if each.role in _GROUPING]
    parts = [
        np.char.add(table.labels(each), f" {each.unit}" if each.unit and each.role != "group" else "")
        for each in columns
    ]
    return reduce(lambda first, second: np.char.add(np.char.add(first, ", "), second), parts) if parts else None


def _lengths(table: Table, *, repaired: bool) -> Array | None:
    if not (column := table.find("length")):
        if repaired:
            raise table.error("`repaired=True` needs each circuit's length; add a column 'length [km]'")
        table.note("it has no column 'length [km]', so the life is that of one circuit, whatever its length.")
        return None
    lengths = table.complete(column, "km")
    table.require(column, lengths > 0, "must be above zero")
    if not 5e-3 < (usual := float(np.median(lengths))) < 200:
        table.note(f"column '{column.header}': a usual circuit is {usual:g} km long. Check the unit.")
    return lengths


def read_register(table: Table, options: TableOptions, until: str | date | None, *, repaired: bool) -> FailureTable:
    """The result has a row for each failure, and one for each circuit's time under observation."""
    table = _named(table)
    rows, lengths, labels = _ages(table, options, until), _lengths(table, repaired=repaired), _labels(table)
    first = _circuits(
        table, rows, [each for each in (lengths, labels, rows.entry) if each is not None], repaired=repaired
    )
    leaves = np.full(len(first), np.nan)
    np.fmin.at(leaves, first, rows.removal if repaired else np.fmin(rows.removal, rows.failure))
    is_first, end = first == np.arange(len(first)), np.fmin(leaves, rows.record_end)
    for row in np.flatnonzero(is_first & np.isnan(end))[:1].tolist():
        raise table.error(
            "this circuit is still in service, but the end of the record is not known. "
            'Give it, as in `until="2025-01-01"`',
            row,
        )
    for row in np.flatnonzero(rows.failure > leaves[first])[:1].tolist():
        raise table.error("this failure lies after the circuit's removal; correct one of the two dates", row)
    later = rows.failure > rows.record_end
    failed = ~np.isnan(rows.failure) & ~later
    failure, end = (
        np.maximum(rows.failure, 0.5),
        np.where(np.isin(np.arange(len(end)), first[failed]), np.maximum(end, 0.5), end),
    )
    watched = is_first & (end > rows.entry)
    for count, text in (
        (later.sum(), "failure(s) after the end of the record are not counted"),
        ((is_first & ~watched).sum(), "circuit(s) with no time in service within the record are left out"),
        ((rows.failure == 0).sum(), "failure(s) on the day of installation count at an age of half a day"),
    ):
        if count:
            table.note(f"{count} {text}.")
    in_service = watched & ~(leaves <= rows.record_end) & ~np.isnan(rows.record_end)
    if lengths is None:  # the row of a failure then stands for its circuit too
        watched[first[failed]] = False
    origins = np.append(np.flatnonzero(failed), np.flatnonzero(watched))
    is_failure = np.arange(len(origins)) < failed.sum()
    if not len(origins):
        raise table.error("no circuit is in service before the end of the record; check `until=`")
    lower = _DAY * np.where(is_failure, failure[origins], end[origins])
    return FailureTable(
        name=str(table.path),
        lower=lower,
        upper=np.where(is_failure, lower, np.inf),
        count=np.ones(len(origins)),
        conditions={},
        table_unit=("years", YEAR),
        labels=None if labels is None else labels[origins],
        notes=tuple(table.warnings()),
        entry=_DAY * rows.entry[origins] * (~is_failure | (lengths is None)) if rows.entry.any() else None,
        reading=table.reading(int(failed.sum()), int((watched & ~np.isin(np.arange(len(end)), first[failed])).sum())),
        lengths=None if lengths is None else lengths[origins],
        in_service=in_service[origins] & ~is_failure,
    )
