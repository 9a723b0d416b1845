"""The Lagrange space of a curved mesh, numbered as the mesh's own nodes."""

from functools import cache, cached_property
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import skfem
from skfem.quadrature import get_quadrature

from geometry.mesh import Mesh
from geometry.shapes import Array

ELEMENTS = {
    (2, 2): skfem.ElementTriP2,
    (2, 3): skfem.ElementTriP3,
    (2, 4): skfem.ElementTriP4,
    (3, 2): skfem.ElementTetP2,
}
"""By dimension and order."""


class Rule(NamedTuple):
    """Points of the reference cell, with the shape functions there."""

    points: Array
    weights: Array
    values: Array
    """(function, point)."""
    slopes: Array
    """(function, axis, point)."""


@cache
def rule(dimension: int, order: int, degree: int | None) -> Rule:
    """A quadrature rule exact to `degree`, or for None the cell's own nodes."""
    element = ELEMENTS[dimension, order]()
    if degree is None:
        points, weights = element.doflocs.T, np.ones(len(element.doflocs))
    else:
        points, weights = get_quadrature(element.refdom, degree)
    pairs = [element.lbasis(points, index) for index in range(len(element.doflocs))]
    values, slopes = (np.array(column) for column in zip(*pairs, strict=True))
    return Rule(points, weights, values, slopes)


class CurvedBasis(skfem.CellBasis):  # type: ignore[misc]
    """scikit-fem's isoparametric basis, with the mapping inverted once for all basis functions.

    The stock basis inverts it again for each of them, which dominates a small solve.
    """

    def __init__(self, mesh: Mesh, degree: int | None) -> None:
        dimension, order = len(mesh.points), mesh.resolution.order
        self._rule = at = rule(dimension, order, degree)
        self._nodes = mesh.points[:, mesh.cells.T]
        self.elem, self.X, self.W = ELEMENTS[dimension, order](), at.points, at.weights
        self.Nbfun, self.nelems = mesh.cells.shape
        self.dofs = SimpleNamespace(element_dofs=mesh.cells, N=mesh.points.shape[1])

        by_axis = at.slopes.transpose(1, 0, 2)
        rows = (self._nodes - self._nodes[..., :1])[:, None] @ by_axis
        if dimension == 2:
            adjugate = np.array([[rows[1, 1], -rows[0, 1]], [-rows[1, 0], rows[0, 0]]])
        else:
            adjugate = np.array([np.cross(rows[:, i - 2], rows[:, i - 1], axis=0) for i in range(3)])
        determinant = (adjugate[0] * rows[:, 0]).sum(axis=0)
        self.dx = np.abs(determinant) * at.weights
        inverse = (adjugate / determinant).transpose(2, 3, 1, 0)
        self.gradients: Array = inverse @ at.slopes.T
        """(cell, point, axis, function)."""

    @cached_property
    def basis(self) -> list[tuple[Any]]:
        return [
            (skfem.DiscreteField(np.broadcast_to(value, self.dx.shape), slope),)
            for value, slope in zip(self._rule.values, self.gradients.transpose(3, 2, 0, 1).copy(), strict=True)
        ]

    @property
    def positions(self) -> Array:
        """(axis, cell, point)."""
        return self._nodes @ self._rule.values

    def default_parameters(self) -> dict[str, Any]:
        return {}

    def values_of(self, nodal: Array) -> Array:
        """(cell, point)."""
        values: Array = nodal[self.element_dofs.T] @ self._rule.values
        return values

    def gradient_of(self, nodal: Array) -> Array:
        """(axis, cell, point)."""
        slopes: Array = np.einsum("cpaf,fc->acp", self.gradients, nodal[self.element_dofs])
        return slopes


def stiffness_basis(mesh: Mesh) -> CurvedBasis:
    """The basis with the lowest quadrature that keeps the order of convergence."""
    return CurvedBasis(mesh, 2 * mesh.resolution.order - 2)
