"""A defect of any smooth outline, placed on a ray."""

import cmath
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from geometry.outlines.profile import Profile
from geometry.shapes import INNER, OUTER, Array, Point, Shape, Source
from geometry.strokes import Border, Stroke, Wave, points_on, slopes_on, table_of

_MOST_ROUNDS = 12
_SAMPLES = 96
"""On each stroke, from which the nearest point of the wall is sought."""


@dataclass(frozen=True, kw_only=True)
class Outlined(Shape):
    """Its profile, scaled by `cap`, with the centroid on the ray. Its tips are its points nearest to the conductor's
    axis and farthest from it, so they may lie beside the ray.

    A channel is the profile cut at its two widest points, with the halves drawn apart along the ray. Each tip then
    keeps its radius of curvature, as that of an upright ellipse does.
    """

    profile: Profile
    is_flat: bool
    """Whether its tips are measured along the ray, as between plates, and not from a point."""
    halves: tuple[float, float] = field(compare=False)
    """Where the centroid of the profile lies on the ray, for its inner half and its outer half."""
    at_tips: tuple[float, float] = field(compare=False)
    """The profile's t."""

    @classmethod
    def placed(cls, profile: Profile, size: float, angle: float, position: float, *, is_flat: bool) -> "Outlined":
        width = size * float(np.abs(profile.at(np.array(profile.extremes[2:])).imag).max())
        extremes = profile.extremes[0], profile.extremes[1]
        shape = cls(angle, 0, 0, width, size, profile=profile, is_flat=is_flat, halves=(0, 0), at_tips=extremes)
        (near, inner), (far, outer) = (shape._tip_for(side, position, size)[:2] for side in (INNER, OUTER))
        return replace(shape, inner=inner, outer=outer, halves=(position, position), at_tips=(near, far))

    def _tip_for(self, side: int, centre: float, size: float) -> tuple[float, float, complex]:
        """Its t and its distance; and the rates of that distance by the centre and the size, as one complex number."""
        profile = self.profile
        if self.is_flat:
            along = float(profile.at(profile.extremes[side]).real)
            return profile.extremes[side], centre + size * along, complex(1, along)
        distances = np.abs(profile.points + centre / size)
        t = profile.turning_point(
            -centre / size, float(profile.grid[distances.argmax() if side else distances.argmin()])
        )
        point = complex(profile.at(t))
        tip = centre + size * point
        return t, abs(tip), complex(tip.real, (tip.conjugate() * point).real) / abs(tip)

    def _scaled_between(self, inner: float, outer: float) -> "Outlined":
        """By Newton's method for its centre and its size."""
        factor = (outer - inner) / self.length
        centre, size = inner + factor * (self.halves[0] - self.inner), factor * self.cap
        for _ in range(_MOST_ROUNDS):
            (near, low, first), (far, high, second) = (self._tip_for(side, centre, size) for side in (INNER, OUTER))
            determinant = (first.conjugate() * second).imag
            centre += ((inner - low) * second.imag - (outer - high) * first.imag) / determinant
            size += ((outer - high) * first.real - (inner - low) * second.real) / determinant
            if abs(inner - low) + abs(outer - high) < 1e-7 * size:
                break
        width = self.half_width * size / self.cap
        return replace(
            self, inner=inner, outer=outer, half_width=width, cap=size, halves=(centre, centre), at_tips=(near, far)
        )

    def lengthened(self, side: int, position: float) -> "Outlined":
        centre = self.halves[side] + position - self.end(side)
        for _ in range(_MOST_ROUNDS):
            t, distance, rates = self._tip_for(side, centre, self.cap)
            centre += (position - distance) / rates.real
            if abs(position - distance) < 1e-7 * self.cap:
                break
        if side:
            return replace(self, outer=position, halves=(self.halves[0], centre), at_tips=(self.at_tips[0], t))
        return replace(self, inner=position, halves=(centre, self.halves[1]), at_tips=(t, self.at_tips[1]))

    def moved(self, side: int, position: float) -> "Outlined":
        if self.half_straight and (longer := self.lengthened(side, position)).half_straight:
            return longer
        return self._scaled_between(*((self.inner, position) if side else (position, self.outer)))

    def moved_by(self, distance: float) -> "Outlined":
        """As a whole, along its ray."""
        return self.placed(self.profile, self.cap, self.angle, self.middle + distance, is_flat=self.is_flat)

    def shrunk(self, by: float) -> "Outlined":
        by *= self.cap / self.smallest
        return self.moved(INNER, self.inner + by).moved(OUTER, self.outer - by)

    @property
    def half_straight(self) -> float:
        straight = (self.halves[1] - self.halves[0]) / 2
        return straight if straight > 1e-4 * self.cap else 0.0

    @property
    def round_ended(self) -> bool:
        return False

    @property
    def middle(self) -> float:
        return sum(self.halves) / 2

    @cached_property
    def _tips(self) -> list[complex]:
        """Along the ray, and across it."""
        shifts = self.middle + self.half_straight * np.array([-1, 1])
        return list((shifts + self.cap * self.profile.at(np.array(self.at_tips))).tolist())

    @cached_property
    def _tip_radii(self) -> list[float]:
        return list((self.cap * self.profile.radius(np.array(self.at_tips))).tolist())

    def radius_at(self, side: int) -> float:
        return self._tip_radii[side]

    @property
    def tip_radius(self) -> float:
        return min(self._tip_radii)

    @property
    def smallest(self) -> float:
        return self.cap * self.profile.smallest

    @property
    def reach(self) -> float:
        return self.half_straight + self.cap * self.profile.reach

    @property
    def is_symmetric(self) -> bool:
        return self.profile.is_symmetric and max(abs(each.imag) for each in self._tips) < 1e-9 * self.cap

    def tip(self, side: int) -> Point:
        return self.at(self._tips[side].real, 0.0 if self.is_symmetric else self._tips[side].imag)

    def bearing(self, side: int) -> float:
        return self.angle + (0.0 if self.is_flat else cmath.phase(self._tips[side]))

    def _placed(self, points: Any, is_outer: Any) -> Any:
        """Points of the profile, in one half or the other."""
        shift = self.middle + self.half_straight * np.where(is_outer, 1, -1)
        return (shift + self.cap * points) * cmath.rect(1, self.angle)

    def _is_outer(self, t: Any) -> Any:
        bottom, top = self.profile.extremes[2:]
        return (t - bottom) % math.tau < (top - bottom) % math.tau

    def turning_points(self, side: int) -> list[tuple[complex, float]]:
        """Each point that is nearer to an electrode than its surroundings, with the wall's radius there."""
        profile, origin = self.profile, -self.halves[side] / self.cap
        heights = np.abs(profile.points - origin) * (1 if side else -1)
        peaks = (heights > np.roll(heights, 1)) & (heights >= np.roll(heights, -1))
        others = [
            t for t in profile.grid[peaks].tolist() if abs(math.remainder(t - self.at_tips[side], math.tau)) > 0.1
        ]
        found = [(complex(*self.tip(side)), self.radius_at(side))]
        for t in (profile.turning_point(origin, each) for each in others if self._is_outer(each) == bool(side)):
            found.append((complex(self._placed(profile.at(t), side)), self.cap * float(profile.radius(t))))
        return found

    def bends(self) -> list[Source]:
        found = []
        for (x, y), length in self.profile.bends:
            for is_outer in (False, True) if self.half_straight else (True,):
                point = complex(self._placed(complex(x, y), is_outer))
                found.append(Source((point.real, point.imag), self.cap * length))
        return found

    @cached_property
    def strokes(self) -> list[Stroke | Wave]:
        """With a corner at each tip."""
        turn, (bottom, top) = cmath.rect(1, self.angle), self.profile.extremes[2:]
        cuts = sorted(bottom + (t - bottom) % math.tau for t in (*self.at_tips, top))
        coefficients = tuple(self.cap * turn * each for each in self.profile.coefficients)
        found: list[Stroke | Wave] = [
            Wave(complex(self._placed(0, self._is_outer((start + end) / 2))), coefficients, start, end - start)
            for start, end in pairwise([bottom, *cuts, bottom + math.tau])
        ]
        for t, leaves_outer in ((top, True), (bottom, False)) if self.half_straight else ():
            ends = (complex(self._placed(self.profile.at(t), each)) for each in (leaves_outer, not leaves_outer))
            found.append(Stroke.line(*ends))
        return found

    def wall(self) -> Array:
        t = self.profile.extremes[2] + np.append(self.profile.grid, math.tau) + 1e-9
        return np.asarray(self._placed(self.profile.at(t), self._is_outer(t)))

    @cached_property
    def _samples(self) -> tuple[Array, Array, tuple[Array, Array]]:
        """The table of its strokes, points on them, and the stroke and the t of each."""
        table, t = table_of(self.strokes), (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        strokes = np.arange(len(self.strokes)).repeat(_SAMPLES)
        return table, points_on(table[..., None], t).ravel(), (strokes, np.tile(t, len(self.strokes)))

    def level(self, points: Array) -> Array:
        """The distance from the wall; far from it, a bound from below."""
        along, across = self.local(points)
        across = np.hypot(across, points[2]) if len(points) == 3 else across
        places = np.ravel((along + 1j * across) * cmath.rect(1, self.angle))
        found = np.abs(places - complex(*self.centre)) - self.reach
        near = found < self.reach
        if near.any():
            table, samples, (stroke, t) = self._samples
            nearest = np.abs(places[near, None] - samples).argmin(axis=1)
            table = table[:, stroke[nearest]]
            t = t[nearest]
            for _ in range(3):
                offsets, slopes = places[near] - points_on(table, t), slopes_on(table, t)
                t = t + np.clip((offsets / slopes).real, -0.5 / _SAMPLES, 0.5 / _SAMPLES)
            found[near] = -(offsets * np.exp(-1j * np.angle(slopes))).imag
        return np.asarray(found.reshape(np.shape(along)))

    def distance(self, point: Point) -> float:
        return float(self.level(np.array(point)))

    def border(self, *, upper_half: bool) -> Border:
        centre = complex(*self.centre)

        def holds(point: complex) -> bool:
            return abs(point - centre) < self.reach and self.distance((point.real, point.imag)) < 0

        strokes = [each for each in self.strokes if not upper_half or each.at(0.5).imag > 0]
        return Border(strokes, holds, centre, self.reach, self.level)

    def _farthest(self, direction: Any) -> tuple[Any, Any]:
        towards = np.exp(1j * (np.asarray(direction) - self.angle))
        t = self.profile.farthest(towards)
        return self._placed(self.profile.at(t), towards.real > 0), t

    def support(self, direction: Array) -> Array:
        return np.asarray((self._farthest(direction)[0] * np.exp(-1j * direction)).real)

    def extreme(self, direction: float) -> tuple[Point, float]:
        point, t = self._farthest(direction)
        return (float(point.real), float(point.imag)), self.cap * float(self.profile.radius(t))


def border_of(shape: Shape, *, upper_half: bool) -> Border:
    return (
        shape.border(upper_half=upper_half) if isinstance(shape, Outlined) else Border.of(shape, upper_half=upper_half)
    )
