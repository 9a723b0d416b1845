"""A solved field as plain data at the nodes of ordinary cells."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from geometry.mesh import Indices
from geometry.meshing.curving import lattice
from geometry.shapes import Array
from solvers.field import Field
from solvers.phasors import at_peak, summed
from solvers.space import CurvedBasis, FourierBasis, is_unrolled

_TET_FACES = np.array([[0, 1, 2, 4, 5, 6], [0, 1, 3, 4, 8, 7], [1, 2, 3, 5, 9, 8], [0, 2, 3, 6, 9, 7]])
_QUARTERS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
_SLICES = 5


class NodalField(NamedTuple):
    """Nodes on an interface are doubled, so that the field may jump there.

    A plane section is whole, a solid a quarter.
    """

    points: Array
    """(3, node), as is `gradient`."""
    gradient: Array
    potential: Array
    other: Array
    kind: str
    """Of the cells, by meshio's name."""
    cells: Indices
    origins: Indices
    """The mesh's cell that each comes from."""
    triangles: Indices
    """Straight ones that cover the plane z = 0."""


@cache
def _quadratic_pieces() -> Indices:
    """The four quadratic triangles that share a quartic triangle's nodes."""
    number = {tuple(point): index for index, point in enumerate(lattice(4).T.tolist())}
    pieces = []
    for corners in 2 * lattice(2).T[_QUARTERS]:
        nodes = np.concatenate([corners, (corners + np.roll(corners, -1, axis=0)) // 2])
        pieces.append([number[tuple(node)] for node in nodes.tolist()])
    return np.array(pieces)


def nodal_field(field: Field, other: Array) -> NodalField:
    """`other` is a second function on the same mesh."""
    mesh, unrolled = field.mesh, is_unrolled(field.mesh)
    dimension, size = mesh.points.shape
    basis = FourierBasis(mesh, None, np.linspace(0, math.pi / 2, _SLICES)) if unrolled else CurvedBasis(mesh, None)
    region = mesh.layer * (len(mesh.section.bodies) + 1) + mesh.body + 1
    keys, cells = np.unique(mesh.cells.T + size * region[:, None], return_inverse=True)
    cells, origins = cells.reshape(mesh.cells.T.shape), np.arange(len(region))
    slices = np.arange(_SLICES if unrolled else 1) * len(keys)
    nodes = (cells[..., None] + slices).ravel()
    counts, values = np.bincount(nodes), np.zeros((8, len(slices) * len(keys)))
    values[: len(basis.positions)] = [np.bincount(nodes, each.ravel()) / counts for each in basis.positions]

    def gradient_at_nodes(potential: Array) -> Array:
        return at_peak(np.array([summed(nodes, each.ravel()) / counts for each in basis.gradient_of(potential)]))

    gradient = gradient_at_nodes(field.potential)
    for other_instant in map(gradient_at_nodes, () if field.instants is None else field.instants):
        gradient = np.where(np.hypot(*other_instant) > np.hypot(*gradient), other_instant, gradient)
    values[3 : 3 + len(gradient)] = gradient
    potential = np.abs(field.potential) if np.iscomplexobj(field.potential) else field.potential
    if unrolled:
        values[6:] = [np.bincount(nodes, basis.values_of(each).ravel()) / counts for each in (field.potential, other)]
    else:
        values[:dimension], values[6:] = mesh.points[:, keys % size], np.array([potential, other])[:, keys % size]
    if dimension == 3:
        kind, flat = "tetra10", cells[:, _TET_FACES].reshape(-1, 6)
        flat = flat[(np.abs(values[2, flat]) < 1e-9).all(axis=1)]
    else:
        kind, flat = "triangle6", cells[:, _quadratic_pieces()].reshape(-1, 6)
        cells, origins = flat, origins.repeat(4)
    if unrolled:
        straight = flat[:, _QUARTERS].reshape(-1, 3)
        cells = np.concatenate([np.hstack([straight + start, straight + start + len(keys)]) for start in slices[:-1]])
        kind, origins = "wedge", np.tile(origins.repeat(4), _SLICES - 1)
    elif dimension == 2 and mesh.section.mirrored:
        cells = flat = np.concatenate([cells, cells[:, [0, 2, 1, 5, 4, 3]] + len(keys)])
        values, origins = np.hstack([values, values * np.c_[[1, -1, 1, 1, -1, 1, 1, 1]]]), np.tile(origins, 2)
    return NodalField(
        points=values[:3],
        gradient=values[3:6],
        potential=values[6],
        other=values[7],
        kind=kind,
        cells=cells,
        origins=origins,
        triangles=flat[:, _QUARTERS].reshape(-1, 3),
    )
