"""Tables of load against time, and of measured void sizes."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem_ageing.laws.base import Array
from fem_ageing.tables.clock import timing
from fem_ageing.tables.numbers import is_number
from fem_ageing.tables.source import uncollected
from fem_ageing.tables.table import TableOptions, read_table
from fem_ageing.units import converts, in_u0

_LOAD_ROLES = {
    "time": ("hours", "hour", "elapsed", "elapsed time"),
    "current": ("load", "load current", "power"),
    "voltage": (),
    "temperature": ("temp",),
    "outside_temperature": (),
    "ambient_temperature": ("ambient", "ambient temp", "soil temperature", "ground temperature", "air temperature"),
    "conductor_temperature": ("conductor temp",),
    "timestamp": ("date", "datetime", "date time", "time stamp", "date and time"),
    "duration": ("lasts",),
}
_SIZE_ROLES = {"radius": ("void radius",), "diameter": ("void diameter",), "count": ("n", "number")}


class LoadTable(NamedTuple):
    durations: Array
    current: Array
    voltage: Array | None
    temperature: Array | None
    temperature_key: str
    """The key of [service] that the temperatures stand for."""
    notes: list[str]


@uncollected()
def read_load(
    path: Path,
    options: TableOptions,
    *,
    temperature_key: str | None,
    peak_current: float | None,
    date_order: str | None,
    period: float | None,
    u0: float | None,
) -> LoadTable:
    """With `peak_current` the load column is only a shape, in any unit.

    `temperature_key` says which temperature the study gives; only a column of that one replaces it.
    """
    table = read_table(path, _LOAD_ROLES, options, text_roles=("timestamp",), study_key="load")
    others = {role for role in _LOAD_ROLES if temperature_key and role.endswith("_temperature")}
    others -= {temperature_key, f"outside_{temperature_key}"}
    table = replace(table, columns=[each._replace(role="") if each.role in others else each for each in table.columns])
    column = table.find("current")
    if column is None:
        raise table.error(
            f"no column holds the load; head it 'current [A]', or set {table.how_to_map('NAME', 'current [A]')}"
        )
    if peak_current is None and column.unit and not converts(column.unit, "A"):
        raise table.error(f"column '{column.header}' is not a current; set load.peak_current to use it as a load shape")
    current = np.abs(table.complete(column, "A" if peak_current is None else ""))
    if peak_current is not None:
        if not current.any():
            raise table.error(f"column '{column.header}' is zero throughout, so it cannot be scaled to a peak")
        current *= peak_current / current.max()

    notes = table.unused()
    if lasting := table.find("duration"):
        durations = table.complete(lasting, "s")
        table.require(lasting, durations > 0, "must be above zero")
    elif clock := table.find("timestamp") or table.find("time"):
        if clock.role == "timestamp" and (second := table.find("time")) and ":" in table.texts(second)[0]:
            pairs = zip(table.rows, table.texts(clock), table.texts(second), strict=True)
            dated = replace(table, rows=[(row[0], [f"{day[:10]} {time}"]) for row, day, time in pairs])
            durations, found = timing(dated, clock._replace(place=0), current, date_order, period)
        else:
            if not clock.unit and not is_number(table.texts(clock)[0]):
                clock = clock._replace(role="timestamp")
            elif not clock.unit and clock.header.lower() == "hour":
                clock = clock._replace(unit="h")
            durations, found = timing(table, clock, current, date_order, period)
        notes += found
    else:
        raise table.error("no column gives the time; add 'time [h]', 'duration [h]' or 'timestamp'")

    kept, voltage, temperature, key = durations > 0, None, None, temperature_key or "temperature"
    if column := table.find("voltage"):
        relative = in_u0(column.unit) == 1
        if relative and not u0:
            raise table.error(f"column '{column.header}' needs the cable's U0; add cable.rated_voltage")
        voltage = table.complete(column, "") * u0 if relative and u0 else table.complete(column, "kV")
        table.require(column, voltage >= 0, "must not be negative")
        if not (voltage := voltage[kept]).any():
            raise table.error(f"column '{column.header}' is zero throughout")
    temperatures = [column for role in _LOAD_ROLES if "temperature" in role and (column := table.find(role))]
    if len(temperatures) > 1:
        raise table.error(
            f"both '{temperatures[0].header}' and '{temperatures[1].header}' give the cable's temperature; drop one "
            f"with {table.how_to_map(temperatures[1].header, 'ignore')}"
        )
    for column in temperatures:
        temperature = table.complete(column, "K")[kept]
        if column.role != "temperature":
            key = column.role.removeprefix("outside_")
        elif key != "temperature":
            notes.append(f"{path.name}: '{column.header}' is taken as service.{key}, which the study gives.")
    return LoadTable(durations[kept], current[kept], voltage, temperature, key, notes)


def read_sizes(path: Path, options: TableOptions, smallest: float, largest: float) -> tuple[Array, Array]:
    """Measured radii in mm, and how many voids have each."""
    table = read_table(path, _SIZE_ROLES, options, study_key="population")
    column = table.find("radius") or table.find("diameter")
    if column is None:
        raise table.error("no column gives the size; head it 'radius [um]' or 'diameter [um]'")
    radii = table.complete(column, "mm") / (2 if column.role == "diameter" else 1)
    complaint = f"must give a radius from {smallest:g} to {largest:.4g} mm, so that the void fits the insulation"
    table.require(column, (radii >= smallest) & (radii <= largest), complaint)
    counts = np.ones(len(radii))
    if column := table.find("count"):
        counts = table.complete(column, "")
        table.require(column, (counts >= 0) & counts.any(), "must be a count, and not all may be zero")
    return radii[counts > 0], counts[counts > 0]
