"""The Lagrange space of a curved mesh, numbered as the mesh's own nodes."""

import math
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import skfem
from skfem.quadrature import get_quadrature

from geometry.mesh import Indices, Mesh
from geometry.shapes import Array
from geometry.unrolling import roll_up
from solvers.gradients import Gradients

ELEMENTS = {
    (2, 1): skfem.ElementTriP1,
    (2, 2): skfem.ElementTriP2,
    (2, 3): skfem.ElementTriP3,
    (2, 4): skfem.ElementTriP4,
    (3, 2): skfem.ElementTetP2,
}
"""By dimension and order."""
_NUDGE = 1e-5
"""In ψ, for a central difference."""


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
    if degree is None:  # a hair inside, where a quotient by the distance from the axis has a value
        points = points + 1e-7 * (points.mean(axis=1, keepdims=True) - points)
    pairs = [element.lbasis(points, index) for index in range(len(element.doflocs))]
    values, slopes = (np.array(column) for column in zip(*pairs, strict=True))
    return Rule(points, weights, values, slopes)


class CurvedBasis(Gradients):
    """scikit-fem's elements on curved cells, with the mapping inverted once for all basis functions.

    Its own basis inverts it again for each of them, which dominates a small solve. A function is a vector of nodal
    values, and what is evaluated is (cell, point). In a tube of flux, volumes and gradients are the tube's own.
    """

    modes = 1

    def __init__(self, mesh: Mesh, degree: int | None) -> None:
        dimension, order, self.mesh = len(mesh.points), mesh.resolution.order, mesh
        self._rule = at = rule(dimension, order, degree)
        self._nodes = mesh.points[:, mesh.cells.T]
        self.dofs: Indices = mesh.cells.T

        by_axis = at.slopes.transpose(1, 0, 2)
        rows = (self._nodes - self._nodes[..., :1])[:, None] @ by_axis
        if dimension == 2:
            adjugate = np.array([[rows[1, 1], -rows[0, 1]], [-rows[1, 0], rows[0, 0]]])
        else:
            adjugate = np.array([np.cross(rows[:, i - 2], rows[:, i - 1], axis=0) for i in range(3)])
        determinant = (adjugate[0] * rows[:, 0]).sum(axis=0)
        self.dx: Array = np.abs(determinant) * at.weights
        if mesh.section.axial:
            self.dx = self.dx * (2 * math.pi * self._nodes[1] @ at.values)
        if taper := mesh.section.taper:
            widths = taper.width_at(self._nodes[0] @ at.values)
            self.dx, determinant = self.dx * widths**3, determinant * widths
        inverse = (adjugate / determinant).transpose(2, 3, 1, 0)
        self.gradients: Array = inverse @ at.slopes.T
        """(cell, point, axis, function)."""

    @property
    def positions(self) -> Array:
        """(axis, cell, point)."""
        return self._nodes @ self._rule.values

    def values_of(self, nodal: Array) -> Array:
        values: Array = nodal[self.dofs] @ self._rule.values
        return values

    def stretch(self, node: int) -> float:
        """The true area about a node on the axis, over the mesh's."""
        taper = self.mesh.section.taper
        return float(taper.width_at(self.mesh.points[0, node]) ** 2) if taper else 1.0


