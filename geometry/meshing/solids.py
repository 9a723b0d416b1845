"""Draws any section with OpenCASCADE: every shape is laid down, cut against the rest, and tagged."""

import math
from typing import Any

from geometry.section import Section
from geometry.shapes import Point, Shape

Entity = tuple[int, int]


def _profile(occ: Any, shape: Shape, scale: float, *, half: bool) -> Entity:
    """The shape as a plane surface with a vertex at each tip; with `half`, its part in y ≥ 0."""
    tags: dict[Point, int] = {}

    def point(along: float, across: float = 0.0) -> int:
        if (along, across) not in tags:
            x, y = shape.at(along, across)
            tags[along, across] = occ.addPoint(x * scale, abs(y * scale) if half else y * scale, 0)
        return tags[along, across]

    def quarter(tip: float, centre: float, across: float) -> int:
        if shape.round_ended:
            return int(occ.addCircleArc(point(tip), point(centre), point(centre, across)))
        corners = [point(tip), point(tip, across), point(centre, across)]
        return int(occ.addBSpline(corners, degree=2, weights=[1, math.sqrt(0.5), 1]))

    middle, straight = (shape.inner + shape.outer) / 2, shape.half_straight
    first, second = middle - straight, middle + straight
    width = first - shape.inner if shape.round_ended else shape.half_width
    curves = []
    for across in (width,) if half else (width, -width):
        side = [quarter(shape.inner, first, across)]
        if straight:
            side.append(occ.addLine(point(first, across), point(second, across)))
        side.append(quarter(shape.outer, second, across))
        curves += side if across > 0 else side[::-1]
    if half:
        curves.append(occ.addLine(point(shape.outer), point(shape.inner)))
    return 2, occ.addPlaneSurface([occ.addCurveLoop(curves)])


def _defect(occ: Any, section: Section, shape: Shape, scale: float) -> Entity:
    if section.dimension == 2:
        on_axis = abs(shape.centre[1]) < 1e-6 * shape.smallest
        return _profile(occ, shape, scale, half=section.mirrored and on_axis)
    if not shape.round_ended:
        # Gmsh cannot mesh a revolved ellipse, so a round-ended solid is stretched into shape.
        middle, stretch = (shape.inner + shape.outer) / 2, shape.cap / shape.half_width
        reach = shape.length / 2 / stretch
        round_ended = Shape(shape.angle, middle - reach, middle + reach, shape.half_width, shape.half_width)
        solid = _defect(occ, section, round_ended, scale)
        occ.dilate([solid], shape.centre[0] * scale, 0, 0, stretch, 1, 1)
        return solid
    if not shape.half_straight:
        # Poles on the z axis keep the tips, where accuracy counts, clear of the parametrisation's seams.
        centre, radius = shape.centre[0] * scale, shape.length / 2 * scale
        return 3, occ.addSphere(centre, 0, 0, radius, angle1=0, angle3=math.pi)
    swept = occ.revolve([_profile(occ, shape, scale, half=True)], 0, 0, 0, 1, 0, 0, math.pi / 2)
    return 3, next(tag for dimension, tag in swept if dimension == 3)


def _disc(occ: Any, section: Section, circle: int, scale: float) -> Entity:
    centre, radius = section.annulus.centres[circle], section.annulus.radii[circle]
    if section.dimension == 3:
        length = section.half_length * scale
        return 3, occ.addCylinder(centre * scale, 0, 0, 0, 0, length, radius * scale, angle=math.pi)
    if not section.mirrored:
        return 2, occ.addDisk(centre * scale, 0, 0, radius * scale, radius * scale)
    return _profile(occ, Shape(0.0, centre - radius, centre + radius, radius, radius), scale, half=True)


def draw_solids(gmsh: Any, section: Section, scale: float) -> dict[int, tuple[int, int]]:
    """Draw the section. Returns the layer and the body (or -1) of each surface or volume."""
    occ = gmsh.model.occ
    discs = [_disc(occ, section, circle, scale) for circle in range(len(section.annulus.radii))]
    holes = [shape for index, shape in section.shapes if section.bodies[index].conducting]
    holes += [neck.shape for neck in section.necks]
    tools = [discs[0], *(_defect(occ, section, hole, scale) for hole in holes)]
    fills = [(index, shape) for index, shape in section.shapes if not section.bodies[index].conducting]

    insulation = occ.cut([discs[-1]], tools)[0]
    inserts = [*discs[1:-1], *(_defect(occ, section, shape, scale) for _, shape in fills)]
    if not inserts:
        return {tag: (0, -1) for _, tag in insulation}
    pieces, children = occ.fragment(insulation, inserts)
    kept = {piece for group in children[: len(insulation)] for piece in group}
    occ.remove([piece for piece in pieces if piece not in kept], recursive=True)
    inside = children[len(insulation) :]
    interfaces, filled = inside[: len(discs) - 2], inside[len(discs) - 2 :]
    owner = {piece: index for (index, _), group in zip(fills, filled, strict=True) for piece in group}
    return {piece[1]: (sum(piece not in group for group in interfaces), owner.get(piece, -1)) for piece in sorted(kept)}
