"""Meshes the common case, one round-ended defect in plain insulation, from a single outline.

The nodes of the outline are placed here and Gmsh fills it with triangles. That needs no boolean operations,
which take longer than meshing and solving together.
"""

import cmath
import math
from typing import Any, NamedTuple

import numpy as np

from geometry.mesh import Indices
from geometry.meshing.session import gmsh_model
from geometry.meshing.walls import FLAT, Draft, Walls
from geometry.section import Section
from geometry.shapes import INNER, OUTER
from geometry.sizing import Source, largest_length

_CONDUCTOR, _SCREEN, _DEFECT, _NECK = range(4)
"""The order of the walls in `Walls`."""
_HALF = np.concatenate([[0.0], np.geomspace(1e-8, 0.1, 40), np.linspace(0.13, 0.47, 8)])
_SAMPLES = np.concatenate([_HALF, 1 - _HALF[::-1]])
"""Where the size is sampled along a stroke. All features lie on the axis, so sizes are least at the ends."""
_WIDEST_ARC = 1.1


def can_outline(section: Section) -> bool:
    if section.dimension != 2 or len(section.shapes) != 1 or len(section.insulation.radii) != 2:
        return False
    shape, body = section.shapes[0][1], section.bodies[0]
    if body.electrode is not None and (len(section.necks) != 1 or abs(section.necks[0].gap) > 0.01 * shape.cap):
        return False
    return shape.angle == 0 and shape.round_ended


class _Stroke(NamedTuple):
    """The points origin + run × t + spoke × exp(i × sweep × t), for t from 0 to 1."""

    origin: complex
    run: complex
    spoke: complex
    sweep: float
    wall: int


class _Pen:
    """Draws lines, and arcs about centres on the x axis, in the upper half plane."""

    def __init__(self, start: complex) -> None:
        self.here = start
        self.strokes: list[_Stroke] = []

    def line(self, to: complex, wall: int = FLAT) -> None:
        self.strokes.append(_Stroke(self.here, to - self.here, 0, 0, wall))
        self.here = to

    def arc(self, centre: float, to: complex, wall: int) -> None:
        sweep = abs(cmath.phase(to - centre)) - abs(cmath.phase(self.here - centre))
        self.strokes.append(_Stroke(centre, 0, self.here - centre, sweep, wall))
        self.here = to


def _meeting(centre: float, radius: float, neck: float, neck_radius: float) -> complex:
    """The upper point where a circle meets the neck's circle."""
    distance = centre - neck
    along = (neck_radius**2 + (distance - radius) * (distance + radius)) / (2 * distance)
    return complex(neck + along, math.sqrt(neck_radius**2 - along**2))


def _draw(section: Section) -> list[_Stroke]:
    """The outline of the insulation; for a dielectric defect, followed by its diameter."""
    (inner, outer), offset = section.insulation.radii, section.insulation.centres[-1]
    shape, body = section.shapes[0][1], section.bodies[0]
    width = shape.length / 2 - shape.half_straight
    first = shape.inner + width
    second = shape.outer - width if shape.half_straight else first
    neck = next(((neck.shape.centre[0], neck.shape.cap) for neck in section.necks), (0.0, 0.0))

    pen = _Pen(-inner)
    if body.electrode == INNER:
        pen.arc(0.0, _meeting(0.0, inner, *neck), _CONDUCTOR)
        pen.arc(neck[0], _meeting(first, width, *neck), _NECK)
    else:
        pen.arc(0.0, inner, _CONDUCTOR)
        pen.line(shape.inner)
    if shape.half_straight:
        pen.arc(first, complex(first, width), _DEFECT)
        pen.line(complex(second, width), _DEFECT)
    if body.electrode == OUTER:
        pen.arc(second, _meeting(second, width, *neck), _DEFECT)
        pen.arc(neck[0], _meeting(offset, outer, *neck), _NECK)
    else:
        pen.arc(second, shape.outer, _DEFECT)
        pen.line(offset + outer)
    pen.arc(offset, offset - outer, _SCREEN)
    pen.line(-inner)
    if not body.conducting:
        pen.here = shape.outer
        pen.line(shape.inner)
    return pen.strokes


