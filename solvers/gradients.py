"""The gradients of the shape functions in some cells, and the sums that are made of them."""

from typing import Any

import numpy as np

from geometry.mesh import Indices
from geometry.shapes import Array
from solvers.ohm import SolveError


class Gradients:
    def __init__(self, dofs: Indices, gradients: Array, dx: Array) -> None:
        """They are (cell, function), (cell, point, axis, function) and (cell, point)."""
        self.dofs = dofs
        self.gradients = gradients
        self.dx = dx

    def renumbered(self, cells: Any, numbers: Indices) -> "Gradients":
        """Some of the cells, with another number for each function."""
        return Gradients(numbers[self.dofs[cells]], self.gradients[cells], self.dx[cells])

    def gradient_of(self, nodal: Array) -> Array:
        """(axis, cell, point)."""
        cells, points, axes, functions = self.gradients.shape
        slopes = self.gradients.reshape(cells, -1, functions) @ nodal[self.dofs][..., None]
        return np.asarray(slopes.reshape(cells, points, axes).transpose(2, 0, 1))

    def stiffness(self, coefficient: Array, along: Array | None = None) -> Array:
        """The cells' matrices of k (grad u · grad v + (g · grad u)(g · grad v)), with k as (cell, 1 or point).

        All pairs of basis functions are contracted at once: a `BilinearForm` loops over the 225 pairs of a
        quartic triangle in Python, which would double the time of a solve.
        """
        if (self.dx < 0).any():
            raise SolveError("a curved cell of the mesh reaches across the axis; tighten numerics.tolerance")
        slopes = self.gradients * np.sqrt(coefficient * self.dx)[..., None, None]
        if along is not None:
            slopes = np.concatenate([slopes, along.transpose(1, 2, 0)[:, :, None] @ slopes], axis=2)
        slopes = slopes.reshape(len(slopes), -1, slopes.shape[-1])
        return np.asarray(slopes.transpose(0, 2, 1) @ slopes)

    def divergence(self, flux: Array) -> Array:
        """∫ flux · grad v for each basis function v."""
        rows = (flux * self.dx).transpose(1, 2, 0).reshape(len(self.dx), 1, -1)
        return np.bincount(self.dofs.ravel(), (rows @ self.gradients.reshape(len(rows), rows.shape[2], -1)).ravel())
