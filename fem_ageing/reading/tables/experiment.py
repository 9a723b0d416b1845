"""A failure table with what its header leaves out."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError, suggest, within
from fem_ageing.foundation.units import USUAL, likely_slip, parse_quantity
from fem_ageing.reading.cells.frames import Source
from fem_ageing.reading.cells.options import TableOptions
from fem_ageing.reading.keys.overrides import as_keys
from fem_ageing.reading.tables.failures import read_failures
from fem_ageing.statistics.failures import SIZES, UNITS, FailureTable
from fem_ageing.statistics.laws.experiment import Experiment, cables_of

_CONSTANTS = {role: UNITS[role] for role in UNITS if role != "dwell"} | {"volume": "m^3"}


def _as_times(table: FailureTable) -> FailureTable:
    """Breakdown strengths on a ramp, as the times at which they were reached."""
    if "ramp" not in table.conditions or UNITS[table.rising] != table.unit or not table.conditions["ramp"].all():
        raise InputError(
            f"{table.name}: strengths fit a life law only with a column 'ramp [{table.unit}/s]'; or use `weibull`"
        )
    start, rate = table.conditions.get(table.rising, 0.0), table.conditions["ramp"]
    if (table.upper <= start).any():
        raise InputError(f"{table.name}: a strength lies at or below the {table.rising} at which its ramp starts")
    return replace(
        table,
        lower=np.maximum(table.lower - start, 0) / rate,
        upper=(table.upper - start) / rate,
        entry=None if table.entry is None else np.maximum(table.entry - start, 0) / rate,
        kind="time",
        unit="s",
        table_unit=("s", 1.0),
    )


def read_experiment(
    source: Source, name: str, options: TableOptions, given: Mapping[str, Any], *, sizes: bool = False
) -> Experiment:
    """`given` holds conditions that all rows share. It overrides the table's own "# key = value" lines."""
    table = read_failures(source, options, sizes=sizes)
    constants = {role: unit for role, unit in _CONSTANTS.items() if sizes or role not in SIZES}
    table = replace(table, name=name)
    conditions, volume = dict(table.conditions), None
    stated = {key: table.settings.get(key) for key in constants}
    for role, text in ({key: each for key, each in stated.items() if each is not None} | as_keys(given)).items():
        with within(f"{name}: {role}"):
            if role not in constants:
                raise InputError(f"not a test condition. {suggest(role, constants)}")
            if role in conditions:
                raise InputError("the table has a column for it already; remove one of the two")
            value = parse_quantity(text, _CONSTANTS[role], absolute=role == "temperature")
            if value < 0 or (value == 0 and role not in ("frequency", "reversals")):
                raise InputError(f"'{text}' must be positive")
        if role in USUAL and (doubt := likely_slip(text, *USUAL[role])):
            table = replace(table, notes=(*table.notes, f"{role}: {doubt}"))
        if role == "volume":
            volume = value
        else:
            conditions[role] = np.full(len(table.lower), value)
    table = replace(table, conditions=conditions)
    if "conductor_radius" in conditions and not sizes:
        if (
            not {"voltage", "thickness"} <= set(conditions)
            or table.rising
            or not np.all(conditions.get("frequency", 1))
        ):
            raise InputError(
                f"{name}: whole-cable lives need a constant AC voltage, the conductor radius and the "
                "insulation's thickness, as columns or with `given=`"
            )
        if "length" in conditions:
            volume = float((cables_of(conditions).area * conditions["length"])[0]) * 1e-6
    return Experiment(_as_times(table) if table.kind == "strength" else table, volume)
