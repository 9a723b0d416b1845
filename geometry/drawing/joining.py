"""Cuts strokes wherever they cross or touch, into edges that meet only at their ends."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geometry.shapes import Array
from geometry.strokes import Stroke, points_on, project, slopes_on, table_of

Sketch = Mapping[str, Sequence[Stroke]]
"""The strokes on each layer. Where two nearly coincide, the earlier layer's stands."""


MOST_MEETINGS = 100_000
"""Pairs of strokes that touch or cross."""
MOST_NEIGHBOURS = 20_000_000
"""Pairs of strokes whose bounding boxes overlap. Each must be tried for a crossing."""


class DrawingError(ValueError):
    """The message names the layer, the place and the fix."""

    def __init__(self, message: str, place: complex | None = None) -> None:
        super().__init__(message)
        self.place = place


class SizeError(DrawingError):
    """Its unit is probably wrong."""


def where(point: complex) -> str:
    """To six digits, and to a micrometre at least."""
    digits = max(6, 4 + math.floor(math.log10(min(max(abs(point.real), abs(point.imag), 1.0), 1e12))))
    return f"({round(point.real, 5) + 0.0:.{digits}g}, {round(point.imag, 5) + 0.0:.{digits}g}) mm"


def named(layers: Sequence[str] | set[str]) -> str:
    return f"layer{'s' if len(layers) > 1 else ''} " + " and ".join(f"'{each}'" for each in sorted(layers))


class Edge(NamedTuple):
    stroke: Stroke
    ends: tuple[int, int]
    layers: set[str]
    line: Array
    """As a polygon, within a quarter of the tolerance."""


class Network(NamedTuple):
    nodes: list[complex]
    edges: list[Edge]
    tolerance: float
    """Whatever is closer than this is one."""
    gaps: list[tuple[float, complex, str]]
    """Those that were closed."""
    duplicates: int

    @property
    def lines(self) -> Array:
        return geometries([edge.line for edge in self.edges])


def _pairs(points: Array) -> Array:
    return np.column_stack([points.real, points.imag])


def geometries(lines: Sequence[Array]) -> Array:
    owners = np.repeat(np.arange(len(lines)), [len(each) for each in lines])
    return np.asarray(shapely.linestrings(_pairs(np.concatenate(lines)), indices=owners))


def flatten(strokes: Sequence[Stroke], tolerance: float) -> list[Array]:
    table, quarters = table_of(strokes), np.linspace(0, 1, 5)[:, None]
    samples = points_on(table, quarters)
    bulge = np.abs(samples - samples[0] - quarters * (samples[-1] - samples[0])).max(axis=0)
    counts = np.where(bulge < 1e-6 * tolerance, 1, np.minimum(np.ceil(np.sqrt(6 * bulge / tolerance)) + 3, 200))
    t = np.concatenate([np.arange(count + 1) / count for count in counts.tolist()])
    sizes = counts.astype(int) + 1
    return np.split(points_on(np.repeat(table, sizes, axis=1), t), np.cumsum(sizes)[:-1])


class _Nodes:
    def __init__(self, tolerance: float) -> None:
        self.tolerance, self.points, self.gaps = tolerance, list[complex](), list[tuple[float, complex, str]]()
        self._cells = defaultdict[tuple[int, int], list[int]](list)

    def number(self, point: complex, layer: str) -> int:
        x, y = math.floor(point.real / self.tolerance), math.floor(point.imag / self.tolerance)
        near = (each for i in (-1, 0, 1) for j in (-1, 0, 1) for each in self._cells.get((x + i, y + j), ()))
        gap, found = min(((abs(self.points[each] - point), each) for each in near), default=(math.inf, 0))
        if gap > self.tolerance:
            self._cells[x, y].append(len(self.points))
            self.points.append(point)
            return len(self.points) - 1
        self.note(gap, point, layer)
        return found

    def note(self, gap: float, point: complex, layer: str) -> None:
        if gap > 1e-3 * self.tolerance:
            self.gaps.append((gap, point, layer))


