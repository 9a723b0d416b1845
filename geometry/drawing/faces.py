"""The faces between a drawing's edges.

They are walked along the true curves, since the polygons of two tangent arcs may cross. Shapely then locates points.
"""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from geometry.drawing.curves import SMOOTH_TURN
from geometry.drawing.joining import Network
from geometry.mesh import Indices
from geometry.shapes import Array
from geometry.strokes import points_on, slopes_on, table_of

OUTSIDE = -1


@dataclass(frozen=True, eq=False)
class Faces:
    network: Network
    polygons: Array
    areas: Array
    sides: Indices
    """(edge, 2): the face on the left and that on the right. An edge that bounds nothing has the same on both."""

    @cached_property
    def points(self) -> Array:
        """One inside each face."""
        return np.asarray(shapely.get_coordinates(shapely.point_on_surface(self.polygons)) @ [1, 1j])

    def at(self, points: Array) -> Indices:
        return _located(self.polygons, points)


def as_points(points: Array) -> Array:
    return np.asarray(shapely.points(np.real(points), np.imag(points)))


def _located(polygons: Array, points: Array) -> Indices:
    found = np.full(len(points), OUTSIDE)
    if len(points):
        face, point = shapely.STRtree(as_points(points)).query(polygons, "intersects")
        found[point] = face
    return found


def _cycles(network: Network, table: Array, chosen: Indices) -> list[list[int]]:
    """Of half edges, each with its face on the left. Half edge 2k runs along edge k, and 2k + 1 against it."""
    halves: Indices = np.column_stack([2 * chosen, 2 * chosen + 1]).ravel()
    starts = np.array([network.edges[k].ends for k in chosen.tolist()]).ravel()
    table_of_halves, backward = table[:, halves // 2], halves % 2
    origins = points_on(table_of_halves, backward.astype(float))
    chords = np.abs(points_on(table_of_halves, 1.0 - backward) - origins)
    # All the edges of a node are compared at one distance from it, which also orders those that are tangent.
    np.minimum.at(reach := np.full(len(network.nodes), np.inf), starts, chords / 2)
    step = reach[starts] / chords
    for _ in range(3):
        offsets = points_on(table_of_halves, np.where(backward, 1 - step, step)) - origins
        step = np.minimum(step * reach[starts] / np.abs(offsets), 1.0)
    around = defaultdict[int, list[int]](list)
    for index in np.angle(offsets).argsort().tolist():
        around[int(starts[index])].append(int(halves[index]))
    following = {half ^ 1: fan[k - 1] for fan in around.values() for k, half in enumerate(fan)}
    cycles = []
    for half in halves.tolist():
        cycle = []
        while half in following:
            cycle.append(half)
            half = following.pop(half)
        cycles += [cycle] if cycle else []
    return cycles


def _swept_areas(table: Array, origin: complex) -> Array:
    t, weights = np.polynomial.legendre.leggauss(8)
    points, slopes = points_on(table, (t[:, None] + 1) / 2), slopes_on(table, (t[:, None] + 1) / 2)
    return np.asarray(weights / 4 @ ((points - origin).conj() * slopes).imag)


def _ring(network: Network, cycle: list[int]) -> Array:
    points = np.concatenate([network.edges[half // 2].line[:: -1 if half % 2 else 1][:-1] for half in cycle])
    return np.column_stack([points.real, points.imag])[[*range(len(points)), 0, 0]]


def find_faces(network: Network, chosen: Iterable[int] | None = None) -> Faces:
    """Between the chosen edges, by default all. The largest face comes first."""
    table = table_of(edge.stroke for edge in network.edges)
    bounding = np.arange(len(network.edges)) if chosen is None else np.array(list(chosen), int)
    cycles = _cycles(network, table, bounding) if len(bounding) else []
    cycle_of = {half: index for index, cycle in enumerate(cycles) for half in cycle}
    if len(kept := np.array([k for k in bounding.tolist() if cycle_of[2 * k] != cycle_of[2 * k + 1]], int)) < len(
        bounding
    ):
        cycles = _cycles(network, table, kept) if len(kept) else []

    swept = _swept_areas(table, network.nodes[0])
    areas = np.array([sum(-swept[half // 2] if half % 2 else swept[half // 2] for half in cycle) for cycle in cycles])
    rings = [_ring(network, cycle) for cycle in cycles]
    shells, rims = np.flatnonzero(areas > 0), np.flatnonzero(areas <= 0)
    filled, face_of = (
        np.array([shapely.Polygon(rings[k]) for k in shells], object),
        dict(zip(shells.tolist(), range(len(shells)), strict=True)),
    )
    net, holes = areas[shells], defaultdict[int, list[Array]](list)
    if len(rims) > 1:  # the rim of a separate group of edges is a hole in the smallest face about it
        corners = shapely.points([rings[k][0] for k in rims])
        for face, rim in sorted(
            shapely.STRtree(corners).query(filled, "contains").T.tolist(), key=lambda pair: areas[shells[pair[0]]]
        ):
            if face_of.setdefault(int(rims[rim]), face) == face:
                holes[face].append(rings[rims[rim]])
                net[face] += areas[rims[rim]]
    polygons = np.array([shapely.Polygon(rings[k], holes[face]) for face, k in enumerate(shells)], object)
    order = np.argsort(-net, kind="stable")
    polygons, number = shapely.make_valid(polygons[order]), [*order.argsort().tolist(), OUTSIDE]

    sides = np.full((len(network.edges), 2), OUTSIDE)
    for index, cycle in enumerate(cycles):
        sides.ravel()[cycle] = number[face_of.get(index, OUTSIDE)]
    loose = np.setdiff1d(np.arange(len(sides)), kept)
    sides[loose] = _located(polygons, points_on(table[:, loose], np.array(0.5)))[:, None]
    return Faces(network, polygons, net[order], sides)


def runs(faces: Faces) -> list[list[int]]:
    """The edges that bound a face, gathered from one junction or corner to the next."""
    edges, at_node = faces.network.edges, defaultdict[int, list[tuple[int, complex]]](list)
    bounding = np.flatnonzero(faces.sides[:, 0] != faces.sides[:, 1]).tolist()
    for index in bounding:
        stroke, (first, second) = edges[index].stroke, edges[index].ends
        at_node[first].append((index, stroke.at(1e-3) - stroke.at(0)))
        at_node[second].append((index, stroke.at(1 - 1e-3) - stroke.at(1)))
    pairs = (meeting for meeting in at_node.values() if len(meeting) == 2)
    links = [(one, other) for (one, out), (other, back) in pairs if abs(cmath.phase(-out / back)) < SMOOTH_TURN]
    groups, labels = defaultdict[int, list[int]](list), connected(links, len(edges)).tolist()
    for index in bounding:
        groups[labels[index]].append(index)
    return list(groups.values())


def connected(links: Sequence[Sequence[int]], count: int) -> Indices:
    """A label for each of so many items, which linked ones share."""
    from scipy.sparse import coo_matrix
    from scipy.sparse.csgraph import connected_components

    matrix = coo_matrix((np.ones(len(links)), np.reshape(links, (-1, 2)).astype(int).T), (count, count))
    return np.asarray(connected_components(matrix, directed=False)[1])
