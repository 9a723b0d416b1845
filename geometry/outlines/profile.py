"""A smooth closed curve as a Fourier series, and what a mesh needs to know of it."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from geometry.shapes import Array, Source

_NEWTON_STEPS = 8


def orders_of(count: int) -> Array:
    """The k of that many coefficients of exp(ikt), from −K to K."""
    return np.arange(count) - count // 2


@dataclass(frozen=True)
class Profile:
    """The curve z(t) = Σ c_k exp(ikt), which runs anticlockwise. It is symmetric about the x axis if all c are real."""

    coefficients: tuple[complex, ...]
    precision: float = field(default=0.0, compare=False)
    """In mm, to which it follows the points that it was traced from. Zero where it passes through them."""

    @classmethod
    def ellipse(cls, along: float, across: float, tilt: float) -> "Profile":
        turn = complex(math.cos(tilt), math.sin(tilt))
        return cls((turn * (along - across) / 2, 0j, turn * (along + across) / 2))

    @cached_property
    def _series(self) -> tuple[Array, Array]:
        """ik, and the coefficients (k, derivative) of the curve and of its first two derivatives."""
        rates = 1j * orders_of(len(self.coefficients))
        return rates, np.array(self.coefficients)[:, None] * rates[:, None] ** np.arange(3)

    def derivatives(self, t: Any) -> Array:
        """(..., 3): the point, and its first two derivatives by t."""
        rates, table = self._series
        return np.asarray(np.exp(np.multiply.outer(t, rates)) @ table)

    def at(self, t: Any) -> Any:
        return self.derivatives(t)[..., 0]

    def radius(self, t: Any) -> Any:
        """Of curvature, whichever way the curve bends."""
        _, slope, bend = np.moveaxis(self.derivatives(t), -1, 0)
        return np.abs(slope) ** 3 / np.maximum(np.abs((slope.conj() * bend).imag), 1e-300)

    @cached_property
    def grid(self) -> Array:
        """Values of t, close enough to show every bend."""
        count = 64 * math.ceil(2 + len(self.coefficients) / 8)
        return np.arange(count) * math.tau / count

    @cached_property
    def points(self) -> Array:
        return np.asarray(self.at(self.grid))

    @cached_property
    def _shares_of_area(self) -> Array:
        point, slope, _ = self.derivatives(self.grid).T
        return np.asarray((point.conj() * slope).imag * math.pi / len(self.grid))

    @property
    def centroid(self) -> complex:
        return complex(2 / 3 * self.points @ self._shares_of_area / self._shares_of_area.sum())

    @cached_property
    def smallest(self) -> float:
        """About half its least width: twice its area over its perimeter."""
        return float(2 * self._shares_of_area.sum() / np.abs(self.points - np.roll(self.points, 1)).sum())

    @cached_property
    def reach(self) -> float:
        return 1.001 * float(np.abs(self.points).max())

    @cached_property
    def is_symmetric(self) -> bool:
        return not np.imag(self.coefficients).any()

    def farthest(self, directions: Array) -> Array:
        """The t of the point that lies farthest along each direction, given as unit complex numbers."""
        t = self.grid[np.multiply.outer(directions.conj(), self.points).real.argmax(axis=-1)]
        for _ in range(3):
            _, slope, bend = np.moveaxis((self.derivatives(t) * directions.conj()[..., None]).real, -1, 0)
            t = t + np.clip(slope / np.maximum(-bend, 1e-300), -self.grid[1], self.grid[1])
        return np.asarray(t)

    @cached_property
    def extremes(self) -> tuple[float, ...]:
        """The t of its points of least x, greatest x, least y and greatest y."""
        return tuple(self.farthest(np.array([-1, 1, -1j, 1j])).tolist())

    def turning_point(self, origin: float, t: float) -> float:
        """Near t, the point whose distance from a place on the x axis is least or greatest, by Newton's method."""
        spacing = float(self.grid[1])
        for _ in range(_NEWTON_STEPS):
            point, slope, bend = self.derivatives(t).tolist()
            towards = (point - origin).conjugate()
            step = (towards * slope).real / ((abs(slope) ** 2 + (towards * bend).real) or 1.0)
            t -= min(max(step, -spacing), spacing)
            if abs(step) < 1e-5:
                break
        return t

    @cached_property
    def bends(self) -> list[Source]:
        """The fewest places that make the cells follow its curvature all round."""
        needed = np.minimum(self.radius(self.grid), 1.5 * self.smallest)
        given = np.maximum(np.abs(self.points), self.smallest)
        found = []
        while (given > 1.4 * needed).any():
            index = np.where(given > 1.4 * needed, needed, np.inf).argmin()
            point = self.points[index]
            found.append(Source((point.real, point.imag), float(needed[index])))
            given = np.minimum(given, np.maximum(np.abs(self.points - point), needed[index]))
        return found

    def standard(self) -> tuple["Profile", float]:
        """With its centroid at zero and an extent of 2 along x; and the factor that leads back to its size."""
        size = float(np.ptp(self.at(np.array(self.extremes[:2])).real)) / 2
        coefficients = np.array(self.coefficients, complex)
        coefficients[len(coefficients) // 2] -= self.centroid.real if self.is_symmetric else self.centroid
        return Profile(tuple((coefficients / size).tolist()), self.precision), size
