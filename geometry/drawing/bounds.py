"""How near points are to the pieces of a drawing, on the exact curves."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from geometry.drawing.regions import Regions
from geometry.mesh import Indices
from geometry.meshing.outline import Piece
from geometry.shapes import Array
from geometry.strokes import points_on, project, slopes_on

_MOST_SAMPLES = 1500


class Feet(NamedTuple):
    """The nearest points on pieces."""

    points: Array
    distances: Array
    pieces: Indices
    normals: Array
    """Towards each piece's left."""
    at_end: Array


class Bounds:
    """Some of the pieces."""

    def __init__(self, regions: Regions, chosen: Callable[[Piece], bool]) -> None:
        self.regions = regions
        self.pieces: Indices = np.flatnonzero([chosen(piece) for piece in regions.pieces])

    @cached_property
    def _tree(self) -> Any:
        import shapely

        lines = self.regions.lines[:, self.pieces].T
        return shapely.STRtree(shapely.linestrings(np.stack([lines.real, lines.imag], axis=2)))

    def feet(self, points: Array, pieces: Indices) -> Feet:
        """Of each point on its own piece."""
        table = self.regions.table[:, pieces]
        t = project(table, points)
        found, slopes = points_on(table, t), slopes_on(table, t)
        normals = 1j * slopes / np.maximum(np.abs(slopes), 1e-300)
        return Feet(found, np.abs(points - found), pieces, normals, (t == 0) | (t == 1))

    def near(self, points: Array, reach: Array) -> tuple[Indices, Feet]:
        """The feet on all pieces within each point's reach, and the point that each belongs to."""
        import shapely

        point, piece = self._tree.query(shapely.points(points.real, points.imag), "dwithin", reach)
        return point, self.feet(points[point], self.pieces[piece])

    def nearest(self, points: Array) -> Feet:
        import shapely

        # The tree holds chords, so a few more pieces than its nearest are tried.
        rough = self._tree.query_nearest(shapely.points(points.real, points.imag), None, True, all_matches=False)[1]
        point, feet = self.near(points, 1.05 * rough + 1e-3 * self.regions.largest_length)
        order = np.lexsort((feet.distances, point))
        return Feet(*(each[order[np.searchsorted(point[order], np.arange(len(points)))]] for each in feet))

    def beside(self, offsets: Array) -> Array:
        """Points at these distances from the walls, on both sides."""
        lengths = self.regions.lengths[self.pieces]
        counts = np.ceil(_MOST_SAMPLES / len(offsets) * lengths / lengths.sum()).astype(int)
        table, t = self.regions.table[:, self.pieces.repeat(counts)], [(np.arange(n) + 0.5) / n for n in counts]
        slopes = slopes_on(table, np.concatenate(t))
        steps = np.outer(np.append(offsets, -offsets), 1j * slopes / np.abs(slopes))
        return np.asarray((points_on(table, np.concatenate(t)) + steps).ravel())


def layers_at(regions: Regions, points: Array) -> Indices:
    """The material at each point, or -1."""
    feet = Bounds(regions, lambda _: True).nearest(points)
    sides = np.array([[side[0] if side else -1 for side in (each.left, each.right)] for each in regions.pieces])
    found = sides[feet.pieces, (((points - feet.points) * feet.normals.conj()).real < 0).astype(int)]
    signs = (sides[:, :1] == np.arange(regions.materials)) * 1.0 - (sides[:, 1:] == np.arange(regions.materials))
    for index in np.flatnonzero(feet.at_end):  # beside a corner, one piece does not tell the side
        rays = regions.lines - points[index]
        windings = np.angle(rays[1:] * rays[:-1].conj()).sum(axis=0) @ signs / (2 * np.pi)
        found[index] = windings.argmax() if windings.max() > 0.02 else -1
    return np.asarray(found)
