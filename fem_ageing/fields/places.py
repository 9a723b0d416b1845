"""The highest field at each place of a part without defects: its materials, its interfaces, and their sharp corners."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem_ageing.fields.drawing import Readings, survey
from fem_ageing.fields.part import part_field
from fem_ageing.fields.solving import Physics
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from fem_ageing.model.history import Surge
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
    for index, (seam, along, _) in enumerate(found.seams):
        if seam.owner == NOBODY and case.solids.keys() >= set(seam.layers):
            point = drawing.shown(seam.points[np.nan_to_num(along, nan=-1).argmax()])
            peak = Spot(float(found.figures.seams[index, 0]), float(found.errors.seams[index, 0]), point)
            places.update(_with_corner(case, seam.layers, peak, seam.points, along))
    return places


def scaled(places: PlaceFields, factor: float) -> PlaceFields:
    return {place: spot.times(factor) for place, spot in places.items()}


def _in_layers(case: Case, peaks: Array) -> PlaceFields:
    return {Place((layer,)): Spot(float(peaks[layer])) for layer in case.solids}


def in_service(case: Case) -> PlaceFields:
    if isinstance(case.specimen, Drawing):
        return scaled(drawn_places(case, survey(case).readings), case.duty.peak_voltage / Physics.of(case).voltage)
    fields = part_field(case).extremes
    # A needle's tip is a defect that grows, so the field at the plane counts.
    return _in_layers(case, fields[:, 1] if isinstance(case.specimen, Needle) else fields.max(axis=1))


def after_reversal(case: Case) -> PlaceFields:
    """Under DC, just after a fast reversal of polarity."""
    if isinstance(case.specimen, Drawing) and (readings := survey(case).reversal):
        return drawn_places(case, readings)
    return _in_layers(case, part_field(case).reversal_peaks)


def in_event(case: Case, event: Surge) -> PlaceFields:
    return scaled(in_service(case), event.voltage / case.duty.peak_voltage)
