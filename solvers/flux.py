"""The flux density at the tip of a conducting wall, from the weak flux.

The residual at a wall node is the flux weighted by that node's shape function. Smoothly weighted sums of it converge
as fast as the energy, twice the order of a gradient. So the weights over a window about the tip are the smoothest
that give the tip's value exactly for every polynomial flux up to some degree.
"""

import math
from functools import cache

import numpy as np
from scipy.linalg.lapack import dgesv

from geometry.mesh import Indices, Mesh
from geometry.shapes import Array, Shape
from geometry.sizing import tip_length
from solvers.space import rule

_DEGREE = 6
_WINDOW = {1: 5.0, 2: 1.25, 3: 0.7, 4: 0.7}
"""The window's radius over the grade and the tip's length scale, by order."""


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


def _on_curve(mesh: Mesh, residual: Array, facets: Indices, offset: Array, turn: complex) -> float:
    """`offset` is each node's, in units of the window's radius, as (node, facet) and as complex numbers."""
    weights, values, slopes = _facet_rule(2, mesh.resolution.order)
    across, speed = (offset.T @ values / turn).imag, np.abs(offset.T @ slopes[:, 0])
    area = speed * weights * (2 * math.pi * np.abs(across) if mesh.section.axial else 1.0)
    numbers, first, local = np.unique(facets.T, return_index=True, return_inverse=True)
    spread = np.eye(len(numbers))[local.reshape(facets.T.shape)].transpose(0, 2, 1)
    # The weights vanish at the window's rim, but not on a line of symmetry.
    ends = np.bincount(local.reshape(facets.T.shape)[:, :2].ravel(), minlength=len(numbers)) == 1
    free = ~ends | (np.abs(offset.T.ravel()[first]) < 1e-6) & mesh.section.mirrored
    spread = spread[:, free]
    shapes, rates = ((spread @ each).transpose(1, 0, 2).reshape(free.sum(), -1) for each in (values, slopes[:, 0]))
    powers = np.arange(0, _DEGREE + 1, 2 if mesh.section.mirrored else 1)[: len(shapes)]
    moments = shapes @ (area.ravel()[:, None] * across.ravel()[:, None] ** powers)
    smoothest = dgesv((rates * (area / speed**2).ravel()) @ rates.T, moments)[2]
    return float(dgesv(smoothest.T @ moments, smoothest.T @ residual[numbers[free]])[2][0])


def _on_surface(mesh: Mesh, residual: Array, facets: Indices, offset: Array) -> float:
    """On tetrahedra, the weights are polynomials that fade towards the window's rim."""
    powers = np.array([(i, j) for j in (0, 2, 4) for i in range(0, 5 - j, 2)])[..., None, None]

    def monomials(points: Array) -> Array:
        return np.asarray(points[1] ** powers[:, 0] * points[2] ** powers[:, 1])

    weights, values, slopes = _facet_rule(3, mesh.resolution.order)
    by_facet = offset.transpose(0, 2, 1)
    tangents = by_facet @ slopes.transpose(1, 0, 2)[:, None]
    area = np.linalg.norm(np.cross(tangents[0], tangents[1], axis=0), axis=0) * weights
    tests = monomials(offset) * np.maximum(1 - (offset**2).sum(axis=0), 0) ** 2
    count, trials = len(tests), monomials(by_facet @ values) * area
    matrix = (tests.transpose(0, 2, 1) @ values).reshape(count, -1) @ trials.reshape(count, -1).T
    numbers, first = np.unique(facets, return_index=True)
    return float(np.linalg.lstsq(matrix, tests.reshape(count, -1)[:, first] @ residual[numbers], rcond=1e-10)[0][0])


def tip_flux(mesh: Mesh, residual: Array, facets: Indices, shape: Shape, side: int) -> float:
    dimension, grade, order = len(mesh.points), mesh.resolution.grade, mesh.resolution.order
    radius = tip_length(mesh.section, shape, side) * min(_WINDOW[order] * grade, 0.75)
    offset = (mesh.points[:, facets] - np.array([*shape.tip(side), 0.0])[:dimension, None, None]) / radius
    squared = (offset**2).sum(axis=0)
    if dimension == 3:
        close = squared.min(axis=0) < 1
        return abs(_on_surface(mesh, residual, facets[:, close], offset[..., close])) / radius**2
    close = squared.mean(axis=0) < max(1, 1.0001 * squared.mean(axis=0).min())
    turn = complex(math.cos(shape.bearing(side)), math.sin(shape.bearing(side)))
    flat = offset[0, :, close] + 1j * offset[1, :, close]
    return abs(_on_curve(mesh, residual, facets[:, close], flat.T, turn)) / radius ** (1 + mesh.section.axial)
