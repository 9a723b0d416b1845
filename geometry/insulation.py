"""The insulation between two electrodes: its faces, and how near a shape comes to each."""

import cmath
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from geometry.outlines.shape import Outlined
from geometry.shapes import INNER, OUTER, Approach, Array, Shape, Source, approach, best_directions
from geometry.strokes import Border
from geometry.taper import Taper


class Outline(ABC):
    """What a mesh needs of any insulation."""

    @property
    @abstractmethod
    def thickness(self) -> float: ...

    @abstractmethod
    def features(self, reach: float) -> list[Source]:
        """Where the field without defects needs small cells."""

    @property
    @abstractmethod
    def largest_length(self) -> float:
        """A cap on the length that sets the size of cells."""

    @property
    def is_endless(self) -> bool:
        """Whether a mesh covers only the surroundings of the defects."""
        return False

    @property
    def is_mirrored(self) -> bool:
        """In the x axis."""
        return True


class Insulation(Outline):
    """Its faces are the live electrode, each interface between layers, and the earthed electrode."""

    @property
    @abstractmethod
    def faces(self) -> tuple[float, ...]:
        """A coordinate of each, which rises from the live one."""

    @abstractmethod
    def crossing(self, face: int, angle: float) -> float:
        """How far along the ray at `angle` a face lies."""

    @abstractmethod
    def from_outside(self, shape: Shape, face: int) -> Approach:
        """The closest approach to a face of a shape that lies on its earthed side."""

    @abstractmethod
    def all_from_inside(self, shape: Shape, face: int) -> list[Approach]:
        """The closest approaches to a face of a shape that lies on its live side."""

    @abstractmethod
    def borders(self, reach: float, *, upper_half: bool) -> list[Border]:
        """Each face, holding its live side; then any far edge, `reach` from the axis, holding what is kept."""

    @property
    def thickness(self) -> float:
        return self.faces[-1] - self.faces[0]

    def layer_at(self, distance: float, angle: float) -> int:
        return sum(distance > self.crossing(k, angle) for k in range(1, len(self.faces) - 1))

    def all_from_outside(self, shape: Shape, face: int) -> list[Approach]:
        return [self.from_outside(shape, face)]

    def from_inside(self, shape: Shape, face: int) -> Approach:
        return min(self.all_from_inside(shape, face))

    def to_electrode(self, shape: Shape, electrode: int) -> Approach:
        return self.from_inside(shape, -1) if electrode == OUTER else self.from_outside(shape, 0)


@dataclass(frozen=True)
class Slab(Insulation):
    """Flat layers across the x axis, on which all shapes lie."""

    planes: tuple[float, ...]
    bent_from: "Annulus | None" = None
    """The cable that it stands for, where it is one unrolled."""
    taper: Taper | None = None
    """The tube of flux that it stands for."""

    @property
    def faces(self) -> tuple[float, ...]:
        return self.planes

    @property
    def is_endless(self) -> bool:
        return True

    def crossing(self, face: int, angle: float) -> float:
        return self.planes[face]

    def from_outside(self, shape: Shape, face: int) -> Approach:
        point = (shape.inner + self.planes[face]) / 2, shape.tip(INNER)[1]
        return Approach(shape.inner - self.planes[face], point, shape.radius_at(INNER))

    def all_from_inside(self, shape: Shape, face: int) -> list[Approach]:
        point = (shape.outer + self.planes[face]) / 2, shape.tip(OUTER)[1]
        return [Approach(self.planes[face] - shape.outer, point, shape.radius_at(OUTER))]

    def borders(self, reach: float, *, upper_half: bool) -> list[Border]:
        low, high = self.planes[0] - self.thickness, self.planes[-1] + self.thickness
        lowest = -reach if upper_half else -2 * reach
        planes = [Border.left_of(complex(x, lowest), complex(x, 2 * reach)) for x in self.planes]
        below = [] if upper_half else [Border.left_of(complex(low, -reach), complex(high, -reach))]
        return [*planes, Border.left_of(complex(high, reach), complex(low, reach)), *below]

    def features(self, reach: float) -> list[Source]:
        """In a cable the field falls as 1/r, all along the conductor."""
        radius = self.planes[0]
        count = math.ceil(reach / (2.5 * radius)) if self.bent_from and 1.3 * radius < self.thickness else 0
        return [Source((0.0, 2.5 * radius * k), radius) for k in range(count)]

    @property
    def largest_length(self) -> float:
        thinnest = min(high - low for low, high in pairwise(self.planes))
        return min(1.5 * self.thickness, max(10 * thinnest, self.thickness / 8))


def _outside(radius: float, distance: float, direction: float, bend: float) -> Approach:
    """To a circle about the origin, of a wall whose nearest point has that radius of curvature."""
    middle = cmath.rect((distance + radius) / 2, direction)
    return Approach(distance - radius, (middle.real, middle.imag), bend * radius / (bend + radius))


def _inside(radius: float, centre: float, distance: float, direction: float, bend: float) -> Approach:
    middle = centre + cmath.rect((distance + radius) / 2, direction)
    return Approach(radius - distance, (middle.real, middle.imag), bend / max(1 - bend / radius, 0.05))


