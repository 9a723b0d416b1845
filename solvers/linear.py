"""Solves div(k grad u) = 0 with fixed electrodes and floating conductors."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from geometry.mesh import Indices, Mesh
from geometry.shapes import INNER, Array
from solvers.ohm import SolveError
from solvers.phasors import summed
from solvers.space import CurvedBasis

BANDED_WORK = 1e8
"""Below this many operations a banded Cholesky factorisation beats building a sparse matrix."""


_SETTLED = 1e-7
_UNSOLVED = "the linear system could not be solved; material values may differ too widely"

Inverse = Callable[[Array], Array]
Shorted = tuple[int, int | None]
"""A dielectric body that is taken to conduct, and the electrode that it touches, if any."""


@dataclass(frozen=True, eq=False)
class Operator:
    """A matrix, as the local matrices of the cells."""

    dofs: Indices
    """(cell, function)."""
    local: Array
    """(cell, function, function), symmetric."""

    @classmethod
    def diffusion(cls, basis: CurvedBasis, coefficient: Array, along: Array | None = None) -> "Operator":
        return cls(basis.dofs, basis.stiffness(coefficient, along))

    def __matmul__(self, nodal: Array) -> Array:
        return summed(self.dofs.ravel(), (self.local @ nodal[self.dofs][..., None]).ravel(), len(nodal))


class Unknowns:
    """Numbers the unknowns: none on an electrode, and one for the whole wall of a floating conductor.

    Summing a wall's equations is the condition that it carries no net charge, heat or current.
    """

    def __init__(
        self,
        mesh: Mesh,
        background: Array | None = None,
        insulated: Collection[int] = (),
        shorted: Shorted | None = None,
    ) -> None:
        """An unrolled cable's far edge holds the `background`, the solution without defects.

        No flux crosses the walls of the bodies in `insulated`.
        """
        size = mesh.points.shape[1]
        self.dimension = len(mesh.points)
        conductors: list[tuple[Indices, int | None]] = [
            (each.ravel(), side) for side, each in enumerate(mesh.electrodes)
        ]
        conductors += [
            (each.ravel(), mesh.section.bodies[k].electrode) for k, each in mesh.walls.items() if k not in insulated
        ]
        conductors += [(mesh.cells[:, mesh.body == shorted[0]].ravel(), shorted[1])] if shorted else []
        leader, fixed, smooth = np.arange(size), np.zeros(size, bool), np.zeros(size, bool)
        self.lift: Array = np.zeros(size * mesh.resolution.modes)
        """`live` on the conductor and all that is joined to it, the background on a far edge, and else 0."""
        live = 1.0 if background is None else background.max()
        if background is not None:
            fixed = np.abs(mesh.points[1]) >= (mesh.resolution.held_beyond - 1e-9) * mesh.points[1].max()
            self.lift[:size] = background * fixed
        for nodes, electrode in conductors:
            if electrode is None:
                leader[nodes], smooth[nodes] = nodes.min(), True
            else:
                fixed[nodes], self.lift[nodes] = True, live * (electrode == INNER)
        unknown = np.flatnonzero(~fixed & (leader == np.arange(size)))
        # Rings of cells about the smallest one, numbered outwards, give a narrow band.
        first, second = mesh.points[:2, mesh.cells[:2]].transpose(1, 0, 2)
        x, y = (first + second)[:, np.hypot(*(first - second)).argmin()] / 2
        unknown = unknown[np.hypot(mesh.points[0, unknown] - x, mesh.points[1, unknown] - y).argsort(kind="stable")]
        # A higher mode vanishes on every conductor and on the axis.
        blocks = [unknown] + [unknown[~smooth[unknown] & (mesh.points[1, unknown] > 1e-14)]] * (
            mesh.resolution.modes - 1
        )
        self._starts = np.cumsum([0, *map(len, blocks)]).tolist()
        self.count = self._starts[-1]
        number = np.full((len(blocks), size), self.count)
        for row, block, start in zip(number, blocks, self._starts, strict=False):
            row[block] = np.arange(start, start + len(block))
        number[0] = number[0, leader]
        self.of_node: Indices = number.ravel()

    def gather(self, nodal: Array) -> Array:
        return summed(self.of_node, nodal, self.count + 1)[:-1]

    def correction(self, operator: Operator, residual: Array) -> Array:
        """The nodal change, zero on the electrodes, that removes a residual."""
        load, dofs, width = (
            -self.gather(residual),
            self.of_node[operator.dofs],
            operator.dofs.shape[1] // (len(self._starts) - 1),
        )
        inverses = []
        for mode, (start, stop) in enumerate(pairwise(self._starts)):
            block = slice(mode * width, (mode + 1) * width)
            numbers = np.minimum(dofs[:, block], stop) - start
            inverses.append(_inverse(numbers, operator.local[:, block, block], stop - start, self.dimension))
        change = (
            inverses[0](load) if len(inverses) == 1 else self._iterate(Operator(dofs, operator.local), inverses, load)
        )
        if not np.isfinite(change).all():
            raise SolveError(_UNSOLVED)
        return np.append(change, 0.0)[self.of_node]

    def _iterate(self, operator: Operator, inverses: list[Inverse], load: Array) -> Array:
        """Conjugate gradients, with each mode by itself as the preconditioner: the modes are only weakly coupled.

        It stops by the change in the potential. An energy would not notice the error beside a tiny defect.
        """
        change, direction, before = 0 * load, 0 * load, 1.0
        for _ in range(200):
            guess = np.concatenate(
                [inverse(load[a:b]) for inverse, (a, b) in zip(inverses, pairwise(self._starts), strict=True)]
            )
            if np.abs(guess).max() <= _SETTLED * np.abs(change).max():
                return np.asarray(change + guess)
            direction, before = guess + (now := guess @ load) / before * direction, now
            image = (operator @ np.append(direction, 0.0))[:-1]
            step = now / (direction @ image)
            change, load = change + step * direction, load - step * image
        raise SolveError(_UNSOLVED)

    def solve(self, operator: Operator, lift: Array | None = None) -> Array:
        """The solution that has the values of `lift` on the electrodes; by default our own."""
        lift = self.lift if lift is None else lift
        return np.asarray(lift + self.correction(operator, operator @ lift))


def _inverse(dofs: Indices, local: Array, count: int, dimension: int) -> Inverse:
    """Of the matrix that the cells add up to. A dof of `count` is no unknown."""
    free = dofs < count
    band = int((np.where(free, dofs, 0).max(axis=1) - dofs.min(axis=1)).max()) + 1
    if count * band**2 < BANDED_WORK and not np.iscomplexobj(local):
        first, second = _pairs(dofs.shape[1])
        low, high = np.minimum(dofs[:, first], dofs[:, second]), np.maximum(dofs[:, first], dofs[:, second])
        # Two nodes of one floating wall share an unknown, whose diagonal then takes both their entries.
        entries = local[:, first, second] * (1 + ((low == high) & (first != second)))
        places = np.where(high < count, low * (band - 1) + high, count * band)
        lower = np.bincount(places.ravel(), entries.ravel(), count * band + 1)[:-1]
        factor, failed = dpbtrf(lower.reshape(count, band).T, lower=1, overwrite_ab=1)
        if failed:
            raise SolveError(_UNSOLVED)
        return partial(_by_parts, lambda load: np.asarray(dpbtrs(factor, load, lower=1)[0]))
    from scipy.sparse import csr_matrix
    from scipy.sparse.linalg import splu

    kept = free[:, :, None] & free[:, None, :]
    pairs = tuple(
        np.broadcast_to(each, kept.shape)[kept].astype(np.int32) for each in (dofs[:, :, None], dofs[:, None, :])
    )
    matrix = csr_matrix((local[kept], pairs), (count, count))
    if dimension == 3:
        return partial(_multigrid, matrix)
    factors = splu(matrix.T, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    inverse: Inverse = factors.solve
    return inverse if np.iscomplexobj(local) else partial(_by_parts, inverse)


def _by_parts(inverse: Inverse, load: Array) -> Array:
    """One real factorisation serves all phases."""
    return np.asarray(inverse(load.real) + 1j * inverse(load.imag) if np.iscomplexobj(load) else inverse(load))


_pairs = cache(np.triu_indices)


def _multigrid(matrix: Any, load: Array) -> Array:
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
    if failed:
        raise SolveError(_UNSOLVED)
    return np.asarray(solution)