class FourierBasis(CurvedBasis):
    """On an unrolled cable: φ = Σ u_m(x, ρ) cos 2mψ. A function holds the nodal values of each mode in turn.

    Each point of a cell stands for a ring of points at several ψ.
    """

    def __init__(self, mesh: Mesh, degree: int | None, psi: Array | None = None) -> None:
        super().__init__(mesh, degree)
        self.modes, corners = mesh.resolution.modes, self.dofs
        count = self.modes + 1 + (self.modes > 2)
        psi = (np.arange(count) + 0.5) * math.pi / 2 / count if psi is None else psi
        self.dofs = np.concatenate([corners + mode * mesh.points.shape[1] for mode in range(self.modes)], axis=1)
        rho, orders = (self._nodes[1] @ self._rule.values)[..., None], 2 * np.arange(self.modes)
        # The rows give the derivatives by x, by ρ and by ρ dψ, the last still without its wave.
        self._rows = np.concatenate([self.gradients, (self._rule.values.T / rho)[:, :, None]], axis=2)
        waves = np.cos(orders * psi[:, None])
        self._waves = np.stack([waves, waves, -orders * np.sin(orders * psi[:, None])], axis=1)
        """(angle, row, mode)."""
        x, y, self._stretch = roll_up(mesh.section, mesh.points, np.concatenate([psi - _NUDGE, psi + _NUDGE]))
        behind, ahead = np.split(np.array([x - mesh.points[0], y]), 2, axis=1)
        nodal = (
            np.concatenate([(ahead + behind) / 2, (ahead - behind) / (2 * _NUDGE)]).reshape(-1, x.shape[1]).T[corners]
        )
        cells, points = self.dx.shape
        found = (self._rows.reshape(cells, 3 * points, -1) @ nodal).reshape(cells, points, 3, 4, len(psi))
        (xx, yx, _, _), (xr, yr, _, _), (sag, side, xp, yp) = found.transpose(2, 3, 0, 1, 4)
        xx, zr, zp = xx + 1, np.sin(psi), np.cos(psi)
        self._positions = np.array([super().positions[0][..., None] + sag * rho, side * rho, rho * zr])
        cofactors = np.array(
            [
                [yr * zp - yp * zr, -yx * zp, yx * zr],
                [xp * zr - xr * zp, xx * zp, -xx * zr],
                [xr * yp - xp * yr, xp * yx - xx * yp, xx * yr - xr * yx],
            ]
        )
        determinant = xx * cofactors[0, 0] + yx * cofactors[1, 0]
        self._inverse: Array = cofactors / determinant
        """(axis, row, cell, point, angle): the gradient in the cable, from the rows' derivatives."""
        self.dx = (self.dx[..., None] * np.abs(determinant) / len(psi)).reshape(cells, -1)

    @property
    def positions(self) -> Array:
        return self._positions.reshape(3, len(self.dx), -1)

    def _by_mode(self, nodal: Array) -> Array:
        """(cell, function, mode)."""
        return np.asarray(nodal[self.dofs].reshape(len(self.dofs), self.modes, -1).transpose(0, 2, 1))

    def values_of(self, nodal: Array) -> Array:
        return np.asarray((self._rule.values.T @ self._by_mode(nodal) @ self._waves[:, 0].T).reshape(self.dx.shape))

    def gradient_of(self, nodal: Array) -> Array:
        rows = (self._rows.reshape(len(self.dx), -1, self._rows.shape[-1]) @ self._by_mode(nodal)).reshape(
            *self._rows.shape[:3], -1
        )
        slopes = np.array([rows[:, :, row] @ self._waves[:, row].T for row in range(3)])
        return np.asarray((self._inverse * slopes).sum(axis=1).reshape(3, *self.dx.shape))

    def stiffness(self, coefficient: Array, along: Array | None = None) -> Array:
        """The sum over ψ comes first, which leaves a 3 × 3 matrix at each point for each pair of modes."""
        inverse, (cells, points, _, functions), modes = self._inverse, self._rows.shape, self.modes
        if along is not None:
            inverse = np.concatenate([inverse, (along.reshape(3, 1, *inverse.shape[2:]) * inverse).sum(axis=0)[None]])
        metric = np.einsum("aicpk,ajcpk->ijcpk", inverse, inverse * (coefficient * self.dx).reshape(inverse.shape[2:]))
        pairs = np.einsum("kim,kjn->ijkmn", self._waves, self._waves).reshape(3, 3, -1, modes**2)
        summed = (metric.reshape(3, 3, cells * points, -1) @ pairs).reshape(3, 3, cells, points, modes, modes)
        left = self._rows.reshape(cells, -1, functions).transpose(0, 2, 1)
        local = np.empty((cells, modes, functions, modes, functions))
        for m, n in combinations_with_replacement(range(modes), 2):
            right = np.ascontiguousarray(summed[..., m, n].transpose(2, 3, 0, 1)) @ self._rows
            local[:, m, :, n] = block = left @ right.reshape(cells, -1, functions)
            local[:, n, :, m] = block.transpose(0, 2, 1)
        return local.reshape(cells, modes * functions, -1)

    def divergence(self, flux: Array) -> Array:
        by_row = ((flux * self.dx).reshape(3, 1, *self._inverse.shape[2:]) * self._inverse).sum(axis=0)
        by_mode = np.stack([by_row[row] @ self._waves[:, row] for row in range(3)], axis=2).reshape(
            len(self.dx), -1, self.modes
        )
        local = by_mode.transpose(0, 2, 1) @ self._rows.reshape(len(self.dx), -1, self._rows.shape[-1])
        return np.bincount(self.dofs.ravel(), local.ravel())

    def stretch(self, node: int) -> float:
        return float(self._stretch[node])


def is_unrolled(mesh: Mesh) -> bool:
    return getattr(mesh.section.insulation, "bent_from", None) is not None


def basis_of(mesh: Mesh, degree: int | None) -> CurvedBasis:
    """For None, at the cells' own nodes; in an unrolled cable, in its two planes of symmetry."""
    if is_unrolled(mesh):
        return FourierBasis(mesh, degree, None if degree else np.array([0.0, math.pi / 2]))
    return CurvedBasis(mesh, degree)


def stiffness_basis(mesh: Mesh) -> CurvedBasis:
    """The basis with the lowest quadrature that keeps the order of convergence."""
    return basis_of(mesh, max(2 * mesh.resolution.order - 2, 1) + 2 * mesh.section.axial)
