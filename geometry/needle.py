"""A hyperboloid that faces a plane."""

import math
from dataclasses import dataclass

from geometry.insulation import Slab
from geometry.shapes import Source
from geometry.strokes import Border, Stroke

_FAR = 12.0
"""Where a confocal spheroid closes the insulation, in focal lengths. Without a channel no flux crosses it."""


@dataclass(frozen=True, kw_only=True)
class PointToPlane(Slab):
    """The tip is the origin. Shapes lie on the axis, where the faces are those of a slab."""

    tip_radius: float

    @property
    def focus(self) -> float:
        """Its distance from the plane."""
        return math.sqrt(self.thickness * (self.thickness + self.tip_radius))

    @property
    def wall(self) -> Stroke:
        gap = self.thickness
        return Stroke(gap, 0, -gap, math.sqrt(gap * self.tip_radius), 0, 1j * math.acosh(1.5 * _FAR))

    @property
    def is_endless(self) -> bool:
        return False

    def borders(self, reach: float, *, upper_half: bool) -> list[Border]:
        wall, gap, far = self.wall, self.thickness, _FAR * self.focus
        rim = Stroke(gap, 0, far, 1j * math.sqrt(far**2 - self.focus**2), 0, math.pi)
        return [
            Border([wall], lambda point: wall.level(point) < 0),
            Border.left_of(complex(gap, -far), complex(gap, 2 * far)),
            Border([rim], lambda point: rim.level(point) < 0),
        ]

    def features(self, reach: float) -> list[Source]:
        """The field falls off as 1/r all along the shank, but matters less to the tip the further off it is."""
        found, depth, gap = [Source((0.0, 0.0), 0.3 * self.tip_radius)], self.tip_radius, self.thickness
        while depth < _FAR * self.focus:
            length = 2.5 * math.sqrt(self.tip_radius * depth * (2 + depth / gap)) * math.sqrt(1 + depth / gap)
            found.append(Source((-depth, 0.0), length))
            depth += 2.4 * length
        return found

    @property
    def largest_length(self) -> float:
        return _FAR * self.focus / 2
