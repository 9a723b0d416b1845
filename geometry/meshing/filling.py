"""Places nodes along outlines, and has Gmsh fill each region with triangles."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from geometry.mesh import Draft, Indices, InvertedCells, MeshError
from geometry.meshing.outline import Piece, Region
from geometry.meshing.session import gmsh_model
from geometry.shapes import Array, Source
from geometry.strokes import Stroke, points_on, table_of

_HALF = np.concatenate([[0.0], np.geomspace(2e-3, 0.1, 9), np.linspace(0.15, 0.47, 6)])
_SAMPLES = np.concatenate([_HALF, 1 - _HALF[::-1]])
"""Where the size is first sampled along a stroke. Most features lie at the ends."""
_WIDEST_ARC = 1.1
_MOST_TERMS = 60
_OPTIONS = {"Mesh.ElementOrder": 1, "Mesh.MeshSizeMax": 1e22, "Mesh.MeshSizeExtendFromBoundary": 0, "Mesh.Smoothing": 0}


def _size_classes(found: Sequence[Source]) -> dict[float, list[tuple[float, ...]]]:
    """Many sources share a search tree by size class, so that the cost of a lookup does not grow with them."""
    classes = defaultdict(list)
    for point, length in found:
        classes[1.5 ** math.floor(math.log(length, 1.5) + 0.25)].append(point)
    return classes


def _sizer(found: Sequence[Source], largest: float) -> Callable[[Array], Array]:
    if len(found) <= _MOST_TERMS:
        centres, lengths = np.array([(complex(*point), length) for point, length in found] or [(0, largest)]).T[
            ..., None
        ]
        return lambda at: np.minimum(np.maximum(np.abs(at - centres), lengths.real).min(axis=0), largest)
    from scipy.spatial import KDTree

    trees = {length: KDTree(points) for length, points in _size_classes(found).items()}

    def sizes(at: Array) -> Array:
        pairs = np.column_stack([at.real, at.imag])
        by_class = [np.maximum(tree.query(pairs, eps=0.1)[0], length) for length, tree in trees.items()]
        return np.asarray(np.minimum(np.min(by_class, axis=0), largest))

    return sizes


def _divide(table: Array, found: Sequence[Source], largest: float, grade: float) -> list[Array]:
    """For each stroke of the table, the t of its nodes from 0 to 1."""
    size_at = _sizer(found, largest)
    count, turning = table.shape[1], np.abs(table[5].real) / _WIDEST_ARC
    stroke, t = np.repeat(np.arange(count), len(_SAMPLES)), np.tile(_SAMPLES, count)
    for _ in range(12):
        sizes = size_at(points := points_on(table[:, stroke], t))
        steps = np.abs(np.diff(points)) * (stroke[1:] == stroke[:-1])
        if not len(coarse := np.flatnonzero(steps > 0.9 * np.minimum(sizes[1:], sizes[:-1]))):
            break
        # The size may halve again and again towards the finer end.
        inward = np.where(sizes[coarse, None] < sizes[coarse + 1, None], _TOWARDS, 1 - _TOWARDS[::-1])
        places = np.repeat(coarse + 1, len(_TOWARDS))
        t = np.insert(t, places, (t[coarse, None] + (t[coarse + 1] - t[coarse])[:, None] * inward).ravel())
        stroke = np.insert(stroke, places, stroke[places])
    cells = np.maximum(steps * (1 / sizes[1:] + 1 / sizes[:-1]) / (2 * grade), turning[stroke[1:]] * np.diff(t))
    total, firsts = np.append(0, np.cumsum(cells)), np.searchsorted(stroke, np.arange(count + 1)).tolist()
    nodes = []
    for first, beyond in pairwise(firsts):
        low, span = total[first], total[beyond - 1] - total[first]
        parts = max(math.ceil(span - 1e-6), 1)
        nodes.append(np.interp(low + np.arange(parts + 1) * (span / parts), total[first:beyond], t[first:beyond]))
    return nodes


_TOWARDS = np.append(1.7 ** np.arange(-15.0, -1), [0.5, 0.66, 0.83])


def _sleeve(wall: list[int], nodes: list[complex], radius: float, grade: float) -> tuple[list[int], list[list[int]]]:
    """Rows of long, thin cells about a tube, whose field falls off as 1/r but hardly changes along it.

    Returns the nodes that now bound the rest of the region, and the triangles. New nodes are added to `nodes`.
    """
    x, ratio = np.array([nodes[each].real for each in wall]), math.exp(1.1 * grade)
    rows = np.log1p(0.6 * np.minimum(np.abs(x - x[0]), np.abs(x - x[-1])) / radius) // math.log(ratio)
    order = np.arange(len(wall))
    columns = []
    for node, height in zip(
        wall, (rows + np.abs(order - order[:, None])).min(axis=1).astype(int).tolist(), strict=True
    ):
        columns.append([node, *range(len(nodes), len(nodes) + height)])
        nodes += [complex(nodes[node].real, radius * ratio**row) for row in range(1, height + 1)]
    triangles = []
    for here, there in pairwise(columns):
        triangles += [[here[k], there[k], there[k + 1]] for k in range(len(there) - 1)]
        triangles += [[here[k], there[min(k + 1, len(there) - 1)], here[k + 1]] for k in range(len(here) - 1)]
    return [column[-1] for column in columns], triangles


def _loops(chains: list[list[int]]) -> list[list[int]]:
    following = {chain[0]: chain for chain in chains}
    if len(following) < len(chains):
        raise MeshError("an outline touches itself")
    loops = []
    while following:
        loop = list(following.popitem()[1])
        while loop[-1] != loop[0]:
            if loop[-1] not in following:
                raise MeshError("an outline is open")
            loop += following.pop(loop[-1])[1:]
        loops.append(loop[:-1])
    return loops


def winding(polygon: Array, point: complex) -> float:
    return float(np.angle((np.roll(polygon, -1) - point) / (polygon - point)).sum() / math.tau)


def _surfaces(loops: list[list[int]], nodes: Array) -> list[list[list[int]]]:
    """Each outer loop, followed by the holes in it."""
    if len(loops) == 1:
        return [loops]
    areas = [float(((z := nodes[loop] - nodes[loop[0]])[:-1].conj() * z[1:]).imag.sum()) for loop in loops]
    surfaces = [[loop] for area, loop in sorted(zip(areas, loops, strict=True)) if area > 0]
    for hole in (loop for area, loop in zip(areas, loops, strict=True) if area <= 0):
        around = (each for each in surfaces if winding(nodes[each[0]], nodes[hole[:2]].mean()) > 0.5)
        if (surface := next(around, None)) is None:
            raise MeshError("an outline is inside out")
        surface.append(hole)
    return surfaces


def _refuse_tangles(nodes: Array, surfaces: list[list[list[int]]]) -> None:
    """In a sliver a chord can cross the opposite wall, and Gmsh may then never return."""
    import shapely

    for loops in surfaces:
        shell, *holes = (np.column_stack([nodes[loop].real, nodes[loop].imag]) for loop in loops)
        if min(map(len, loops)) < 3:
            raise MeshError("an outline has too few nodes")
        if place := re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(shapely.Polygon(shell, holes))):
            near = nodes[np.abs(nodes - complex(float(place[1]), float(place[2]))).argsort()[:3], None]
            raise InvertedCells(np.array([near.real, near.imag]))


def _set_size(model: Any, found: Sequence[Source], largest: float, grade: float) -> None:
    field = model.mesh.field
    if len(found) <= _MOST_TERMS:
        terms = [f"max({length**2:.24f},(x-({x:.15f}))^2+(y-({y:.15f}))^2)" for (x, y), length in found]
    else:
        terms = []
        for length, points in _size_classes(found).items():
            field.setNumbers(
                distance := field.add("Distance"), "PointsList", [model.geo.addPoint(*p, 0) for p in points]
            )
            terms.append(f"max({length:.18f},F{distance})^2")
    size = field.add("MathEval")
    field.setString(size, "F", f"{grade:.15f}*sqrt(min({','.join(terms or ['1e30'])},{largest**2:.15f}))")
    field.setAsBackgroundMesh(size)


def _fill(model: Any, nodes: Array, surfaces: list[list[list[int]]]) -> tuple[Array, list[Indices]]:
    """The nodes with the new ones added, and the triangles of each surface."""
    loops = [loop for surface in surfaces for loop in surface]
    ours = np.concatenate(loops)
    coordinates, first = np.zeros((len(ours), 3)), 0
    coordinates[:, 0], coordinates[:, 1] = nodes[ours].real, nodes[ours].imag
    for curve, loop in enumerate(loops, 1):
        # Gmsh seeks the surface's normal along the kernel's stand-in for the outline, for longer than it takes to
        # mesh. It gives up at once if that is a straight line.
        point, tags = model.geo.addPoint(*coordinates[first]), np.arange(first + 1, first + len(loop) + 1)
        model.geo.addLine(point, point, curve)
        model.geo.addCurveLoop([curve], curve)
        model.addDiscreteEntity(1, curve)
        model.mesh.addNodes(1, curve, tags, coordinates[first : first + len(loop)].ravel())
        model.mesh.addElementsByType(curve, 1, [], np.append(np.repeat(tags, 2)[1:], tags[0]))
        first += len(loop)
    curves = iter(range(1, len(loops) + 1))
    numbers = [model.geo.addPlaneSurface([next(curves) for _ in surface]) for surface in surfaces]
    model.geo.synchronize()
    model.mesh.generate(2)
    blocks = [model.mesh.getElementsByType(2, tag)[1].astype(np.intp).reshape(-1, 3).T for tag in numbers]
    if not all(block.size for block in blocks):
        raise MeshError("a region was left empty")
    added, coordinates, _ = model.mesh.getNodes(2, returnParametricCoord=False)
    number = np.zeros(max(len(ours), int(added.max(initial=0))) + 1, dtype=np.intp)
    number[1 : len(ours) + 1], number[added] = ours, len(nodes) + np.arange(len(added))
    return np.concatenate([nodes, coordinates[0::3] + 1j * coordinates[1::3]]), [number[block] for block in blocks]


def mesh_outline(
    corners: list[complex],
    pieces: Sequence[Piece],
    found: Sequence[Source],
    largest: float,
    grade: float,
    algorithm: int,
    *,
    drawn: bool = False,
) -> Draft:
    """A user's outline is `drawn`, and checked."""
    table = table_of(piece.stroke for piece in pieces)
    places = _divide(table, found, largest, grade)
    counts = [len(each) - 1 for each in places]
    strokes = np.repeat(table, counts, axis=1)
    low, high = (np.concatenate([each[end] for each in places]) for end in (slice(-1), slice(1, None)))
    starts, nodes = iter(points_on(strokes, low).tolist()), list(corners)
    chains, blocks, regions, facets = (
        defaultdict[Region, list[list[int]]](list),
        list[Indices](),
        [],
        list[tuple[int, int]](),
    )
    for piece, count in zip(pieces, counts, strict=True):
        chain = [piece.ends[0], *range(len(nodes), len(nodes) + count - 1), piece.ends[1]]
        nodes += [next(starts) for _ in range(count)][1:]
        for k in [*range(count)[: 3 * piece.cusps[0]], *range(count)[::-1][: 3 * piece.cusps[1]]]:
            strokes[:, len(facets) + k] = Stroke.line(nodes[chain[k]], nodes[chain[k + 1]])
            low[len(facets) + k], high[len(facets) + k] = 0.0, 1.0
        facets += pairwise(chain)
        if piece.tube and piece.right:
            chain, triangles = _sleeve(chain, nodes, piece.tube, grade)
            blocks.append(np.array(triangles, dtype=np.intp).reshape(-1, 3).T)
            regions.append(piece.right)
        for region, directed in (piece.left, chain), (piece.right, chain[::-1]):
            if region:
                chains[region].append(directed)
    points = np.array(nodes)
    surfaces = [
        (region, each) for region, region_chains in chains.items() for each in _surfaces(_loops(region_chains), points)
    ]
    if drawn:
        _refuse_tangles(points, [each for _, each in surfaces])
    with gmsh_model(_OPTIONS | {"Mesh.Algorithm": algorithm}) as gmsh:
        _set_size(gmsh.model, found, largest, grade)
        points, filled = _fill(gmsh.model, points, [each for _, each in surfaces])
    blocks += filled
    layer, body = np.repeat(
        np.array([*regions, *(region for region, _ in surfaces)]).T, [b.shape[1] for b in blocks], 1
    )

    cells, ends = np.concatenate(blocks, axis=1), np.array(facets).T
    if not (used := np.bincount(cells.ravel(), minlength=len(points)) > 0).all():  # a drawing has corners in its metal
        points, (cells, ends) = points[used], ((np.cumsum(used) - 1)[each] for each in (cells, ends))

    def between(fractions: Array) -> Array:
        on_walls = points_on(strokes, low + fractions[:, None] * (high - low))
        return np.array([on_walls.real, on_walls.imag])

    owner = np.repeat([piece.owner for piece in pieces], counts)
    return Draft(np.array([points.real, points.imag]), cells, layer, body, ends, owner, between)
