"""The connected regions of gas in a drawing, as polygons."""

import math
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from geometry.drawing.regions import Regions
from geometry.mesh import Indices
from geometry.meshing.outline import Piece
from geometry.shapes import Array
from geometry.strokes import points_on

_TURN = math.radians(3)
"""Between the chords of a curve. Their length is then 0.01% short."""


class Way(NamedTuple):
    """From one conductor to another."""

    ends: tuple[int, int]
    """Their owners."""
    length: float
    points: Array
    """NaN parts the stretches on both sides of a floating conductor."""
    space: int = -1
    """The region of gas that it crosses."""


class Spaces:
    def __init__(self, regions: Regions, gases: Collection[int]) -> None:
        self.regions = regions
        self._gases = gases
        self.pieces = [index for index, piece in enumerate(regions.pieces) if self.gas_sides(piece)]
        """Those that face a gas."""

    def gas_sides(self, piece: Piece) -> int:
        return sum(side is not None and side[0] in self._gases for side in (piece.left, piece.right))

    @cached_property
    def chords(self) -> dict[int, Array]:
        """The points along each of `pieces`."""
        steps = np.diff(self.regions.lines, axis=0)
        turning = np.abs(np.angle(steps[1:] / steps[:-1])).sum(axis=0)
        found = {}
        for index in self.pieces:
            count = max(math.ceil(turning[index] / _TURN), 1)
            points = points_on(self.regions.table[:, [index]], np.linspace(0, 1, count + 1))
            points[[0, -1]] = [self.regions.nodes[node] for node in self.regions.pieces[index].ends]
            found[index] = points
        return found

    @cached_property
    def polygons(self) -> list[Any]:
        import shapely

        walls = [self.chords[index] for index in self.pieces if self.gas_sides(self.regions.pieces[index]) == 1]
        lines = shapely.MultiLineString([np.column_stack([each.real, each.imag]) for each in walls])
        return list(shapely.get_parts(shapely.build_area(shapely.node(lines))))

    def space_of(self, points: Array) -> Indices:
        """The polygon that is nearest to each point."""
        import shapely

        places = shapely.points(points.real, points.imag)
        return np.asarray(shapely.STRtree(self.polygons).query_nearest(places, all_matches=False)[1])


def shortest_routes(
    lengths: Mapping[tuple[int, int], float], node_of: Mapping[int, int], floating: Collection[int]
) -> Iterator[tuple[tuple[int, int], float, list[tuple[int, int]]]]:
    """By Dijkstra's method: each two joined conductors that do not float, their distance, and the edges between them.

    `lengths` holds each edge in both directions, and `node_of` the node of each conductor, which come last.
    """
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import dijkstra

    pairs = np.array(list(lengths), int).reshape(-1, 2).T
    graph = csr_matrix((list(lengths.values()), pairs), (max(node_of.values()) + 1,) * 2)
    for first, second in combinations(sorted(node_of.keys() - set(floating)), 2):
        distances, before = dijkstra(graph, indices=node_of[first], return_predecessors=True)
        route = [node_of[second]]
        while before[route[-1]] >= 0:
            route.append(int(before[route[-1]]))
        if len(route) > 1:
            yield (first, second), float(distances[route[0]]), list(pairwise(route))
