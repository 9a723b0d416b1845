"""The place in a drawing at which a void of one size starts to discharge first."""

from collections.abc import Sequence

import numpy as np

from fem_ageing.fields.drawing import survey
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from fem_ageing.model.drawing import Drawing
from geometry.drawing.bounds import Bounds
from geometry.mesh import NOBODY
from geometry.meshing.outline import Piece

_ACROSS = np.array([-0.75, -0.25, 0.25, 0.75])
"""Where the field is read along the void's diameter."""
_KEPT, _ZOOMS = 6, 7
_AROUND = np.append(0, np.exp(2j * np.pi * np.arange(8) / 8))
Within = tuple[int, ...]
"""One material, or the two of an interface, on which the void's centre then lies. With none it may lie anywhere."""


def _parts(piece: Piece, layers: Within) -> bool:
    return piece.owner == NOBODY and {side[0] for side in (piece.left, piece.right) if side} == set(layers)


class _Search:
    """It ranks places by the closed form of a small sphere, with the sphere's image in the nearest metal."""

    def __init__(self, case: Case, radius: float, taken: Sequence[tuple[complex, float]], within: Within) -> None:
        drawing = case.specimen
        assert isinstance(drawing, Drawing)
        self.field, self.radius, self.bounds = survey(case).solution.field, radius, drawing.bounds(case.solids)
        self._within = within
        self.interface = Bounds(drawing.insulation, lambda piece: _parts(piece, within)) if len(within) == 2 else None
        self._metal = Bounds(drawing.insulation, lambda piece: piece.owner != NOBODY)
        self._barred = [*taken, *((each.point, drawing.corner_distance) for each in drawing.corners(case.layers))]
        ratios = np.array([0.0 if case.duty.is_dc else 1 / each.permittivity for each in case.layers])
        self._gains = np.append(np.where([each.is_gas for each in case.layers], np.nan, 3 / (2 + ratios)), np.nan)

    def void_fields(self, points: Array) -> Array:
        """Zero where the void does not fit."""
        from solvers.probing.points import probe

        fits = self.bounds.nearest(points).distances >= self.radius * (1 - 1e-6)
        for point, room in self._barred:
            fits &= np.abs(points - point) > room + self.radius
        found, points = np.zeros(len(points)), points[fits]
        here = probe(self.field, points, np.full(len(points), -1))
        along = here.gradient * here.peak_phase.real - here.quadrature * here.peak_phase.imag
        places = (points + np.outer(_ACROSS, self.radius * np.exp(1j * np.angle(np.nan_to_num(along))))).ravel()
        if self.bounds.regions.axial:
            places = places.real + 1j * np.abs(places.imag)
        inside = probe(self.field, places, np.full(len(places), -1))
        means = (self._gains[inside.layer] * inside.strength).reshape(len(_ACROSS), -1).mean(axis=0)
        to_metal = np.maximum(self._metal.nearest(points).distances, self.radius)
        image = 2 * (self._gains[here.layer] - 1) * (self.radius / (2 * to_metal)) ** 3
        allowed = np.isin(here.layer, self._within) | (not self._within)
        found[fits] = np.nan_to_num(means / (1 + image)) * allowed
        return found

    def pushed_in(self, points: Array) -> Array:
        if self.interface:
            return self.interface.nearest(points).points
        feet = self.bounds.nearest(points)
        away = (points - feet.points) / np.maximum(feet.distances, 1e-300)
        points = np.where(feet.distances < self.radius, feet.points + self.radius * away, points)
        return points.real + 1j * np.abs(points.imag) if self.bounds.regions.axial else points


def worst_place(
    case: Case, radius: float, taken: Sequence[tuple[complex, float]], within: Within = ()
) -> complex | None:
    """None where it fits nowhere. `taken` holds the centre and the radius of each other defect."""
    search = _Search(case, radius, taken, within)
    nodes = search.field.mesh.points[:, np.unique(search.field.mesh.cells[:3])]
    walls = Bounds(search.bounds.regions, lambda _: True)
    points = np.concatenate(
        [walls.beside(radius * np.array([1.0, 2.0])), ([1, 1j] @ nodes)[:: nodes.shape[1] // 500 + 1]]
    )
    if search.interface:
        points = search.interface.beside(np.zeros(1))
    fields = search.void_fields(points)
    if not fields.any():
        return None
    step, best = max(2 * radius, walls.regions.lengths.sum() / 1500), list[complex]()
    while fields.any() and len(best) < _KEPT:
        best.append(points[fields.argmax()])
        fields[np.abs(points - best[-1]) < 4 * step] = 0.0
    places = np.array(best)
    for zoom in np.geomspace(step, 0.1 * radius, _ZOOMS):
        trials = search.pushed_in((places[:, None] + zoom * _AROUND).ravel()).reshape(len(places), -1)
        fields = search.void_fields(trials.ravel()).reshape(trials.shape)
        places = trials[np.arange(len(places)), fields.argmax(axis=1)]
    return complex(places[fields.max(axis=1).argmax()])
