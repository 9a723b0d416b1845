"""Tables of times to failure or of breakdown strengths."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.constants import HOUR
from fem_ageing.foundation.errors import InputError
from fem_ageing.foundation.units import conversion, converts
from fem_ageing.reading.cells import doubts
from fem_ageing.reading.cells.frames import Source
from fem_ageing.reading.cells.header import Column, columns_of
from fem_ageing.reading.cells.numbers import BOUNDS
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.source import uncollected
from fem_ageing.reading.cells.table import Table, read_table
from fem_ageing.reading.tables import register, status, wide
from fem_ageing.reading.tables.status import Status
from fem_ageing.statistics.failures import SIZES, UNITS, FailureTable

_NAMES = {
    "time": (
        "life, lifetime, life time, time to failure, time to breakdown, breakdown time, failure time, ttf, duration, "
        "age, hours, minutes, seconds, days, end, to, upper, time upper, time end, end time, years, exit, exit age, "
        "stop"
    ),
    "voltage": "test voltage, applied voltage, start voltage, starting voltage, initial voltage",
    "temperature": "temp, test temperature",
    "field": "electric field, field strength, electric stress, electrical stress, e, start field, initial field",
    "stress": "stress",
    "start": "from, lower, after, time lower, time start, start time, last inspection",
    "entry": "entry age, entry time, age at entry, truncation, left truncation, observed from, enter",
    "last_step": "time at last step, time in last step, time on last step, last step time, time at final step",
    "b63": "characteristic life, scale, eta, b63 life, life b63",
    "mean": "mean life, mean time, average life, average time, mttf, mean time to failure",
    "strength": "breakdown strength, breakdown field, breakdown voltage, dielectric strength",
    "count": "n, number, quantity, qty, units, specimens, counts, number of units, number in state",
    "frequency": "freq",
    "mechanical": "mechanical stress",
    "reversals": "polarity reversals",
    "ramp": "ramp rate, rate of rise",
    "step": "step size",
    "dwell": "step time, step duration",
    "thickness": "plaque thickness, specimen thickness, insulation thickness",
    "conductor_radius": "conductor radius",
    "length": "cable length",
    "group": "batch, material, lot, condition",
}
ROLES = {**{role: tuple(names.split(", ")) for role, names in _NAMES.items()}, **status.ROLES}


SIZE_ROLES = {
    "gap": ("needle gap", "electrode gap", "gap length"),
    "tip_radius": ("needle radius", "needle tip radius"),
    **{
        role: tuple(f"{thing} {role.replace('_', ' ')}" for thing in ("void", "cavity", "defect", "protrusion"))
        for role in SIZES[2:]
    },
}
_ENDLESS = ("inf", "+inf", "infinity", "∞")


def _name_stresses(table: Table) -> Table:
    """A column called "stress" takes its role from its unit."""
    columns = []
    for column in table.columns:
        if column.role == "stress":
            roles = [
                role for role in ("field", "voltage", "mechanical", "temperature") if converts(column.unit, UNITS[role])
            ]
            if not roles:
                raise table.error(f"column '{column.header}' needs a unit such as [kV/mm], [kV] or [MPa]")
            column = column._replace(role=roles[0])
        columns.append(column)
    return replace(table, columns=columns)


def _name_counts(table: Table) -> Table:
    """In a statistics package, a "frequency" without a unit is the number of units in the row."""
    for column in table.columns:
        cells = table.texts(column) if column.role == "frequency" and not (column.unit or column.declared) else []
        if cells and all(cell.removesuffix(".0").isdecimal() for cell in cells):
            if not any(0 < float(cell) < 16 for cell in cells):
                doubts.refuse(table, column, ["count", "frequency [Hz]"])
            table = table.with_role(column, "count")
    return doubts.settle_count(table)


def _response(table: Table) -> tuple[Column, str]:
    """The column that holds what was measured, and its unit inside."""
    if last := table.find("last_step"):
        if not all(map(table.find, ("strength", "step", "dwell"))) or table.find("time"):
            raise table.error(
                f"column '{last.header}' needs the columns 'breakdown voltage', 'step' and 'dwell', and no total time; "
                f"or drop it with {table.how_to_map(last.name, 'ignore')}"
            )
        return last, "s"
    found = [column for role in ("time", "b63", "mean", "strength") if (column := table.find(role))]
    if not found:
        guess = next((c for c in table.columns if not c.role and converts(c.unit, "s")), None)
        raise table.error(
            "no column holds times or strengths. Head it 'time [h]', 'b63 [s]' or 'strength [kV/mm]', "
            f"or give {table.how_to_map(guess.header if guess else 'NAME', 'time [h]')}. {table.listing}"
        )
    if len(found) > 1:
        raise table.error(
            f"both '{found[0].header}' and '{found[1].header}' could be the result of the test; "
            f"drop one with {table.how_to_map(found[1].header, 'ignore')}"
        )
    (column,) = found
    return column, "s" if column.role != "strength" else "kV" if converts(column.unit, "kV") else "kV/mm"


def _conditions(table: Table) -> tuple[dict[str, Array], str]:
    conditions, rising = {}, ""
    units = dict(UNITS)
    for role, per in ("ramp", "/s"), ("step", ""):
        if column := table.find(role):
            rising = "voltage" if converts(column.unit, "kV" + per) else "field"
            units[role] = UNITS[rising] + per
    for role, unit in units.items():
        if column := table.find(role):
            values = table.complete(column, unit)
            may_be_zero = role in ("frequency", "reversals", "ramp", "step", "mechanical", rising)
            table.require(column, values >= 0 if may_be_zero else values > 0, "must be positive")
            # Twelve digits drop the round-off of a conversion, so that equal conditions compare equal.
            levels, index = np.unique(values, return_inverse=True)
            conditions[role] = np.array([float(f"{level:.12g}") for level in levels.tolist()])[index]
    for column in table.columns:
        for role in ("field", "voltage", "temperature"):
            has_one = role in conditions or (role != "temperature" and {"field", "voltage"} & set(conditions))
            if not column.role and column.unit and not has_one and converts(column.unit, UNITS[role]):
                raise table.error(
                    f"column '{column.header}' looks like a test condition. Give "
                    f"{table.how_to_map(column.header, role)}, or =ignore"
                )
    if ("step" in conditions) != ("dwell" in conditions) or ("step" in conditions and "ramp" in conditions):
        raise table.error("a step-stress test needs the columns 'step' and 'dwell' together, and no 'ramp'")
    return conditions, rising


def _ends(table: Table, column: Column, unit: str) -> tuple[Array, NDArray[np.bool_], NDArray[np.bool_]]:
    """The result of each row, and whether the cell marks it as an upper or as a lower bound."""
    cells = table.texts(column)
    if not table.find("start"):
        table.require(column, np.fromiter(map(bool, cells), bool), "is empty; write NA for an untested unit")
    joined, unmarked = "".join(cells), np.zeros(len(cells), bool)
    dated = any(re.search("date|day", each.name) for each in table.columns if not each.role)
    if dated and ":" in joined and not column.declared and np.nanmax(table.numbers(column, unit)) <= 24 * HOUR:
        doubts.refuse(table, column, ["time [h]", "since it may be the time of day"])
    if not re.search("[<>≤≥+∞iI]", joined):
        return table.numbers(column, unit, cells), unmarked, unmarked
    before = np.array([cell.startswith(("<", "≤")) for cell in cells])
    beyond = np.array([cell.startswith((">", "≥")) or cell.endswith("+") for cell in cells])
    endless = _ENDLESS if table.find("start") else ()
    bare = ["" if cell.lower() in endless else type(cell)(cell.lstrip(BOUNDS).removesuffix("+")) for cell in cells]
    return table.numbers(column, unit, bare), before, beyond


def _bounds(table: Table, options: TableOptions, column: Column, unit: str) -> tuple[Array, Array, bool]:
    """Between what each row failed, NaN for an untested unit; and whether the table tells of survivors at all."""
    (end, before, beyond), start_column = _ends(table, column, unit), table.find("start")
    start = table.numbers(start_column, unit) if start_column else np.full(len(end), np.nan)
    used = ~(np.isnan(start) & np.isnan(end))
    valid = ~(end <= 0) if column.role != "last_step" else ~(end < 0)
    table.require(column, valid, "must be above zero; for a failure before the first inspection, write <TIME")
    if start_column:
        table.require(start_column, ~((start < 0) | (start > end)), "must lie between zero and the row's end")
        table.require(start_column, ~((start == 0) & np.isnan(end)), "with no end says nothing; remove the row")
    survived, codes = beyond | np.isnan(end), status.read_status(table, options, used)
    if codes is not None:
        lived = codes == Status.SURVIVED
        table.require(column, ~(used & ~lived & survived), "says that the unit survived, but its status that it failed")
        table.require(column, ~(lived & before), "says that the unit failed, but its status that it survived")
        if start_column and not start_column.declared and (lived & (start > 0) & (start < end)).any():
            doubts.refuse(table, start_column, ["entry", "start for the last inspection before a failure"])
        survived, before = survived | lived, before | (codes == Status.FOUND_FAILED)
    if start_column:  # without a start, a unit failed at some time from new
        before = before | (np.isnan(start) & (codes != Status.EXACT))
    lower = np.where(survived, np.where(np.isnan(end), start, end), np.where(np.isnan(start), end * ~before, start))
    told = codes is not None or bool(start_column) or bool((beyond | before).any())
    return np.where(used, lower, np.nan), np.where(survived, np.inf, end), told


def _earlier_steps(table: Table, conditions: Mapping[str, Array], rising: str, last: Array) -> Array:
    """The time spent on the steps before the one at which each unit broke down."""
    column = table.find("strength")
    assert column
    if rising not in conditions:
        raise table.error(f"a step-stress test needs its first level; add a column 'start {rising}'")
    with np.errstate(all="ignore"):
        steps = (table.complete(column, UNITS[rising]) - conditions[rising]) / conditions["step"]
        table.require(
            column, (steps > -1e-6) & (np.abs(steps - np.round(steps)) < 0.02), "is not on a step of the test"
        )
    table.require(column, last <= conditions["dwell"] * (1 + 1e-9), "has a time at its last step beyond the dwell")
    return np.asarray(np.round(steps) * conditions["dwell"])


def _entries(table: Table, unit: str, lower: Array, upper: Array) -> Array | None:
    if not (column := table.find("entry")):
        return None
    entry = np.nan_to_num(table.numbers(column, unit))
    valid = (entry >= 0) & np.where(lower > 0, entry <= lower, entry < upper)
    table.require(column, valid, "must lie between zero and the row's own time, both counted from new")
    return entry


@uncollected()
def read_lives(path: Source, options: TableOptions, record: register.Record) -> FailureTable:
    """A table of failures, or a register of circuits."""
    roles = {role: (*ROLES.get(role, ()), *register.ROLES.get(role, ())) for role in ROLES | register.ROLES}
    text_roles = (*status.ROLES, "group", *register.TEXT_ROLES)
    table = read_table(path, roles, options, text_roles=text_roles, bonus=wide.count_levels)
    given = {column.role for column in table.columns}
    has_times = given & {"time", "b63", "mean", "strength", "last_step"} or wide.count_levels(table.columns)
    if "installed" in given and (any(record) or not has_times):
        return register.read_register(table, options, record)
    if any(record) or ("failure_date" in given and not has_times):
        raise table.error(
            f"a register needs each circuit's date of installation. Head that column 'installed', or give "
            f"{table.how_to_map('NAME', 'installed')}. {table.listing}. `until=`, `entry=`, `repaired=True` and "
            "`skip_bad_rows=True` are for registers only"
        )
    usual = columns_of([column.header for column in table.columns], ROLES)
    columns = [
        as_read if as_read.declared else usual_column._replace(place=as_read.place)
        for as_read, usual_column in zip(table.columns, usual, strict=True)
    ]
    return _failures(replace(table, columns=columns), options)


@uncollected()
def read_failures(path: Source, options: TableOptions, *, sizes: bool = False) -> FailureTable:
    """With `sizes`, columns may give the size of a needle or a defect."""
    roles = ROLES | SIZE_ROLES if sizes else ROLES
    return _failures(
        read_table(path, roles, options, text_roles=(*status.ROLES, "group"), bonus=wide.count_levels), options
    )


def _failures(table: Table, options: TableOptions) -> FailureTable:
    path = table.path
    settings = table.settings
    if wide.count_levels(table.columns):
        table = wide.to_long(table, options, ROLES, settings.get("values"))
    if not table.rows:
        raise InputError(f"{path}: the table has no tested units; add rows below its header")
    table = status.named_by_content(_name_counts(_name_stresses(table)))
    column, unit = _response(table)
    lower, upper, has_status = _bounds(table, options, column, unit)
    table = table.keeping(used := ~np.isnan(lower), "with no result, as of untested units, are")
    lower, upper, count = lower[used], upper[used], np.ones(len(table.rows))
    if counted := table.find("count"):
        count = table.complete(counted, "")
        table.require(counted, (count >= 0) & (count == np.round(count)), "must be a whole number of units")
    if not count.any():
        raise InputError(f"{path}: the table has no tested units; add rows below its header")
    if column.role in ("b63", "mean") and ((lower != upper).any() or table.find("entry")):
        raise table.error("a table of B63 or mean lives cannot hold survivors; list single times in a 'time' column")
    conditions, rising = _conditions(table)
    doubts.refuse_unknown(table, ["group", "count", "status", "entry", "a stress with its unit"])
    if column.role == "last_step":
        earlier = _earlier_steps(table, conditions, rising, lower)
        lower, upper = lower + earlier, upper + earlier
        table.require(column, upper > 0, "must be above zero on the first step")
    entry, group, failed = _entries(table, unit, lower, upper), table.find("group"), int(count[upper < np.inf].sum())
    size = conversion(column.unit, unit)[0] if converts(column.unit, unit) else None
    kind: Any = "time" if column.role == "last_step" else column.role
    return FailureTable(
        name=str(path),
        lower=lower if entry is None else np.maximum(lower, entry),
        upper=upper,
        count=count,
        conditions=conditions,
        kind=kind,
        unit=unit,
        table_unit=(column.unit, size) if size else ("h", HOUR) if ":" in table.texts(column)[0] else (unit, 1.0),
        has_status=has_status or entry is not None,
        rising=rising,
        labels=table.labels(group) if group else None,
        settings=settings,
        notes=tuple(table.warnings(settings=False)),
        entry=entry,
        reading=table.reading(failed, int(count.sum()) - failed),
    ).rows(count > 0)
