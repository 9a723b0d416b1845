"""The defects of a drawing, each checked against its place."""

import math
from collections.abc import Collection
from itertools import combinations

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.foundation.errors import InputError
from fem_ageing.model.defects import CONTACT, Placed
from fem_ageing.model.drawing import Drawing
from fem_ageing.reading.drawing.interfaces import interface_of, solid_named
from fem_ageing.reading.keys.schema import Defect, StudyFile
from fem_ageing.reading.study.defects import as_inclusion, as_protrusion, check_keys, semi_axes
from geometry.drawing.bounds import Bounds, layers_at
from geometry.mesh import NOBODY
from geometry.shapes import INNER, Shape

_TOUCHING = 0.01
"""Of its radius: a defect may overlap an electrode by this much, and then touches it."""
_MOST_DEFECTS = 50


class _Room:
    """Where a defect fits: its height clear of metal, to which the field is square, and its size clear of the rest."""

    def __init__(self, drawing: Drawing, solids: Collection[int]) -> None:
        self.drawing, self.regions, self.bounds = drawing, drawing.insulation, drawing.bounds(solids)
        self.solids = list(solids)
        self.is_metal = np.array([piece.owner != NOBODY for piece in self.regions.pieces])

    def in_solid(self, points: Array) -> Array:
        return np.isin(layers_at(self.regions, points), self.solids)

    def fits(self, points: Array, shape: Shape) -> Array:
        feet = self.bounds.nearest(points)
        found = feet.distances >= np.where(self.is_metal[feet.pieces], (1 - _TOUCHING) * shape.cap, shape.reach)
        found[found] = self.in_solid(points[found]) if found.any() else False
        return np.asarray(found)

    def nearest_fit(self, point: complex, shape: Shape) -> complex | None:
        _, feet = self.bounds.near(np.array([point]), np.array([math.inf]))
        room = np.where(self.is_metal[feet.pieces], shape.cap, 1.02 * shape.reach)
        opposite = np.concatenate([feet.points + sign * room * feet.normals for sign in (1, -1)])
        trials = np.append(opposite, self.bounds.beside(np.array([1.02 * shape.reach])))
        for chunk in np.array_split(trials[np.abs(trials - point).argsort()], [8, 200]):
            if len(chunk) and (good := self.fits(chunk, shape)).any():
                return complex(chunk[good][0])
        return None

    def as_keys(self, point: complex) -> str:
        return 'x = "{:.10g} mm", y = "{:.10g} mm"'.format(*self.drawing.shown(point))

    def problem(self, point: complex) -> str:
        layer, feet = int(layers_at(self.regions, np.array([point]))[0]), self.bounds.nearest(np.array([point]))
        if layer < 0:
            return "lies outside the insulation"
        if layer not in self.solids:
            return f"lies in the gas '{self.drawing.names[layer]}'"
        wall = "metal" if self.is_metal[feet.pieces[0]] else "the edge of the solid insulation"
        return f"is too large for its place, which is {feet.distances[0]:.4g} mm from {wall}"


def _on_electrode(room: _Room, point: complex, shape: Shape, where: str) -> complex:
    """A point just off the electrode, at a protrusion's foot."""
    metal = Bounds(room.regions, lambda piece: piece.owner != NOBODY)
    metal.pieces = np.intersect1d(metal.pieces, room.bounds.pieces)
    if not len(metal.pieces):
        raise InputError(f"{where}: no electrode touches a solid insulation, so a protrusion has no place; remove it")
    foot = metal.nearest(np.array([point]))
    sides = foot.points[0] + np.array([0.2, -0.2]) * shape.cap * foot.normals[0]
    if foot.distances[0] > shape.cap or not (solid := room.in_solid(sides)).any():
        raise InputError(
            f"{where}: a protrusion stands on an electrode, in solid insulation. The nearest such place is "
            f"{room.as_keys(foot.points[0])}"
        )
    inside = complex(sides[solid.argmax()])
    tip = np.array([foot.points[0] + 5 * (inside - foot.points[0])])
    if not room.in_solid(tip)[0] or room.bounds.nearest(tip).distances[0] < 0.05 * shape.cap:
        raise InputError(f"{where}: the protrusion crosses the insulation at this place; make it lower")
    return inside


def _search_area(defect: Defect, where: str, room: _Room) -> tuple[int, ...]:
    if defect.between and defect.material:
        raise InputError(f"{where}.between and {where}.material: both say where to seek; remove one")
    if defect.between:
        return interface_of(defect.between, f"{where}.between", room.drawing, room.solids)
    return (solid_named(defect.material, f"{where}.material", room.drawing, room.solids),) if defect.material else ()


def _placed(defect: Defect, where: str, spec: StudyFile, room: _Room) -> Placed:
    check_keys(defect, where, drawn=True)
    height, width = semi_axes(defect, where)
    shape, dc = Shape(0.0, -height, height, width, height), spec.service.frequency == 0
    if defect.place:
        if defect.x is not None or defect.y is not None:
            raise InputError(f"{where}.place: stands in place of x and y; remove it, or remove those")
        return Placed(as_inclusion(defect, where, shape, dc=dc), None, within=_search_area(defect, where, room))
    if defect.between or defect.material:
        key = "between" if defect.between else "material"
        raise InputError(f'{where}.{key}: says where the worst place is sought; add place = "worst", or remove it')
    if defect.x is None or defect.y is None:
        advice = ', or set place = "worst"' if defect.kind == "void" else ""
        raise InputError(
            f"{where}.{'x' if defect.x is None else 'y'}: missing; give x and y as the CAD program shows them{advice}"
        )
    point = room.regions.as_solved(complex(defect.x, defect.y))
    if defect.kind == "protrusion":
        return Placed(as_protrusion(defect, shape, INNER, spec.growth), _on_electrode(room, point, shape, where), True)
    if not room.fits(np.array([point]), shape)[0]:
        other = room.nearest_fit(point, shape)
        fix = (
            "It fits nowhere in this drawing; make it smaller"
            if other is None
            else f"The nearest place that works is {room.as_keys(other)}"
        )
        raise InputError(f"{where}: the {defect.kind} at ({defect.x:g}, {defect.y:g}) mm {room.problem(point)}. {fix}")
    foot = room.bounds.nearest(np.array([point]))
    touches = room.is_metal[foot.pieces[0]] and foot.distances[0] <= (1 + CONTACT) * height
    return Placed(as_inclusion(defect, where, shape, dc=dc), point, bool(touches))


def read_places(spec: StudyFile, drawing: Drawing, solids: Collection[int]) -> tuple[Placed, ...]:
    """`solids` are the materials that are no gas."""
    if len(spec.defects) > _MOST_DEFECTS:
        raise InputError(f"defects: a drawing takes at most {_MOST_DEFECTS}; sweep over the place of one instead")
    if not solids:
        raise InputError("defects: the drawing has no solid insulation that could hold them; remove them")
    room = _Room(drawing, solids)
    found = tuple(_placed(each, f"defects.{index}", spec, room) for index, each in enumerate(spec.defects))
    for (i, first), (j, second) in combinations(enumerate(found), 2):
        if first.point is not None and second.point is not None:
            sizes = first.part.shape.smallest, second.part.shape.smallest
            if (overlap := sum(sizes) - abs(first.point - second.point)) > CONTACT * min(sizes):
                raise InputError(
                    f"defects.{j}: overlaps defects.{i} by {overlap:.3g} mm; move them apart, or model them as one"
                )
    return found
