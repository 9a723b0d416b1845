"""One entity of a DXF file as strokes, in the coordinates of its own block."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from fem_ageing.foundation.errors import InputError
from geometry.drawing.curves import arc_between, cubics
from geometry.strokes import Stroke, points_on, table_of

CURVES = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE")
_TO_CUBIC = np.linalg.inv(np.vander(np.arange(4) / 3, increasing=True))
_FRAME_VERTEX = 16
_LENGTHS = (0, 1, 3, 4)
"""The kinds of dimension that give a length: rotated, aligned, diameter and radius."""


def flat(vector: Any) -> complex:
    return complex(vector[0], vector[1])


def is_curve(entity: Any) -> bool:
    kind = entity.dxftype()
    return kind in CURVES and (kind != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline)


def is_tilted(entity: Any) -> bool:
    return bool(abs(entity.dxf.extrusion.normalize().z) < 1 - 1e-9)


def tilted_error(layer: str, what: str) -> InputError:
    return InputError(
        f"layer '{layer}': {what} does not lie in the x-y plane; flatten the drawing, or name the layer in "
        "drawing.ignore"
    )


def plane_of(entity: Any) -> tuple[complex, complex]:
    """The unit vectors of an entity's own coordinates. It is mirrored where its extrusion points down."""
    if is_tilted(entity):
        raise tilted_error(entity.dxf.layer, f"a {entity.dxftype()}")
    return (1 if entity.dxf.extrusion.z > 0 else -1), 1j


def size(entity: Any) -> int:
    """About how many strokes it gives, found without making them."""
    if (kind := entity.dxftype()) == "SPLINE":
        return int(max(entity.control_point_count(), entity.fit_point_count()))
    if kind == "HATCH":
        edges = [
            edge for path in entity.paths for edge in getattr(path, "edges", None) or getattr(path, "vertices", ())
        ]
        return sum(
            len(getattr(edge, "control_points", ())) or len(getattr(edge, "fit_points", ())) or 1 for edge in edges
        )
    return len(entity) if kind.endswith("POLYLINE") else 1


def width(entity: Any) -> float:
    if entity.dxftype() == "LWPOLYLINE":
        return float(max([entity.dxf.const_width, *(max(each) for each in entity.get_points("se"))]))
    if entity.dxftype() != "POLYLINE":
        return 0.0
    widths = (max(each.dxf.start_width, each.dxf.end_width) for each in entity.vertices)
    return float(max([entity.dxf.default_start_width, entity.dxf.default_end_width, *widths]))


def _evenly_paced(stroke: Stroke) -> list[Stroke]:
    """A doubled control point stops a cubic at its end, and no curved cell can follow that."""
    speeds = abs(stroke.run), abs(stroke.run + 2 * stroke.square + 3 * stroke.cube)
    points = points_on(table_of([stroke]), np.linspace(0, 1, 9))
    if not (chord := points[-1] - points[0]):
        return [stroke] if np.ptp(np.abs(points - points[0])) else []
    if np.abs(((points - points[0]) / chord).imag).max() < 1e-9:
        return [Stroke.line(complex(points[0]), complex(points[-1]))]
    return [stroke] if min(speeds) > 0.05 * abs(chord) else cubics(points)


def _spans(curve: Any) -> Iterator[Stroke]:
    """A cubic span is exact. Any other is cut into cubics."""
    knots = np.unique(curve.knots()[curve.degree : curve.count + 1])
    pieces = 8 if curve.is_rational or curve.degree > 3 else 1
    for low, high in pairwise(knots):
        points = np.array([flat(each) for each in curve.points(np.linspace(low, high, 3 * pieces + 1).tolist())])
        for start in range(0, 3 * pieces, 3):
            origin, run, square, cube = (_TO_CUBIC @ points[start : start + 4]).tolist()
            yield from _evenly_paced(Stroke(origin, run, square=square, cube=cube))


def _fitted(fit_points: Iterable[Any], start: Any, end: Any, *, closed: bool) -> list[Stroke]:
    points = np.array([flat(each) for each in fit_points])
    points = points[np.append(True, np.abs(np.diff(points)) > 0)]
    if closed and len(points) > 2:
        is_repeated = abs(points[-1] - points[0]) < 1e-9 * np.abs(points - points[0]).max()
        return cubics(np.append(points[:-1] if is_repeated else points, points[0]))
    directions = (flat(each) if each is not None else 0 for each in (start, end))
    return cubics(points, *directions, natural=True) if len(points) > 1 else []


def _conic(centre: complex, a: complex, b: complex, start: float, end: float) -> Stroke:
    """Of an ellipse or a hatch's edge. Equal ends mean a whole turn, as does an end that was rounded up past one."""
    sweep = (end - start) % math.tau
    whole = sweep < 1e-9 or (end - start > math.tau and sweep < 1e-3)
    return Stroke(centre, 0, a, b, start, math.tau if whole else sweep)


