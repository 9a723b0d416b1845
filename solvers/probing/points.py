"""A plane solution at any points."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from geometry.mesh import Indices, Mesh
from geometry.shapes import Array
from solvers.field import Field
from solvers.probing.cells import evaluate, gradient_from, to_monomials

_SLACK = 2e-3
"""How far outside a cell, as a part of it, a point still counts as on its edge."""


class Probed(NamedTuple):
    """NaN for a point outside the insulation."""

    potential: Array
    gradient: Array
    """As complex numbers, like the points. Of a phasor it is the part in phase, and `quadrature` the other."""
    quadrature: Array
    layer: Indices
    cell: Indices
    place: Array
    """In the reference cell."""

    @property
    def strength(self) -> Array:
        """The field is the sum of two that turn in opposite senses."""
        return np.asarray(
            (np.abs(self.gradient + 1j * self.quadrature) + np.abs(self.gradient - 1j * self.quadrature)) / 2
        )

    def along(self, tangents: Array) -> Array:
        """The phasor of the gradient in these directions."""
        return np.asarray((self.gradient * tangents.conj()).real + 1j * (self.quadrature * tangents.conj()).real)

    @property
    def peak_phase(self) -> Array:
        """The factor that takes the potential to the instant at which the field peaks here."""
        square = self.along(np.array(1.0)) ** 2 + self.along(np.array(1j)) ** 2
        return np.asarray(np.exp(-0.5j * np.angle(square)))


@lru_cache(maxsize=2)
def _cells(mesh: Mesh) -> tuple[Array, Any]:
    """The nodes of each, and a search tree of their boxes."""
    import shapely

    corners = (mesh.points[0] + 1j * mesh.points[1])[mesh.cells.T]
    margin = 0.02 * np.abs(corners[:, :1] - corners[:, 1:3]).max(axis=1)
    low, high = (
        [each(part, axis=1) + sign * margin for part in (corners.real, corners.imag)]
        for each, sign in ((np.min, -1), (np.max, 1))
    )
    return corners, shapely.STRtree(shapely.box(*low, *high))


def probe(field: Field, points: Array, layers: Indices) -> Probed:
    """Each point is read in its given layer. For -1 it is read in any, and on an interface where the field is
    higher."""
    import shapely

    mesh, order = field.mesh, field.mesh.resolution.order
    nodes, tree = _cells(mesh)
    point, cell = tree.query(shapely.points(points.real, points.imag))
    kept = (layers[point] < 0) | (layers[point] == mesh.layer[cell])
    point, cell = point[kept], cell[kept]
    shape, at = (nodes[cell] - points[point, None]) @ to_monomials(order), np.full(len(cell), (1 + 1j) / 3)
    (miss, by_x, by_y), moving = np.zeros((3, len(cell)), complex), np.arange(len(cell))
    for _ in range(8):  # Newton's method, which takes one step in a straight cell
        miss[moving], by_x[moving], by_y[moving] = off, first, second = evaluate(order, shape[moving], at[moving])
        area = (first.conj() * second).imag + 1e-300
        better = at[moving] - ((off.conj() * second).imag + 1j * (first.conj() * off).imag) / area
        better = np.clip(better.real, -0.2, 1.2) + 1j * np.clip(better.imag, -0.2, 1.2)
        at[moving], moving = better, moving[np.abs(better - at[moving]) > 1e-9]
        if not len(moving):
            break
    outside = -np.minimum(np.minimum(at.real, at.imag), 1 - at.real - at.imag)
    potential, along_x, along_y = evaluate(order, field.potential[mesh.cells.T[cell]] @ to_monomials(order), at)
    gradients = (gradient_from(by_x, by_y, part(along_x), part(along_y)) for part in (np.real, np.imag))
    candidates = Probed(potential, next(gradients), next(gradients), mesh.layer[cell], cell, at)
    ranks = np.argsort(candidates.strength)
    ranks = ranks[((outside < _SLACK) & (np.abs(miss) < 1e-6 * np.abs(by_x)))[ranks]]
    found = Probed(*(np.full(len(points), -1 if each.dtype.kind == "i" else np.nan, each.dtype) for each in candidates))
    for column, values in zip(found, candidates, strict=True):
        column[point[ranks]] = values[ranks]  # of several, the last stays
    return found
