"""What is read from a drawing's field."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from fem_ageing.analyses.lives.probes import ProbeResult, read_probes
from fem_ageing.discharge.gas import GasLine, gas_lines
from fem_ageing.discharge.inception import largest_quiet_radius
from fem_ageing.fields.drawing import Survey, survey
from fem_ageing.fields.part import part_field
from fem_ageing.fields.solving import Physics
from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.results import INTERNAL
from fem_ageing.foundation.rounding import place
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.study.study import Study
from geometry.mesh import NOBODY

_LINE_ERROR = 3e-3
"""Relative, of a gas's inception voltage: from the steps along a line, and from the spacing of the lines."""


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
    reversal_field_kV_per_mm: float | None
    """Under DC, `peak_away_kV_per_mm` just after a fast reversal of polarity."""
    hottest_K: float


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
class FloatingResult:
    name: str
    potential_kV: float


@dataclass(frozen=True)
class GasResult:
    inception_voltage_kV: float
    inception_voltage_error_kV: float
    extinction_voltage_kV: float | None
    """The lowest of any line; None under DC."""
    at_mm: tuple[float, float]
    """The end of the line that starts first, where its field is higher."""
    line_length_mm: float
    x_mm: Array
    y_mm: Array
    surfaces: tuple[InterfaceResult, ...]
    """Of metal and of solids, where they face a gas."""
    arcing_distance_mm: float | None
    """The shortest way through a gas between bare electrodes; None where no gas joins two."""
    creepage_mm: float | None
    """The shortest way between them along surfaces that face a gas."""
    arc: Array = field(repr=False, metadata=INTERNAL)
    """The points of that arcing distance, as drawn."""
    lines: tuple[tuple[tuple[float, float], GasLine], ...] = field(repr=False, metadata=INTERNAL)
    """Those that can decide, each with its place."""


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
    floating: tuple[FloatingResult, ...]
    gas: GasResult | None
    kinks_mm: tuple[tuple[float, float], ...]
    """Corners so blunt that the materials keep their peaks."""
    conduction_loss_W: float | None
    """The heat that a conductivity makes which follows an AC field; in a planar drawing, for each metre."""
    time_error: float | None
    """Of such a field's peaks, relative: the part of their errors that comes from the steps in time."""
    survey: Survey = field(repr=False, metadata=INTERNAL)
    decimals: int = field(repr=False, metadata=INTERNAL)

    def place(self, point: Sequence[float] | None) -> str:
        """To the precision of the part."""
        return place(point, self.decimals)

    @property
    def peak(self) -> MaterialResult:
        return max(self.materials, key=lambda each: each.peak_field_kV_per_mm)

    def cautions(self) -> Iterator[str]:
        if self.corners_mm:
            listed = ", ".join(map(self.place, self.corners_mm[:6]))
            yield (
                f"The field has no finite value at {len(self.corners_mm)} sharp corner(s): {listed} mm. Peaks and "
                f"lives are those beyond {self.corner_distance_mm:g} mm from the corners. To judge a corner "
                "better, draw it with its true radius."
            )
        if self.kinks_mm:
            yield (
                f"The outline has {len(self.kinks_mm)} slight kink(s), as at {self.place(self.kinks_mm[0])} mm. Each "
                "raises the field by under 5%, so it counts as smooth, and its peak is read 10 µm from it."
            )
        if not self.survey.settled:
            yield "The finest mesh allowed leaves some figures above the tolerance; their errors say how far."


def _materials(case: Case, drawing: Drawing, found: Survey, scale: float) -> Iterator[MaterialResult]:
    rises = part_field(case).rises
    for layer, name in enumerate(drawing.names):
        peak, error = (
            scale * float(found.readings.figures.peaks[layer]),
            scale * float(found.readings.errors.peaks[layer]),
        )
        sharp = next((each.point for each in drawing.corners(case.layers) if layer in each.layers), None)
        true_peak, own_error = (peak, error) if sharp is None else (math.inf, math.nan)
        radius, less = (
            largest_quiet_radius(case, layer, np.array([peak, peak + error])).tolist()
            if sharp is None
            else (math.nan, math.nan)
        )
        yield MaterialResult(
            name=name,
            peak_field_kV_per_mm=true_peak,
            peak_field_error_kV_per_mm=own_error,
            peak_position_mm=drawing.shown(found.readings.places[layer] if sharp is None else sharp),
            largest_quiet_radius_mm=radius,
            largest_quiet_radius_error_mm=radius - less if radius < math.inf else math.nan,
            peak_away_kV_per_mm=peak,
            peak_away_error_kV_per_mm=error,
            peak_away_position_mm=drawing.shown(found.readings.places[layer]),
            reversal_field_kV_per_mm=scale * float(found.reversal.figures.peaks[layer]) if found.reversal else None,
            hottest_K=float(case.duty.temperatures(rises[layer]).max()),
        )


