"""A utility's register: circuits with their lengths, and the dates on which they were installed and failed."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import reduce
from itertools import compress, islice
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import HOUR, YEAR
from fem_ageing.foundation.errors import InputError
from fem_ageing.reading.cells import doubts
from fem_ageing.reading.cells.dates import is_date
from fem_ageing.reading.cells.header import IGNORE, Column
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.table import Table
from fem_ageing.reading.tables import status
from fem_ageing.reading.tables.bad_rows import BadRows
from fem_ageing.reading.tables.calendar import NO_DATE, Calendar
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
_GROUPING = ("group", "voltage", "field", "temperature", "thickness")


class Record(NamedTuple):
    """What a caller says about a register."""

    until: str | date | None = None
    entry: str | date | None = None
    repaired: bool = False
    skip_bad_rows: bool = False


def _holds_dates(table: Table, column: Column) -> bool:
    filled = islice((cell for cell in table.texts(column) if cell.lower() not in NO_DATE), 50)
    partly = not column.unit and column.role not in ("entry", "")
    return any(is_date(cell, partly=partly) for cell in filled)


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
    names_failure: Array
    """Whether the row tells of a failure, even if its date cannot be used."""


def _ages(table: Table, options: TableOptions, record: Record, bad: BadRows) -> _Rows:
    laid, fault, gone, entered = (table.find(role) for role in ("installed", "failure_date", "removed", "entry"))
    assert laid
    dated = entered if entered and _holds_dates(table, entered) else None
    calendar = Calendar(table, [each for each in (laid, fault, gone, dated) if each], options.date_order, record.until)
    installed = calendar.days(laid, bad)
    bad.add(laid, np.isnan(installed), "is no date; every circuit needs its date of installation")
    failure_day = calendar.days(fault, bad)
    failure = failure_day - installed
    removal = calendar.days(gone, bad) - installed
    if any(map(table.find, status.ROLES)):
        failed = status.read_status(table, options, np.ones(len(installed), bool)) != Status.SURVIVED
        failure = failure if fault else np.where(failed, removal, np.nan)
        complaint = "disagrees with the row's status; a failure needs its date, and only a failure has one"
        bad.add(fault or gone or laid, failed == np.isnan(failure), complaint)
    elif fault:
        failed = ~np.isnan(failure_day)
        cells = table.texts(fault)
        for row in np.flatnonzero(bad.mask).tolist():
            failed[row] = cells[row].lower() not in NO_DATE
    else:
        raise table.error(
            f"no column holds the dates of failure. Head it 'failure date', or give "
            f"{table.how_to_map('NAME', 'failure date')}. {table.listing}"
        )
    bad.add(fault, failure < 0, "lies before the circuit's installation; correct one of the two dates")
    bad.add(gone, removal < 0, "lies before the circuit's installation; correct one of the two dates")
    bad.add(fault, failure > removal, "lies after the circuit's removal; correct one of the two dates")
    entry = calendar.days(dated, bad) - installed if dated or not entered else table.numbers(entered, "s") / _DAY
    late = (entry > failure) | (entry > removal)
    bad.add(entered, late, "lies after the circuit's failure or removal; correct it, or remove the row")
    start = calendar.option("entry", record.entry)
    if start >= calendar.end:
        raise InputError("`entry=`: the record must start before its end; correct it, or `until=`")
    entry = np.fmax(np.fmax(entry, start - installed), 0)
    return _Rows(failure, removal, entry, calendar.end - installed, installed, np.asarray(failed))


def _circuits(table: Table, rows: _Rows, alike: Sequence[Array], bad: BadRows, *, repaired: bool) -> Array:
    """For each row, the first row of its circuit. A name with another date of installation is a new cable."""
    column = table.find("circuit")
    names = table.texts(column) if column else []
    if not column and repaired:
        raise table.error(
            f"`repaired=True` needs to know which rows are one circuit. Add a column 'circuit', or give "
            f"{table.how_to_map('NAME', 'circuit')}"
        )
    if not column or len(set(names)) == len(names):
        return np.arange(len(rows.installed))
    firsts: dict[tuple[str | int, float], int] = {}
    labels = (row if bad.mask[row] else name.casefold() or row for row, name in enumerate(names))
    first = np.array(
        [firsts.setdefault(key, row) for row, key in enumerate(zip(labels, rows.installed.tolist(), strict=True))]
    )
    for values in alike:
        complaint = "differs from its first row in length, group or entry; give each section its own name"
        bad.add(column, values != values[first], complaint)
    failed = np.flatnonzero(~np.isnan(rows.failure) & ~bad.mask)
    order = failed[np.lexsort((rows.failure[failed], first[failed]))]
    again = np.diff(first[order]) == 0
    same_day = np.diff(rows.failure[order]) == 0
    bad.add(
        column, np.isin(np.arange(len(first)), order[1:][again & same_day]), "has this failure twice; remove one row"
    )
    for row in () if repaired else np.sort(order[1:][again & ~same_day])[:1].tolist():
        raise table.error(
            f"the circuit '{names[row][:60]}' fails twice. If circuits were repaired and went on at their age, give "
            f"`repaired=True`",
            row,
        )
    removal = np.full(len(first), np.nan)
    np.fmin.at(removal, first, rows.removal)
    bad.add(
        column, rows.failure > removal[first], "has a failure that lies after the circuit's removal; correct one date"
    )
    return first


def _labels(table: Table, bad: BadRows) -> Array | None:
    parts = []
    for column in (each for each in table.columns if each.role in _GROUPING):
        blank = np.array(table.texts(column)) == ""
        bad.add(column, blank & ~blank.all(), "names no group; write the label in every row")
        unit = f" {column.unit}" if column.unit and column.role != "group" else ""
        parts.append(np.char.add(table.labels(column, blanks=True), unit))
    return reduce(lambda first, second: np.char.add(np.char.add(first, ", "), second), parts) if parts else None


def _lengths(table: Table, bad: BadRows, *, repaired: bool) -> Array | None:
    if not (column := table.find("length")):
        if repaired:
            raise table.error("`repaired=True` needs each circuit's length; add a column 'length [km]'")
        table.note("it has no column 'length [km]', so the life is that of one circuit, whatever its length.")
        return None
    lengths = bad.numbers(column, "km")
    bad.add(column, np.isnan(lengths), "is not a number; fill the cell or remove the row")
    bad.add(column, lengths <= 0, "must be above zero")
    if not bad.mask.all() and not 5e-3 < (usual := float(np.median(lengths[~bad.mask]))) < 200:
        table.note(f"column '{column.header}': a usual circuit is {usual:g} km long. Check the unit.")
    return lengths


class _Usable(NamedTuple):
    table: Table
    rows: _Rows
    lengths: Array | None
    labels: Array | None
    first: Array
    skipped_failures: int


def _usable(table: Table, options: TableOptions, record: Record) -> _Usable:
    bad = BadRows(table)
    rows = _ages(table, options, record, bad)
    lengths = _lengths(table, bad, repaired=record.repaired)
    labels = _labels(table, bad)
    alike = [each for each in (lengths, labels, rows.entry) if each is not None]
    first = _circuits(table, rows, alike, bad, repaired=record.repaired)
    if bad.mask.any() and (bad.mask.all() or not record.skip_bad_rows):
        raise bad.refusal()
    failures = int(rows.names_failure[bad.mask].sum())
    if bad.mask.any():
        bias = " Leaving out a failure makes the life seem longer." if failures else ""
        table.note(f"{bad.mask.sum():,} bad row(s) are left out, and {failures:,} of them were failures.{bias}")
    good = ~bad.mask
    return _Usable(
        replace(table, rows=list(compress(table.rows, good.tolist())), skipped=table.skipped + int(bad.mask.sum())),
        _Rows(*(column[good] for column in rows)),
        None if lengths is None else lengths[good],
        None if labels is None else labels[good],
        (np.cumsum(good) - 1)[np.where(good[first], first, np.arange(len(good)))[good]],
        failures,
    )


def read_register(table: Table, options: TableOptions, record: Record) -> FailureTable:
    """The result has a row for each failure, and one for each circuit's time under observation."""
    table, rows, lengths, labels, first, skipped_failures = _usable(_named(table), options, record)
    leaves = np.full(len(first), np.nan)
    np.fmin.at(leaves, first, rows.removal if record.repaired else np.fmin(rows.removal, rows.failure))
    is_first, end = first == np.arange(len(first)), np.fmin(leaves, rows.record_end)
    for row in np.flatnonzero(is_first & np.isnan(end))[:1].tolist():
        raise table.error(
            "this circuit is still in service, but the end of the record is not known. "
            'Give it, as in `until="2025-01-01"`',
            row,
        )
    later = rows.failure > rows.record_end
    earlier = rows.failure < rows.entry
    failed = ~np.isnan(rows.failure) & ~later & ~earlier
    failure, end = (
        np.maximum(rows.failure, 0.5),
        np.where(np.isin(np.arange(len(end)), first[failed]), np.maximum(end, 0.5), end),
    )
    watched = is_first & (end > rows.entry)
    for count, text in (
        (later.sum(), "failure(s) after the end of the record are not counted"),
        (earlier.sum(), "failure(s) before the start of the record are not counted"),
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
    survived = int((watched & ~np.isin(np.arange(len(end)), first[failed])).sum())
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
        reading=replace(table.reading(int(failed.sum()), survived), skipped_failures=skipped_failures),
        lengths=None if lengths is None else lengths[origins],
        in_service=in_service[origins] & ~is_failure,
        installed=_DAY * rows.installed[origins],
    )
