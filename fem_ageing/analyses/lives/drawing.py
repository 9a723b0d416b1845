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
from fem_ageing.model.case import Case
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
    peak_away_kV_per_mm: float
    """Beyond `corner_distance` from every sharp corner; the true peak where the material has none."""
    peak_away_error_kV_per_mm: float
    peak_away_position_mm: tuple[float, float]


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
    peak_tangential_away_kV_per_mm: float
    """Beyond `corner_distance` from every sharp corner, as are the next three."""
    peak_tangential_away_error_kV_per_mm: float
    peak_away_kV_per_mm: float
    peak_away_position_mm: tuple[float, float] | None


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
    corner_distance_mm: float
    diameters_mm: tuple[float, float] | None
    """The inner and the outer one of an axial part's insulation."""
    survey: Survey = field(repr=False, metadata=INTERNAL)

    @property
    def peak(self) -> MaterialResult:
        return max(self.materials, key=lambda each: each.peak_field_kV_per_mm)

    def cautions(self) -> Iterator[str]:
        if self.corners_mm:
            listed = ", ".join(f"({x:.6g}, {y:.6g})" for x, y in self.corners_mm[:6])
            yield (
                f"The field has no finite value at {len(self.corners_mm)} sharp corner(s): {listed} mm. Draw each with "
                f"its true radius. Until then, peaks and lives are those beyond {self.corner_distance_mm:g} mm "
                f"from the corners."
            )
        if not self.survey.settled:
            yield "The finest mesh allowed leaves some figures above the tolerance; their errors say how far."


def places(study: Study) -> tuple[Place, ...]:
    """The probes in the frame of the solve."""
    specimen, frame, found = study.case.specimen, study.case.frame, []
    names = [each.lower() for each in specimen.names] if isinstance(specimen, Drawing) else []
    for index, each in enumerate(study.probes):
        if each.material and each.material.lower() not in names:
            advice = suggest(each.material, names) if names else "Only a drawing has them; remove the key."
            raise InputError(f"{study.name}: probes.{index}.material: no material has this name. {advice}")
        point = (complex(each.x, each.y) - frame.origin) * complex(math.cos(frame.rotation), -math.sin(frame.rotation))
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
        keys = study.probes[index]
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
            study.probes, errors.tolist(), *(each.tolist() for each in found), strict=True
        )
    )


def _as_drawn(drawing: Drawing, point: complex) -> tuple[float, float]:
    place = drawing.insulation.as_drawn(point)
    return round(float(place.real), 6) + 0.0, round(float(place.imag), 6) + 0.0


def _materials(case: Case, drawing: Drawing, found: Survey, scale: float) -> Iterator[MaterialResult]:
    for layer, name in enumerate(drawing.names):
        peak, error = scale * float(found.figures.peaks[layer]), scale * float(found.errors.peaks[layer])
        sharp = next((each.point for each in drawing.corners(case.layers) if layer in each.layers), None)
        own, own_error = (peak, error) if sharp is None else (math.inf, math.nan)
        radius, less = (
            largest_quiet_radius(case, layer, np.array([peak, peak + error])).tolist()
            if sharp is None
            else (math.nan, math.nan)
        )
        yield MaterialResult(
            name=name,
            peak_field_kV_per_mm=own,
            peak_field_error_kV_per_mm=own_error,
            peak_position_mm=_as_drawn(drawing, found.places[layer] if sharp is None else sharp),
            largest_quiet_radius_mm=radius,
            largest_quiet_radius_error_mm=radius - less if radius < math.inf else math.nan,
            peak_away_kV_per_mm=peak,
            peak_away_error_kV_per_mm=error,
            peak_away_position_mm=_as_drawn(drawing, found.places[layer]),
        )


def _interfaces(drawing: Drawing, found: Survey, scale: float) -> Iterator[InterfaceResult]:
    tops, doubts = (scale * found.figures.seams).tolist(), (scale * found.errors.seams).tolist()
    for (seam, along, total), (highest_along, highest), (error, _) in zip(found.seams, tops, doubts, strict=True):
        points = np.where(np.isfinite(seam.points), drawing.insulation.as_drawn(seam.points), complex(np.nan, np.nan))
        place = _as_drawn(drawing, seam.points[np.nanargmax(along)]) if math.isfinite(highest_along) else None
        yield InterfaceResult(
            materials=(drawing.names[seam.layers[0]], drawing.names[seam.layers[1]]),
            peak_tangential_field_kV_per_mm=math.inf if seam.has_corner else highest_along,
            peak_tangential_field_error_kV_per_mm=math.nan if seam.has_corner else error,
            peak_position_mm=None if seam.has_corner else place,
            peak_field_kV_per_mm=math.inf if seam.has_corner else highest,
            distance_mm=seam.distances,
            x_mm=points.real,
            y_mm=points.imag,
            tangential_field_kV_per_mm=scale * along,
            field_kV_per_mm=scale * total,
            peak_tangential_away_kV_per_mm=highest_along,
            peak_tangential_away_error_kV_per_mm=error,
            peak_away_kV_per_mm=highest,
            peak_away_position_mm=place,
        )


def drawing_result(study: Study) -> DrawingResult | None:
    if not isinstance(drawing := (case := study.case).specimen, Drawing):
        return None
    found, regions = survey(case, places(study)), drawing.insulation
    scale, capacitance = case.duty.peak_voltage / Physics.of(case).voltage, 1e12 * float(found.figures.capacitance)
    radii = drawing.solid_outline(case.layers).imag
    return DrawingResult(
        materials=tuple(_materials(case, drawing, found, scale)),
        interfaces=tuple(_interfaces(drawing, found, scale)),
        corners_mm=tuple(_as_drawn(drawing, each.point) for each in drawing.corners(case.layers)),
        capacitance_pF=capacitance if regions.axial else None,
        capacitance_pF_per_m=None if regions.axial else capacitance,
        capacitance_error=float(found.errors.capacitance / found.figures.capacitance),
        probes=read_probes(study, found.solution, found.errors.probes),
        corner_distance_mm=drawing.corner_distance,
        diameters_mm=(round(2 * float(radii.min()), 6), round(2 * float(radii.max()), 6)) if regions.axial else None,
        survey=found,
    )
