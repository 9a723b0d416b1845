"""What is read from a drawing's field, and from probes in any plane section."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fem_ageing.discharge.inception import largest_quiet_radius
from fem_ageing.fields.drawing import Place, Survey, survey
from fem_ageing.fields.solving import Physics, Solution
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError, suggest
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.study.study import Study


@dataclass(frozen=True)
class ProbeResult:
    x_mm: float
    y_mm: float
    material: str | None
    field_kV_per_mm: float
    field_error_kV_per_mm: float
    potential_kV: float


@dataclass(frozen=True)
class MaterialResult:
    """With a sharp corner in it, a material's peak is infinite, and lies at the sharpest."""

    name: str
    peak_field_kV_per_mm: float
    peak_field_error_kV_per_mm: float
    peak_position_mm: tuple[float, float]
    largest_quiet_radius_mm: float
    """Of a small spherical void at the peak; infinite where none discharges."""
    largest_quiet_radius_error_mm: float


@dataclass(frozen=True)
class InterfaceResult:
    """All the interfaces between two materials, end to end. Close to a sharp corner there are no values."""

    materials: tuple[str, str]
    peak_tangential_field_kV_per_mm: float
    peak_tangential_field_error_kV_per_mm: float
    peak_position_mm: tuple[float, float] | None
    peak_field_kV_per_mm: float
    """On the side where it is higher, as is `field_kV_per_mm`."""
    distance_mm: Array
    x_mm: Array
    y_mm: Array
    tangential_field_kV_per_mm: Array
    field_kV_per_mm: Array


@dataclass(frozen=True)
class DrawingResult:
    materials: tuple[MaterialResult, ...]
    interfaces: tuple[InterfaceResult, ...]
    corners_mm: tuple[tuple[float, float], ...]
    """Where the field has no finite value, the sharpest first."""
    capacitance_pF: float | None
    """Of an axial drawing; a planar one has it for each metre."""
    capacitance_pF_per_m: float | None
    capacitance_error: float
    """Relative."""
    probes: tuple[ProbeResult, ...]
    survey: Survey = field(repr=False, metadata=INTERNAL)

    @property
    def peak(self) -> MaterialResult:
        return max(self.materials, key=lambda each: each.peak_field_kV_per_mm)

    def cautions(self) -> Iterator[str]:
        if self.corners_mm:
            listed = ", ".join(f"({x:.6g}, {y:.6g})" for x, y in self.corners_mm[:6])
            yield (
                f"The field has no finite value at {len(self.corners_mm)} sharp corner(s): {listed} mm. Draw each with "
                "its true radius, and curves as arcs or splines. Probes away from them, and the capacitance, "
                "still hold."
            )
        if not self.survey.settled:
            yield "The finest mesh allowed leaves some figures above the tolerance; their errors say how far."


def places(study: Study) -> tuple[Place, ...]:
    """The probes in the frame of the solve."""
    specimen, frame, found = study.case.specimen, study.case.frame, []
    names = [each.lower() for each in specimen.names] if isinstance(specimen, Drawing) else []
    for index, each in enumerate(study.spec.probes):
        if each.material and each.material.lower() not in names:
            advice = suggest(each.material, names) if names else "Only a drawing has them; remove the key."
            raise InputError(f"{study.name}: probes.{index}.material: no material has this name. {advice}")
        point = complex(each.x, each.y) * complex(math.cos(frame.rotation), -math.sin(frame.rotation))
        folded = study.case.start.section.mirrored or study.case.start.symmetry.axial
        y = abs(point.imag) if folded else -point.imag if frame.mirrored else point.imag
        found.append((complex(point.real, y), names.index(each.material.lower()) if each.material else -1))
    return tuple(found)


