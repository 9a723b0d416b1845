"""The highest field at each place of a part without defects: its materials, its interfaces, and their sharp corners."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.drawing import survey
from fem_ageing.fields.part import drawn_readings, part_field
from fem_ageing.fields.timed.cable import wall_courses
from fem_ageing.fields.timed.events import event_fields
from fem_ageing.fields.timed.gauges import Readings
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.history import Phase
from fem_ageing.model.needle import Needle
from geometry.mesh import NOBODY

_ON_RIM = 1.01
"""Times `corner_distance`."""


class Place(NamedTuple):
    layers: tuple[int, ...]
    """One solid material, or the two on both sides of an interface. On an interface, the field along it counts."""
    is_corner: bool = False
    """Whether it is the worst sharp corner there, with the field at 10 µm from it."""


class Spot(NamedTuple):
    """In kV/mm, and rms under AC."""

    field: float
    error: float = 0.0
    point: tuple[float, float] | None = None
    """As the drawing shows it."""

    def times(self, factor: float) -> "Spot":
        return Spot(self.field * factor, self.error * factor, self.point)


PlaceFields = dict[Place, Spot]


def _with_corner(
    case: Case, layers: tuple[int, ...], away: Spot, points: Array, fields: Array
) -> Iterator[tuple[Place, Spot]]:
    """A place, and its worst corner. `points` and `fields` hold those on the rims about the corners."""
    drawing = case.specimen
    assert isinstance(drawing, Drawing)
    corners = []
    for corner in drawing.corners(case.layers):
        if corner.layers.issuperset(layers):
            on_rim = fields[np.abs(points - corner.point) < _ON_RIM * drawing.corner_distance]
            highest = float(np.nanmax(on_rim)) if np.isfinite(on_rim).any() else away.field
            highest = math.inf if math.isnan(highest) else highest
            corners.append(Spot(highest, np.nan_to_num(away.error), drawing.shown(corner.point)).times(corner.gain))
    if not math.isnan(away.field):
        yield Place(layers), away
    if corners:
        yield Place(layers, is_corner=True), max(corners)


def drawn_places(case: Case, found: Readings) -> PlaceFields:
    """For the voltage of the solve."""
    drawing, rims = case.specimen, survey(case).gauges.on_rims
    assert isinstance(drawing, Drawing)
    places: PlaceFields = {}
    for layer in case.solids:
        peak = Spot(
            float(found.figures.peaks[layer]), float(found.errors.peaks[layer]), drawing.shown(found.places[layer])
        )
        places.update(_with_corner(case, (layer,), peak, rims, found.on_rims[layer]))
    for index, (seam, along, *_) in enumerate(found.seams):
        if seam.owner == NOBODY and case.solids.keys() >= set(seam.layers):
            point = drawing.shown(seam.points[np.nan_to_num(along, nan=-1).argmax()])
            peak = Spot(float(found.figures.seams[index, 0]), float(found.errors.seams[index, 0]), point)
            places.update(_with_corner(case, seam.layers, peak, seam.points, along))
    return places


def scaled(places: PlaceFields, factor: float) -> PlaceFields:
    return {place: spot.times(factor) for place, spot in places.items()}


def _in_layers(case: Case, peaks: Array) -> PlaceFields:
    return {Place((layer,)): Spot(float(peaks[layer])) for layer in case.solids}


def place_fields(case: Case) -> PlaceFields:
    if isinstance(case.specimen, Drawing):
        readings, scale = drawn_readings(case)
        return scaled(drawn_places(case, readings), scale)
    if case.during:
        course = wall_courses(case)[case.during]
        error = course.space_error + course.time_error
        return {Place((layer,)): Spot(float(course.highest[layer].max()), error) for layer in case.solids}
    fields = part_field(case).extremes
    # A needle's tip is a defect that grows, so the field at the plane counts.
    return _in_layers(case, fields[:, 1] if isinstance(case.specimen, Needle) else fields.max(axis=1))


def after_reversal(case: Case) -> PlaceFields:
    """Under DC, just after a fast reversal of polarity."""
    if isinstance(case.specimen, Drawing) and (readings := survey(case).reversal):
        return drawn_places(case, readings)
    return _in_layers(case, part_field(case).reversal_peaks)


def settling_after(case: Case, index: int) -> Case | None:
    """Under DC, the service that follows an event other than an impulse, unless the next event follows at once."""
    phase = Phase(index, is_after=True)
    if not case.duty.is_dc or case.surges[index].is_impulse(0.0):
        return None
    phases = event_fields(case, index) if isinstance(case.specimen, Drawing) else wall_courses(case)
    return replace(case, during=phase) if phase in phases else None


def gain_at(case: Case, index: int, point: complex) -> float:
    """The field without defects at a point in an event, over that in service."""
    if not (isinstance(case.specimen, Drawing) and case.is_followed(case.surges[index])):
        return abs(case.surges[index].voltage) / case.duty.peak_voltage
    from solvers.probing.instants import probe_in_time

    during, service = (
        scale * float(probe_in_time(readings.field, np.array([point]), np.array([-1])).strength.max())
        for readings, scale in (drawn_readings(case.in_event(index)), drawn_readings(case))
    )
    return during / max(service, 1e-300)
