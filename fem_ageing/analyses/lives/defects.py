"""The field at each defect before anything grows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fem_ageing.discharge.charge import RoutineTest, Signature, signature_of
from fem_ageing.fields.reader import FieldReader
from fem_ageing.fields.site import Obstacle, Site
from fem_ageing.fields.solving import Physics, solve
from fem_ageing.fields.undisturbed import undisturbed_field
from fem_ageing.laws.closed_forms import capacitor_void_field
from fem_ageing.model.case import Case
from fem_ageing.model.defects import State
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.symmetry import PLANAR
from fem_ageing.model.tube import Tube
from fem_ageing.reading.study.study import Study
from geometry.meshing.clearance import clearance
from geometry.shapes import INNER, OUTER, Shape

_MOST_DC_ONSETS = 5


@dataclass(frozen=True)
class DefectResult:
    """Fields are rms for AC, except the inception field, which is a peak. What does not apply is None."""

    kind: str
    position_mm: float
    angle_deg: float
    undisturbed_field_kV_per_mm: float
    enhancement: float
    """Over the undisturbed field: the void field for a void, and the peak field for any other defect."""
    void_field_kV_per_mm: float | None = None
    void_field_error_kV_per_mm: float | None = None
    capacitor_model_field_kV_per_mm: float | None = None
    inception_field_kV_per_mm: float | None = None
    inception_voltage_kV: float | None = None
    inception_voltage_error_kV: float | None = None
    discharges: bool | None = None
    """Whether the void discharges at the service voltage, before any neighbour grows."""
    peak_field_kV_per_mm: float | None = None
    peak_field_error_kV_per_mm: float | None = None
    extinction_voltage_kV: float | None = None
    extinction_voltage_error_kV: float | None = None
    charge_least_pC: float | None = None
    """The apparent charge of a pulse that leaves the residual field behind. A 2D void has none."""
    charge_least_error_pC: float | None = None
    charge_full_pC: float | None = None
    charge_full_error_pC: float | None = None
    at_mm: tuple[float, float] | None = None
    """In a drawing, as is all below. `position_mm` is then the distance along the field line, from its live end."""
    line_length_mm: float | None = None
    """Up to a gas, where the line reaches one."""
    materials: tuple[str, ...] | None = None
    """That the line crosses, in turn."""
    not_computed: str | None = None
    """Why its growth is not."""

    @property
    def signature(self) -> Signature:
        return Signature(
            self.inception_voltage_kV, self.extinction_voltage_kV, self.charge_least_pC, self.charge_full_pC
        )


def found_by(test: RoutineTest, defects: Sequence[DefectResult]) -> tuple[int, ...]:
    return tuple(index for index, each in enumerate(defects) if each.charge_full_pC and test.finds(each.signature))


def without_charge(test: RoutineTest, defects: Sequence[DefectResult]) -> list[int]:
    """The voids that may discharge in the test, and whose charge is not known."""
    voids = ((index, each) for index, each in enumerate(defects) if each.kind == "void" and not each.charge_full_pC)
    return [index for index, each in voids if (each.inception_voltage_kV or 0.0) <= test.voltage]


def undisturbed_at(case: Case, shape: Shape) -> float:
    """The field that the sound cable has at a defect's centre."""
    angle = shape.angle
    distance = max(shape.middle, case.line.electrodes(angle)[0])
    if case.specimen.uniform or isinstance(case.specimen, Tube) or not case.duty.is_dc:
        return undisturbed_field(case, distance, angle)
    # No closed form covers this: a quadratic is fitted to the nearest samples of a defect-free solve.
    field = solve(State(case.specimen), Physics.of(case), PLANAR.resolution(3)).field
    positions, _, strength, _ = field.samples()
    cells = field.mesh.layer == case.line.insulation.layer_at(distance, angle)
    x = positions[0, cells].ravel() - distance * math.cos(angle)
    y = positions[1, cells].ravel() - distance * abs(math.sin(angle))
    near = np.argsort(np.hypot(x, y))[:30]
    x, y = x[near], y[near]
    return float(np.linalg.lstsq(np.array([x**0, x, y, x * x, x * y, y * y]).T, strength[cells].ravel()[near])[0][0])


def _inception_voltage(reader: FieldReader, index: int, field: float, needed: float) -> float:
    """The field is linear in an AC voltage. Under DC it is nearly so, and a few secant steps settle it.

    SciPy's secant would start from a second guess of its own, and so cost another solve.
    """
    case = reader.case
    voltage = case.duty.peak_voltage * needed / field
    if case.duty.is_dc and len(case.start.parts) <= _MOST_DC_ONSETS:
        last, slope = (case.duty.peak_voltage, field), 1.0
        for _ in range(8):
            if abs(math.log(voltage / last[0])) < 1e-5:
                break
            field = (
                FieldReader(replace(case, duty=case.duty.at_voltage(voltage)), reader.level)
                .read(case.start)
                .inside[index]
            )
            slope = max(math.log(field / last[1]) / math.log(voltage / last[0]), 0.2)
            last, voltage = (voltage, field), voltage * (needed / field) ** (1 / slope)
    return float(voltage)