def _arc(entity: Any) -> list[Stroke]:
    """An arc with equal ends shows nothing."""
    from ezdxf.math import arc_angle_span_deg

    attributes = entity.dxf
    start, end = (attributes.start_angle, attributes.end_angle) if entity.dxftype() == "ARC" else (0, 360)
    span = arc_angle_span_deg(start, end)
    arc = Stroke.arc(flat(attributes.center), attributes.radius, math.radians(start), math.radians(span))
    return [arc] if span else []


def _polyline(vertices: Sequence[Sequence[float]], *, closed: bool) -> Iterator[Stroke]:
    """Each vertex is x, y and the bulge of the piece that starts there."""
    for first, second in pairwise([*vertices, *vertices[: int(closed)]]):
        if flat(first) != flat(second):
            yield arc_between(flat(first), flat(second), 4 * math.atan(first[2]))


def strokes_of(entity: Any) -> list[Stroke]:
    kind, attributes = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return [Stroke.line(flat(attributes.start), flat(attributes.end))]
    if kind == "SPLINE":
        if entity.control_point_count():
            return list(_spans(entity.construction_tool()))
        return _fitted(
            entity.fit_points, attributes.get("start_tangent"), attributes.get("end_tangent"), closed=entity.closed
        )
    plane = (1, 1j) if kind == "POLYLINE" and entity.is_3d_polyline else plane_of(entity)
    if kind == "ELLIPSE":
        return [
            _conic(
                flat(attributes.center),
                flat(attributes.major_axis),
                flat(entity.minor_axis),
                attributes.start_param,
                attributes.end_param,
            )
        ]
    if kind in ("ARC", "CIRCLE"):
        return [each.mapped(*plane) for each in _arc(entity)]
    if kind == "LWPOLYLINE":
        vertices = entity.get_points("xyb")
    else:
        shown = (each.dxf for each in entity.vertices if not each.dxf.flags & _FRAME_VERTEX)
        vertices = [(each.location.x, each.location.y, each.bulge) for each in shown]
    return [each.mapped(*plane) for each in _polyline(vertices, closed=entity.is_closed)]


def _hatch_edge(edge: Any) -> list[Stroke]:
    if (kind := type(edge).__name__) == "LineEdge":
        return [Stroke.line(flat(edge.start), flat(edge.end))]
    if kind == "ArcEdge":
        return [
            _conic(
                flat(edge.center), edge.radius, 1j * edge.radius, *map(math.radians, (edge.start_angle, edge.end_angle))
            )
        ]
    if kind == "EllipseEdge":
        axis, whole = flat(edge.major_axis), abs(edge.end_angle - edge.start_angle) > 359.99
        return [
            _conic(
                flat(edge.center),
                axis,
                1j * edge.ratio * axis,
                edge.start_param,
                edge.start_param if whole else edge.end_param,
            )
        ]
    if len(edge.control_points):
        return list(_spans(edge.construction_tool()))
    return _fitted(edge.fit_points, edge.start_tangent, edge.end_tangent, closed=False)


def _end_to_end(groups: list[list[Stroke]]) -> list[Stroke]:
    """The edges of a loop follow one another, but each may run either way."""
    loop: list[Stroke] = []
    for index, group in enumerate(groups):
        start, end = group[0].at(0), group[-1].at(1)
        if loop:
            backward = abs(end - loop[-1].at(1)) < abs(start - loop[-1].at(1))
        else:
            ahead = [point for other in groups[index + 1 : index + 2] for point in (other[0].at(0), other[-1].at(1))]
            backward = (
                bool(ahead) and min(abs(start - each) for each in ahead) < min(abs(end - each) for each in ahead) / 2
            )
        loop += [each.part(1, 0) for each in reversed(group)] if backward else group
    return loop


def loops_of(hatch: Any) -> list[list[Stroke]]:
    """Those that its style shows. The box that keeps a text clear is no island."""
    loops, paths = [], list(hatch.paths)
    if hatch.dxf.hatch_style and any(path.path_type_flags & 1 for path in paths):
        paths = list(hatch.paths.rendering_paths(hatch.dxf.hatch_style))
    for path in (each for each in paths if not each.path_type_flags & 8):
        if hasattr(path, "edges"):
            loop = _end_to_end([strokes for edge in path.edges if (strokes := _hatch_edge(edge))])
        else:
            loop = list(_polyline(path.vertices, closed=True))
        loops += [[each.mapped(*plane_of(hatch)) for each in loop]] if loop else []
    return loops


def stated_over_drawn(dimension: Any) -> float | None:
    """How many times longer a dimension says that its line is. None for an angle, or where its text is no number."""
    if dimension.dimtype not in _LENGTHS:
        return None
    text = re.sub(r"%%[cC]|[Ø⌀R ]|mm$", "", dimension.dxf.get("text", "<>")).replace(",", ".")
    if not text or "<>" in text:
        return abs(float(dimension.override().get("dimlfac", 1.0))) or 1.0
    with suppress(ValueError, TypeError, ZeroDivisionError):
        return float(text) / float(dimension.get_measurement())
    return None
