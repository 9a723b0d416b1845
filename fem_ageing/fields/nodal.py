"""A solved field as plain nodal data in the study's own orientation, for VTU files and pictures."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fem_ageing.fields.solving import Physics, Solution
from fem_ageing.foundation.arrays import Array
from fem_ageing.model.case import Case
from geometry.mesh import Indices
from geometry.meshing.curving import lattice

_TET_FACES = np.array([[0, 1, 2, 4, 5, 6], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [0, 2, 3, 6, 9, 7]])
_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])


@cache
def _quadratic_pieces() -> Indices:
    """The four quadratic triangles that share a quartic triangle's nodes."""
    number = {tuple(point): index for index, point in enumerate(lattice(4).T.tolist())}
    pieces = []
    for corners in 2 * lattice(2).T[_QUARTERS]:
        nodes = np.concatenate([corners, (corners + np.roll(corners, -1, axis=0)) // 2])
        pieces.append([number[tuple(node)] for node in nodes.tolist()])
    return np.array(pieces)


@dataclass(frozen=True, eq=False)
class Nodal:
    """Nodes on an interface are doubled, so that the field may jump there. A 2D section is whole, a 3D one a
    quarter.
    """

    points: Array
    """(node, 3)."""
    cells: Indices
    """(cell, 6 or 10), quadratic."""
    layer: Indices
    defect: Indices
    potential: Array
    field: Array
    """(node, 3)."""
    temperature: Array

    @classmethod
    def of(cls, case: Case, solution: Solution) -> "Nodal":
        mesh, duty = solution.field.mesh, case.duty
        dimension, size = mesh.points.shape
        region = mesh.layer * (len(mesh.section.bodies) + 1) + mesh.body + 1
        keys, cells = np.unique(mesh.cells.T + size * region[:, None], return_inverse=True)
        node, cells = keys % size, cells.reshape(mesh.cells.T.shape)
        scale = duty.peak_voltage / Physics.of(case).voltage
        points, field = np.zeros((2, 3, len(node)))
        points[:dimension] = mesh.points[:, node]
        sums = [np.bincount(cells.ravel(), each.ravel()) for each in solution.field.nodal_gradient()]
        field[:dimension] = -scale * np.array(sums) / np.bincount(cells.ravel())
        numbers = np.array([*(case.frame.numbers[group[0]] for group in solution.state.groups), -1])
        tags = np.array([mesh.layer, numbers[mesh.body]])
        if dimension == 2:
            cells, tags = cells[:, _quadratic_pieces()].reshape(-1, 6), np.repeat(tags, 4, axis=1)
        if mesh.copies == 2:
            cells, tags = np.concatenate([cells, cells[:, [0, 2, 1, 5, 4, 3]] + len(node)]), np.tile(tags, 2)
            points, field = (np.concatenate([each, each * [[1], [-1], [1]]], axis=1) for each in (points, field))
            node = np.tile(node, 2)
        for vectors in (points, field):
            vectors[:2] = case.frame.to_study(vectors[0], vectors[1])
        temperature = duty.weight @ duty.temperature + duty.weight @ duty.heat * solution.rise[node]
        return cls(points.T, cells, tags[0], tags[1], scale * solution.field.potential[node], field.T, temperature)

    @property
    def strength(self) -> Array:
        return np.asarray(np.linalg.norm(self.field, axis=1))

    def triangles(self) -> Indices:
        """Straight triangles that cover the plane z = 0."""
        faces = self.cells
        if faces.shape[1] == 10:
            faces = faces[:, _TET_FACES].reshape(-1, 6)
            faces = faces[(np.abs(self.points[faces, 2]) < 1e-9).all(axis=1)]
        return faces[:, _QUARTERS].reshape(-1, 3)