def _interfaces(drawing: Drawing, found: Survey, scale: float) -> Iterator[InterfaceResult]:
    tops, doubts = (scale * found.readings.figures.seams).tolist(), (scale * found.readings.errors.seams).tolist()
    for (seam, along, total, _), (highest_along, highest), (error, _) in zip(
        found.readings.seams, tops, doubts, strict=True
    ):
        points = np.where(np.isfinite(seam.points), drawing.insulation.as_drawn(seam.points), complex(np.nan, np.nan))
        peak_place = (
            drawing.shown(seam.points[np.nanargmax(along if seam.owner == NOBODY else total)])
            if math.isfinite(highest_along)
            else None
        )
        first = drawing.names[seam.layers[0]] if seam.owner == NOBODY else drawing.name_of(seam.owner)
        yield InterfaceResult(
            materials=(first, drawing.names[seam.layers[-1]]),
            peak_tangential_field_kV_per_mm=math.inf if seam.has_corner else highest_along,
            peak_tangential_field_error_kV_per_mm=math.nan if seam.has_corner else error,
            peak_position_mm=None if seam.has_corner else peak_place,
            peak_field_kV_per_mm=math.inf if seam.has_corner else highest,
            distance_mm=seam.distances,
            x_mm=points.real,
            y_mm=points.imag,
            tangential_field_kV_per_mm=scale * along,
            field_kV_per_mm=scale * total,
            peak_tangential_away_kV_per_mm=highest_along,
            peak_tangential_away_error_kV_per_mm=error,
            peak_away_kV_per_mm=highest,
            peak_away_position_mm=peak_place,
        )


def _gas(study: Study, drawing: Drawing, found: Survey, surfaces: Sequence[InterfaceResult]) -> GasResult | None:
    case = study.case
    gases = [index for index, layer in enumerate(case.layers) if layer.is_gas]
    if not gases or not (lines := gas_lines(case, study.air)):
        return None
    first, points = lines[0], drawing.insulation.as_drawn(lines[0].points)
    field_error = float(
        np.nanmax(
            found.readings.errors.peaks[gases] / np.maximum(found.readings.figures.peaks[gases], 1e-300), initial=0.0
        )
    )
    ways = drawing.air_ways(case.layers)
    arc = min(ways.arcing, key=lambda each: each.length, default=None)
    return GasResult(
        inception_voltage_kV=first.inception,
        inception_voltage_error_kV=first.inception * (_LINE_ERROR + 2 * field_error + first.search_error),
        extinction_voltage_kV=None if case.duty.is_dc else min(each.extinction for each in lines),
        at_mm=drawing.shown(first.start),
        line_length_mm=first.length,
        x_mm=points.real,
        y_mm=points.imag,
        surfaces=tuple(surfaces),
        arcing_distance_mm=round(arc.length, 6) if arc else None,
        creepage_mm=min((round(each.length, 6) for each in ways.creepage), default=None),
        arc=drawing.insulation.as_drawn(arc.points if arc else np.empty(0, complex)),
        lines=tuple((drawing.shown(each.start), each) for each in lines),
    )


def drawing_result(study: Study) -> DrawingResult | None:
    if not isinstance(drawing := (case := study.case).specimen, Drawing):
        return None
    found, regions = survey(case), drawing.insulation
    scale, capacitance = case.duty.peak_voltage / Physics.of(case).voltage, 1e12 * found.capacitance
    radii = drawing.solid_outline(case.layers).imag
    seams = list(zip((each.seam for each in found.readings.seams), _interfaces(drawing, found, scale), strict=True))
    in_gas = [each for seam, each in seams if any(case.layers[layer].is_gas for layer in seam.layers)]
    field = found.solution.field
    potentials = (scale * abs(field.potential[field.mesh.walls[k][0, 0]]) for k in range(len(drawing.floating)))
    return DrawingResult(
        materials=tuple(_materials(case, drawing, found, scale)),
        interfaces=tuple(each for seam, each in seams if seam.owner == NOBODY),
        corners_mm=tuple(drawing.shown(each.point) for each in drawing.corners(case.layers)),
        capacitance_pF=capacitance if regions.axial else None,
        capacitance_pF_per_m=None if regions.axial else capacitance,
        capacitance_error=found.capacitance_error / found.capacitance,
        probes=read_probes(study, found.solution.field, found.readings.errors.probes, scale),
        corner_distance_mm=drawing.corner_distance,
        diameters_mm=(round(2 * float(radii.min()), 6), round(2 * float(radii.max()), 6)) if regions.axial else None,
        floating=tuple(map(FloatingResult, drawing.floating, map(float, potentials))),
        gas=_gas(study, drawing, found, in_gas),
        kinks_mm=tuple(map(drawing.shown, drawing.kinks(case.layers))),
        conduction_loss_W=found.loss,
        time_error=None
        if found.loss is None
        else float(np.nanmax(found.readings.time_errors.peaks / found.readings.figures.peaks)),
        survey=found,
        decimals=drawing.decimals,
    )
