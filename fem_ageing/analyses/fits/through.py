"""A table's rows as specimens of one study, each of whose geometries is solved once."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fem_ageing.discharge.inception import discharge_margins
from fem_ageing.fields.reader import FieldReader
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError, within
from fem_ageing.foundation.progress import Progress
from fem_ageing.foundation.units import parse_quantity
from fem_ageing.growth.kinetics import ageing_speed
from fem_ageing.growth.loop import grow
from fem_ageing.laws.law import LifeLaw
from fem_ageing.laws.parameter_set import ParameterSet
from fem_ageing.laws.registry import get_law
from fem_ageing.model.case import Case
from fem_ageing.model.needle import Needle
from fem_ageing.model.plaque import Plaque
from fem_ageing.reading.keys.overrides import with_overrides
from fem_ageing.reading.study.loading import build_study, read_source
from fem_ageing.reading.study.study import Study, StudyLike
from fem_ageing.statistics.failures import SIZES
from fem_ageing.statistics.groups import describe, group_rows
from fem_ageing.statistics.laws.experiment import Conditions, Experiment, Growing
from fem_ageing.statistics.laws.passage import Passage

MOST_GEOMETRIES = 500
_STEP = 1e-3
"""In mm, where the study gives none. Only the ratio of the step to the life has a meaning."""
_GEOMETRY = ("conductor_radius", "thickness", *SIZES)
_FIRST_GUESS = ParameterSet(
    get_law("inverse-power"), {"log_prefactor": 20.0, "exponent": 4.0}, specimen_thickness=_STEP
)
_Geometry = tuple[tuple[str, float], ...]


class _Path(NamedTuple):
    """A `Passage` for one condition at 1 kV."""

    fields: Array
    warmer: Array
    distances: Array
    onset: float


def _path(case: Case, law: ParameterSet) -> _Path:
    """The law that sets the pace also sets how two tips share the way, and makes the sum over steps exact."""
    reader, start, duty = FieldReader(case, case.level), case.start, case.duty
    margin = discharge_margins(case, start, reader.read(start))[0] if start.parts[0].void else math.inf
    layer = replace(case.layers[0], growth_laws=(law,), strength=case.layers[0].strength if duty.is_dc else math.inf)
    steps = grow(replace(case, layers=(layer,), start=start.discharged([0]))).steps
    with np.errstate(all="ignore"):
        distances = steps.durations * np.exp(steps.speed(ageing_speed))
    fields, rises = (np.pad(each, ((0, 0), (0, 2 - each.shape[1]))) for each in (steps.fields, steps.rises))
    return _Path(fields / duty.peak_voltage, duty.heat[0] * rises, distances, duty.peak_voltage / (1 + margin))


class Specimens:
    """The study, without any law of its own."""

    def __init__(self, study: StudyLike, progress: Progress) -> None:
        data, self.name, self._folder = read_source(study)
        self._progress, self._paths, self._last = progress, dict[_Geometry, _Path](), dict[bytes, Passage]()
        self._cases, self._before, self._law = dict[_Geometry, Case](), dict[_Geometry, _Path](), _FIRST_GUESS
        material = table if isinstance(table := data.get("material"), Mapping) else {}
        self.tables = {key: each for key, each in material.items() if isinstance(each, Mapping)}
        self._data = with_overrides(data, {f"material.{key}": None for key in self.tables})
        self.study = self._load({})
        if len(parts := self.study.case.start.parts) != 1 or not parts[0].grows or len(self.study.case.layers) > 1:
            raise InputError(
                f"{self.name}: `through=` needs one material and exactly one defect that grows, or a [needle]"
            )
        if key := "load" if self.study.cycle else "events" if self.study.case.surges else None:
            raise InputError(f"{self.name}: {key}: `through=` needs a steady test; remove it")

    def _load(self, keys: Mapping[str, Any]) -> Study:
        return build_study(self._data, self.name, self._folder, keys, lives=False)

    @property
    def named_law(self) -> str:
        laws = self.study.growth_law_names
        return laws[0] if len(laws) == 1 and laws[0] != "electromechanical" else "inverse-power"

    def constants(self, laws: Sequence[LifeLaw]) -> dict[str, str | float]:
        """The material's own values, for the laws that hold them."""
        keys, names = self.study.substances[0].keys, {each.name for law in laws for each in law.parameters}
        units = {"permittivity": "", "modulus": " MPa"}
        return {name: f"{keys[name]}{unit}" for name, unit in units.items() if name in names and name in keys}

    @property
    def warnings(self) -> list[str]:
        case = self.study.case
        grown = 'The law belongs to growth.shape = "channel"; a study that uses it should set the same.'
        flat = "The study is in 2D, so the law holds for cylinders only; set numerics.dimension = 3 for real voids."
        return [*self.study.notes, *([grown] if case.start.channel else []), *[flat] * case.start.symmetry.endless]

    def _keys(self, row: Mapping[str, float]) -> dict[str, Any]:
        """The defect keeps its place in the room that it has, so that one which touches an electrode still does."""
        case, row = self.study.case, dict(row)
        keys: dict[str, Any] = {"service.voltage": f"{row['voltage']} kV"} if "voltage" in row else {}
        thickness = row.get("gap", row.get("thickness", case.specimen.thickness))
        if isinstance(case.specimen, Needle):
            radius = row.get("tip_radius", row.get("radius", case.specimen.insulation.tip_radius))
            return {"needle.gap": f"{thickness} mm", "needle.tip_radius": f"{radius} mm"}
        (low, high), shape = case.line.electrodes(), case.start.parts[0].shape
        start = row.get("conductor_radius", low)
        if (start, thickness) != (low, case.specimen.thickness):
            keys |= (
                {"plaque.thickness": f"{thickness} mm"}
                if isinstance(case.specimen, Plaque)
                else {
                    "cable.conductor_radius": f"{start} mm",
                    "cable.insulation_thickness": f"{thickness} mm",
                    "cable.conductor_diameter": None,
                    "cable.insulation_diameter": None,
                }
            )
        radius = row.get("radius", row.get("diameter", 0.0) / 2)
        height, width = row.get("height", radius or shape.cap), row.get("half_width", radius or shape.half_width)
        keys |= {"defects.0.radius": None, "defects.0.height": f"{height} mm", "defects.0.half_width": f"{width} mm"}
        if self.study.defect_places[0].kind != "protrusion":
            part = (shape.inner - low) / (high - low - shape.length)
            keys["defects.0.position"] = f"{row.get('position', start + height + part * (thickness - 2 * height))} mm"
        return keys

    def _case(self, geometry: _Geometry) -> Case:
        if geometry not in self._cases:
            with within(", ".join(f"{role} {value:g}" for role, value in geometry) or "through"):
                self._cases[geometry] = self._load(self._keys(dict(geometry))).case
        return self._cases[geometry]

    def _geometries(self, conditions: Conditions) -> list[_Geometry]:
        """A DC field is not linear in the voltage, which then counts as part of the geometry."""
        roles = [
            role for role in (*_GEOMETRY, *(["voltage"] if self.study.case.duty.is_dc else [])) if role in conditions
        ]
        return [tuple((role, float(conditions[role][k])) for role in roles) for k in range(len(conditions["voltage"]))]

    def passage(self, conditions: Conditions) -> Passage:
        key = b"".join(conditions[role].tobytes() for role in ("voltage", *_GEOMETRY) if role in conditions)
        if key not in self._last:
            geometries, voltage = self._geometries(conditions), conditions["voltage"]
            for done, geometry in enumerate(
                new := [each for each in dict.fromkeys(geometries) if each not in self._paths]
            ):
                self._progress("Solving each geometry", done / len(new))
                typical = float(np.median(voltage[[each == geometry for each in geometries]]))
                case = self._case(geometry)
                path = _path(replace(case, duty=case.duty.at_voltage(typical)), self._law)
                stalls = not np.isfinite(path.distances).all()  # below a fitted threshold
                self._paths[geometry] = (self._before.get(geometry) or _path(case, _FIRST_GUESS)) if stalls else path
            paths = [self._paths[each] for each in geometries]
            most = max(len(path.distances) for path in paths)
            fields, warmer, distances = (
                np.array([np.concatenate([each, np.zeros((most - len(each), *each.shape[1:]))]) for each in column])
                for column in list(zip(*paths, strict=True))[:3]
            )
            fields = np.maximum(fields * voltage[:, None, None], 1e-6)
            live = voltage >= [path.onset for path in paths]
            slow = fields.max(axis=2) < self.study.case.layers[0].strength
            self._last[key] = Passage(fields, warmer, np.where(slow & live[:, None], distances, 0.0))
        return self._last[key]

    def paced_by(self, law: ParameterSet) -> None:
        """Time each path anew by a fitted law. One with a single tip needs no further solve."""
        self._law, self._before, self._paths, self._last = law, self._before | self._paths, {}, {}

    def experiment(self, experiment: Experiment, law: str) -> Experiment:
        """With the study's own conditions where the table has none."""
        table, kind, duty = experiment.table, self.study.specimen_kind, self.study.case.duty
        foreign = {"field", "length", "ramp", "step"} | (set(SIZES[3:]) if kind == "needle" else {"tip_radius"})
        for role in foreign.union([] if kind == "cable" else ["conductor_radius"]).intersection(table.conditions):
            raise InputError(
                f"{table.name}: '{role}' has no place in a fit through this study, whose rows may set the voltage, the "
                "temperature, the thickness or gap, and the defect's size; remove the column"
            )
        for roles in ({"gap", "thickness"}, {"radius", "diameter"}, {"radius", "tip_radius"}):
            if roles <= table.conditions.keys():
                raise InputError(f"{table.name}: {' and '.join(sorted(roles))} give one size; remove one of the two")
        stresses = {
            "voltage": duty.peak_voltage,
            "temperature": float(duty.temperature[0]),
            "frequency": duty.frequency,
        }
        conditions = {role: np.full(len(table.lower), value) for role, value in stresses.items()} | dict(
            table.conditions
        )
        if ((conditions["frequency"] == 0) != duty.is_dc).any():
            raise InputError(f"{table.name}: its frequency and that of {self.name} must both be AC, or both DC")
        table = replace(table, conditions=conditions)
        firsts, index = group_rows(table, labelled=False)
        distinct = {role: each[firsts] for role, each in conditions.items()}
        if len(set(self._geometries(distinct))) > MOST_GEOMETRIES:
            raise InputError(
                f"{table.name}: it has over {MOST_GEOMETRIES} geometries, each of which is solved; round the sizes"
            )
        with within(table.name):
            ageing = self.passage(distinct).distances.sum(axis=1)[index] > 0
        for row in np.flatnonzero(~ageing)[:1].tolist():
            onset = self._paths[self._geometries(distinct)[index[row]]].onset
            if conditions["voltage"][row] >= onset:
                raise InputError(
                    f"{table.name}: at {describe(table, row)} the tip is above material.strength all the way, "
                    f"and would fail at once; raise that key in {self.name}"
                )
        for row in np.flatnonzero(~ageing & table.failed)[:1].tolist():
            onset = self._paths[self._geometries(distinct)[index[row]]].onset
            raise InputError(
                f"{table.name}: a specimen failed at {describe(table, row)}, where the void of {self.name} does not "
                f"discharge: it starts at {onset:.3g} kV. Check its size, or set growth.inception to what was measured"
            )
        if quiet := int((~ageing).sum()):
            table = replace(
                table,
                notes=(
                    *table.notes,
                    f"{quiet} row(s) lie below the inception voltage, tell nothing of the law, and are left out.",
                ),
            ).rows(ageing)
        with within(f"{self.name}: material.{law}.specimen_thickness"):
            step = parse_quantity(self.tables.get(law, {}).get("specimen_thickness", f"{_STEP} mm"), "mm")
        return Experiment(table, None, Growing(self.passage, step, self.name))
