"""A cable's cross-section with the bodies in it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from geometry.shapes import INNER, OUTER, Approach, Array, Shape, approach, best_directions, may_be_within


@dataclass(frozen=True)
class Annulus:
    """The insulation between two electrodes. The conductor's axis is the origin.

    Off centre, the insulation is thinnest at angle zero, and each interface is an equipotential of the
    defect-free cable, so that a conformal map turns the section into a concentric one.
    """

    radii: tuple[float, ...]
    """Of the conductor, of each interface between layers, and of the screen."""
    eccentricity: float = 0.0

    @property
    def thickness(self) -> float:
        return self.radii[-1] - self.radii[0]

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

    def crossing(self, circle: int, angle: float) -> float:
        """How far along the ray at `angle` a circle lies. Circle 0 is the conductor and -1 the screen."""
        centre, radius = self.centres[circle], self.radii[circle]
        return centre * math.cos(angle) + math.sqrt(radius**2 - (centre * math.sin(angle)) ** 2)

    def layer_at(self, distance: float, angle: float) -> int:
        return sum(distance > self.crossing(k, angle) for k in range(1, len(self.radii) - 1))

    def from_outside(self, shape: Shape, circle: int) -> Approach:
        """The closest approach to a circle of a shape that lies outside it."""
        radius, centre = self.radii[circle], self.centres[circle]
        if centre:
            return approach(shape, Shape.circle((centre, 0.0), radius))
        joint = shape.tip_radius * radius / (shape.tip_radius + radius)
        return Approach(shape.inner - radius, shape.at((shape.inner + radius) / 2), joint)

    def from_inside(self, shape: Shape, circle: int) -> Approach:
        """The closest approach to a circle of a shape that lies inside it."""
        return min(self.all_from_inside(shape, circle))

    def all_from_inside(self, shape: Shape, circle: int) -> list[Approach]:
        """One approach; or two, at its shoulders, where a shape is flatter than the circle."""
        radius, centre = self.radii[circle], self.centres[circle]
        if shape.round_ended:
            x, y = shape.at(shape.outer - shape.cap)
            found = [(math.atan2(y, x - centre), math.hypot(x - centre, y) + shape.cap)]
        elif shape.tip_radius < shape.outer and not centre:
            found = [(shape.angle, shape.outer)]
        else:
            found = best_directions(lambda d: shape.support(d) - centre * np.cos(d), shape.angle)
        approaches = []
        for direction, extent in found:
            middle, own = (radius + extent) / 2, shape.extreme(direction)[1]
            point = centre + middle * math.cos(direction), middle * math.sin(direction)
            approaches.append(Approach(radius - extent, point, own / max(1 - own / radius, 0.05)))
        return approaches

    def to_electrode(self, shape: Shape, electrode: int) -> Approach:
        return self.from_inside(shape, -1) if electrode == OUTER else self.from_outside(shape, 0)


@dataclass(frozen=True)
class Body:
    """One dielectric shape, or conducting shapes that touch one another."""

    shapes: tuple[Shape, ...]
    conducting: bool
    electrode: int | None = None
    """INNER or OUTER where a conducting body is joined to the conductor or the screen."""


class Neck(NamedTuple):
    """A conducting disc that fills the cusps where parts of one conductor touch.

    At a distance x from the contact the field has fallen as exp(-2π radius / x), to 3e-5 at the disc's rim.
    """

    shape: Shape
    body: int
    gap: float


@dataclass(frozen=True)
class Section:
    insulation: Annulus
    bodies: tuple[Body, ...] = ()
    dimension: int = 2

    @cached_property
    def shapes(self) -> tuple[tuple[int, Shape], ...]:
        """Every shape, with the index of its body."""
        return tuple((index, shape) for index, body in enumerate(self.bodies) for shape in body.shapes)

    @cached_property
    def mirrored(self) -> bool:
        """Whether the x axis is a line of symmetry of every shape, so that half the section is enough."""
        return all(abs(math.sin(shape.angle)) < 1e-12 for _, shape in self.shapes)

    @property
    def half_length(self) -> float:
        """Axial extent of a 3D model on each side of the defects.

        A disturbance dies as exp(-πz / thickness) on its way to the end face and again on its way back.
        """
        thickness = self.insulation.thickness + self.insulation.eccentricity
        return 1.5 * thickness + max((shape.half_width for _, shape in self.shapes), default=0.0)

    def _approaches(self) -> Iterator[tuple[Approach, float, int | None]]:
        """Each close approach, the smallest size involved, and the body if both walls are one conductor."""
        for index, shape in self.shapes:
            body = self.bodies[index]
            for circle in range(len(self.insulation.radii)):
                electrode = {0: INNER, len(self.insulation.radii) - 1: OUTER}.get(circle)
                joined = index if electrode is not None and body.electrode == electrode else None
                found = [] if electrode == INNER else self.insulation.all_from_inside(shape, circle)
                for near in found + ([] if electrode == OUTER else [self.insulation.from_outside(shape, circle)]):
                    yield near, shape.smallest, joined
        for (i, first), (j, second) in combinations(self.shapes, 2):
            size = min(first.smallest, second.smallest)
            if may_be_within(first, second, size):
                yield approach(first, second), size, i if self.are_joined(i, j) else None

    def are_joined(self, first: int, second: int) -> bool:
        """Whether two bodies are one conductor."""
        electrode = self.bodies[first].electrode
        return first == second or (electrode is not None and electrode == self.bodies[second].electrode)

    @cached_property
    def _narrows(self) -> tuple[tuple[Neck, ...], tuple[Approach, ...]]:
        necks, gaps = [], []
        for near, size, joined in self._approaches():
            radius = min(0.6 * near.radius, 0.8 * size)
            if self.mirrored and near.point[1] < 0.02 * radius:
                if near.point[1] < -0.02 * radius:
                    continue  # its mirror image is in the list too
                near = near._replace(point=(near.point[0], 0.0))
            if joined is not None and near.gap < 0.1 * radius:
                if near.gap > -0.25 * radius**2 / near.radius:
                    necks.append(Neck(Shape.circle(near.point, radius), joined, near.gap))
            elif abs(near.gap) < max(size, near.radius):
                gaps.append(near)
        return tuple(necks), tuple(gaps)

    @property
    def necks(self) -> tuple[Neck, ...]:
        return self._narrows[0]

    @property
    def gaps(self) -> tuple[Approach, ...]:
        """Thin slivers of insulation, which the mesh must resolve."""
        return self._narrows[1]

    def cover(self, shape: Shape, side: int) -> float:
        """Roughly the distance from a tip to the nearest other part of its own conductor."""
        index = next(index for index, each in self.shapes if each == shape)
        parts = [neck.shape for neck in self.necks]
        parts += [each for other, each in self.shapes if each != shape and self.are_joined(index, other)]
        tip = np.array(shape.tip(side))
        return min((float(part.level(tip)) for part in parts), default=math.inf)

    def is_exposed(self, shape: Shape, side: int) -> bool:
        """Whether a tip faces insulation, and is not buried in an electrode, a neck or another conductor."""
        low, high = (self.insulation.crossing(circle, shape.angle) for circle in (0, -1))
        flat = side == OUTER and shape.tip_radius >= shape.outer
        if flat and any(self.bodies[index].electrode == OUTER for index, each in self.shapes if each == shape):
            # Shoulders that rest on the screen shut the tip in.
            high -= shape.length * (self.insulation.to_electrode(shape, OUTER).gap < 0.01 * shape.cap)
        return low < shape.end(side) < high and self.cover(shape, side) > 0.05 * min(shape.tip_radius, shape.cap)
