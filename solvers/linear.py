"""Solves div(k grad u) = 0 with fixed electrodes and floating conductors."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg.lapack import dpbsv
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu

from geometry.mesh import Indices, Mesh
from geometry.shapes import INNER, OUTER, Array
from solvers.space import CurvedBasis

BANDED_WORK = 1e8
"""Below this many operations a banded Cholesky factorisation beats building a sparse matrix."""


class SolveError(RuntimeError):
    """A field could not be computed."""


@dataclass(frozen=True, eq=False)
class Operator:
    """A matrix, as the local matrices of the cells."""

    dofs: Indices
    """(cell, function)."""
    local: Array
    """(cell, function, function), symmetric."""

    @classmethod
    def assemble(cls, form: Any, basis: CurvedBasis, **fields: Array) -> "Operator":
        return cls(basis.element_dofs.T, form.elemental(basis, **fields).tolocal())

    @classmethod
    def diffusion(cls, basis: CurvedBasis, coefficient: Array) -> "Operator":
        """The form k grad u · grad v, with k given as (cell, 1) or (cell, quadrature point).

        All pairs of basis functions are contracted at once: a `BilinearForm` loops over the 225 pairs of a
        quartic triangle in Python, which would double the time of a solve.
        """
        slopes = basis.gradients * np.sqrt(coefficient * basis.dx)[..., None, None]
        slopes = slopes.reshape(basis.nelems, -1, basis.Nbfun)
        return cls(basis.element_dofs.T, slopes.transpose(0, 2, 1) @ slopes)

    def __matmul__(self, nodal: Array) -> Array:
        return np.bincount(self.dofs.ravel(), (self.local @ nodal[self.dofs][..., None]).ravel(), len(nodal))


class Unknowns:
    """Numbers the unknowns: none on an electrode, and one for the whole wall of a floating conductor.

    Summing a wall's equations is the condition that it carries no net charge, heat or current.
    """

    def __init__(self, mesh: Mesh, insulated: Collection[int] = ()) -> None:
        """No flux crosses the walls of the bodies in `insulated`."""
        size = mesh.points.shape[1]
        self.dimension = len(mesh.points)
        held = [[mesh.electrodes[INNER].ravel()], [mesh.electrodes[OUTER].ravel()]]
        leader = np.arange(size)
        for index, facets in mesh.walls.items():
            if index in insulated:
                continue
            electrode = mesh.section.bodies[index].electrode
            if electrode is None:
                leader[facets] = facets.min()
            else:
                held[electrode].append(facets.ravel())
        self.lift: Array = np.zeros(size)
        """1 on the conductor and all that is joined to it, else 0."""
        self.lift[np.concatenate(held[INNER])] = 1.0
        fixed = self.lift > 0
        fixed[np.concatenate(held[OUTER])] = True
        own = np.flatnonzero(~fixed & (leader == np.arange(size)))
        if mesh.section.shapes:
            # Rings of cells about the defect, numbered outwards, give a narrow band.
            x, y = mesh.section.shapes[0][1].centre
            own = own[np.hypot(mesh.points[0, own] - x, mesh.points[1, own] - y).argsort(kind="stable")]
        self.count = len(own)
        number = np.full(size, self.count)
        number[own] = np.arange(self.count)
        self.of_node: Indices = number[leader]

    def gather(self, nodal: Array) -> Array:
        return np.bincount(self.of_node, nodal, self.count + 1)[:-1]

    def correction(self, operator: Operator, residual: Array) -> Array:
        """The nodal change, zero on the electrodes, that removes a residual."""
        count, load, dofs = self.count, -self.gather(residual), self.of_node[operator.dofs]
        free = dofs < count
        band = int((np.where(free, dofs, 0).max(axis=1) - dofs.min(axis=1)).max()) + 1
        rows, columns = dofs[:, :, None], dofs[:, None, :]
        if count * band**2 < BANDED_WORK:
            places = np.where((columns <= rows) & free[:, :, None], columns * (band - 1) + rows, count * band)
            lower = np.bincount(places.ravel(), operator.local.ravel(), count * band + 1)[:-1]
            _, change, failed = dpbsv(lower.reshape(count, band).T, load, lower=1, overwrite_ab=1)
        else:
            kept = free[:, :, None] & free[:, None, :]
            entries = tuple(np.broadcast_to(index, kept.shape)[kept].astype(np.int32) for index in (rows, columns))
            matrix = csr_matrix((operator.local[kept], entries), (count, count))
            change, failed = (_factorise if self.dimension == 2 else _multigrid)(matrix, load)
        if failed or not np.isfinite(change).all():
            raise SolveError("the linear system could not be solved; material values may differ too widely")
        return np.append(change, 0.0)[self.of_node]

    def solve(self, operator: Operator) -> Array:
        """The solution that is 1 on the conductor and 0 on the screen."""
        return self.lift + self.correction(operator, operator @ self.lift)


def _factorise(matrix: Any, load: Array) -> tuple[Array, int]:
    factors = splu(matrix.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return factors.solve(load), 0


def _multigrid(matrix: Any, load: Array) -> tuple[Array, int]:
    import pyamg

    # Local weighting needs no random estimate of a spectral radius, so a run repeats exactly.
    hierarchy = pyamg.smoothed_aggregation_solver(
        matrix,
        smooth=("jacobi", {"weighting": "local"}),
        max_coarse=500,
        coarse_solver="splu",
        strength=("symmetric", {"theta": 0.05}),
        improve_candidates=None,
    )
    solution, failed = hierarchy.solve(load, tol=1e-9, accel="cg", maxiter=600, return_info=True)
    return solution, failed
