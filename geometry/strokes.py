"""Pieces of lines, conics and cubics in the complex plane, and where they cross."""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geometry.shapes import Array, Shape

_SLACK = 1e-9
"""How far beyond a stroke's ends, as a part of it, a crossing still counts."""


class Stroke(NamedTuple):
    """For t from 0 to 1: origin + run t + square t² + cube t³ + a cos φ + b sin φ, with φ = start + sweep t.

    An imaginary φ gives a hyperbola.
    """

    origin: complex
    run: complex = 0
    a: complex = 0
    b: complex = 0
    start: complex = 0
    sweep: complex = 0
    square: complex = 0
    cube: complex = 0

    @classmethod
    def line(cls, start: complex, end: complex) -> "Stroke":
        return cls(start, end - start)

    @classmethod
    def arc(cls, centre: complex, radius: float, start: float, sweep: float) -> "Stroke":
        return cls(centre, 0, radius, 1j * radius, start, sweep)

    def at(self, t: float) -> complex:
        angle = self.start + self.sweep * t
        return (
            self.origin
            + t * (self.run + t * (self.square + t * self.cube))
            + self.a * cmath.cos(angle)
            + self.b * cmath.sin(angle)
        )

    def part(self, low: float, high: float) -> "Stroke":
        """The stroke from one value of t to another, which may be the lower."""
        origin, run, a, b, start, sweep, square, cube = self
        span = high - low
        return Stroke(
            origin + low * (run + low * (square + low * cube)),
            span * (run + low * (2 * square + 3 * low * cube)),
            *(a, b, start + sweep * low, sweep * span),
            *(span**2 * (square + 3 * low * cube), span**3 * cube),
        )

    def between(self, start: complex, end: complex) -> "Stroke":
        """Bent a little, so as to have these ends."""
        first, last = start - self.at(0), end - self.at(1)
        return self._replace(origin=self.origin + first, run=self.run + last - first)

    def mapped(self, x: complex, y: complex, shift: complex = 0) -> "Stroke":
        """Under the affine map that takes the unit vectors to x and y."""
        origin, run, a, b, _, _, square, cube = (each.real * x + each.imag * y for each in self)
        return Stroke(origin + shift, run, a, b, self.start, self.sweep, square, cube)

    @property
    def is_straight(self) -> bool:
        return not (self.sweep or self.square or self.cube)

    @property
    def is_circle(self) -> bool:
        return bool(self.sweep.real) and abs(self.b - 1j * self.a) < 1e-12 * abs(self.a)

    def _unit(self, point: complex) -> tuple[float, float]:
        """A point as (cos φ, sin φ) on an ellipse, or as (cosh, sinh) on a hyperbola."""
        offset, b = point - self.origin, self.b if self.sweep.real else 1j * self.b
        area = (self.a.conjugate() * b).imag
        return (offset.conjugate() * b).imag / area, (self.a.conjugate() * offset).imag / area

    def level(self, point: complex) -> float:
        """Zero on the whole line or conic, and of opposite signs on its two sides."""
        if not self.sweep:
            return ((point - self.origin) / self.run).imag
        cos, sin = self._unit(point)
        return math.hypot(cos, sin) - 1 if self.sweep.real else math.hypot(1, sin) - cos

    def parameter(self, point: complex) -> float:
        """The t of a point on the whole line or conic."""
        if not self.sweep:
            return ((point - self.origin) / self.run).real
        cos, sin = self._unit(point)
        if not self.sweep.real:
            return (math.asinh(sin) - self.start.imag) / self.sweep.imag
        return (
            0.5 + math.remainder(math.atan2(sin, cos) - (self.start + self.sweep / 2).real, math.tau) / self.sweep.real
        )


class Wave(NamedTuple):
    """For t from 0 to 1: origin + Σ c_k exp(ikφ), with k from −K to K and φ = start + sweep t."""

    origin: complex
    coefficients: tuple[complex, ...]
    start: float
    sweep: float

    def at(self, t: float) -> complex:
        orders = np.arange(len(self.coefficients)) - len(self.coefficients) // 2
        return self.origin + complex(np.exp(1j * (self.start + self.sweep * t) * orders) @ self.coefficients)

    @property
    def is_straight(self) -> bool:
        return False

    def part(self, low: float, high: float) -> "Wave":
        return self._replace(start=self.start + self.sweep * low, sweep=self.sweep * (high - low))


_MEMBERS = len(Stroke._fields)


