"""Presets, and each layer's properties and laws."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fem_ageing.foundation.constants import VACUUM_PERMITTIVITY, ZERO_CELSIUS
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.laws.law import LifeLaw
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.registry import get_law
from fem_ageing.model.case import Dielectric
from fem_ageing.reading.bundled import beside
from fem_ageing.reading.keys.schema import Material, StudyFile
from fem_ageing.reading.keys.usage import note_read, unrecorded
from fem_ageing.reading.parameters import from_table, named_set, read_parameter_file, with_keys
from fem_ageing.reading.study.asked import has_impulse
from fem_ageing.reading.study.checks import check_law
from fem_ageing.reading.tables.curves import checked_curve, read_curve
from solvers.ohm import Conductivity

PRESETS: dict[str, dict[str, Any]] = {
    "epr": {
        "permittivity": 3.6,
        "modulus": 5.0,
        "strength": 87.5,
        "rated_temperature": ZERO_CELSIUS + 105,
        "service_field": 5.0,
        "thermal_resistivity": 5.0,
        "heat_capacity": 2.0e6,
        "crine": {"set": "cao-epr"},
    },
    "xlpe": {
        "permittivity": 2.3,
        "modulus": 100.0,
        "strength": 90.0,
        "rated_temperature": ZERO_CELSIUS + 90,
        "service_field": 12.0,
        "thermal_resistivity": 3.5,
        "heat_capacity": 2.4e6,
        "conductivity_temperature_coefficient": 0.1,
        "conductivity_field_coefficient": 0.03,
        "crine": {"set": "marungsri-xlpe"},
        "dmm": {"set": "cooper-xlpe-cable"},
    },
    "silicone": {
        "permittivity": 2.8,
        "modulus": 2.0,
        "strength": 25.0,
        "rated_temperature": ZERO_CELSIUS + 150,
        "service_field": 5.0,
        "thermal_resistivity": 5.0,
        "heat_capacity": 1.6e6,
    },
    "epoxy": {
        "permittivity": 4.0,
        "modulus": 10_000.0,
        "strength": 25.0,
        "rated_temperature": ZERO_CELSIUS + 105,
        "service_field": 3.0,
        "thermal_resistivity": 1.2,
        "heat_capacity": 1.8e6,
    },
    "air": {"permittivity": 1.0, "conductivity": 1e-14},
}
"""docs/laws.md gives the source of each value."""
_GAS_PERMITTIVITY = 1.01
_USUAL_STEEPNESS = 0.5
_GREATEST_RISE = 40.0
"""Of ln σ, in a material whose exponential law is steeper than that of any insulation."""
_THICK_WALL = 9.0
_XLPE_THIN = 5.0, 5.0
_XLPE_THICK = 8.0, 4.0
"""Our own figures; see docs/verdict.md."""


@dataclass(frozen=True)
class Substance:
    """One layer's keys: its preset's, overridden by [material], overridden by the layer's own."""

    keys: dict[str, Any]
    where: str
    folder: Path
    origins: dict[str, tuple[Material, str]]
    """The table and the key that each of `keys` comes from; for a law's own keys, by "law.key"."""
    for_growth: frozenset[str] = frozenset()
    """The laws that the study names for growth, where it asks for no law of sound insulation."""
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, tables: list[Material], where: str, folder: Path, *, drawn: bool = False) -> "Substance":
        """In a drawing, a material of about the permittivity of air and with no preset is air."""
        layer_keys = dict(tables[-1])
        if (
            drawn
            and not layer_keys["preset"]
            and (layer_keys["permittivity"] or dict(tables[0])["permittivity"] or math.inf) < _GAS_PERMITTIVITY
        ):
            tables = (
                [Material(preset="air"), tables[-1]]
                if layer_keys["permittivity"]
                else [Material(preset="air"), *tables]
            )
        keys: dict[str, Any] = {}
        origins: dict[str, tuple[Material, str]] = {}
        for table in tables:
            if preset := dict(table)["preset"]:  # a layer with its own preset is another material: it inherits nothing
                keys, origins = dict(PRESETS[preset]), dict.fromkeys(PRESETS[preset], (table, "preset"))
            for key, value in table:
                if key in Material.model_fields and value is not None:
                    keys[key], origins[key] = value, (table, key)
                elif key in (table.model_extra or {}):
                    if not isinstance(value, dict):
                        raise InputError(f'{where}.{key}: expected a table, such as {key} = {{ file = "fit.toml" }}')
                    name = get_law(key).name
                    keys[name] = value if {"set", "file"} & set(value) else keys.get(name, {}) | value
                    origins |= {name: (table, key)} | {f"{name}.{each}": (table, f"{key}.{each}") for each in value}
        if keys.get("preset") == "air" and not drawn:
            raise InputError(
                f"{where}.preset: a gas is supported in a [drawing] only; draw the gap, or list it as a void"
            )
        notes: list[str] = []
        if (curve := keys.get("conductivity_curve")) is not None:
            with within(f"{where}.conductivity_curve"):
                source = beside(folder, curve) if isinstance(curve, str) else curve
                keys["conductivity_curve"] = (
                    checked_curve(source) if isinstance(source, tuple) else read_curve(source, notes)
                )
        return cls(keys, where, folder, origins, notes=tuple(notes))

    @property
    def is_gas(self) -> bool:
        return self.keys.get("preset") == "air"

    def _is_given(self, key: str) -> bool:
        return key in self.origins and self.origins[key][1] != "preset"

    def practice(self, wall: float | None) -> tuple[float, float]:
        """The field that service practice covers, and that at the insulation screen. Only a cable has a `wall`."""
        usual = float(self.keys.get("service_field", math.inf))
        if self.keys.get("preset") != "xlpe" or self._is_given("service_field"):
            return usual, usual
        return _XLPE_THICK if wall and wall >= _THICK_WALL - 1e-9 else _XLPE_THIN

    def differs_from(self, other: "Substance") -> str | None:
        """The first of its values that is not the other's."""
        names = (name for name in Material.model_fields if name != "preset")
        return next((name for name in names if self.keys.get(name) != other.keys.get(name)), None)

    @property
    def name(self) -> str:
        """In a sentence."""
        if self.where == "material":
            return "insulation"
        return self.where.removeprefix("drawing.materials.") if "drawing." in self.where else f"layer {self.where[7:]}"

    def doubts(self, spec: StudyFile) -> Iterator[str]:
        if not spec.drawing and self.keys["permittivity"] < _GAS_PERMITTIVITY:
            yield f"{self.where}: it is taken for a solid. Only a [drawing] checks whether a gas discharges."
        yield from self.notes

    def _conductivity(self, *, reference: float | None, b: float, a: float) -> Conductivity:
        """By its curve if it has one, and else by the exponential law."""
        if curve := self.keys.get("conductivity_curve"):
            self._use("conductivity_curve")
            logs = tuple((field, math.log(each / curve[0][1])) for field, each in curve)
            return Conductivity(math.log(curve[0][1]), a, 0.0, 1e3, logs)
        limit = min(2 * self.keys.get("strength", math.inf), 1e3 if b <= _USUAL_STEEPNESS else _GREATEST_RISE / b)
        return Conductivity(math.log(reference or 1.0), a, b, limit)

    def _dc_conductivity(self, spec: StudyFile, *, layered: bool) -> Conductivity:
        if "conductivity_curve" in self.keys:
            return self._conductivity(reference=None, b=0.0, a=self.get("conductivity_temperature_coefficient", 0.0))
        a, b = (self.need(f"conductivity_{key}_coefficient", "a DC field") for key in ("temperature", "field"))
        purpose = "DC events, whose time scale it sets" if spec.events else "a DC field across several layers"
        return self._conductivity(
            reference=self.need("conductivity", purpose) if layered or spec.events else None, a=a, b=b
        )

    def _ac_conductivity(self) -> Conductivity | None:
        """A preset's own dependence on the field is too weak to matter under AC."""
        if not (self._is_given("conductivity") or "conductivity_curve" in self.keys):
            return None
        a = self.get("conductivity_temperature_coefficient", 0.0)
        if "conductivity_curve" in self.keys:
            return self._conductivity(reference=None, b=0.0, a=a)
        b = self.get("conductivity_field_coefficient", 0.0) if self._is_given("conductivity_field_coefficient") else 0.0
        return self._conductivity(reference=self.get("conductivity", 0.0), a=a, b=b)

    def _gas(self, spec: StudyFile) -> Dielectric:
        self._use("preset")
        dc = spec.service.frequency == 0
        return Dielectric(
            permittivity=self.get("permittivity", 1.0),
            thermal_resistivity=math.inf,
            conductivity=Conductivity(math.log(self.get("conductivity", 0.0)), 0.0, 0.0, 1e3) if dc else None,
            is_gas=True,
        )

    def _use(self, key: str) -> None:
        if key in self.origins:
            table, name = self.origins[key]
            note_read(table, name)
            note_read(table, name.partition(".")[0])

    def get(self, key: str, default: float) -> float:
        self._use(key)
        return float(self.keys.get(key, default))

    def need(self, key: str, purpose: str) -> float:
        if key not in self.keys:
            raise InputError(
                f"{self.where}.{key}: missing, and needed for {purpose}. Add this key"
                + ("" if "preset" in self.keys else ', or set preset = "epr" or "xlpe"')
            )
        return self.get(key, 0.0)

    def law(self, name: str, *, for_growth: bool) -> ParameterSet:
        law = get_law(name)
        idle = {"specimen_volume", "weibull_shape"} if for_growth else {"specimen_thickness"}
        for key in law.name, *(f"{law.name}.{key}" for key in self.keys.get(law.name, {}).keys() - idle):
            self._use(key)
        table, where = dict(self.keys.get(law.name, {})), f"{self.where}.{law.name}"
        base = ParameterSet(law, {}, source=f"parameters given in the study; the law after {law.source}")
        with within(where):
            if "set" in table and "file" in table:
                raise InputError("give either set or file, not both")
            if "set" in table:
                base = named_set(str(table.pop("set")))
            elif isinstance(table.get("file"), dict):  # from Python, which holds the file's table itself
                base = from_table(table.pop("file"), "file")
            elif "file" in table:
                base = read_parameter_file(beside(self.folder, str(table.pop("file"))))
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
                    '`given={"thickness": "..."}`, or from a table of fields'
                )
        if law.name == "electromechanical":
            from_material = {
                key: self.need(key, "the electromechanical law")
                for key in ("permittivity", "modulus")
                if key not in table
            }
            base = replace(base, values={**base.values, **from_material})
        return with_keys(base, table, f"{where}.")

    def law_names(self) -> list[str]:
        return [key for key in self.keys if key not in Material.model_fields]

    def sets_up(self, law: LifeLaw) -> bool:
        """Whether the study gives parameters of that law for this material."""
        return self._is_given(law.name) or self._is_given(law.family)

    def own_shell_law(self) -> str | None:
        """The one law that the study sets up for this material, if that is plainly meant for sound insulation."""
        names = [
            name
            for name in self.law_names()
            if self.keys[name] != PRESETS.get(self.keys.get("preset", ""), {}).get(name)
        ]
        names = [name for name in names if get_law(name).stresses and name != "electromechanical"]
        names = [name for name in names if name not in self.for_growth or name == self.default_shell_law]
        return names[0] if len(names) == 1 and (names != ["crine"] or "dmm" not in self.keys) else None

    @property
    def default_shell_law(self) -> str | None:
        return next((name for name in ("dmm", "crine") if name in self.keys), None)

    def shell_law(self, spec: StudyFile) -> ParameterSet:
        if not (name := (spec.shells and spec.shells.law) or self.own_shell_law() or self.default_shell_law):
            raise InputError(
                'shells.law: missing; name a life law, such as law = "dmm", and give its parameters; or add a passed '
                "test as [qualification]"
            )
        check_law(law := self.law(name, for_growth=False), spec, "shells.law")
        return law

    def _growth_laws(self, spec: StudyFile) -> Sequence[str]:
        """By default, a material without figures for Crine's law grows by the electromechanical law alone."""
        by_default = "laws" not in spec.growth.model_fields_set and (spec.drawing or "preset" in self.keys)
        return ("electromechanical",) if by_default and "crine" not in self.keys else spec.growth.laws

    def dielectric(self, spec: StudyFile, *, grows: bool, layered: bool) -> Dielectric:
        """Without a law of sound insulation."""
        if self.is_gas:
            return self._gas(spec)
        dc = spec.service.frequency == 0
        tangent = 0.0 if dc or not spec.is_cable else self.get("loss_tangent", 0.0)
        heated = spec.load is not None or bool(spec.service.current) or bool(tangent) or spec.has_gradient
        strength = self.need("strength", "growth") if grows else self.get("strength", math.inf)
        under_ac = self._ac_conductivity() if spec.drawing and not dc else None
        omega = math.tau * spec.service.frequency
        with unrecorded():
            for name in self.law_names():
                if self.origins[name][1] != "preset":
                    self.law(name, for_growth=False)  # a mistake in a table is reported even where its law is idle
        self._use("preset")
        return Dielectric(
            permittivity=self.need("permittivity", "the field"),
            strength=strength,
            thermal_resistivity=self.need(
                "thermal_resistivity", "the gradient of the temperature" if spec.drawing else "the heat of the load"
            )
            if heated
            else self.keys.get("thermal_resistivity", 1.0),
            conductivity=self._dc_conductivity(spec, layered=layered) if dc else None,
            growth_laws=tuple(self.law(name, for_growth=True) for name in self._growth_laws(spec)) if grows else (),
            loss_tangent=tangent,
            service_field=self.get("service_field", math.inf),
            impulse_strength=self.get("impulse_strength", math.inf) if has_impulse(spec) else math.inf,
            rated_temperature=self.get("rated_temperature", math.inf),
            conduction=(math.exp(under_ac.log_reference) / (omega * VACUUM_PERMITTIVITY), under_ac.a)
            if under_ac
            else (0.0, 0.0),
            ac_conductivity=under_ac,
            name=self.name if layered else "",
        )
