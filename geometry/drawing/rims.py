"""The circles about sharp corners, beyond which a field counts."""

from collections.abc import Sequence

import numpy as np

from geometry.drawing.regions import Regions
from geometry.mesh import Indices
from geometry.shapes import Array
from geometry.strokes import points_on, project

_ANGLES = np.exp(2j * np.pi * (np.arange(48) + 0.5) / 48)


class Rims:
    def __init__(self, corners: Sequence[complex], radii: Sequence[float] | float) -> None:
        self.corners = np.array(corners, complex)
        self.radii = np.full(len(corners), radii, float)

    def beyond(self, points: Array) -> Array:
        """Whether each point lies outside all the circles, or on one."""
        found = np.ones(points.shape, bool)
        for radius in np.unique(self.radii).tolist():
            from scipy.spatial import KDTree

            corners = self.corners[self.radii == radius]
            tree = KDTree(np.column_stack([corners.real, corners.imag]))
            distances = tree.query(np.stack([points.real, points.imag], axis=-1), distance_upper_bound=radius)[0]
            found &= distances > (1 - 1e-6) * radius
        return found

    def crossings(self, regions: Regions) -> tuple[Indices, Array]:
        """The pieces that cross a circle, and the t at which they do."""
        import shapely

        from geometry.drawing.faces import as_points
        from geometry.drawing.joining import geometries

        lines = geometries(list(regions.lines.T))
        corner, piece = shapely.STRtree(lines).query(as_points(self.corners), "dwithin", 1.1 * self.radii)
        radii = np.tile(self.radii[corner], 2)
        table, centres = regions.table[:, piece], self.corners[corner]
        near = project(table, centres)
        piece, inside, outside = np.tile(piece, 2), np.tile(near, 2), np.repeat([0.0, 1.0], len(near))
        table, centres = np.tile(table, 2), np.tile(centres, 2)
        crosses = (np.abs(points_on(table, inside) - centres) < radii) & (
            np.abs(points_on(table, outside) - centres) > radii
        )
        for _ in range(36):
            middle = (inside + outside) / 2
            within = np.abs(points_on(table, middle) - centres) < radii
            inside, outside = np.where(within, middle, inside), np.where(within, outside, middle)
        return piece[crosses], outside[crosses]

    def points(self, regions: Regions) -> Array:
        """On the circles, and where they meet the outline. The highest field beyond a corner mostly lies at one."""
        if not len(self.corners):
            return self.corners
        piece, t = self.crossings(regions)
        found = np.append(self.corners[:, None] + self.radii[:, None] * _ANGLES, points_on(regions.table[:, piece], t))
        return np.asarray(found[self.beyond(found)])
