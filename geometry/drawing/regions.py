"""Insulation of any outline."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from geometry.drawing.corners import NEAREST, Wedge, exponent, wedges
from geometry.insulation import Outline
from geometry.mesh import NOBODY
from geometry.meshing.outline import Piece
from geometry.shapes import Array, Source
from geometry.strokes import Stroke, Wave, points_on, slopes_on, table_of

_CUSP = 0.02
"""A wedge narrower than this, in radians, lies between tangent pieces."""
_FINE = 2.5
"""Times the thickness of a layer."""


class Axis(NamedTuple):
    """The solve has this as its x axis, and the material on its left, or on its right if `mirrored`."""

    origin: complex = 0
    direction: complex = 1
    mirrored: bool = False

    @classmethod
    def through(cls, first: complex, second: complex) -> "Axis":
        direction = (second - first) / abs(second - first)
        direction *= 1 if (round(direction.real, 9), direction.imag) > (0, 0) else -1
        return cls(first - direction * (first / direction).real, direction)

    def to_solve(self, points: Any) -> Any:
        turned = (points - self.origin) / self.direction
        return turned.conjugate() if self.mirrored else turned

    def to_drawing(self, points: Any) -> Any:
        return self.origin + self.direction * (points.conjugate() if self.mirrored else points)

    def stroke_to_solve(self, stroke: Stroke | Wave) -> Stroke:
        assert isinstance(stroke, Stroke)
        shift = self.to_solve(0j)
        return stroke.mapped(self.to_solve(self.origin + 1), self.to_solve(self.origin + 1j), shift)


@dataclass(frozen=True, eq=False)
class Regions(Outline):
    """Its layers are materials, and it holds no shapes. The second number of a piece's region counts the faces."""

    nodes: list[complex]
    pieces: list[Piece]
    around: dict[int, list[Wedge]]
    materials: int
    axis: Axis | None
    """Of a body of revolution, in the drawing. Nodes and pieces have it as their x axis."""
    unnamed: tuple[complex, ...] = ()
    """A point of the drawing in each face inside the part that has no name."""
    fine_layers: tuple[int, ...] = ()
    """Those in which the field may change fast anywhere, so that no cell is much longer than they are thick."""

    @classmethod
    def of(
        cls,
        nodes: list[complex],
        pieces: list[Piece],
        materials: int,
        axis: Axis | None,
        unnamed: tuple[complex, ...] = (),
    ) -> "Regions":
        around, cusps = wedges(pieces), set()
        for at_node in around.values():
            for wedge, later in zip(at_node, at_node[1:] + at_node[:1], strict=True):
                if wedge.layer is not None and wedge.angle < _CUSP:
                    cusps |= {wedge[:2], later[:2]}
        marked = [piece._replace(cusps=((k, 0) in cusps, (k, 1) in cusps)) for k, piece in enumerate(pieces)]
        return cls(nodes, marked, around, materials, axis, unnamed)

    @property
    def axial(self) -> bool:
        return self.axis is not None

    def as_drawn(self, points: Any) -> Any:
        """Points of the solve, as the CAD program shows them."""
        return self.axis.to_drawing(points) if self.axis else points

    def as_solved(self, point: complex) -> complex:
        """A point of the drawing. Either half of a body of revolution serves."""
        turned = complex(self.axis.to_solve(point)) if self.axis else point
        return complex(turned.real, abs(turned.imag)) if self.axis else point

    @property
    def is_mirrored(self) -> bool:
        return False

    @cached_property
    def table(self) -> Array:
        return table_of(piece.stroke for piece in self.pieces)

    @cached_property
    def lines(self) -> Array:
        """(point, piece)."""
        return points_on(self.table, np.linspace(0, 1, 17)[:, None])

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(np.abs(np.diff(self.lines, axis=0)).sum(axis=0))

    @cached_property
    def largest_length(self) -> float:
        return float(min(np.ptp(self.lines.real), np.ptp(self.lines.imag)))

    @property
    def thickness(self) -> float:
        return self.largest_length

    @cached_property
    def size(self) -> float:
        """The area in mm², or the volume of revolution in mm³, by Green's theorem."""
        t, weights = np.polynomial.legendre.leggauss(12)
        y, dx = points_on(self.table, (t[:, None] + 1) / 2).imag, slopes_on(self.table, (t[:, None] + 1) / 2).real
        signs = [bool(piece.right) - bool(piece.left) for piece in self.pieces]
        return float(weights / 2 @ ((math.pi * y * y if self.axial else y) * dx) @ signs)

    def _gaps(self, points: Array, radii: Array, end_nodes: Sequence[set[int]]) -> Array:
        """From each point to the nearest piece that ends in none of its `own` nodes, or else its radius."""
        import shapely

        lines = shapely.linestrings(np.stack([self.lines.real.T, self.lines.imag.T], axis=2))
        places, gaps = shapely.points(points.real, points.imag), radii.copy()
        point, piece = shapely.STRtree(lines).query(places, "dwithin", radii)
        apart = [
            end_nodes[i].isdisjoint(self.pieces[k].ends) for i, k in zip(point.tolist(), piece.tolist(), strict=True)
        ]
        np.minimum.at(gaps, point[apart], shapely.distance(places[point[apart]], lines[piece[apart]]))
        return np.asarray(np.maximum(gaps, 1e-5 * self.largest_length))

    def _at_nodes(self) -> tuple[Array, Array]:
        points, contrasts = np.array([self.nodes[each] for each in self.around]), 1.5 ** np.arange(self.materials)
        radii = np.array([min(self.lengths[each.piece] for each in at_node) for at_node in self.around.values()])
        gaps = 2 * self._gaps(points, np.minimum(radii, self.largest_length), [{each} for each in self.around])
        for index, at_node in enumerate(self.around.values()):
            power = exponent(at_node, contrasts.tolist())
            cusp = any(self.pieces[each.piece].cusps[each.end] for each in at_node)
            gaps[index] *= 0.01 if power < 0.9 else 0.05 if cusp else 0.2 if power < 0.97 else 1.0
            if 0.97 <= power < 1:  # a kink, whose peak is read that close to it
                gaps[index] = min(gaps[index], 2 * NEAREST)
        return points, gaps

    def _along_curves(self) -> tuple[Array, Array]:
        turning = np.abs(np.angle(np.diff(self.lines, axis=0)[1:] / np.diff(self.lines, axis=0)[:-1])).sum(axis=0)
        counts = np.where(turning > 1e-3, np.ceil(turning / 0.3), 0).astype(int)
        piece, t = np.repeat(np.arange(len(counts)), counts), np.concatenate([(np.arange(n) + 0.5) / n for n in counts])
        ahead, behind = (slopes_on(self.table[:, piece], t + step) for step in (1e-3, -1e-3))
        radii = 2e-3 * np.abs(ahead) / np.maximum(np.abs(np.angle(ahead / behind)), 1e-12)
        points, reach = points_on(self.table[:, piece], t), np.minimum(radii / 2, 2 * self.lengths[piece])
        gaps = self._gaps(points, reach, [set(self.pieces[k].ends) for k in piece.tolist()]) if len(t) else reach
        return points, np.where(gaps < reach, np.sqrt(2 * radii * gaps), radii) * 0.6

    def _along_layer(self, layer: int) -> tuple[Array, Array]:
        signs = np.array(
            [
                bool(each.left and each.left[0] == layer) - bool(each.right and each.right[0] == layer)
                for each in self.pieces
            ]
        )
        area = abs((self.lines[:-1].conj() * self.lines[1:]).imag.sum(axis=0) @ signs) / 2
        length = _FINE * 2 * area / (self.lengths @ np.abs(signs))
        counts = np.minimum(np.ceil(self.lengths / length), 200).astype(int)
        points = np.concatenate(
            [points_on(self.table[:, [k]], np.linspace(0, 1, counts[k] + 1)) for k in np.flatnonzero(signs)]
        )
        return points, np.full(len(points), length)

    @cached_property
    def _sources(self) -> list[Source]:
        found = [self._at_nodes(), self._along_curves(), *map(self._along_layer, self.fine_layers)]
        for piece, line, length in zip(self.pieces, self.lines.T, self.lengths.tolist(), strict=True):
            if self.axial and piece.owner != NOBODY and (low := line.imag.mean()) > 0:  # the field falls as 1/r
                points = points_on(table_of([piece.stroke]), np.linspace(0, 1, min(math.ceil(length / low), 200) + 1))
                found.append((points, np.maximum(points.imag, low / 2)))
        points, lengths = (np.concatenate(each).tolist() for each in zip(*found, strict=True))
        pairs = zip(points, lengths, strict=True)
        return [Source((point.real, point.imag), length) for point, length in pairs if length < self.largest_length]

    def features(self, reach: float) -> list[Source]:
        return list(self._sources)


@lru_cache(maxsize=4)
def with_fine_layers(regions: Regions, layers: tuple[int, ...]) -> Regions:
    return replace(regions, fine_layers=layers)
