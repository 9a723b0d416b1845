"""The shape of a defect, and distances between shapes."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Point = tuple[float, float]

INNER, OUTER = 0, 1
"""The two tips of a shape, and the two electrodes (conductor, screen) that they face."""


@dataclass(frozen=True, order=True)
class Shape:
    """A slot with elliptical ends, along the ray at `angle` from the conductor's axis.

    Circles, ellipses and round-ended channels are special cases. In 3D the shape is revolved about its ray.
    """

    angle: float
    inner: float
    """Distance of the inner tip from the conductor's axis."""
    outer: float
    half_width: float
    cap: float
    """Semi-axis of each end, along the ray."""

    @classmethod
    def circle(cls, centre: Point, radius: float) -> "Shape":
        distance = math.hypot(*centre)
        return cls(math.atan2(centre[1], centre[0]), distance - radius, distance + radius, radius, radius)

    @property
    def length(self) -> float:
        return self.outer - self.inner

    @property
    def half_straight(self) -> float:
        """Half the length of the straight sides; zero for a circle or an ellipse."""
        straight = self.length / 2 - self.cap
        return straight if straight > 1e-4 * self.cap else 0.0

    @property
    def end_axis(self) -> float:
        """`cap` as the wall has it. Straight sides that are too short to count stretch the ends instead."""
        return self.length / 2 - self.half_straight

    @property
    def round_ended(self) -> bool:
        return math.isclose(self.cap, self.half_width, rel_tol=1e-9)

    @property
    def tip_radius(self) -> float:
        return self.half_width**2 / self.cap

    def radius_at(self, side: int) -> float:
        return self.tip_radius

    @property
    def is_symmetric(self) -> bool:
        """About its ray, with both tips on that."""
        return True

    @property
    def smallest(self) -> float:
        return min(self.cap, self.half_width)

    @property
    def reach(self) -> float:
        """Radius of a circle about the centre that holds the shape."""
        return self.half_straight + max(self.end_axis, self.half_width)

    @property
    def middle(self) -> float:
        """Where its centre lies on the ray."""
        return (self.inner + self.outer) / 2

    @property
    def centre(self) -> Point:
        return self.at(self.middle)

    def at(self, along: float, across: float = 0.0) -> Point:
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return along * cos - across * sin, along * sin + across * cos

    def end(self, side: int) -> float:
        return self.outer if side else self.inner

    def tip(self, side: int) -> Point:
        return self.at(self.end(side))

    def bearing(self, side: int) -> float:
        """The angle of the wall's normal at a tip, away from the conductor."""
        return self.angle

    def bends(self) -> list["Source"]:
        """Where its wall needs small cells, other than at its ends and its sides."""
        return []

    def wall(self) -> Array:
        """Points all round it, as complex numbers."""
        turn = np.linspace(0, math.tau, 145) + 1e-3
        along = self.middle + self.half_straight * np.sign(np.cos(turn)) + self.cap * np.cos(turn)
        return np.asarray((along + 1j * self.half_width * np.sin(turn)) * cmath.rect(1, self.angle))

    def lengthened(self, side: int, position: float) -> "Shape":
        """With one tip moved, and with the same ends and width."""
        return replace(self, outer=position) if side else replace(self, inner=position)

    def shrunk(self, by: float) -> "Shape":
        return Shape(self.angle, self.inner + by, self.outer - by, self.half_width - by, self.cap - by)

    def moved(self, side: int, position: float) -> "Shape":
        """The shape with one tip moved: a slot keeps its ends, any other shape its proportions."""
        inner, outer = (self.inner, position) if side else (position, self.outer)
        if self.half_straight and outer - inner >= 2 * self.cap:
            return replace(self, inner=inner, outer=outer)
        cap = (outer - inner) / 2
        return Shape(self.angle, inner, outer, cap * self.half_width / self.cap, cap)

    def local(self, points: Array) -> tuple[Array, Array]:
        """Coordinates along and across the ray, of points given as rows x, y and perhaps z."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return points[0] * cos + points[1] * sin, points[1] * cos - points[0] * sin

    def level(self, points: Array) -> Array:
        """Negative inside, zero on the wall; the distance from it where the ends are round."""
        along, across = self.local(points)
        if len(points) == 3:
            across = np.hypot(across, points[2])
        beyond = np.maximum(np.abs(along - (self.inner + self.outer) / 2) - self.half_straight, 0.0)
        level: Array = (np.hypot(beyond / self.end_axis, across / self.half_width) - 1) * self.smallest
        return level

    def distance(self, point: Point) -> float:
        """`level` of one point, without the cost of arrays."""
        local, straight = complex(*point) / cmath.rect(1, self.angle), self.half_straight
        beyond = max(abs(local.real - (self.inner + self.outer) / 2) - straight, 0.0)
        return (math.hypot(beyond / self.end_axis, local.imag / self.half_width) - 1) * self.smallest

    def support(self, direction: Array) -> Array:
        """How far the shape extends along each direction (an angle)."""
        cos, sin = np.cos(direction - self.angle), np.sin(direction - self.angle)
        middle = (self.inner + self.outer) / 2
        extent: Array = middle * cos + self.half_straight * np.abs(cos)
        return extent + np.hypot(self.end_axis * cos, self.half_width * sin)

    def extreme(self, direction: float) -> tuple[Point, float]:
        """The point farthest along a direction, and the radius of curvature there."""
        cos, sin = math.cos(direction - self.angle), math.sin(direction - self.angle)
        norm = math.hypot(self.end_axis * cos, self.half_width * sin)
        along = (self.inner + self.outer) / 2 + math.copysign(self.half_straight, cos)
        point = self.at(along + self.end_axis**2 * cos / norm, self.half_width**2 * sin / norm)
        return point, (self.end_axis * self.half_width) ** 2 / norm**3


class Source(NamedTuple):
    """Near it, the size of a cell is the mesh's grade × max(`length`, the distance from it)."""

    point: tuple[float, ...]
    """x and y, and z where it is not zero."""
    length: float