@dataclass(frozen=True)
class Annulus(Insulation):
    """The insulation between two electrodes. The conductor's axis is the origin.

    Off centre, the insulation is thinnest at angle zero, and each interface is an equipotential of the
    defect-free cable, so that a conformal map turns the section into a concentric one.
    """

    radii: tuple[float, ...]
    """Of the conductor, of each interface between layers, and of the screen."""
    eccentricity: float = 0.0

    @property
    def faces(self) -> tuple[float, ...]:
        return self.radii

    @property
    def area(self) -> float:
        return math.pi * (self.radii[-1] ** 2 - self.radii[0] ** 2)

    @cached_property
    def _inverse_pole(self) -> float:
        """1/q, where q and a²/q are the points that every circle of the section mirrors into each other."""
        a, b, e = self.radii[0], self.radii[-1], self.eccentricity
        spread = b * b - a * a - e * e
        return 2 * e / (spread + math.sqrt(spread**2 - 4 * a * a * e * e))

    @cached_property
    def centres(self) -> tuple[float, ...]:
        """The x of each circle's centre."""
        a, k = self.radii[0], self._inverse_pole
        s = 1 + (a * k) ** 2
        return tuple(
            -2 * k * (r * r - a * a) / (s + math.sqrt(s * s + 4 * k * k * (r * r - a * a))) for r in self.radii
        )

    @property
    def walls(self) -> list[Shape]:
        """The electrodes and the interfaces."""
        return [Shape(0.0, x - r, x + r, r, r) for x, r in zip(self.centres, self.radii, strict=True)]

    def to_concentric(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The radius of each point in the equivalent concentric cable, and the stretch of lengths there."""
        k, z = self._inverse_pole, x + 1j * y
        pole = self.radii[0] ** 2 * k
        return np.abs(z - pole) / np.abs(1 - k * z), (1 - pole * k) / np.abs(1 - k * z) ** 2

    @cached_property
    def concentric_radii(self) -> Array:
        return self.to_concentric(np.add(self.radii, self.centres), np.zeros(len(self.radii)))[0]

    def crossing(self, face: int, angle: float) -> float:
        """How far along the ray at `angle` a face lies. Circle 0 is the conductor and -1 the screen."""
        centre, radius = self.centres[face], self.radii[face]
        return centre * math.cos(angle) + math.sqrt(radius**2 - (centre * math.sin(angle)) ** 2)

    def centre_through(self, x: Array) -> Array:
        """The x of the centre of the equipotential through each place on the positive x axis."""
        a, k = self.radii[0], self._inverse_pole
        return np.asarray(k * (x * x - a * a) / (2 * k * x - 1 - (a * k) ** 2))

    def borders(self, reach: float, *, upper_half: bool) -> list[Border]:
        return [Border.of(wall, upper_half=upper_half) for wall in self.walls]

    def features(self, reach: float) -> list[Source]:
        found, gap = [Source((0.0, 0.0), self.radii[0])], self.thickness - self.eccentricity
        joint = self.radii[0] * self.radii[-1] / self.thickness
        return found + (
            [Source((self.radii[0] + gap / 2, 0.0), math.sqrt(2 * gap * joint))] if self.eccentricity else []
        )

    @property
    def largest_length(self) -> float:
        """So that a curved side cannot bulge across the thinnest layer."""
        return min(self.radii[-1], *(2 * math.sqrt(outer * (outer - inner)) for inner, outer in pairwise(self.radii)))

    def from_outside(self, shape: Shape, face: int) -> Approach:
        """The closest approach to a face of a shape that lies outside it."""
        radius, centre = self.radii[face], self.centres[face]
        if centre:
            return approach(shape, Shape.circle((centre, 0.0), radius))
        return _outside(radius, shape.inner, shape.bearing(INNER), shape.radius_at(INNER))

    def all_from_outside(self, shape: Shape, face: int) -> list[Approach]:
        if not isinstance(shape, Outlined) or shape.is_flat:
            return [self.from_outside(shape, face)]
        return [_outside(self.radii[face], *cmath.polar(point), bend) for point, bend in shape.turning_points(INNER)]

    def all_from_inside(self, shape: Shape, face: int) -> list[Approach]:
        """One approach; or two, at its shoulders, where a shape is flatter than the circle."""
        radius, centre = self.radii[face], self.centres[face]
        if isinstance(shape, Outlined) and not shape.is_flat:
            return [_inside(radius, 0.0, *cmath.polar(point), bend) for point, bend in shape.turning_points(OUTER)]
        if shape.round_ended:
            x, y = shape.at(shape.outer - shape.cap)
            found = [(math.atan2(y, x - centre), math.hypot(x - centre, y) + shape.cap)]
        elif shape.radius_at(OUTER) < shape.outer and not centre:
            found = [(shape.angle, shape.outer)]
        else:
            found = best_directions(lambda d: shape.support(d) - centre * np.cos(d), shape.angle)
        return [_inside(radius, centre, extent, direction, shape.extreme(direction)[1]) for direction, extent in found]
