"""The arcing distance: the shortest way through a gas, like a taut string.

Such a string bends only at corners that point into the gas, and meets a conductor squarely or at an end. So it is the
shortest path in a graph of those corners and the conductors, whose edges are the straight lines that stay in the gas.
"""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from geometry.gas.spaces import Spaces, Way, shortest_routes
from geometry.mesh import NOBODY, Indices
from geometry.shapes import Array

_ROWS = 500
"""Of a table of all pairs that is held at once."""
_PARALLEL = 1e-9


class _Bends(NamedTuple):
    points: Array
    behind: Array
    ahead: Array
    """The directions to each one's two neighbours on the outline."""

    def are_passed(self, which: Indices, directions: Array) -> Array:
        """Whether a line in that direction only touches the obstacle there."""
        first = (directions.conj() * self.behind[which]).imag
        second = (directions.conj() * self.ahead[which]).imag
        return np.asarray(first * second >= -_PARALLEL * np.abs(directions) ** 2)


class _Edges(NamedTuple):
    first: Indices
    second: Indices
    starts: Array
    ends: Array


def _bends(polygon: Any) -> _Bends:
    found = []
    for index, ring in enumerate((polygon.exterior, *polygon.interiors)):
        has_gas_on_left = ring.is_ccw == (index == 0)
        points = (np.array(ring.coords)[:-1] @ [1, 1j])[:: 1 if has_gas_on_left else -1]
        behind = np.exp(1j * np.angle(np.roll(points, 1) - points))
        ahead = np.exp(1j * np.angle(np.roll(points, -1) - points))
        turns_right = (behind.conj() * ahead).imag > _PARALLEL
        found.append(np.array([points, behind, ahead])[:, turns_right])
    return _Bends(*np.concatenate(found, axis=1))


def _chunks(count: int) -> list[Indices]:
    return np.array_split(np.arange(count), count // _ROWS + 1)


def _between_bends(bends: _Bends) -> Iterator[_Edges]:
    every = np.arange(len(bends.points))
    for rows in _chunks(len(every)):
        directions = bends.points - bends.points[rows, None]
        taut = bends.are_passed(rows[:, None], directions) & bends.are_passed(every, directions)
        row, second = np.nonzero(taut & (rows[:, None] < every))
        yield _Edges(rows[row], second, bends.points[rows[row]], bends.points[second])


def _to_conductor(points: Array, nodes: Indices, walls: list[Array], target: int) -> Iterator[_Edges]:
    """From each point to every place on the walls that is nearer than its surroundings."""
    starts = np.concatenate([wall[:-1] for wall in walls])
    chords = np.concatenate([np.diff(wall) for wall in walls])
    is_last = np.concatenate([np.arange(len(wall) - 1) == len(wall) - 2 for wall in walls])
    is_first = np.roll(is_last, 1)
    for rows in _chunks(len(points)):
        along = np.clip(((points[rows, None] - starts) / chords).real, 0, 1)
        at_joint = (along == 1) & (is_last | (np.roll(along, -1, axis=1) == 0))
        row, chord = np.nonzero(((along > 0) & (along < 1)) | at_joint | ((along == 0) & is_first))
        feet = starts[chord] + along[row, chord] * chords[chord]
        yield _Edges(nodes[rows[row]], np.full(len(row), target), points[rows[row]], feet)


def _shortest_clear(edges: _Edges, polygon: Any) -> dict[tuple[int, int], tuple[complex, complex]]:
    """For each pair of nodes, the shortest of their lines that stays in the gas."""
    import shapely

    room = shapely.buffer(polygon, 1e-8 * polygon.length, join_style="mitre")
    shapely.prepare(room)
    ends = np.column_stack([edges.starts, edges.ends])
    clear = np.flatnonzero(shapely.covers(room, shapely.linestrings(np.stack([ends.real, ends.imag], axis=2))))
    found = {}
    for index in clear[np.argsort(-np.abs(edges.ends - edges.starts)[clear])].tolist():
        first, second = int(edges.first[index]), int(edges.second[index])
        found[first, second] = edges.starts[index], edges.ends[index]
        found[second, first] = edges.ends[index], edges.starts[index]
    return found


def _ways_in(polygon: Any, metal: dict[int, list[Array]], floating: Collection[int], space: int) -> Iterator[Way]:
    bends = _bends(polygon)
    node_of = {owner: len(bends.points) + index for index, owner in enumerate(metal)}
    parts = list(_between_bends(bends))
    for owner, walls in metal.items():
        parts += _to_conductor(bends.points, np.arange(len(bends.points)), walls, node_of[owner])
        for other in metal.keys() - {owner}:
            points = np.concatenate(metal[other])
            parts += _to_conductor(points, np.full(len(points), node_of[other]), walls, node_of[owner])
    lines = _shortest_clear(_Edges(*map(np.concatenate, zip(*parts, strict=True))), polygon)
    lengths = {pair: abs(end - start) + 1e-12 for pair, (start, end) in lines.items()}
    for ends, length, route in shortest_routes(lengths, node_of, floating):
        yield Way(ends, length, np.array([(*lines[pair], np.nan) for pair in route], complex).ravel(), space)


def arcing_ways(spaces: Spaces, floating: Collection[int]) -> list[Way]:
    """In each region of gas, between each two conductors that are bare in it and do not float."""
    bare = [index for index in spaces.pieces if spaces.regions.pieces[index].owner != NOBODY]
    if not bare:
        return []
    middles = np.array([spaces.regions.lines[8, index] for index in bare])
    metals: list[dict[int, list[Array]]] = [{} for _ in spaces.polygons]
    for index, space in zip(bare, spaces.space_of(middles).tolist(), strict=True):
        metals[space].setdefault(spaces.regions.pieces[index].owner, []).append(spaces.chords[index])
    found: list[Way] = []
    for space, metal in enumerate(metals):
        if len(metal.keys() - set(floating)) > 1:
            found += _ways_in(spaces.polygons[space], metal, floating, space)
    return found
