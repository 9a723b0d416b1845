"""Tables of load against time."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import within
from fem_ageing.foundation.results import TableReading
from fem_ageing.foundation.units import converts, in_u0, is_unit
from fem_ageing.reading.cells import doubts
from fem_ageing.reading.cells.frames import Source
from fem_ageing.reading.cells.header import Column
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.cells.source import uncollected
from fem_ageing.reading.cells.table import Table, read_table
from fem_ageing.reading.keys.types import Supply
from fem_ageing.reading.tables.clock import CLOCK_ROLES, durations_of, oldest_first

_LOAD_ROLES = {
    "current": ("load", "load current", "power"),
    "voltage": (),
    "temperature": ("temp",),
    "outside_temperature": (),
    "ambient_temperature": ("ambient", "ambient temp", "soil temperature", "ground temperature", "air temperature"),
    "conductor_temperature": ("conductor temp",),
    **CLOCK_ROLES,
}
_SENTINEL = re.compile(r"(-?(?:9{3,}|3276[78]|65535)|-99)(?:[.,](?:0+|9+))?")
"""What loggers write for a missing reading."""


class LoadTable(NamedTuple):
    durations: Array
    current: Array
    voltage: Array | None
    temperature: Array | None
    temperature_key: str
    """The key of [service] that the temperatures stand for."""
    notes: list[str]
    reading: TableReading | None = None


def _readings(table: Table, column: Column, unit: str) -> Array:
    """With NaN for a logger's mark. 999 A is a reading unless it stands far above all others."""
    cells = table.texts(column)
    if not (marks := {cell for cell in set(cells) if _SENTINEL.fullmatch(cell)}):
        return table.numbers(column, unit)
    numbers = table.numbers(table.with_cell_unit(column), "")
    others = numbers[[cell not in marks for cell in cells]]
    top, lowest = np.nanmax(np.abs(others), initial=0.0), np.nanmin(others, initial=0.0)
    values = {cell: numbers[cells.index(cell)] for cell in marks}
    marks = {cell for cell, value in values.items() if (top and abs(value) > 2 * top) or value < 0 <= lowest}
    return table.numbers(column, unit, ["" if cell in marks else cell for cell in cells])


def _current(table: Table, column: Column, peak: float | None) -> Array:
    if peak is None and column.unit and not converts(column.unit, "A"):
        raise table.error(f"column '{column.header}' is not a current; set load.peak_current to use it as a load shape")
    current = np.abs(_readings(table, column, "A" if peak is None else ""))
    if peak is not None:
        if not (current > 0).any():
            raise table.error(f"column '{column.header}' is zero throughout, so it cannot be scaled to a peak")
        current *= peak / np.nanmax(current)
    return np.asarray(current)


@uncollected()
def read_load(
    path: Source,
    options: TableOptions,
    *,
    temperature_key: str | None,
    peak_current: float | None,
    date_order: str | None,
    period: float | None,
    supply: Supply,
) -> LoadTable:
    """With `peak_current` the load column is only a shape, in any unit.

    `temperature_key` says which temperature the study gives; only a column of that one replaces it.
    """
    table = read_table(path, _LOAD_ROLES, options, text_roles=("timestamp", "end"), study_key="load")
    others = {role for role in _LOAD_ROLES if temperature_key and role.endswith("_temperature")}
    others -= {temperature_key, f"outside_{temperature_key}"}
    table = replace(table, columns=[each._replace(role="") if each.role in others else each for each in table.columns])
    unloaded = table.find("voltage") and peak_current is None and all(each.role for each in table.columns)
    if (column := table.find("current")) is None and not unloaded:
        raise table.error(
            f"no column holds the load; head it 'current [A]', or set {table.how_to_map('NAME', 'current [A]')}"
        )
    for other in table.columns:
        kinds = [
            kind
            for kind, unit in (("current", "A"), ("voltage", "kV"), ("temperature", "K"))
            if not other.role and is_unit(other.unit) and converts(other.unit, unit)
        ]
        if (
            kinds
            and other.name.replace(" ", "_") not in others
            and not any(other.name in _LOAD_ROLES[each] for each in others)
        ):
            doubts.refuse(table, other, [kinds[0], "another kind"])
    table = oldest_first(table, date_order)
    current = _current(table, table.with_cell_unit(column), peak_current) if column else np.zeros(len(table.rows))
    voltage, temperature, key = None, None, temperature_key or "temperature"
    if column := table.find("voltage"):
        with within(f"load: column '{column.header}'"):
            unit, to_rms = supply.rms_factor(column.unit)
        column, u0, relative = column._replace(unit=unit), supply.u0, in_u0(unit) == 1
        if relative and not u0:
            raise table.error(f"column '{column.header}' needs the cable's U0; add cable.rated_voltage")
        voltage = _readings(table, column, "") * u0 if relative and u0 else _readings(table, column, "kV")
        voltage = to_rms * voltage
        table.require(column, ~(voltage < 0), "must not be negative")
    temperatures = [column for role in _LOAD_ROLES if "temperature" in role and (column := table.find(role))]
    if len(temperatures) > 1:
        raise table.error(
            f"both '{temperatures[0].header}' and '{temperatures[1].header}' give the cable's temperature; drop one "
            f"with {table.how_to_map(temperatures[1].header, 'ignore')}"
        )
    for column in temperatures:
        temperature = _readings(table, column, "K")
        if column.role != "temperature":
            key = column.role.removeprefix("outside_")
        elif key != "temperature":
            table.note(f"'{column.header}' is taken as service.{key}, which the study gives.")
    known = ~np.isnan(sum(each for each in (current, voltage, temperature) if each is not None))
    durations = durations_of(table, np.where(known, current, -1.0), date_order, period)
    table, kept = table.keeping(known, "with a missing reading are"), known & (durations > 0)
    if not kept.any() or (voltage is not None and not voltage[kept].any()):
        raise table.error("no row has a reading and a voltage above zero")
    voltage, temperature = (None if each is None else each[kept] for each in (voltage, temperature))
    return LoadTable(durations[kept], current[kept], voltage, temperature, key, table.warnings(), table.reading())
