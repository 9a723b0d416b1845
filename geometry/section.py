"""A cable's cross-section with the bodies in it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from geometry.insulation import Annulus, Insulation, Outline, Slab
from geometry.shapes import INNER, OUTER, Approach, Shape, approach, may_be_within
from geometry.taper import Taper


@dataclass(frozen=True)
class Body:
    """One dielectric shape, or conducting shapes that touch one another."""

    shapes: tuple[Shape, ...]
    conducting: bool
    electrode: int | None = None
    """INNER or OUTER where a conducting body is joined to the conductor or the screen."""
    lag: float = 0.0
    """Of another live conductor's voltage behind the first's, in radians."""


class Neck(NamedTuple):
    """A conducting disc that fills the cusps where parts of one conductor touch.

    At a distance x from the contact the field has fallen as exp(-2π radius / x), to 3e-5 at the disc's rim.
    """

    shape: Shape
    body: int
    gap: float


@dataclass(frozen=True)
class Section:
    insulation: Outline
    bodies: tuple[Body, ...] = ()
    dimension: int = 2
    """Of the mesh."""
    axial: bool = False
    """Whether the half plane y ≥ 0 is turned about the x axis."""

    @cached_property
    def shapes(self) -> tuple[tuple[int, Shape], ...]:
        """Every shape, with the index of its body."""
        return tuple((index, shape) for index, body in enumerate(self.bodies) for shape in body.shapes)

    @cached_property
    def mirrored(self) -> bool:
        """Whether the x axis is a line of symmetry of every shape, so that half the section is enough."""
        on_axis = (abs(math.sin(shape.angle)) < 1e-12 and shape.is_symmetric for _, shape in self.shapes)
        return self.insulation.is_mirrored and all(on_axis)

    @property
    def stack(self) -> Insulation:
        """The insulation as layers one upon another, which a section with shapes always has."""
        assert isinstance(self.insulation, Insulation)
        return self.insulation

    @property
    def annulus(self) -> Annulus:
        """The cable that the section stands for."""
        found = getattr(self.insulation, "bent_from", self.insulation)
        assert isinstance(found, Annulus)
        return found

    @property
    def taper(self) -> Taper | None:
        return self.insulation.taper if isinstance(self.insulation, Slab) else None

    def reach(self, walls: float) -> float:
        """How far from the axis a mesh must go to lie so many thicknesses beyond the defects."""
        return walls * self.insulation.thickness + max((shape.half_width for _, shape in self.shapes), default=0.0)

    @property
    def half_length(self) -> float:
        """Axial extent of a 3D model on each side of the defects.

        A disturbance dies as exp(-πz / thickness) on its way to the end face and again on its way back.
        """
        thickness = self.annulus.thickness + self.annulus.eccentricity
        return 1.5 * thickness + max((shape.half_width for _, shape in self.shapes), default=0.0)

    def _approaches(self) -> Iterator[tuple[Approach, float, int | None]]:
        """Each close approach, the smallest size involved, and the body if both walls are one conductor."""
        for index, shape in self.shapes:
            body = self.bodies[index]
            for circle in range(len(self.stack.faces)):
                electrode = {0: INNER, len(self.stack.faces) - 1: OUTER}.get(circle)
                joined = index if electrode is not None and body.electrode == electrode else None
                found = [] if electrode == INNER else self.stack.all_from_inside(shape, circle)
                for near in found + ([] if electrode == OUTER else self.stack.all_from_outside(shape, circle)):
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
        return min((part.distance(shape.tip(side)) for part in parts), default=math.inf)

    def is_exposed(self, shape: Shape, side: int) -> bool:
        """Whether a tip faces insulation, and is not buried in an electrode, a neck or another conductor."""
        if (shape, side) not in self._exposed:
            self._exposed[shape, side] = self._is_exposed(shape, side)
        return self._exposed[shape, side]

    @cached_property
    def _exposed(self) -> dict[tuple[Shape, int], bool]:
        return {}

    def _is_exposed(self, shape: Shape, side: int) -> bool:
        low, high = (self.stack.crossing(circle, shape.angle) for circle in (0, -1))
        flat = side == OUTER and shape.tip_radius >= shape.outer and isinstance(self.insulation, Annulus)
        if flat and any(self.bodies[index].electrode == OUTER for index, each in self.shapes if each == shape):
            # Shoulders that rest on the screen shut the tip in.
            high -= shape.length * (self.stack.to_electrode(shape, OUTER).gap < 0.01 * shape.cap)
        return low < shape.end(side) < high and self.cover(shape, side) > 0.05 * min(shape.tip_radius, shape.cap)
