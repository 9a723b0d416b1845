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

    def _end_scale(self, shape: Shape, side: int) -> float:
        """The slab's length for each millimetre, over the sphere that forms one end of a channel."""
        tip = shape.end(side)
        return abs(self.to_slab(tip) - self.to_slab(tip + (-2 if side else 2) * shape.cap)) / (2 * shape.cap)

    def _scale(self, shape: Shape, electrode: int | None) -> float:
        """A channel has one width in the slab: the right one at its free tip, or the mean of two."""
        if not shape.half_straight:
            return (self.to_slab(shape.outer) - self.to_slab(shape.inner)) / shape.length
        scales = [self._end_scale(shape, side) for side in (INNER, OUTER) if side != electrode]
        return float(math.prod(scales) ** (1 / len(scales)))

    def shape_in_slab(self, shape: Shape, electrode: int | None) -> Shape:
        """`electrode` is the one that the shape is joined to."""
        inner, outer, scale = self.to_slab(shape.inner), self.to_slab(shape.outer), self._scale(shape, electrode)
        return Shape(0.0, inner, outer, scale * shape.half_width, scale * shape.cap)

    def tip_factor(self, shape: Shape, side: int, electrode: int | None) -> float:
        """Takes the field at a channel's tip from the width that it has in the slab to its own.

        The enhancement of a round-ended post goes as (2.15 + height / radius)^0.9 (Edgcombe and Valdrè, 2001).
        """
        if not shape.half_straight or electrode is not None:
            return 1.0
        height = (self.to_slab(shape.outer) - self.to_slab(shape.inner)) / 2
        own, solved = (height / (shape.cap * each) for each in (self._end_scale(shape, side), self._scale(shape, None)))
        return float(((2.15 + own) / (2.15 + solved)) ** 0.9)
