"""The flux density at the tip of a conducting wall, from the weak flux."""

import math
from functools import cache

import numpy as np

from geometry.mesh import Indices, Mesh
from geometry.shapes import Array, Shape
from geometry.sizing import tip_length
from solvers.space import rule

_DEGREE = 4
"""Of the polynomial along the wall."""
_WINDOW = {2: 1.25, 3: 0.8, 4: 0.7}
"""The window's radius over the grade and the tip's length scale, by order: enough nodes for the degree."""


@cache
def _facet_rule(dimension: int, order: int) -> tuple[Array, Array, Array]:
    """Weights, and the values and slopes of a facet's shape functions."""
    if dimension == 3:
        at = rule(2, order, 6)
        return at.weights, at.values, at.slopes
    points, weights = np.polynomial.legendre.leggauss(order + 3)
    nodes = np.array([0, order, *range(1, order)]) / order
    coefficients = np.linalg.inv(np.vander(nodes, increasing=True))
    evaluate, derive = np.polynomial.polynomial.polyval, np.polynomial.polynomial.polyder
    points = (points + 1) / 2
    return weights / 2, evaluate(points, coefficients), evaluate(points, derive(coefficients))[:, None]


def _powers(mesh: Mesh) -> Indices:
    """Powers of the two coordinates along the wall."""
    if mesh.section.dimension == 3:
        return np.array([(i, j) for j in range(0, _DEGREE + 1, 2) for i in range(0, _DEGREE + 1 - j, 2)])
    return np.array([(i, 0) for i in range(0, _DEGREE + 1, 2 if mesh.section.mirrored else 1)])


def tip_flux(mesh: Mesh, residual: Array, facets: Indices, shape: Shape, side: int) -> float:
    """The flux density at a tip.

    The residual at a wall node is the flux weighted by that node's shape function. Weighted sums of it
    converge as fast as the energy, twice the order of a gradient. So a polynomial along the wall is fitted
    to a few such sums, taken with smooth weights over a window about the tip.
    """
    dimension, (grade, order) = len(mesh.points), mesh.resolution
    radius = tip_length(mesh.section, shape, side) * min(_WINDOW[order] * grade, 0.75)
    nodes = mesh.points[:, facets]
    offset = nodes - np.array([*shape.tip(side), 0.0])[:dimension, None, None]
    squared = (offset**2).sum(axis=0) / radius**2
    close = squared.min(axis=0) < 1
    facets, offset, squared = facets[:, close], offset[..., close], squared[:, close]
    powers = _powers(mesh)[..., None, None]
    turn = np.array([-math.sin(shape.angle), math.cos(shape.angle)]) / radius

    def monomials(points: Array) -> Array:
        terms: Array = (turn[0] * points[0] + turn[1] * points[1]) ** powers[:, 0]
        return terms * (points[2] / radius) ** powers[:, 1] if dimension == 3 else terms

    weights, values, slopes = _facet_rule(dimension, order)
    by_facet = offset.transpose(0, 2, 1)
    tangents = by_facet @ slopes.transpose(1, 0, 2)[:, None]
    normal = tangents[0] if dimension == 2 else np.cross(tangents[0], tangents[1], axis=0)
    area = np.sqrt((normal**2).sum(axis=0)) * weights
    tests = monomials(offset) * np.maximum(1 - squared, 0) ** 2
    count = len(tests)
    trials = monomials(by_facet @ values) * area
    matrix = (tests.transpose(0, 2, 1) @ values).reshape(count, -1) @ trials.reshape(count, -1).T
    numbers, first = np.unique(facets, return_index=True)
    sums = tests.reshape(count, -1)[:, first] @ residual[numbers]
    return abs(float(np.linalg.lstsq(matrix, sums, rcond=1e-10)[0][0]))
