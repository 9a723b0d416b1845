"""Presets, and each layer's properties and laws."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fem_ageing.constants import ZERO_CELSIUS
from fem_ageing.errors import InputError, within
from fem_ageing.laws.calibrated import ParameterSet
from fem_ageing.laws.files import named_set, read_parameter_file, with_keys
from fem_ageing.laws.registry import get_law
from fem_ageing.model import Dielectric
from fem_ageing.study.schema import Material, StudyFile
from solvers.ohm import Conductivity

PRESETS: dict[str, dict[str, Any]] = {
    "epr": {
        "permittivity": 3.6,
        "modulus": 5.0,
        "strength": 87.5,
        "rated_temperature": ZERO_CELSIUS + 105,
        "thermal_resistivity": 5.0,
        "heat_capacity": 2.0e6,
        "crine": {"set": "cao-epr"},
    },
    "xlpe": {
        "permittivity": 2.3,
        "modulus": 100.0,
        "strength": 90.0,
        "rated_temperature": ZERO_CELSIUS + 90,
        "thermal_resistivity": 3.5,
        "heat_capacity": 2.4e6,
        "conductivity_temperature_coefficient": 0.1,
        "conductivity_field_coefficient": 0.03,
        "crine": {"set": "marungsri-xlpe"},
        "dmm": {"set": "cooper-xlpe-cable"},
    },
}
"""docs/materials.md gives the source of each value."""


@dataclass(frozen=True)
class Substance:
    """One layer's keys: its preset's, overridden by [material], overridden by the layer's own."""

    keys: dict[str, Any]
    where: str
    folder: Path

    @classmethod
    def of(cls, tables: list[Material], where: str, folder: Path) -> "Substance":
        keys: dict[str, Any] = {}
        for table in tables:
            if table.preset:  # a layer with its own preset is another material, and inherits nothing
                keys = dict(PRESETS[table.preset])
            for key, value in table:
                if key in Material.model_fields:
                    keys |= {} if value is None else {key: value}
                elif key in (table.model_extra or {}):
                    if not isinstance(value, dict):
                        raise InputError(f'{where}.{key}: expected a table, such as {key} = {{ file = "fit.toml" }}')
                    name = get_law(key).name
                    keys[name] = value if {"set", "file"} & set(value) else keys.get(name, {}) | value
        return cls(keys, where, folder)

    def need(self, key: str, purpose: str) -> float:
        if key not in self.keys:
            raise InputError(
                f"{self.where}.{key}: missing, and needed for {purpose}. Give it"
                + ("" if "preset" in self.keys else ', or set preset = "epr" or "xlpe"')
            )
        return float(self.keys[key])

    def law(self, name: str) -> ParameterSet:
        law = get_law(name)
        table, where = dict(self.keys.get(law.name, {})), f"{self.where}.{law.name}"
        base = ParameterSet(law, {}, source=f"parameters given in the study; the law after {law.source}")
        with within(where):
            if "set" in table and "file" in table:
                raise InputError("give either set or file, not both")
            if "set" in table:
                base = named_set(str(table.pop("set")))
            elif "file" in table:
                base = read_parameter_file(self.folder / str(table.pop("file")))
            elif law.name == "electromechanical":
                base = named_set("cao-electromechanical")
            if law.name not in (base.law.name, base.law.family):
                raise InputError(
                    f"these parameters are for the law '{base.law.name}'; put them in "
                    f"[{self.where}.{base.law.name}] and name that law in growth.laws or shells.law"
                )
            if base.stress == "voltage":
                raise InputError(
                    "this law was fitted to voltages, but a cable needs fields; fit again with "
                    "--thickness, or from a table of fields"
                )
        if law.name == "electromechanical":
            own = {
                key: self.need(key, "the electromechanical law")
                for key in ("permittivity", "modulus")
                if key not in table
            }
            base = replace(base, values={**base.values, **own})
        return with_keys(base, table, f"{where}.")

    def law_names(self) -> list[str]:
        return [key for key in self.keys if key not in Material.model_fields]

    def shell_law_name(self, given: str | None) -> str:
        if given:
            return given
        own = [
            name
            for name in self.law_names()
            if self.keys[name] != PRESETS.get(self.keys.get("preset", ""), {}).get(name)
        ]
        own = [name for name in own if get_law(name).stresses and name != "electromechanical"]
        if len(own) == 1 and (own != ["crine"] or "dmm" not in self.keys):
            return own[0]
        if default := next((name for name in ("dmm", "crine") if name in self.keys), None):
            return default
        raise InputError('shells.law: missing; name a life law, such as law = "dmm", and give its parameters')

    def dielectric(self, spec: StudyFile, *, grows: bool, ages: bool, layered: bool) -> Dielectric:
        heated = spec.load is not None or bool(spec.service.current)
        strength = self.need("strength", "growth") if grows else self.keys.get("strength", math.inf)
        conductivity = None
        if spec.service.frequency == 0:
            a, b = (self.need(f"conductivity_{key}_coefficient", "a DC field") for key in ("temperature", "field"))
            reference = self.need("conductivity", "a DC field across several layers") if layered else 1.0
            conductivity = Conductivity(math.log(reference), a, b, min(2 * strength, 1e3))
        shell_law = self.shell_law_name(spec.shells.law if spec.shells else None) if ages else None
        used = {get_law(name).name for name in (*(spec.growth.laws if grows else ()), shell_law) if name}
        for name in self.law_names():
            if name not in used:
                self.law(name)  # a mistake in a table is reported even where its law is idle
        return Dielectric(
            self.need("permittivity", "the field"),
            strength,
            self.need("thermal_resistivity", "the heat of the load")
            if heated
            else self.keys.get("thermal_resistivity", 1.0),
            conductivity,
            tuple(self.law(name) for name in spec.growth.laws) if grows else (),
            self.law(shell_law) if shell_law else None,
        )