def _place_nodes(strokes: list[_Stroke], found: list[Source], largest: float, grade: float) -> tuple[Any, Indices]:
    """The nodes as complex numbers, each stroke's without its end, and the stroke of each."""
    origin, run, spoke, sweep, _ = np.array(strokes).T
    samples = origin[:, None] + run[:, None] * _SAMPLES + spoke[:, None] * np.exp(1j * sweep[:, None] * _SAMPLES)
    centres, lengths = np.array([(complex(*point), length) for point, length in found]).T
    sizes = np.maximum(np.abs(samples - centres[:, None, None]), lengths.real[:, None, None]).min(axis=0)
    density = np.abs(run + spoke * sweep)[:, None] / (grade * np.minimum(sizes, largest))
    density = np.maximum(density, np.abs(sweep)[:, None] / _WIDEST_ARC)
    counts = np.zeros_like(density)
    np.cumsum((density[:, 1:] + density[:, :-1]) * (np.diff(_SAMPLES) / 2), axis=1, out=counts[:, 1:])
    cells = np.ceil(counts[:, -1] - 1e-6).clip(1).astype(np.intp)
    part = np.concatenate(
        [np.interp(np.arange(n) * (row[-1] / n), row, _SAMPLES) for row, n in zip(counts, cells, strict=True)]
    )
    of = np.repeat(np.arange(len(strokes)), cells)
    return origin[of] + run[of] * part + spoke[of] * np.exp(1j * sweep[of] * part), of


def _size_formula(found: list[Source], largest: float, grade: float) -> str:
    terms = (f"max({length**2:.24f},(x-({x:.15f}))^2+(y-({y:.15f}))^2)" for (x, y), length in found)
    return f"{grade:.15f}*sqrt(min({','.join(terms)},{largest**2:.15f}))"


def _fill(gmsh: Any, nodes: Any, loop: Indices, size: str) -> tuple[Any, Indices]:
    """Triangles inside a loop of nodes. Returns the nodes with the new ones added, and the triangles."""
    model, tags = gmsh.model, np.arange(1, len(loop) + 1)
    coordinates = np.zeros((len(loop), 3))
    coordinates[:, 0], coordinates[:, 1] = nodes[loop].real, nodes[loop].imag
    # Gmsh seeks the surface's normal along the kernel's stand-in for the outline, for longer than it takes to
    # mesh. It gives up at once if that is a straight line.
    point = model.geo.addPoint(*coordinates[0])
    model.geo.addLine(point, point, 1)
    model.addDiscreteEntity(1, 1)
    model.mesh.addNodes(1, 1, tags, coordinates.ravel())
    model.mesh.addElementsByType(1, 1, [], np.array([tags, tags % len(tags) + 1]).T.ravel())
    surface = model.geo.addPlaneSurface([model.geo.addCurveLoop([1])])
    model.geo.synchronize()
    field = model.mesh.field.add("MathEval")
    model.mesh.field.setString(field, "F", size)
    model.mesh.field.setAsBackgroundMesh(field)
    model.mesh.generate(2)
    triangles = model.mesh.getElementsByType(2)[1].astype(np.intp).reshape(-1, 3).T
    added, coordinates, _ = model.mesh.getNodes(2, surface, returnParametricCoord=False)
    number = np.zeros(triangles.max() + 1, dtype=np.intp)
    number[tags], number[added] = loop, len(nodes) + np.arange(len(added))
    return np.concatenate([nodes, coordinates[0::3] + 1j * coordinates[1::3]]), number[triangles]


def mesh_outline(section: Section, found: list[Source], grade: float, algorithm: int) -> Draft:
    strokes, largest = _draw(section), largest_length(section)
    nodes, stroke = _place_nodes(strokes, found, largest, grade)
    on = np.array([each.wall for each in strokes])[stroke]
    loops = [np.arange(len(nodes))]
    if not section.bodies[0].conducting:
        # The diameter starts at the wall's last node, which the outline already holds.
        start, wall = int(np.searchsorted(stroke, len(strokes) - 1)), np.flatnonzero(on == _DEFECT)
        nodes, on = np.delete(nodes, start), on[:start]
        loops = [np.arange(start), np.concatenate([wall, [wall[-1] + 1], np.arange(start, len(nodes))])]
    blocks, size = [], _size_formula(found, largest, grade)
    for loop in loops:
        with gmsh_model(
            {
                "Mesh.Algorithm": algorithm,
                "Mesh.ElementOrder": 1,
                "Mesh.MeshSizeMax": 1e22,
                "Mesh.MeshSizeExtendFromBoundary": 0,
                "Mesh.Smoothing": 0,
            }
        ) as gmsh:
            nodes, triangles = _fill(gmsh, nodes, loop, size)
        blocks.append(triangles)
    body = np.repeat([-1, 0][: len(blocks)], [block.shape[1] for block in blocks])
    facets = np.array([loops[0], (loops[0] + 1) % len(on)])
    points = np.array([nodes.real, nodes.imag])
    return Draft(points, np.concatenate(blocks, axis=1), 0 * body, body, facets, on, Walls(section))
