"""Interpolation and integration at Chebyshev points, which nest when their number is doubled."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from fem_ageing.foundation.arrays import Array


@cache
def points(degree: int) -> Array:
    """The degree + 1 points, rising from -1 to 1."""
    return np.sin(np.pi * (np.arange(degree + 1) / degree - 0.5)) if degree else np.zeros(1)


@cache
def to_coefficients(degree: int) -> Array:
    """The matrix that turns values at the points into Chebyshev coefficients."""
    return np.linalg.inv(chebyshev.chebvander(points(degree), degree))


def basis(u: Array, degree: int) -> Array:
    """The polynomials at u, as (point, degree); u may lie a little outside [-1, 1]."""
    if len(u) < 2000 and np.abs(u).max() <= 1:
        return np.cos(np.arccos(u)[:, None] * np.arange(degree + 1))
    return chebyshev.chebvander(u, degree)


@cache
def cumulative(degree: int) -> Array:
    """The matrix that turns values at the points into the integral from -1 to each point."""
    integral = chebyshev.chebint(to_coefficients(degree), lbnd=-1)
    matrix: Array = chebyshev.chebvander(points(degree), degree + 1) @ integral
    return matrix
