"""A field line of a drawing, with its tube of flux, as a line of growth."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fem_ageing.foundation.arrays import Array
from fem_ageing.model.line import Line
from fem_ageing.model.specimen import Words
from fem_ageing.model.symmetry import AXIAL, Symmetry, Tapered
from geometry.drawing.bounds import Bounds
from geometry.drawing.regions import Regions
from geometry.insulation import Slab
from geometry.shapes import Shape
from geometry.taper import Taper, running_integral

_BENDING, _FACING, _MIRRORING, _REFRACTION = 0.8, 1.9, 0.1, 4.0
"""Weights in the tube's error, set on solves in full 3D. docs/method.md lists its terms."""
_LARGEST_ERROR = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Tube(Line):
    """s is the distance along the line. Its layers are the stretches that it spends in one material."""

    insulation: Slab
    words: Words
    share: float
    surfaces: tuple[float, float]
    materials: tuple[int, ...]
    taper: Taper
    points: Array
    """At the taper's distances, as are `rises` and `potentials`."""
    potentials: Array
    """Phasors, whose real parts are those of the line's instant."""
    rises: Array
    bends: Array
    """Between those points: the length over the radii of curvature of the line and of the equipotentials."""
    regions: Regions
    contrasts: Array
    """Of each piece of the drawing: 1 for metal or an edge without flux, and (ε1 − ε2) / (ε1 + ε2) for an interface."""
    field_error: float
    """Relative, of the drawing's field along the line."""

    @property
    def faces(self) -> Array:
        return np.array(self.insulation.faces)

    @property
    def area(self) -> float:
        return float(running_integral(self.taper.distances, self.taper.widths**2)[-1])

    @property
    def symmetry(self) -> Symmetry:
        return Tapered(**vars(AXIAL), taper=self.taper)

    @cached_property
    def _spans(self) -> Array:
        return running_integral(self.taper.distances, self.taper.widths**-2)

    def spread(self, s: Any) -> Any:
        return np.interp(s, self.taper.distances, self.taper.widths) ** 2

    def span(self, low: Any, high: Any) -> Any:
        return np.interp(high, self.taper.distances, self._spans) - np.interp(low, self.taper.distances, self._spans)

    def shell_of(self, x: Any, y: Any) -> tuple[Array, Array]:
        return np.asarray(x + 0.0), np.ones_like(x)

    def rise(self, resistivities: Sequence[float], place: Any) -> Array:
        return np.asarray(np.interp(place, self.taper.distances, self.rises))

    def material(self, layer: int) -> int:
        return self.materials[layer]

    def point_at(self, distances: Any) -> Array:
        """In the frame of the drawing's solve. Beyond its ends the line runs straight on."""
        inside = np.clip(distances, 0, self.thickness)
        ends = np.diff(self.points[[0, 1, -2, -1]])[::2]
        onward = np.where(distances < inside, *(ends / np.abs(ends)))
        return np.asarray(np.interp(inside, self.taper.distances, self.points) + (distances - inside) * onward)

    def _by_walls(self, ends: Array) -> Array:
        """The tube has only the walls that its line meets, and has them square to it. Any other wall mirrors a
        cavity."""
        centres, chords, walls = ends.mean(axis=1), ends[:, 1] - ends[:, 0], Bounds(self.regions, lambda _: True)
        radii = np.abs(chords) / 2
        row, feet = walls.near(centres, 6 * radii)
        # The end of a piece that goes on in another is no wall of its own, unless nothing is nearer.
        nearest = np.full(len(centres), np.inf)
        np.minimum.at(nearest, row, feet.distances)
        towards = np.where(feet.at_end & (feet.distances > 0), feet.points - centres[row], feet.normals)
        aslant = np.sin(np.angle(towards / chords[row])) ** 2 * (~feet.at_end | (feet.distances <= nearest[row]))
        contrasts = self.contrasts[feet.pieces]
        weights = np.where(contrasts < 1, np.minimum(_REFRACTION * contrasts, _LARGEST_ERROR), _MIRRORING)
        found = np.zeros(len(centres))
        np.maximum.at(found, row, weights * aslant * (radii[row] / np.maximum(feet.distances, radii[row])) ** 3)
        return found

    def _by_phase(self, tips: Array) -> Array:
        """The tube has the voltage of one instant. Further along the line, the voltage may peak at another."""
        wider = tips + np.ptp(tips, axis=1, keepdims=True) * np.array([-0.5, 0.5])
        drops = np.diff(np.interp(wider, self.taper.distances, self.potentials), axis=1)[:, 0]
        return np.asarray(np.abs(drops) / np.maximum(np.abs(drops.real), 1e-300) - 1)

    def _by_electrode(self, tips: Array, side: int) -> Array:
        """An electrode is curved more one way than the other, and a tip that faces it sees that."""
        from_end = np.abs(self.taper.distances[1:] - self.faces[-side])
        curvature = self.bends[from_end <= max(self.thickness / 20, from_end.min())].sum() / (self.thickness / 20)
        radii = np.ptp(tips, axis=1) / 2
        distances = np.maximum(np.abs(tips.mean(axis=1) - self.faces[-side]), radii)
        return np.asarray(_FACING * radii * curvature * (radii / distances) ** 3)

    def outline(self, shape: Shape) -> Array:
        """In the frame of the solve. A round cavity's diameter joins its tips, and a channel follows the line."""
        turn = np.linspace(0, math.pi, 41)
        if not shape.half_straight:
            inner, outer = self.point_at(np.array([shape.inner, shape.outer]))
            unit = np.cos(2 * turn) + 1j * np.sin(2 * turn) * shape.half_width / shape.cap
            return np.asarray((inner + outer) / 2 + (outer - inner) / 2 * unit)
        along = shape.inner + shape.length * (1 - np.cos(turn)) / 2
        beyond = np.maximum(np.abs(along - shape.centre[0]) - shape.half_straight, 0) / shape.cap
        ahead = self.point_at(along + 0.1 * shape.cap) - self.point_at(along - 0.1 * shape.cap)
        across = 1j * ahead / np.abs(ahead) * shape.half_width * np.sqrt(np.maximum(1 - beyond**2, 0))
        return np.append(self.point_at(along) + across, (self.point_at(along) - across)[::-1])

    def model_error(self, shapes: Iterable[Shape], side: int | None = None) -> Array:
        """It grows as the square of the cavity's size over the radii of curvature, and as the cube of its size over
        its distance from a wall at its side. A slender channel disturbs its surroundings less than a sphere does."""
        sizes = np.array([(each.inner, each.outer, each.half_width) for each in shapes])
        tips, widths = sizes[:, :2], sizes[:, 2]
        radii, middles = np.ptp(tips, axis=1) / 2, (self.taper.distances[1:] + self.taper.distances[:-1]) / 2
        reach = np.maximum(radii, widths)
        bent = (1 + ((middles - tips.mean(axis=1)[:, None]) / reach[:, None]) ** 2) ** -1.5 @ self.bends / 2
        facing = 0.0 if side is None else self._by_electrode(tips, side)
        geometric = (_BENDING * bent**2 + facing + self._by_walls(self.point_at(tips))) / (1 + np.log(reach / widths))
        return np.asarray(np.minimum(geometric + self._by_phase(tips), _LARGEST_ERROR) + self.field_error)
