"""A plane solution at any points."""

from functools import cache
from typing import NamedTuple

import numpy as np

from geometry.mesh import Indices
from geometry.meshing.curving import lattice
from geometry.shapes import Array
from solvers.field import Field

_SLACK = 2e-3
"""How far outside a cell, as a part of it, a point still counts as on its edge."""


class Probed(NamedTuple):
    """NaN for a point outside the insulation."""

    potential: Array
    gradient: Array
    """As complex numbers, like the points."""
    layer: Indices


@cache
def _to_monomials(order: int) -> Array:
    (i, j), (x, y) = lattice(order), lattice(order)[:, :, None] / order
    return np.asarray(np.linalg.inv(x**i * y**j).T)


def _evaluate(order: int, terms: Array, at: Array) -> tuple[Array, Array, Array]:
    """Polynomials, and their two derivatives."""
    (i, j), x, y = lattice(order), at.real[:, None] ** np.arange(order + 1), at.imag[:, None] ** np.arange(order + 1)
    bases = x[:, i] * y[:, j], i * x[:, i - 1] * y[:, j], j * x[:, i] * y[:, j - 1]
    value, by_x, by_y = ((terms * each).sum(axis=1) for each in bases)
    return value, by_x, by_y


def _candidates(corners: Array, points: Array) -> tuple[Indices, Indices]:
    """Pairs of a point and a cell whose box holds it."""
    import shapely

    margin = 0.02 * np.abs(corners[:, :1] - corners[:, 1:3]).max(axis=1)
    low, high = (
        [each(part, axis=1) + sign * margin for part in (corners.real, corners.imag)]
        for each, sign in ((np.min, -1), (np.max, 1))
    )
    point, cell = shapely.STRtree(shapely.box(*low, *high)).query(shapely.points(points.real, points.imag))
    return point, cell


def probe(field: Field, points: Array, layers: Indices) -> Probed:
    """Each point is read in its given layer. For -1 it is read in any, and on an interface where the field is
    higher."""
    mesh, order = field.mesh, field.mesh.resolution.order
    nodes = (mesh.points[0] + 1j * mesh.points[1])[mesh.cells.T]
    point, cell = _candidates(nodes, points)
    kept = (layers[point] < 0) | (layers[point] == mesh.layer[cell])
    point, cell = point[kept], cell[kept]
    shape, at = (nodes[cell] - points[point, None]) @ _to_monomials(order), np.full(len(cell), (1 + 1j) / 3)
    for _ in range(8):
        miss, by_x, by_y = _evaluate(order, shape, at)
        area = (by_x.conj() * by_y).imag + 1e-300
        at = at - ((miss.conj() * by_y).imag + 1j * (by_x.conj() * miss).imag) / area
        at = np.clip(at.real, -0.2, 1.2) + 1j * np.clip(at.imag, -0.2, 1.2)
    outside = -np.minimum(np.minimum(at.real, at.imag), 1 - at.real - at.imag)
    potential, along_x, along_y = _evaluate(order, field.potential[mesh.cells.T[cell]] @ _to_monomials(order), at)
    gradient = 1j * (along_y * by_x - along_x * by_y) / area
    ranks = np.argsort(np.abs(gradient))
    ranks = ranks[((outside < _SLACK) & (np.abs(miss) < 1e-6 * np.abs(by_x)))[ranks]]
    found = Probed(np.full(len(points), np.nan), np.full(len(points), np.nan + 0j), np.full(len(points), -1))
    for column, values in zip(found, (potential, gradient, mesh.layer[cell]), strict=True):
        column[point[ranks]] = values[ranks]  # of several, the last stays
    return found
