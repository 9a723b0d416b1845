"""Meshes any section, in 2D or 3D, from OpenCASCADE solids and a graded size field."""

import math
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

from geometry.mesh import Draft, InvertedCells, MeshError
from geometry.meshing.session import gmsh_model
from geometry.meshing.solids import draw_solids
from geometry.meshing.walls import Walls
from geometry.section import Section
from geometry.shapes import Source

_TYPES = {1: (8, 3), 2: (9, 6), 3: (11, 10)}
"""Gmsh's second-order element type and its number of nodes, by dimension."""
_TETRAHEDRON = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]


def mesh_solids(section: Section, found: list[Source], grade: float, algorithm: int) -> Draft:
    # OpenCASCADE merges points within 1e-7 of one another, so thin gaps are drawn enlarged.
    least = min([source.length for source in found] + [abs(near.gap) for near in section.gaps if near.gap])
    scale = 10.0 ** max(0, math.ceil(math.log10(1e-4 / least)))
    options = {
        "Mesh.Algorithm": algorithm,
        "Mesh.Algorithm3D": 1,
        "Mesh.ElementOrder": 2,
        "Mesh.HighOrderOptimize": 0,
        "Mesh.LcIntegrationPrecision": 1e-2,
        "Mesh.MeshSizeExtendFromBoundary": 0,
        "Mesh.MeshSizeFromCurvature": 0,
        "Mesh.MeshSizeMax": grade * section.annulus.largest_length * scale,
        "Mesh.MinimumCirclePoints": 7,
        "Mesh.MinimumCurvePoints": 3,
        "Mesh.Optimize": 1,
        "Mesh.SecondOrderLinear": 0,
        "Mesh.Smoothing": 1,
        "Geometry.OCCBooleanPreserveNumbering": 1,
        "Geometry.OCCParallel": 0,
        "Geometry.ToleranceBoolean": 0,
    }
    with gmsh_model(options) as gmsh:
        regions = draw_solids(gmsh, section, scale)
        _set_sizes(gmsh.model, section, found, grade, scale)
        gmsh.model.mesh.generate(section.dimension)
        return _read(gmsh.model.mesh, section, regions, scale)


def _set_sizes(model: Any, section: Section, found: list[Source], grade: float, scale: float) -> None:
    far = 10 * (section.annulus.radii[-1] + section.half_length)
    # Many sources share fields by size class, so that the cost of a size lookup does not grow with them.
    classes = defaultdict(list)
    for point, length in found:
        key = length if len(found) <= 12 else 1.5 ** math.floor(math.log(length, 1.5) + 0.25)
        classes[key * scale].append(model.occ.addPoint(*(scale * each for each in (*point, 0.0)[:3])))
    model.occ.synchronize()
    field, sizes = model.mesh.field, []
    for length, points in classes.items():
        distance, size = field.add("Distance"), field.add("Threshold")
        field.setNumbers(distance, "PointsList", points)
        for name, value in (
            ("InField", distance),
            ("DistMin", length),
            ("SizeMin", grade * length),
            ("DistMax", far * scale),
            ("SizeMax", grade * far * scale),
        ):
            field.setNumber(size, name, value)
        sizes.append(size)
    if section.dimension == 3:  # the conductor is a source all along its axis
        sizes.append(field.add("MathEval"))
        field.setString(sizes[-1], "F", f"{grade:.15f}*sqrt(x*x+y*y)*(1+z/{2 * section.half_length * scale:.15f})")
    smallest = field.add("Min")
    field.setNumbers(smallest, "FieldsList", sizes)
    field.setAsBackgroundMesh(smallest)


def _read(mesh: Any, section: Section, regions: dict[int, tuple[int, int]], scale: float) -> Draft:
    dimension = section.dimension
    kind, size = _TYPES[dimension]
    blocks = [mesh.getElementsByType(kind, tag) for tag in regions]
    counts = [len(tags) for tags, _ in blocks]
    if not all(counts):
        raise MeshError("a region was left empty")
    cells = np.concatenate([nodes for _, nodes in blocks]).astype(np.intp).reshape(-1, size).T
    cells = cells[_TETRAHEDRON] if dimension == 3 else cells[:3]
    tags, coordinates, _ = mesh.getNodes(returnParametricCoord=False)
    points = np.empty((dimension, int(tags.max()) + 1))
    points[:, tags] = coordinates.reshape(-1, 3).T[:dimension] / scale
    if dimension == 3:
        valid = mesh.getElementQualities(np.concatenate([tags for tags, _ in blocks]), "minSJ") > 0.01
        if not valid.all():
            raise InvertedCells(points[:, cells[:4, ~valid]])
    used = np.zeros(points.shape[1], dtype=bool)
    used[cells] = True
    number = np.cumsum(used) - 1

    kind, size = _TYPES[dimension - 1]
    facets = mesh.getElementsByType(kind)[1].astype(np.intp).reshape(-1, size).T
    facets = facets[:, used[facets[:dimension]].all(axis=0)]
    walls = Walls(section)
    on = walls.locate(points[:, facets])  # two walls can share a facet's ends, but not its mid-node
    layer, body = np.repeat(np.array(list(regions.values())).T, counts, axis=1)
    between = partial(walls.between, on, points[:, facets[:2]])
    facets = number[facets[:2] if dimension == 2 else facets]
    return Draft(points[:, used], number[cells], layer, body, facets, walls.owners[on], between)
