"""The half of a body of revolution that is solved."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely

from geometry.drawing.faces import find_faces
from geometry.drawing.joining import join, where
from geometry.drawing.naming import Named
from geometry.drawing.regions import Axis
from geometry.shapes import Array
from geometry.strokes import Stroke


def _heights(named_faces: Named, axis: Axis) -> Array:
    """(face, 2): how far each reaches to the right of the axis, and to its left."""
    points, face = shapely.get_coordinates(named_faces.faces.polygons, return_index=True)
    heights, found = axis.to_solve(points @ [1, 1j]).imag, np.zeros((len(named_faces.materials), 2))
    np.maximum.at(found, face, np.column_stack([-heights, heights]))
    return np.asarray(found * np.array(named_faces.materials, bool)[:, None])


def _cut(named_faces: Named, axis: Axis) -> Named:
    network, sketch = named_faces.faces.network, defaultdict[str, list[Stroke]](list)
    for edge, electrodes in zip(network.edges, named_faces.electrodes, strict=True):
        for name in electrodes or {""}:
            sketch[name].append(edge.stroke)
    along = axis.to_solve(np.concatenate([edge.line for edge in network.edges])).real
    sketch[""].append(Stroke.line(axis.to_drawing(complex(along.min() - 1)), axis.to_drawing(complex(along.max() + 1))))
    faces = find_faces(join(sketch, network.tolerance))
    materials = [[*named_faces.materials, ""][face] for face in named_faces.faces.at(faces.points).tolist()]
    return Named(faces, materials, [edge.layers - {""} for edge in faces.network.edges])


def _difference(named_faces: Named, axis: Axis, sides: Array) -> complex | None:
    """A place at which the two halves differ."""
    faces, names = named_faces.faces, np.array(named_faces.materials)

    def folded(coordinates: Array) -> Array:
        points = axis.to_solve(coordinates @ [1, 1j])
        return np.column_stack([points.real, np.abs(points.imag)])

    polygons, lines = shapely.transform(faces.polygons, folded), shapely.transform(faces.network.lines, folded)
    edge_sides = np.append(sides, 0)[faces.sides]
    pairs = [
        [shapely.union_all(shapely.buffer(polygons[(names == name) & (sides == side)], 0)) for side in (1, -1)]
        for name in sorted(set(names) - {""})
    ]
    metal = np.array([bool(each) for each in named_faces.electrodes])
    pairs.append([shapely.union_all(lines[metal & (edge_sides == side).any(axis=1)]) for side in (1, -1)])
    for pair in pairs:
        for half, other in pair, pair[::-1]:
            if not (extra := half.difference(other.buffer(2 * faces.network.tolerance))).is_empty:
                return complex(axis.to_drawing(complex(*shapely.get_coordinates(extra.point_on_surface())[0])))
    return None


def one_half(named_faces: Named, axis: Axis, notes: list[str]) -> tuple[Named, Axis]:
    """That with more material, or else the upper one."""
    tolerance = named_faces.faces.network.tolerance
    if (_heights(named_faces, axis).min(axis=1) > tolerance).any():
        named_faces = _cut(named_faces, axis)
    sides = np.sign(np.diff(_heights(named_faces, axis)).ravel())
    left, right = (named_faces.faces.areas[sides == side].sum() for side in (1, -1))
    side = -1 if right > 1.001 * left else 1
    if left and right:
        words = ("above", "below") if abs(axis.direction.real) > 0.5 else ("to the left of", "to the right of")
        notes.append(f"Both halves are drawn. The one {words[side < 0]} the axis is solved.")
        if (place := _difference(named_faces, axis._replace(mirrored=side < 0), sides)) is not None:
            notes.append(f"The two halves differ, as at {where(place)} or its mirror image. Check drawing.axis.")
    materials = [
        name if face_side == side else "" for name, face_side in zip(named_faces.materials, sides, strict=True)
    ]
    return replace(named_faces, materials=materials), axis._replace(mirrored=side < 0)