def _cuts(strokes: list[tuple[str, Stroke]], ends: Array, nodes: _Nodes) -> dict[int, list[tuple[float, int]]]:
    """Where a node lies on the inside of a stroke. It is moved onto the first such stroke."""
    lines, points = geometries(flatten([each for _, each in strokes], nodes.tolerance)), np.array(nodes.points)
    stroke, node = shapely.STRtree(shapely.points(_pairs(points))).query(lines, "dwithin", 1.3 * nodes.tolerance)
    inside = (ends[stroke] != node[:, None]).all(axis=1)
    stroke, node, cuts, moved = stroke[inside], node[inside], defaultdict(list), set()
    table = table_of(each for _, each in strokes)[:, stroke]
    t = project(table, points[node])
    for index, number, place, foot in zip(
        *(each.tolist() for each in (stroke, node, t, points_on(table, t))), strict=True
    ):
        if (gap := abs(foot - nodes.points[number])) <= nodes.tolerance and 0 < place < 1:
            cuts[index].append((place, number))
            if number not in moved:
                moved.add(number)
                nodes.points[number] = foot
                nodes.note(gap, foot, strokes[index][0])
    return cuts


def _network(strokes: list[tuple[str, Stroke]], tolerance: float, contacts: Sequence[complex]) -> Network:
    nodes = _Nodes(tolerance)
    ends = np.array([[nodes.number(stroke.at(t), layer) for t in (0, 1)] for layer, stroke in strokes])
    closed = len(nodes.gaps)
    for point in contacts:
        nodes.number(point, "")
    del nodes.gaps[closed:]
    cuts, duplicates = _cuts(strokes, ends, nodes), 0
    found = defaultdict[tuple[int, int], list[tuple[Stroke, set[str]]]](list)
    for index, (layer, stroke) in enumerate(strokes):
        marks = [(0.0, int(ends[index, 0])), *sorted(cuts.get(index, ())), (1.0, int(ends[index, 1]))]
        for pair in itertools.pairwise(marks):
            (low, first), (high, second) = sorted(pair, key=lambda mark: mark[1])
            if first == second:
                continue
            part = stroke.part(low, high).between(nodes.points[first], nodes.points[second])
            twin = next((layers for other, layers in found[first, second] if _same(part, other, tolerance)), None)
            if twin is None:
                found[first, second].append((part, {layer}))
            else:
                duplicates += layer in twin
                twin.add(layer)
    if not (
        flat := [(stroke, pair, layers) for pair, between_ends in found.items() for stroke, layers in between_ends]
    ):
        raise DrawingError("it holds no line of any length")
    lines = flatten([stroke for stroke, _, _ in flat], tolerance)
    for line, (_, (first, second), _) in zip(lines, flat, strict=True):
        line[0], line[-1] = nodes.points[first], nodes.points[second]
    edges = [Edge(*each, line) for each, line in zip(flat, lines, strict=True)]
    return Network(nodes.points, edges, tolerance, nodes.gaps, duplicates)


def _same(first: Stroke, second: Stroke, tolerance: float) -> bool:
    if all(abs(first.at(t) - second.at(t)) <= tolerance for t in (0.3, 0.7)):
        return True
    points, table = np.array([first.at(0.3), first.at(0.7)]), table_of([second] * 2)
    return bool(np.abs(points_on(table, project(table, points)) - points).max() <= tolerance)


def _closest(first: Stroke, second: Stroke) -> complex:
    """Where two strokes come closest."""
    t, span, first_table, other = 0.5, 0.5, table_of([first] * 41), table_of([second] * 41)
    for _ in range(4):
        points = points_on(first_table, trials := np.clip(t + span * np.linspace(-1, 1, 41), 0, 1))
        best = np.abs(points_on(other, project(other, points)) - points).argmin()
        t, span = trials[best], span / 20
    return complex(points[best])


