"""A failure table with what its header leaves out, and the stresses at which a prediction is wanted."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.units import converts, parse_quantity, split_list, split_quantity
from fem_ageing.laws.law import LifeLaw, Stress
from fem_ageing.model.cable import CableSamples
from fem_ageing.statistics.failures import SIZES, UNITS, FailureTable
from fem_ageing.statistics.laws.passage import Passage

_STRESSES = ("voltage", "field", "temperature", "frequency", "mechanical", "reversals")
Conditions = Mapping[str, Array]


def cables_of(conditions: Mapping[str, Any]) -> CableSamples:
    return CableSamples(conditions["conductor_radius"], conditions["thickness"])


class Growing(NamedTuple):
    """Specimens that fail when their defect has grown through."""

    passage: Callable[[Conditions], Passage]
    step: float
    """How far a tip advances in one life of the law, in mm."""
    study: str


@dataclass(frozen=True, eq=False)
class Experiment:
    table: FailureTable
    volume: float | None = None
    """Of a specimen in m³; for cables, of the first row's."""

    growing: Growing | None = None

    @property
    def is_cable(self) -> bool:
        return "conductor_radius" in self.table.conditions and not self.growing

    @property
    def is_uneven(self) -> bool:
        """Whether each specimen has many fields, so that its condition is a voltage."""
        return self.is_cable or bool(self.growing)

    @property
    def in_volts(self) -> bool:
        """Whether a voltage must stand in for the field."""
        known = self.table.conditions
        has_field = self.growing or {"field", "thickness"} & set(known)
        return ("voltage" in known or self.table.rising == "voltage") and not has_field

    def constant(self, role: str) -> float | None:
        """A condition's value, if all rows share it."""
        values = self.table.conditions.get(role)
        return float(values[0]) if values is not None and np.ptp(values) == 0 else None

    def stress(self, conditions: Conditions) -> Stress:
        """For a cable, the field is the one at the conductor."""
        field = conditions.get("field", conditions.get("voltage", 0.0))
        if self.growing:
            field = self.growing.passage(conditions).typical_field
        elif self.is_cable:
            field = cables_of(conditions).field(conditions["voltage"])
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
                    f'same throughout give `given={{"{stress}": "..."}}`'
                )
        if law.physical_field and self.in_volts:
            raise InputError(
                f"{name} needs fields, but the table has voltages; give the specimen's "
                f'`given={{"thickness": "0.1 mm"}}`'
            )
        if (self.is_uneven or self.table.rising) and "field" not in law.stresses:
            raise InputError(f"{name} has no field in it, which cables, growth and rising stresses need")
        for role, values in known.items():
            used = role not in _STRESSES or ("field" if role == "voltage" else role) in law.stresses
            if not used and np.ptp(values) > 0 and not (role == "frequency" and law.uses_frequency):
                notes.append(f"The {role} varies in the table, but {name} has none in it.")
        if law.uses_frequency and "frequency" not in known:
            notes.append(
                "The table gives no frequency, so 50 Hz is taken. Predictions at the test's own frequency do not "
                'depend on that, but a study\'s life does; state it with `given={"frequency": "..."}`.'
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
        if "voltage" in given and not (self.in_volts or self.is_uneven) and "field" in law.stresses:
            if thickness is None:
                raise InputError(
                    f'`at="{text}"`: the fit is in fields; give one such as "10 kV/mm", or the '
                    f'`given={{"thickness": "..."}}`'
                )
            given["field"] = given.pop("voltage") / thickness
        if "field" in given and (self.in_volts or self.is_uneven):
            raise InputError(
                f'`at="{text}"`: the fit is in voltages; give one such as "10 kV"'
                + ("" if self.is_uneven else ', or the `given={"thickness": "..."}`')
            )
        wanted = ["voltage" if role == "field" and (self.in_volts or self.is_uneven) else role for role in law.stresses]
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
                    raise InputError(f"`at=\"{text}\"`: the law '{law.name}' also needs the {role}, in {UNITS[role]}")
                given[role] = value
        geometry: tuple[str, ...] = ("conductor_radius", "thickness", "length") if self.is_cable else ()
        geometry = ("conductor_radius", "thickness", *SIZES) if self.growing else geometry
        given |= {role: float(known[role][0]) for role in geometry if role in known}
        given = {role: float(known[role][0]) for role in ("temperature", "frequency") if self.growing} | given
        return {role: np.array([value]) for role, value in given.items()}


def read_stresses(text: str) -> dict[str, float]:
    """Quantities such as "150 V, 150 degC", each known by its unit."""
    found: dict[str, float] = {}
    for item in split_list(text):
        with within(f'`at="{text}"`'):
            unit = split_quantity(item)[1]
            roles = [role for role in _STRESSES if unit and converts(unit, UNITS[role])]
            if not roles:
                raise InputError(
                    f"'{item}' needs the unit of a voltage, field, temperature, frequency or mechanical stress"
                )
            role = "reversals" if "frequency" in roles and not re.search("(?i)hz|cps|^c(yc.*)?/s", unit) else roles[0]
            if role in found:
                raise InputError(f"the {role} is given twice; use one `at=` for each condition")
            found[role] = parse_quantity(item, UNITS[role], absolute=role == "temperature")
            if found[role] < 0 or (found[role] == 0 and role in ("voltage", "field")):
                raise InputError(f"'{item}' must be positive")
    return found