def _with_charges(reader: FieldReader, index: int, base: DefectResult, doubt: float) -> DefectResult:
    """`doubt` is the relative error of the void's field, which counts in its capacitance too."""
    case, (fine, other, weight) = reader.case, reader.case.start.symmetry.checks(reader.level)[0]
    if case.duty.is_dc:
        return base
    reading = reader.read(case.start, fine)
    found = signature_of(
        case, float(reading.gaps[index]), float(reading.inside[index]), float(reading.capacitances[index])
    )
    base = replace(
        base, extinction_voltage_kV=float(found.extinction), extinction_voltage_error_kV=float(found.extinction * doubt)
    )
    if not reader.charges:
        return base
    doubt = 2 * doubt + 2 * weight * abs(
        reader.read(case.start, other).capacitances[index] / reading.capacitances[index] - 1
    )
    return replace(
        base,
        charge_least_pC=float(found.least),
        charge_least_error_pC=float(found.least * doubt),
        charge_full_pC=float(found.full),
        charge_full_error_pC=float(found.full * doubt),
    )


def _void(reader: FieldReader, index: int, base: DefectResult) -> DefectResult:
    case = reader.case
    state, shape = case.start, case.start.parts[index].shape
    field = float(reader.read(state).inside[index])
    error = (2 * float(reader.error(state, lambda reading: reading.inside)[index]) + 3 * reader.least_error) * field
    error *= state.symmetry.void_error_factor
    error += float(case.line.model_error([shape])[0]) * field
    opened = clearance(reader.resolution)
    if min(case.line.insulation.to_electrode(shape, side).gap for side in (INNER, OUTER)) < opened * shape.smallest:
        error += 2 * opened * field  # the mesh holds a touching void that far off the electrode
    inception = float(case.inception.field(reader.read(state).gaps[index]))
    voltage = _inception_voltage(reader, index, field, inception / case.crest)
    flat, voltage_error = None, voltage * error / field
    if isinstance(case.specimen, Tube):  # under DC it keeps the shape that it has at the service voltage
        voltage_error += abs(voltage - case.duty.peak_voltage * inception / case.crest / field) / 2
    elif len(case.layers) == 1 and not case.duty.is_dc:
        thickness = float(np.ptp(case.line.electrodes(shape.angle)))
        flat = capacitor_void_field(case.duty.peak_voltage, thickness, shape.length, case.layers[0].permittivity)
    return replace(
        _with_charges(reader, index, base, error / field),
        enhancement=field / base.undisturbed_field_kV_per_mm,
        void_field_kV_per_mm=field,
        void_field_error_kV_per_mm=error,
        capacitor_model_field_kV_per_mm=flat,
        inception_field_kV_per_mm=inception,
        inception_voltage_kV=voltage,
        inception_voltage_error_kV=voltage_error,
        discharges=case.crest * field >= inception,
    )


def _peaks(case: Case, level: int) -> list[float]:
    """The highest field beside each part, at the peak voltage."""
    physics = Physics.of(case)
    solution = solve(case.start, physics, case.start.symmetry.resolution(level))
    peaks = [0.0] * len(case.start.parts)
    for index, body, shape in solution.shapes():
        part = case.start.parts[index]
        if not part.void:
            peak, place = solution.field.peak_field(shape)
            for side in (INNER, OUTER) if part.conducting else ():
                if math.dist(place, shape.tip(side)) < 0.2 * shape.tip_radius:  # the weak flux is more accurate
                    peak = solution.field.tip_field(body, shape, side) or peak
            peaks[index] = peak * case.duty.peak_voltage / physics.voltage
    return peaks


def _on_one_line(study: Study, reader: FieldReader) -> dict[int, DefectResult]:
    case, found = reader.case, {}
    solid = any(not part.void for part in case.start.parts)
    rough, peaks = (_peaks(case, reader.level + finer) if solid else [] for finer in (0, 1))
    for index, (part, number) in enumerate(zip(case.start.parts, case.frame.numbers, strict=True)):
        given, position = (
            study.defect_places[number] if study.defect_places else None,
            part.shape.middle,
        )
        sound = undisturbed_at(case, part.shape)
        base = DefectResult(
            kind=given.kind if given else "channel",
            position_mm=round(position, 10) if given else 0.0,
            angle_deg=given.angle if given else 0.0,
            undisturbed_field_kV_per_mm=sound,
            enhancement=math.nan,
        )
        if part.void:
            found[number] = _void(reader, index, base)
        else:
            error = abs(peaks[index] - rough[index]) + reader.least_error * peaks[index]
            error += float(case.line.model_error([part.shape])[0]) * peaks[index]
            found[number] = replace(
                base,
                enhancement=peaks[index] / sound,
                peak_field_kV_per_mm=peaks[index],
                peak_field_error_kV_per_mm=error,
            )
    return found


def _in_drawing(drawing: Drawing, site: Site, point: complex, found: DefectResult) -> DefectResult:
    found = replace(found, at_mm=drawing.shown(point))
    if site.obstacle not in (None, Obstacle.FLOATING):
        found = replace(found, not_computed=f"It {site.obstacle}.")
    if site.case is None:
        return found
    line = site.case.line
    low, high = np.clip(line.surfaces, 0, line.thickness).tolist()
    crossed = (drawing.names[line.material(k)] for k, face in enumerate(line.faces[:-1]) if low <= face < high)
    return replace(found, line_length_mm=high - low, materials=tuple(crossed))


def describe_defects(study: Study, sites: Iterable[tuple[Site, FieldReader | None]]) -> tuple[DefectResult, ...]:
    """In the study's order."""
    found: dict[int, DefectResult] = {}
    for site, reader in sites:
        if reader:
            found |= _on_one_line(study, reader)
        else:
            found |= {
                k: DefectResult(study.defect_places[k].kind, math.nan, 0.0, math.nan, math.nan) for k in site.numbers
            }
        if isinstance(drawing := study.case.specimen, Drawing):
            for number, point in zip(site.numbers, site.points, strict=True):
                found[number] = _in_drawing(drawing, site, point, found[number])
    return tuple(found[number] for number in sorted(found))
