"""Raises straight triangles to curved ones of any order, with their sides on the exact walls.

Gmsh can do this too, but takes as long again as it took to mesh, and one straight mesh here serves
several orders.
"""

from functools import cache

import numpy as np

from geometry.mesh import Draft, Indices, InvertedCells
from geometry.shapes import Array

_START, _STOP = [0, 1, 0], [1, 2, 2]
_LEAST_JACOBIAN_RATIO = 0.03


@cache
def lattice(order: int) -> Indices:
    """A triangle's nodes (2, nodes) in steps of 1/order: corners, sides 01, 12 and 02, then the inside."""
    steps = range(1, order)
    sides = [(k, 0) for k in steps] + [(order - k, k) for k in steps] + [(0, k) for k in steps]
    inside = [(i, j) for j in steps for i in range(1, order - j)]
    return np.array([(0, 0), (order, 0), (0, order), *sides, *inside]).T


@cache
def _blending(order: int) -> Array:
    """The inner nodes as a linear map of the others: each side's bulge fades smoothly into the cell."""
    x, y = lattice(order) / order
    share, count = np.array([1 - x - y, x, y]), 3 * order
    modes = [*share] + [
        share[a] * share[b] * (share[b] - share[a]) ** power
        for a, b in zip(_START, _STOP, strict=True)
        for power in range(order - 1)
    ]
    values = np.array(modes).T
    blending: Array = values[count:] @ np.linalg.inv(values[:count])
    return blending


@cache
def _slopes(order: int) -> Array:
    """Derivatives at the nodes as linear maps of nodal values: (axis, node, node)."""
    i, j = lattice(order)
    x, y = lattice(order)[:, :, None] / order
    derivatives = [i * x ** np.maximum(i - 1, 0) * y**j, j * x**i * y ** np.maximum(j - 1, 0)]
    slopes: Array = np.array(derivatives) @ np.linalg.inv(x**i * y**j)
    return slopes


def curve(draft: Draft, order: int) -> tuple[Array, Indices, Indices]:
    """The points, cells and facets of the curved mesh."""
    points, triangles, _, _, facets, _, between = draft
    corners, count = points.shape[1], triangles.shape[1]
    start, stop = triangles[_START], triangles[_STOP]
    keys, edge = np.unique(np.minimum(start, stop) * corners + np.maximum(start, stop), return_inverse=True)
    low, high = np.divmod(keys, corners)
    fractions = np.arange(1, order) / order
    on_edges = points[:, None, low] + fractions[:, None] * (points[:, high] - points[:, low])[:, None]
    numbers = corners + np.arange(on_edges[0].size).reshape(order - 1, len(keys))

    forward, facets, on_walls = facets[0] < facets[1], np.sort(facets, axis=0), between(fractions)
    facet_edge = np.searchsorted(keys, facets[0] * corners + facets[1])
    on_edges[:, :, facet_edge] = np.where(forward, on_walls, on_walls[:, ::-1])

    sides = numbers[:, edge.reshape(3, count)]
    sides = np.where(start < stop, sides, sides[::-1]).transpose(1, 0, 2).reshape(-1, count)
    points = np.concatenate([points, on_edges.reshape(2, -1)], axis=1)
    rim = np.concatenate([triangles, sides])
    inside = _blending(order) @ points[:, rim]
    cells = np.concatenate([rim, points.shape[1] + np.arange(inside[0].size).reshape(-1, count)])
    points = np.concatenate([points, inside.reshape(2, -1)], axis=1)

    nodes = points[:, cells]
    (dx, dy), (ex, ey) = _slopes(order)[:, None] @ (nodes - nodes[:, :1])
    jacobian = dx * ey - dy * ex
    # Judged against the straight cell, so that a cell turned wholly inside out is caught too.
    (dx, ex), (dy, ey) = nodes[:, 1:3] - nodes[:, :1]
    straight = dx * ey - dy * ex
    valid = (jacobian * straight).min(axis=0) > _LEAST_JACOBIAN_RATIO * straight**2
    if not valid.all():
        raise InvertedCells(nodes[:, :3, ~valid])
    return points, cells, np.concatenate([facets, numbers[:, facet_edge]])