class Approach(NamedTuple):
    """Where two walls come closest."""

    gap: float
    """Negative where they overlap."""
    point: Point
    radius: float
    """The gap opens as x² / (2 radius) at a distance x from the point."""


def best_directions(function: Callable[[Array], Array], start: float = 0.0) -> list[tuple[float, float]]:
    """Each direction in which a function of direction peaks, with its value there. `start` is tried exactly."""
    span = math.pi / 64
    around = start + span * np.arange(-64, 64)
    values, peaks = function(around), []
    for best in around[(values > np.roll(values, 1)) & (values >= np.roll(values, -1))].tolist() or [start]:
        for narrowing in range(4):
            directions = best + span / 64**narrowing * np.linspace(-1, 1, 129)
            values = function(directions)
            if values.max() > values[64] + 1e-14 * abs(values[64]):  # round-off must not break a symmetry
                best = float(directions[values.argmax()])
        peaks.append((best, float(values.max())))
    return peaks


def approach(first: Shape, second: Shape) -> Approach:
    """The closest approach of two shapes."""
    if all(s.round_ended and not s.half_straight for s in (first, second)):
        (x1, y1), (x2, y2) = first.centre, second.centre
        direction = math.atan2(y2 - y1, x2 - x1)
        gap = math.hypot(x2 - x1, y2 - y1) - first.end_axis - second.end_axis
    else:
        peaks = best_directions(lambda d: -first.support(d) - second.support(d + math.pi), first.angle)
        direction, gap = max(peaks, key=lambda peak: peak[1])
    near, radius = first.extreme(direction)
    far, other = second.extreme(direction + math.pi)
    step = gap / 2 * math.cos(direction), gap / 2 * math.sin(direction)
    # On a straight side the extreme point is not unique; then the other shape's is the true one.
    candidates = np.array([[near[0] + step[0], far[0] - step[0]], [near[1] + step[1], far[1] - step[1]]])
    best = 0
    if first.half_straight or second.half_straight:
        best = int((first.level(candidates) + second.level(candidates)).argmin())
    point = float(candidates[0, best]), float(candidates[1, best])
    return Approach(gap, point, radius * other / (radius + other))


def may_be_within(first: Shape, second: Shape, distance: float) -> bool:
    """A quick test that rules out distant pairs."""
    return math.dist(first.centre, second.centre) - first.reach - second.reach <= distance