def _near_pairs(lines: Array, distance: float) -> tuple[Array, Array]:
    """Both limits are counted in parts, so that a refusal comes early."""
    tree = shapely.STRtree(lines)
    advice = "which is the limit; delete exploded hatching, or name its layer in drawing.ignore"
    parts = np.split(np.arange(len(lines)), [1, 3, 10, 30, 100, *range(200, len(lines), 200)])
    neighbours = itertools.accumulate(tree.query(lines[part]).shape[1] for part in parts)
    if any(count > 2 * MOST_NEIGHBOURS for count in neighbours):
        raise DrawingError(f"over {MOST_NEIGHBOURS:,} pairs of its lines lie across or inside each other, {advice}")
    found = []
    for part in parts:
        first, second = tree.query(lines[part], "dwithin", distance)
        found.append(np.array([part[first], second])[:, part[first] < second])
        if sum(each.shape[1] for each in found) > MOST_MEETINGS:
            raise DrawingError(f"its lines meet or cross in over {MOST_MEETINGS:,} places, {advice}")
    first, second = np.concatenate(found, axis=1)
    return first, second


def _crossings(strokes: Sequence[Stroke], tolerance: float) -> list[complex]:
    """Found between polygons, and moved onto the true curves by Newton's method. Grazing ones are left out."""
    lines, table = geometries(flatten(strokes, tolerance)), table_of(strokes)
    first, second = _near_pairs(lines, 0.0)
    common = shapely.intersection(lines[first], lines[second])
    coordinates, pair = shapely.get_coordinates(common, return_index=True)
    if not len(pair):
        return []
    one, other, points = table[:, first[pair]], table[:, second[pair]], coordinates @ [1, 1j]
    t, u = project(one, points), project(other, points)
    for _ in range(4):
        along, across, miss = slopes_on(one, t), slopes_on(other, u), points_on(other, u) - points_on(one, t)
        area = (along.conj() * across).imag
        straight = (one[2:] == 0).all(axis=0) & (other[2:] == 0).all(axis=0)
        steep = np.abs(area) > np.where(straight, 1e-5, 0.02) * np.abs(along * across)
        area = np.where(steep, area, np.inf)
        t, u = (
            np.clip(t + (miss.conj() * across).imag / area, 0, 1),
            np.clip(u + (miss.conj() * along).imag / area, 0, 1),
        )
    crossing = steep & (np.abs(points_on(other, u) - points_on(one, t)) < 0.01 * tolerance)
    return list(points_on(one, t)[crossing].tolist())


def _contacts(network: Network) -> list[complex]:
    """Where edges graze each other away from their ends."""
    found = []
    for i, j in zip(*(each.tolist() for each in _near_pairs(network.lines, network.tolerance)), strict=True):
        one, other = network.edges[i], network.edges[j]
        if set(one.ends).isdisjoint(other.ends):
            point = _closest(one.stroke, other.stroke)
            if min(abs(point - network.nodes[each]) for each in (*one.ends, *other.ends)) > network.tolerance:
                found.append(point)
    return found


def join(sketch: Sketch, tolerance: float = 0.0) -> Network:
    strokes = [
        (layer, stroke.part(k / count, (k + 1) / count))
        for layer, layer_strokes in sketch.items()
        for stroke in layer_strokes
        for count in [max(math.ceil(abs(stroke.sweep) / 1.6), 2 if stroke.cube else 1)]
        for k in range(count)
    ]
    if not strokes:
        raise DrawingError("it holds no visible line, arc or hatch in its model space")
    points = points_on(table_of(each for _, each in strokes), np.array([[0.0], [0.5], [1.0]]))
    size = math.hypot(np.ptp(points.real), np.ptp(points.imag))
    if not (1e-3 < size < 1e5 and np.abs(points).max() < 1e6 * size):
        raise SizeError(f"the drawing is {size:.3g} mm across; it must be from 1 µm to 100 m, and near its origin")
    tolerance = tolerance or min(2e-4 * size, 0.02)
    meetings = _crossings([each for _, each in strokes], tolerance)
    for _ in range(3):
        network = _network(strokes, tolerance, meetings)
        if not (contacts := _contacts(network)):
            break
        meetings += contacts
    return network