def read_probes(study: Study, solution: Solution, errors: Array) -> tuple[ProbeResult, ...]:
    """An error that is NaN marks a sharp corner."""
    if not (wanted := places(study)):
        return ()
    from solvers.probing import probe

    points, layers = (np.array(each) for each in zip(*wanted, strict=True))
    if solution.state.section.insulation.is_endless:  # beyond the mesh the field is that at its edge
        points = points.real + 1j * np.minimum(points.imag, solution.field.mesh.points[1].max())
    found, specimen = probe(solution.field, points, layers), study.case.specimen
    scale = study.case.duty.peak_voltage / Physics.of(study.case).voltage
    for index in np.flatnonzero(found.layer < 0)[:1].tolist():
        keys = study.spec.probes[index]
        raise InputError(
            f"{study.name}: probes.{index}: ({keys.x:g}, {keys.y:g}) mm lies outside "
            f"{keys.material or 'the insulation'}; move it"
        )
    return tuple(
        ProbeResult(
            x_mm=keys.x,
            y_mm=keys.y,
            material=specimen.names[layer] if isinstance(specimen, Drawing) else None,
            field_kV_per_mm=math.inf if math.isnan(error) else scale * abs(gradient),
            field_error_kV_per_mm=scale * error,
            potential_kV=scale * potential,
        )
        for keys, error, potential, gradient, layer in zip(
            study.spec.probes, errors.tolist(), *(each.tolist() for each in found), strict=True
        )
    )


def drawing_result(study: Study) -> DrawingResult | None:
    if not isinstance(drawing := (case := study.case).specimen, Drawing):
        return None
    found, corners = survey(case, places(study)), drawing.corners(case.layers)
    figures, errors, scale = found.figures, found.errors, case.duty.peak_voltage / Physics.of(case).voltage
    materials, interfaces = [], []
    for layer, name in enumerate(drawing.names):
        peak, error = scale * float(figures.peaks[layer]), scale * float(errors.peaks[layer])
        sharp = next((each.point for each in corners if layer in each.layers), None)
        radius, less = largest_quiet_radius(case, layer, np.array([peak, peak + error])).tolist()
        materials.append(
            MaterialResult(
                name=name,
                peak_field_kV_per_mm=peak if sharp is None else math.inf,
                peak_field_error_kV_per_mm=error,
                peak_position_mm=found.places[layer] if sharp is None else (sharp.real, sharp.imag),
                largest_quiet_radius_mm=radius,
                largest_quiet_radius_error_mm=radius - less if radius < math.inf else math.nan,
            )
        )
    for (seam, along, total), tops, doubts in zip(
        found.seams, scale * figures.seams, scale * errors.seams, strict=True
    ):
        place = seam.points[np.nan_to_num(along).argmax()]
        interfaces.append(
            InterfaceResult(
                materials=(drawing.names[seam.layers[0]], drawing.names[seam.layers[1]]),
                peak_tangential_field_kV_per_mm=math.inf if seam.has_corner else float(tops[0]),
                peak_tangential_field_error_kV_per_mm=float(doubts[0]),
                peak_position_mm=None if seam.has_corner else (float(place.real), float(place.imag)),
                peak_field_kV_per_mm=math.inf if seam.has_corner else float(tops[1]),
                distance_mm=seam.distances,
                x_mm=seam.points.real,
                y_mm=np.where(np.isfinite(seam.points), seam.points.imag, np.nan),
                tangential_field_kV_per_mm=scale * along,
                field_kV_per_mm=scale * total,
            )
        )
    capacitance, axial = 1e12 * float(figures.capacitance), drawing.insulation.axial
    return DrawingResult(
        materials=tuple(materials),
        interfaces=tuple(interfaces),
        corners_mm=tuple((round(each.point.real, 9) + 0.0, round(each.point.imag, 9) + 0.0) for each in corners),
        capacitance_pF=capacitance if axial else None,
        capacitance_pF_per_m=None if axial else capacitance,
        capacitance_error=float(errors.capacitance / figures.capacitance),
        probes=read_probes(study, found.solution, errors.probes),
        survey=found,
    )
