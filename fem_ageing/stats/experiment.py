"""A failure table with what its header leaves out, and the stresses at which a prediction is wanted."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fem_ageing.errors import InputError, suggest, within
from fem_ageing.laws.base import Array, LifeLaw, Stress
from fem_ageing.study.bundled import locate
from fem_ageing.tables.failures import UNITS, FailureTable, read_failures
from fem_ageing.tables.table import TableOptions
from fem_ageing.units import USUAL, converts, likely_slip, parse_quantity, split_list, split_quantity

_CONSTANTS = {role: UNITS[role] for role in UNITS if role != "dwell"} | {"volume": "m^3"}
_STRESSES = ("voltage", "field", "temperature", "frequency", "mechanical", "reversals")
Conditions = Mapping[str, Array]


@dataclass(frozen=True, eq=False)
class Experiment:
    table: FailureTable
    volume: float | None = None
    """Of a specimen in m³; for cables, of the first row's."""

    @property
    def is_cable(self) -> bool:
        return "conductor_radius" in self.table.conditions

    @property
    def in_volts(self) -> bool:
        """Whether a voltage must stand in for the field."""
        known = self.table.conditions
        return ("voltage" in known or self.table.rising == "voltage") and not {"field", "thickness"} & set(known)

    def constant(self, role: str) -> float | None:
        """A condition's value, if all rows share it."""
        values = self.table.conditions.get(role)
        return float(values[0]) if values is not None and np.ptp(values) == 0 else None

    def stress(self, conditions: Conditions) -> Stress:
        """For a cable, the field is the one at the conductor."""
        field = conditions.get("field", conditions.get("voltage", 0.0))
        if self.is_cable:
            inner = conditions["conductor_radius"]
            field = conditions["voltage"] / (inner * np.log1p(conditions["thickness"] / inner))
        elif "field" not in conditions:
            field = field / conditions.get("thickness", 1.0)
        others = {role: conditions[role] for role in _STRESSES[2:] if role in conditions}
        return Stress(field, **others)

    def for_law(self, law: LifeLaw) -> tuple["Experiment", list[str]]:
        """The experiment as a law needs it, with warnings about what had to be assumed or is ignored."""
        known, notes, name = self.table.conditions, [], f"the law '{law.name}'"
        present = {"field" if role == "voltage" else role for role in (*known, self.table.rising)}
        for stress in law.stresses:
            if stress not in present:
                raise InputError(
                    f"{name} needs the {stress}; add a column '{stress} [{UNITS[stress]}]', or if it was the "
                    f'same throughout give --given "{stress}=..."'
                )
        if law.physical_field and self.in_volts:
            raise InputError(
                f'{name} needs fields, but the table has voltages; give the specimen\'s --thickness "0.1 mm"'
            )
        if (self.is_cable or self.table.rising) and "field" not in law.stresses:
            raise InputError(f"{name} has no field in it, which cables and rising stresses need")
        for role, values in known.items():
            used = role not in _STRESSES or ("field" if role == "voltage" else role) in law.stresses
            if not used and np.ptp(values) > 0 and not (role == "frequency" and law.uses_frequency):
                notes.append(f"The {role} varies in the table, but {name} has none in it.")
        if law.uses_frequency and "frequency" not in known:
            notes.append(
                "The table gives no frequency, so 50 Hz is taken. Predictions at the test's own frequency do not "
                "depend on that, but a study's life does; state it with --frequency."
            )
            conditions = {**known, "frequency": np.full(len(self.table.lower), 50.0)}
            return replace(self, table=replace(self.table, conditions=conditions)), notes
        if law.ac_only and not known["frequency"].all():
            raise InputError(f"{name} counts AC cycles, so it does not apply to DC")
        return self, notes

    def target(self, text: str, law: LifeLaw) -> dict[str, Array]:
        """The conditions for a prediction: those in the text, and the table's own where they never varied."""
        given, known = read_stresses(text), self.table.conditions
        thickness = self.constant("thickness")
        if "voltage" in given and not (self.in_volts or self.is_cable) and "field" in law.stresses:
            if thickness is None:
                raise InputError(
                    f'--at "{text}": the fit is in fields; give one such as "10 kV/mm", or the --thickness'
                )
            given["field"] = given.pop("voltage") / thickness
        if "field" in given and (self.in_volts or self.is_cable):
            raise InputError(
                f'--at "{text}": the fit is in voltages; give one such as "10 kV"'
                + ("" if self.is_cable else ", or the --thickness")
            )
        wanted = ["voltage" if role == "field" and (self.in_volts or self.is_cable) else role for role in law.stresses]
        if (
            "field" in wanted
            and "field" not in given
            and np.ptp(fields := self.stress(known).field) == 0
            and not self.table.rising
        ):
            given["field"] = float(np.max(fields))
        for role in (*wanted, *(["frequency"] if law.uses_frequency else [])):
            if role not in given:
                if (value := self.constant(role)) is None or role == self.table.rising:
                    raise InputError(f"--at \"{text}\": the law '{law.name}' also needs the {role}, in {UNITS[role]}")
                given[role] = value
        geometry = ("conductor_radius", "thickness", "length") if self.is_cable else ()
        given |= {role: float(known[role][0]) for role in geometry if role in known}
        return {role: np.array([value]) for role, value in given.items()}


def read_stresses(text: str) -> dict[str, float]:
    """Quantities such as "150 V, 150 degC", each known by its unit."""
    found: dict[str, float] = {}
    for item in split_list(text):
        with within(f'--at "{text}"'):
            unit = split_quantity(item)[1]
            roles = [role for role in _STRESSES if unit and converts(unit, UNITS[role])]
            if not roles:
                raise InputError(
                    f"'{item}' needs the unit of a voltage, field, temperature, frequency or mechanical stress"
                )
            role = "reversals" if "frequency" in roles and not re.search("(?i)hz|cps|^c(yc.*)?/s", unit) else roles[0]
            if role in found:
                raise InputError(f"the {role} is given twice; use one --at for each condition")
            found[role] = parse_quantity(item, UNITS[role], absolute=role == "temperature")
            if found[role] < 0 or (found[role] == 0 and role in ("voltage", "field")):
                raise InputError(f"'{item}' must be positive")
    return found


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


def read_experiment(source: str | Path, options: TableOptions, given: Mapping[str, str]) -> Experiment:
    """`given` holds conditions that all rows share. It overrides the table's own "# key = value" lines."""
    table = read_failures(locate(source, ".csv"), options)
    table = replace(table, name=str(source))
    conditions, volume = dict(table.conditions), None
    for role, text in ({key: each for key, each in table.settings.items() if key in _CONSTANTS} | dict(given)).items():
        with within(f"{source}: {role}"):
            if role not in _CONSTANTS:
                raise InputError(f"not a test condition. {suggest(role, _CONSTANTS)}")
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
    if "conductor_radius" in conditions:
        if (
            not {"voltage", "thickness"} <= set(conditions)
            or table.rising
            or not np.all(conditions.get("frequency", 1))
        ):
            raise InputError(
                f"{source}: whole-cable lives need a constant AC voltage, the conductor radius and the "
                "insulation's thickness, as columns or with --given"
            )
        if "length" in conditions:
            inner, thickness, length = (
                float(conditions[role][0]) for role in ("conductor_radius", "thickness", "length")
            )
            volume = math.pi * thickness * (2 * inner + thickness) * 1e-6 * length
    return Experiment(_as_times(table) if table.kind == "strength" else table, volume)