def table_of(strokes: Iterable[Stroke | Wave]) -> Array:
    """(member, stroke). Where there are waves, their coefficients follow the members of a `Stroke`."""
    listed = list(strokes)
    terms = max((len(each.coefficients) for each in listed if isinstance(each, Wave)), default=0)
    if not terms:
        return np.array(listed, dtype=complex).reshape(-1, _MEMBERS).T
    table = np.zeros((_MEMBERS + terms, len(listed)), complex)
    for column, each in zip(table.T, listed, strict=True):
        if isinstance(each, Wave):
            column[:_MEMBERS] = Stroke(each.origin, start=each.start, sweep=each.sweep)
            column[_MEMBERS + (terms - len(each.coefficients)) // 2 :][: len(each.coefficients)] = each.coefficients
        else:
            column[:_MEMBERS] = each
    return table


def _waves(coefficients: Array, angle: Array, derivative: int) -> Array:
    """Their sum, or its derivative by φ. Each power of exp(iφ) comes from the one before."""
    count = len(coefficients)
    powers = np.repeat(np.exp(1j * angle)[..., None], count, axis=-1)
    powers[..., 0] = np.exp(-1j * (count // 2) * angle)
    terms = np.moveaxis(coefficients, 0, -1) * (1j * (np.arange(count) - count // 2)) ** derivative
    return np.asarray(np.einsum("...k,...k->...", np.cumprod(powers, axis=-1), terms))


def points_on(table: Array, t: Array) -> Array:
    """`table` holds strokes as (member, ...), which broadcasts against t."""
    origin, run, a, b, start, sweep, square, cube = table[:_MEMBERS]
    angle = start + sweep * t if sweep.imag.any() else start.real + sweep.real * t  # real sines are faster
    points = np.asarray(origin + t * (run + t * (square + t * cube)) + a * np.cos(angle) + b * np.sin(angle))
    return points + _waves(table[_MEMBERS:], angle, 0) if len(table) > _MEMBERS else points


def slopes_on(table: Array, t: Array) -> Array:
    """The derivative by t, as `points_on` gives the point."""
    _, run, a, b, start, sweep, square, cube = table[:_MEMBERS]
    angle = start + sweep * t
    slopes = np.asarray(run + t * (2 * square + 3 * t * cube) + sweep * (b * np.cos(angle) - a * np.sin(angle)))
    return slopes + sweep * _waves(table[_MEMBERS:], angle, 1) if len(table) > _MEMBERS else slopes


def project(table: Array, points: Array, count: int = 13) -> Array:
    """The t on each stroke that is nearest to its point. The search starts from the best of `count` trials."""
    trials, longest = np.linspace(0, 1, count), 1.2 / (count - 1)
    t = trials[np.abs(points_on(table, trials[:, None]) - points).argmin(axis=0)]
    for _ in range(6):
        slope = slopes_on(table, t)
        step = ((points - points_on(table, t)) * slope.conj()).real / np.maximum(np.abs(slope) ** 2, 1e-300)
        t = np.clip(t + np.clip(step, -longest, longest), 0, 1)
    return np.asarray(t)


def _meetings(small: Stroke, large: Stroke) -> list[complex]:
    """Where two whole lines or circles meet. Working from the smaller keeps its digits."""
    if not small.sweep:
        slope = (small.run / large.run).imag
        return [small.at(-large.level(small.origin) / slope)] if abs(slope) > 1e-12 * abs(small.run / large.run) else []
    radius = abs(small.a)
    if large.sweep:
        if not (distance := abs(towards := large.origin - small.origin)):
            return []
        towards, along = (
            towards / distance,
            (radius**2 + (distance - abs(large.a)) * (distance + abs(large.a))) / (2 * distance),
        )
    else:
        towards, along = 1j * large.run / abs(large.run), -large.level(small.origin) * abs(large.run)
    across = math.sqrt((radius - along) * (radius + along)) if abs(along) < radius else None
    return [] if across is None else [small.origin + towards * complex(along, sign * across) for sign in (-1, 1)]


def _sampled_meetings(small: Stroke, large: Stroke) -> list[complex]:
    found, places = [], [-_SLACK, *(k / 16 for k in range(1, 16)), 1 + _SLACK]
    signs = [large.level(small.at(t)) > 0 for t in places]
    for low, high, first, second in zip(places, places[1:], signs, signs[1:], strict=False):
        for _ in range(52 if first != second else 0):  # importing SciPy's finders would add a fifth to a run
            middle = (low + high) / 2
            low, high = (middle, high) if (large.level(small.at(middle)) > 0) == first else (low, middle)
        found += [small.at(low)] if first != second else []
    return found


def crossings(small: Stroke, large: Stroke) -> list[tuple[float, float, complex]]:
    """The t on each stroke, and the point."""
    if all(each.is_circle or not each.sweep for each in (small, large)):
        points = _meetings(small, large) if small.sweep or not large.sweep else _meetings(large, small)
    else:
        points = _sampled_meetings(small, large)
    found = ((small.parameter(point), large.parameter(point), point) for point in points)
    return [each for each in found if min(each[:2]) >= -_SLACK and max(each[:2]) <= 1 + _SLACK]


class Border(NamedTuple):
    """The edge of a region, which lies on its left."""

    strokes: Sequence[Stroke | Wave]
    holds: Callable[[complex], bool]
    centre: complex = 0
    reach: float = math.inf
    """The radius of a circle about `centre` that holds the strokes."""
    level: Callable[[Array], Array] | None = None
    """Of points as rows x and y: negative on its left, and zero on it."""

    @classmethod
    def left_of(cls, start: complex, end: complex) -> "Border":
        line = Stroke.line(start, end)

        def level(points: Array) -> Array:
            return np.asarray(((start - points[0] - 1j * points[1]) / line.run).imag)

        return cls([line], lambda point: line.level(point) > 0, level=level)

    @classmethod
    def of(cls, shape: Shape, *, upper_half: bool) -> "Border":
        """With `upper_half`, a shape on the x axis has strokes above it only."""
        turn, centre, straight = cmath.rect(1, shape.angle), complex(*shape.centre), shape.half_straight
        cap = shape.end_axis
        width = cap if shape.round_ended else shape.half_width

        def holds(point: complex) -> bool:
            local = (point - centre) / turn
            return math.hypot(max(abs(local.real) - straight, 0.0) / cap, local.imag / width) < 1

        strokes = []
        for along in (turn, -turn):
            ahead, across = straight * along, 1j * width * along
            ends = [(ahead, 0.0, math.pi / 2), (-ahead, math.pi / 2, math.pi / 2)]
            arcs = ends if straight or not shape.round_ended else [(0j, 0.0, math.pi)]
            strokes += [Stroke(centre + offset, 0, cap * along, across, start, sweep) for offset, start, sweep in arcs]
            strokes += [Stroke.line(centre + ahead + across, centre - ahead + across)] if straight else []
        if upper_half and abs(centre.imag) < 1e-6 * shape.smallest:
            strokes = [each for each in strokes if each.at(0.5).imag > 0]
        return cls(strokes, holds, centre, shape.reach, shape.level)


def border_crossings(small: Border, large: Border) -> Iterator[tuple[int, float, int, float, complex]]:
    """Each as the number of a stroke and its t, on the one border and on the other; and the point."""
    if any(isinstance(each, Wave) for each in (*small.strokes, *large.strokes)):
        yield from _crossings_by_level(small, large)
        return
    for i, first in enumerate(small.strokes):
        for j, second in enumerate(large.strokes):
            assert isinstance(first, Stroke) and isinstance(second, Stroke)
            yield from ((i, here, j, there, point) for here, there, point in crossings(first, second))


def _crossings_by_level(small: Border, large: Border) -> Iterator[tuple[int, float, int, float, complex]]:
    level, places = large.level, np.linspace(-_SLACK, 1 + _SLACK, 65)
    assert level
    points = points_on(table_of(small.strokes), places[:, None])
    is_inside = level(np.array([points.real, points.imag])) < 0

    def level_at(t: float, stroke: int) -> float:
        point = small.strokes[stroke].at(t)
        return float(level(np.array([point.real, point.imag])))

    for row, stroke in np.argwhere(is_inside[1:] != is_inside[:-1]).tolist():
        from scipy.optimize import brentq

        low, high = places[row : row + 2].tolist()
        t = brentq(level_at, low, high, (stroke,), 1e-12) if level_at(low, stroke) * level_at(high, stroke) < 0 else low
        point, table = small.strokes[stroke].at(t), table_of(large.strokes)
        feet = project(table, np.full(len(large.strokes), point), 33)
        other = int(np.abs(points_on(table, feet) - point).argmin())
        yield stroke, t, other, float(feet[other]), point
