"""A tube of flux as a slab.

The tube has the width w at the distance s along its line. In the slab, lengths are divided by w: t = ∫ ds / w.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from geometry.shapes import INNER, OUTER, Array, Shape


def running_integral(distances: Array, values: Array) -> Array:
    return np.append(0, np.cumsum(np.diff(distances) * (values[1:] + values[:-1]) / 2))


@dataclass(frozen=True, eq=False)
class Taper:
    distances: Array
    """From zero. An interface comes twice."""
    widths: Array

    @cached_property
    def _places(self) -> Array:
        return running_integral(self.distances, 1 / self.widths)

    def to_slab(self, distance: float) -> float:
        """A protrusion's buried half is the mirror image of the other."""
        inside = min(abs(distance), 2 * self.distances[-1] - distance)
        place = float(np.interp(inside, self.distances, self._places))
        return -place if distance < 0 else place if inside == distance else 2 * float(self._places[-1]) - place

    def to_line(self, places: Any) -> Array:
        return np.asarray(np.interp(places, self._places, self.distances))

    def width_at(self, places: Any) -> Array:
        """At places in the slab."""
        return np.asarray(np.interp(places, self._places, self.widths))

    def _tip_radius(self, shape: Shape, side: int) -> float:
        """In the slab. A sphere stays a sphere, and what is sharper than that has the tube's width at its tip."""
        tip, depth = shape.end(side), 2 * min(shape.tip_radius, shape.cap)
        scale = abs(self.to_slab(tip) - self.to_slab(tip + (-depth if side else depth))) / depth
        if shape.half_straight and shape.round_ended:
            return scale * shape.cap
        whole = (self.to_slab(shape.outer) - self.to_slab(shape.inner)) / shape.length
        if shape.half_straight or shape.half_width >= shape.cap:
            return (scale if shape.half_straight else whole) * shape.tip_radius
        return 1 / (1 / (whole * shape.cap) + (1 / shape.tip_radius - 1 / shape.cap) / scale)

    def _shared_radius(self, shape: Shape, electrode: int | None) -> float:
        """A shape's two tips are alike in the slab: right for its free tip, or else the mean of both."""
        radii = [self._tip_radius(shape, side) for side in (INNER, OUTER) if side != electrode]
        return float(math.prod(radii) ** (1 / len(radii)))

    def shape_in_slab(self, shape: Shape, electrode: int | None) -> Shape:
        """`electrode` is the one that the shape is joined to."""
        inner, outer, radius = (
            self.to_slab(shape.inner),
            self.to_slab(shape.outer),
            self._shared_radius(shape, electrode),
        )
        cap = (outer - inner) / 2
        if shape.half_straight:
            cap = min(cap, shape.cap * radius / shape.tip_radius)
        return Shape(0.0, inner, outer, cap if shape.round_ended else math.sqrt(cap * radius), cap)

    def tip_factor(self, shape: Shape, side: int, electrode: int | None) -> float:
        """Takes the field at a tip from the radius that it has in the slab to its own.

        The enhancement of a round-ended post goes as (2.15 + height / radius)^0.9 (Edgcombe and Valdrè, 2001).
        """
        height = (self.to_slab(shape.outer) - self.to_slab(shape.inner)) / 2
        true_aspect, solved = height / self._tip_radius(shape, side), height / self._shared_radius(shape, electrode)
        return float(((2.15 + true_aspect) / (2.15 + solved)) ** 0.9)
